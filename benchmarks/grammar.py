"""Grammars: dynamic against static composition, the time of an edit, and what cross-word triphones buy.

The static network is the same grammar with every sentence spelt out into one stem tree.
"""

import argparse
import json
import random
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
import psutil

from benchmarks.word_errors import transcribe, warm_up
from vsrphone.acoustic.model import Model, load_model
from vsrphone.audio.convert import to_float
from vsrphone.audio.manifest import read_manifest
from vsrphone.compiler.grammar import Grammar
from vsrphone.compiler.lexicon import Lexicon, compile_plain
from vsrphone.compiler.screen import compile_phrases
from vsrphone.design.entry import Entry
from vsrphone.evaluation.scoring import Recording, load_recordings
from vsrphone.language.pronouncer import default_pronouncer
from vsrphone.recognizer import Recognizer
from vsrphone.search.grammar_decoder import GrammarDecoder
from vsrphone.search.list_decoder import ListDecoder
from vsrphone.settings import Settings
from vsrphone.training.clips import speak

_VERBS = ("call", "text")
_PLACES = ("on mobile", "at home", "at work")
_EDITS = 5


def sample_contacts(count: int) -> list[Entry]:
    """Pairs of dictionary words, which are mostly names."""
    chance = random.Random(0)
    words = sorted(word for word, _ in default_pronouncer().dictionary.items() if word.isalpha() and len(word) < 9)
    return [Entry(" ".join(chance.sample(words, 2))) for _ in range(count)]


def dynamic(contacts: list[Entry]) -> Lexicon:
    return compile_phrases([f"({' | '.join(_VERBS)}) <contact> [{' | '.join(_PLACES)}]"], {"contact": contacts})


def static(contacts: list[Entry]) -> Lexicon:
    return compile_plain(_sentences(contacts))


def _sentences(contacts: list[Entry]) -> list[str]:
    return [f"{verb} {name.text} {place}".strip() for verb, name, place in product(_VERBS, contacts, ("", *_PLACES))]


def search_bytes(lexicon: Lexicon, model: Model) -> int:
    """Of the search's arrays on the desktop; a device packs them tighter."""
    if isinstance(lexicon, Grammar):
        search = GrammarDecoder(lexicon, model, Settings()).search
        parts = [*search.active, search.buckets, search.ends, search.backtrace.pointers]
    else:
        parts = [*ListDecoder(lexicon, model, Settings()).search.active]  # `slot_of` only buys desktop speed
    return sum(part.nbytes for part in parts if isinstance(part, np.ndarray))


def composition(
    compile_all: Callable[[list[Entry]], Lexicon], contacts: list[Entry], model: Model, recordings: Sequence[Recording]
) -> dict[str, Any]:
    """An edit lasts from the changed list to a recogniser that is ready for it."""
    lexicon = compile_all(contacts[:-_EDITS])
    recognizer = Recognizer(lexicon, model)
    warm_up(recognizer, recordings)
    figures = transcribe(recognizer, recordings).figures
    figures |= {"network_bytes": lexicon.bytes, "search_bytes": search_bytes(lexicon, model)}
    seconds = []
    for added in range(1, _EDITS + 1):
        start = time.thread_time()
        recognizer.set_vocabulary(compile_all(contacts[: len(contacts) - _EDITS + added]))
        seconds.append(time.thread_time() - start)
    return figures | {"edit_cpu_ms": round(1000 * statistics.median(seconds), 1)}


def cross_word(manifests: Sequence[str], model: Model) -> Iterator[dict[str, Any]]:
    for manifest in manifests:
        recordings = list(load_recordings(read_manifest(manifest)))
        for switch in (True, False):
            recognizer = Recognizer(compile_phrases(["<number>"]), model, Settings(cross_word=switch))
            warm_up(recognizer, recordings)
            yield {"figure": "numbers", "manifest": manifest, "cross_word": switch} | transcribe(
                recognizer, recordings
            ).figures


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("numbers", nargs="*", metavar="MANIFEST", help="recordings of digit strings")
    parser.add_argument("--contacts", type=int, default=5000, metavar="N")
    parser.add_argument("--sentences", type=int, default=40, metavar="N", help="how many flite is to speak")
    parser.add_argument("--model", default="standard")
    options = parser.parse_args(arguments)
    model, contacts = load_model(options.model), sample_contacts(options.contacts + _EDITS)
    spoken = random.Random(0).sample(_sentences(contacts[:-_EDITS]), options.sentences)
    recordings = [Recording(text, to_float(speak(text))) for text in spoken]
    for compile_all in (dynamic, static):
        figures = composition(compile_all, contacts, model, recordings)
        print(
            json.dumps({"figure": compile_all.__name__, **figures, "load": round(psutil.getloadavg()[0], 1)}),
            flush=True,
        )
    for figures in cross_word(options.numbers, model):
        print(json.dumps(figures), flush=True)


if __name__ == "__main__":
    main()
