"""What the phone does with real speech: where its two thresholds stand, and what other talk makes of each screen.

Only the speakers that training holds out are used.
"""

import argparse
import json
from collections import Counter
from collections.abc import Sequence
from typing import Any

from vsrphone.audio.manifest import read_manifests
from vsrphone.design.entry import Entry
from vsrphone.evaluation.scoring import Recording, load_recordings, percent
from vsrphone.phone.defaults import default_vocabulary
from vsrphone.phone.phone import Phone
from vsrphone.recognizer import Recognizer
from vsrphone.result import Result
from vsrphone.training.corpus import is_held_out

_DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_SURE = (0.6, 0.7, 0.8, 0.9, 0.95)
_GUESS = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4)
_ADDED_WORDS = 30
_MOST_OF_A_WORD = 12


def _phone(screen: str, added: Sequence[Entry] = ()) -> Phone:
    phone = Phone([*default_vocabulary().entries, *added])
    phone.perform(f"open:{screen}")
    return phone


def _results(phone: Phone, recordings: Sequence[Recording]) -> list[list[Result]]:
    recognizer = Recognizer(phone.listening().compile())
    return [recognizer.feed(each.samples) + recognizer.finish() for each in recordings]


def thresholds(words: Sequence[Recording]) -> dict[str, Any]:
    """The words are added to the home screen, thirty at a time. As many clips of other words are said to it too."""
    texts = sorted({each.text for each in words})
    lists = -(-len(texts) // _ADDED_WORDS)
    known: list[tuple[str, Result]] = []
    foreign: list[Result] = []
    for turn in range(lists):
        added, others = texts[turn::lists], texts[(turn + 1) % lists :: lists]
        said = [each for each in words if each.text in added + others]
        for each, results in zip(said, _results(_phone("home", list(map(Entry, added))), said), strict=True):
            if each.text in added:
                known += [(each.text, result) for result in results[:1]]
            else:
                foreign += results[:1]
    sure = {
        least: {
            "right": percent([r.confidence >= least and r.text == text for text, r in known]),
            "wrong": percent([r.confidence >= least and r.text != text for text, r in known]),
            "foreign": percent([r.confidence >= least for r in foreign]),
        }
        for least in _SURE
    }
    rejected = [(text, r) for text, r in known if not r.accepted]
    guess = {
        least: {
            "rescued": percent([r.confidence >= least and text in [h.text for h in r.nbest] for text, r in rejected]),
            "foreign": percent([least <= r.confidence and not r.accepted for r in foreign]),
        }
        for least in _GUESS
    }
    return {"known": len(known), "rejected": len(rejected), "foreign": len(foreign), "sure": sure, "guess": guess}


def _outcome(screen: str, results: list[Result]) -> str:
    phone = _phone(screen)
    for result in results:
        phone.listening().compile()
        phone.hear(result)
    state = phone.state
    acted = any(result.accepted for result in results) and state.understood
    return (
        "dialled" if state.call else state.digits or ("acted" if acted else "offered" if state.choices else "nothing")
    )


def talk(screen: str, recordings: Sequence[Recording]) -> dict[str, Any]:
    """Percent of utterances that are no commands, by what the phone does."""
    outcomes = [_outcome(screen, results) for results in _results(_phone(screen), recordings)]
    outcomes = ["acted" if each.isdigit() else each for each in outcomes]
    shares = {name: percent([each == name for each in outcomes]) for name in ("dialled", "acted", "offered")}
    return {"clips": len(outcomes), **shares}


def digits(recordings: Sequence[Recording]) -> dict[str, Any]:
    """Percent of single digits that the keypad enters rightly, wrongly, or not at all."""
    outcomes = [_outcome("keypad", results) for results in _results(_phone("keypad"), recordings)]
    right = [outcome == str(_DIGITS.index(each.text)) for each, outcome in zip(recordings, outcomes, strict=True)]
    wrong = [not ok and outcome not in ("offered", "nothing") for ok, outcome in zip(right, outcomes, strict=True)]
    return {"clips": len(outcomes), "right": percent(right), "wrong": percent(wrong)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifests", nargs="+", help="single words, digits among them, and sentences")
    options = parser.parse_args()
    clips = [clip for clip in read_manifests(options.manifests) if clip.text and is_held_out(clip)]
    recordings, seen, words = list(load_recordings(clips)), Counter[str](), []
    for each in recordings:
        seen[each.text] += 1
        if " " not in each.text and each.text not in _DIGITS and seen[each.text] <= _MOST_OF_A_WORD:
            words.append(each)
    sentences = [each for each in recordings if " " in each.text]
    print(json.dumps({"thresholds": thresholds(words)}))
    print(json.dumps({"digits": digits([each for each in recordings if each.text in _DIGITS])}))
    for screen in ("home", "contacts", "keypad"):
        print(json.dumps({"screen": screen, "words": talk(screen, words), "sentences": talk(screen, sentences)}))


if __name__ == "__main__":
    main()
