import itertools

import numpy as np
import pytest

from vsrphone.acoustic.model import load_model
from vsrphone.compiler.confusion import WARP_COST, confusable_pairs, rank_by_risk, unit_distances, units_of
from vsrphone.compiler.lexicon import compile_plain
from vsrphone.design.entry import Entry


@pytest.fixture(scope="module")
def model():
    return load_model()


def named(pairs):
    return [{pair.first.text, pair.second.text} for pair in pairs]


def plain_distance(first, second, model):
    rows, columns = (units_of(phones.replace(b"\xff", b"") + b"\0", model) for phones in (first, second))
    table = np.full((len(rows) + 1, len(columns) + 1), np.inf)
    table[0, 0] = 0
    for (i, row), (j, column) in itertools.product(enumerate(rows), enumerate(columns)):
        steps = table[i, j], table[i, j + 1] + WARP_COST, table[i + 1, j] + WARP_COST
        table[i + 1, j + 1] = unit_distances(model)[row, column] + min(steps)
    return table[-1, -1]


@pytest.mark.parametrize("within", [2, 6, 100])
def test_the_pruned_search_finds_what_comparing_every_pair_finds(model, within):
    lexicon = compile_plain(["cat", "cap", "cats", "can", "call", "call the cat", "tall", "read", "red", "a", "zoo"])
    expected = {}
    for (one, said), (other, heard) in itertools.combinations(zip(lexicon.entries, lexicon.spoken, strict=True), 2):
        distance = min(plain_distance(a, b, model) for a in said.variants for b in heard.variants)
        if distance < within:
            expected[one.text, other.text] = distance
    pairs = confusable_pairs(lexicon, model, within=within)
    assert {(first.text, second.text): distance for first, second, distance in pairs} == pytest.approx(expected, 1e-4)


def test_near_twins_are_named_and_distinct_phrases_are_not(model):
    lexicon = compile_plain(["fourth", "force", "right", "write", "play music", "open keypad"])
    assert named(confusable_pairs(lexicon, model))[0] == {"right", "write"}
    assert named(confusable_pairs(lexicon, model, within=3)) == [{"right", "write"}, {"fourth", "force"}]
    assert named(confusable_pairs(lexicon, model, [Entry("force")], within=3)) == [{"fourth", "force"}]
    assert named(confusable_pairs(lexicon, model, [])) == []


def test_entries_that_never_compete_make_no_pair(model):
    entries = [
        Entry("right", screen="home"),
        Entry("write", screen="music"),
        Entry("two", action="digit:2"),
        Entry("too", action="digit:2"),
        Entry("Jon", action="contact", screen="contacts", numbers=("101",)),
        Entry("John", action="contact", screen="contacts", numbers=("102",)),
    ]
    assert named(confusable_pairs(compile_plain(entries), model)) == [{"Jon", "John"}]


def test_risk_rises_with_close_rivals_shortness_and_guessing(model):
    texts = ["cat", "cap", "cab", "force", "fourth", "zoo", "open the keypad", "open the zorblatt", "right", "write"]
    risks = {risk.entry.text: risk for risk in rank_by_risk(compile_plain(texts), model)}
    order = list(risks)
    assert set(order[:2]) == {"right", "write"} and order[-1] == "open the keypad"
    assert order.index("cap") < order.index("zoo") < order.index("open the keypad")
    assert risks["force"].rival.text == "fourth" and risks["open the zorblatt"].guessed


@pytest.mark.parametrize(("faint", "clear"), [("fan", "ran"), ("leaf", "lean")])
def test_a_faint_first_or_last_sound_is_a_risk(model, faint, clear):
    [first], [second] = (rank_by_risk(compile_plain([text]), model) for text in (faint, clear))
    assert first.score > second.score


def test_a_twin_on_another_screen_is_no_risk(model):
    [alone] = rank_by_risk(compile_plain(["right"]), model)
    apart = rank_by_risk(compile_plain([Entry("right", screen="home"), Entry("write", screen="music")]), model)
    assert [(risk.score, risk.rival) for risk in apart] == 2 * [(alone.score, None)]
