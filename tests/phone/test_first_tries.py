"""The phone's wordings against tries that were written without sight of them."""

from pathlib import Path

from benchmarks.first_tries import Try, as_typed, read_tries, succeeds
from vsrphone.phone.defaults import default_vocabulary
from vsrphone.phone.phone import Phone


def test_eight_in_ten_first_tries_do_what_was_meant():
    phone, tries = Phone(default_vocabulary().entries), read_tries(Path(__file__).parents[1] / "data/fresh-tries.tsv")
    assert not succeeds(phone, Try("home", "open:contacts", "open the keypad"), as_typed)
    assert sum(succeeds(phone, attempt, as_typed) for attempt in tries) >= 0.8 * len(tries)
