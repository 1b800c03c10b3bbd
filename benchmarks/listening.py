"""What an hour of talk does to each of the phone's screens, and how well a wake phrase keeps it out.

The hour is one unbroken stream. Recordings of a wake phrase are left out of its own hour.
"""

import argparse
import json
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from benchmarks.accuracy import an_hour_of
from vsrphone.acoustic.model import Model, load_model
from vsrphone.attention import Attention
from vsrphone.audio.manifest import read_manifests
from vsrphone.compiler.screen import compile_design
from vsrphone.design.entry import Entry, Role
from vsrphone.evaluation.scoring import Recording, load_recordings, percent
from vsrphone.frontend.spectrum import SAMPLE_RATE
from vsrphone.phone.defaults import default_vocabulary
from vsrphone.profiling.profile import Profile
from vsrphone.recognizer import Recognizer
from vsrphone.result import Result
from vsrphone.training.corpus import is_held_out

_COUNTED_CLIPS = 4
_SUREST_SHOWN = 8


def _recognizer(model: Model, screen: str, wake_phrase: str = "", awake: bool = False) -> Recognizer:
    design = default_vocabulary()
    if wake_phrase:
        design = replace(design, entries=(Entry(wake_phrase, role=Role.WAKE), *design.entries))
    return Recognizer(compile_design(design, screen=screen), model, attention=Attention.ADDRESSED if awake else None)


def _through(recognizer: Recognizer, stream: Iterable[Recording]) -> dict[str, Any]:
    results: list[Result] = []
    samples = 0
    for recording in stream:
        results += recognizer.feed(recording.samples)
        samples += len(recording.samples)
    results += recognizer.finish()
    surest = sorted(results, key=lambda result: -result.confidence)[:_SUREST_SHOWN]
    minutes = round(samples / SAMPLE_RATE / 60)
    return {
        "minutes": minutes,
        "results": len(results),
        "accepted": sum(result.accepted for result in results),
        "surest": [(result.text[:50], round(result.confidence, 2)) for result in surest],
    }


def misses(model: Model, phrase: str, takes: Sequence[Recording]) -> dict[str, Any]:
    recognizer = _recognizer(model, "home", phrase)
    actions = [[r.action for r in recognizer.feed(take.samples) + recognizer.finish() if r.accepted] for take in takes]
    return {
        "clips": len(takes),
        "missed": percent([not own for own in actions]),
        "taken_for_a_command": percent([any(action != Role.WAKE for action in own) for own in actions]),
    }


def clocks(model: Model, phrase: str, talk: Sequence[Recording]) -> dict[str, float]:
    """An ARM920T's mean MHz on the same sentences, asleep and awake."""
    sentences = [recording for recording in talk if recording.text.count(" ") > 3][:_COUNTED_CLIPS]
    figures = {}
    for name, awake in (("asleep_mhz", False), ("awake_mhz", True)):
        recognizer, profile = _recognizer(model, "home", phrase, awake), Profile(model)
        recognizer.observer = profile.count
        _through(recognizer, sentences)
        figures[name] = round(sum(profile.mhz("arm920t").values()), 1)
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    manifests: dict[str, Any] = {"nargs": "+", "default": [], "metavar": "MANIFEST"}
    parser.add_argument("--talk", help="talk and noise, with any recordings of the wake phrases", **manifests)
    parser.add_argument("--held-out-talk", help="training sets whose held-out speakers fill up the hour", **manifests)
    parser.add_argument("--screens", nargs="*", default=["home"], metavar="NAME")
    parser.add_argument("--wake", nargs="*", default=[], metavar="PHRASE")
    parser.add_argument("--model", default="standard")
    options = parser.parse_args()
    model, talk = load_model(options.model), list(load_recordings(read_manifests(options.talk)))
    held_out = list(filter(is_held_out, read_manifests(options.held_out_talk)))
    for screen in options.screens:
        heard = _through(_recognizer(model, screen), an_hour_of(talk, held_out))
        print(json.dumps({"screen": screen, **heard}), flush=True)
    for phrase in options.wake:
        takes, others = ([each for each in talk if (each.text == phrase) == own] for own in (True, False))
        figures = _through(_recognizer(model, "home", phrase), an_hour_of(others, held_out))
        figures |= misses(model, phrase, takes) if takes else {}
        print(json.dumps({"wake": phrase, **figures, **clocks(model, phrase, others)}), flush=True)
    print(json.dumps({"model": options.model, "cpu_s": round(time.process_time())}))


if __name__ == "__main__":
    main()
