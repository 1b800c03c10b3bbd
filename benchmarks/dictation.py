"""Dictation on transcribed sentences: word error, time and memory, and what each technique buys.

`look_up_percent` is the language model's share of the CPU time from samples to results.
"""

import argparse
import json
import time
from collections.abc import Sequence
from typing import Any
from unittest import mock

import psutil

from benchmarks.word_errors import Run, transcribe, warm_up
from vsrphone.audio.manifest import read_manifest
from vsrphone.dictation.lexicon import Dictation, load_dictation
from vsrphone.evaluation.scoring import Recording, load_recordings
from vsrphone.recognizer import Recognizer
from vsrphone.search.dictation_decoder import DictationDecoder
from vsrphone.settings import Settings

_SWITCHES: dict[str, dict[str, Any]] = {
    "no OPCP": {"opcp": False},
    "no phone look-ahead": {"phone_look_ahead": False},
    "no histogram pruning": {"max_active": 1_000_000},
    "no cross-word triphones": {"cross_word": False},
}


def measure(dictation: Dictation, model: str, settings: Settings, recordings: Sequence[Recording]) -> Run:
    look_up, spent_s = DictationDecoder.look_up, 0.0

    def timed(decoder: DictationDecoder) -> None:
        nonlocal spent_s
        start = time.thread_time()
        look_up(decoder)
        spent_s += time.thread_time() - start

    recognizer = Recognizer(dictation, model, settings)
    warm_up(recognizer, recordings)
    with mock.patch.object(DictationDecoder, "look_up", timed):
        run = transcribe(recognizer, recordings)
    run.figures["look_up_percent"] = round(100 * spent_s / run.cpu_s, 1)
    run.figures["memory_mb"] = round(psutil.Process().memory_info().rss / 1e6)
    return run


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifest")
    parser.add_argument("--lm", help="an ARPA file (default: the shipped trigrams)")
    parser.add_argument("--model", default="standard")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="use every Nth sentence")
    options = parser.parse_args(arguments)
    recordings = list(load_recordings(read_manifest(options.manifest)[:: options.every]))
    dictation = load_dictation(options.lm)
    default = measure(dictation, options.model, Settings(), recordings)
    print(json.dumps({"figure": "default", **default.figures, "load": round(psutil.getloadavg()[0], 1)}), flush=True)
    for name, switch in _SWITCHES.items():
        run = measure(dictation, options.model, Settings(**switch), recordings)
        print(json.dumps({"figure": name, **run.figures, "same_words": run.texts == default.texts}), flush=True)


if __name__ == "__main__":
    main()
