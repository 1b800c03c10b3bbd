"""Sample sentences are ones that a person would say."""

import pytest

from vsrphone.compiler.samples import samples
from vsrphone.compiler.slots import Scope
from vsrphone.design.entry import Entry
from vsrphone.language.codes import NAMES


@pytest.mark.parametrize(
    ("pattern", "text", "value"),
    [
        ("dial <3+ digits>", "dial five five five zero one two three", "5550123"),
        ("pin <4 digits>", "pin five five five zero", "5550"),
        ("volume <0..100>", "volume fifty", "50"),
        ("floor <1st..9th>", "floor fifth", "5"),
        ("wake me at <time>", "wake me at seven thirty", "07:30"),
        ("wait <duration>", "wait ten minutes", "600"),
        ("take <0..1>", "take zero", "0"),
    ],
)
def test_a_slot_gets_an_ordinary_value(pattern, text, value):
    [sample] = samples(Entry(pattern), Scope([]), 1)
    assert (sample.text, [*sample.values.values()]) == (text, [value])


@pytest.mark.parametrize("language", NAMES)
@pytest.mark.parametrize("slot", ["<time>", "<duration>", "<date>", "<number>", "<0..100>"])
def test_each_language_has_three_examples_of_each_slot_and_no_others(language, slot):
    assert len(samples(Entry(slot), Scope([], None, language), 9)) == 3
