"""How many first tries, by someone who has not read the list, make the phone do what was meant.

The tries are spoken by flite's voices, so this measures the wordings and the search more than the acoustics.
"""

import argparse
import json
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.model import load_model
from vsrphone.design.entry import Entry
from vsrphone.evaluation.scoring import percent
from vsrphone.phone.defaults import default_vocabulary
from vsrphone.phone.phone import Phone
from vsrphone.phone.state import PhoneState, Screen
from vsrphone.recognizer import Recognizer
from vsrphone.result import Result
from vsrphone.text import read_text
from vsrphone.training.synthesis import FLITE_VOICES, flite_voice

Hear = Callable[[Phone, str], Iterable[Result]]

# The actions that bring a new phone to each situation, where opening its screen is not enough.
_WAYS = {
    "keypad": ("digit:4", "digit:2"),
    "outgoing": ("call:Voicemail",),
    "incoming": ("ring",),
    "active": ("ring", "answer"),
    "compose": ("compose", "open:home"),
    "music": ("play",),
    "paused": ("play", "pause"),
}


class Try(NamedTuple):
    situation: str
    meant: str
    words: str


def read_tries(path: Path) -> list[Try]:
    return [Try(*line.split("\t")) for line in read_text(path).splitlines() if not line.startswith("#")]


def _prepare(phone: Phone, situation: str) -> None:
    phone.state = PhoneState(contacts=phone.state.contacts, plan=phone.state.plan, last_dialled="5550199")
    for action in _WAYS.get(situation, (f"open:{situation}",)):
        phone.perform(action)
    if situation == "compose":
        phone.state.screen, phone.state.draft = Screen.COMPOSE, "Good morning"


def _effect(phone: Phone, meant: str) -> PhoneState:
    """Only the time is told by nothing but its notice."""
    return replace(phone.state, tones=[], commands=(), notice=phone.state.notice[:5] if meant == "time" else "")


def succeeds(phone: Phone, attempt: Try, hear: Hear) -> bool:
    _prepare(phone, attempt.situation)
    phone.perform(attempt.meant.replace(",", "\t"))
    wanted = _effect(phone, attempt.meant)
    _prepare(phone, attempt.situation)
    for words in attempt.words.split(" / "):
        for result in hear(phone, words):
            phone.hear(result)
    return _effect(phone, attempt.meant) == wanted


def as_typed(_phone: Phone, words: str) -> list[Result]:
    """What a recogniser that never errs would report."""
    return [Result(words, True, 1.0, 0.0, 1.0, (), Entry(words))]


def _as_spoken(voice: str, model_name: str) -> Hear:
    speak, random, model = flite_voice(voice), np.random.default_rng(0), load_model(model_name)

    def hear(phone: Phone, words: str) -> list[Result]:
        samples, rate = speak(words, random)
        samples = np.pad(0.5 * samples, rate // 2)
        recognizer = Recognizer(phone.listening().compile(), model, sample_rate=rate)
        return recognizer.feed(samples + random.normal(0, 3e-4, len(samples))) + recognizer.finish()

    return hear


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tries", type=Path, help="such as tests/data/first-tries.tsv")
    parser.add_argument("--model", default="standard")
    parser.add_argument("--voices", nargs="*", choices=FLITE_VOICES, default=FLITE_VOICES)
    options = parser.parse_args()
    tries, phone = read_tries(options.tries), Phone(default_vocabulary().entries)
    for voice, hear in {"typed": as_typed, **{v: _as_spoken(v, options.model) for v in options.voices}}.items():
        right = [succeeds(phone, attempt, hear) for attempt in tries]
        failed = [attempt.words for attempt, ok in zip(tries, right, strict=True) if not ok]
        print(json.dumps({"voice": voice, "tries": len(tries), "right": percent(right), "failed": failed}), flush=True)


if __name__ == "__main__":
    main()
