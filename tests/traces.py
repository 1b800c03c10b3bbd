"""Traces of the shipped clips, recorded as the window records them."""

import functools

import numpy as np

from tests.devices import wait_until
from vsrphone.audio.files import read_audio
from vsrphone.compiler.lexicon import compile_plain
from vsrphone.compiler.screen import compile_phrases
from vsrphone.design.entry import Entry
from vsrphone.paths import RESOURCES
from vsrphone.recognizer import Recognizer
from vsrphone.trace.recorder import Recorder

WORDS = ("play music", "play the film", "show contacts", "=SUM(A1) <b>up</b>")


def clip(phrase):
    """Its int16 samples, then quiet: whole frames, and enough of them for a result."""
    samples = np.round(32768 * read_audio(RESOURCES / "clips" / f"{phrase.replace(' ', '-')}.flac")[0].ravel())
    quiet = np.random.default_rng(0).normal(0, 8, 6000 - len(samples) % 120)
    return np.concatenate([samples, quiet]).astype(np.int16)


def record(*turns):
    """The trace of each (lexicon, phrase) in turn, all counted, and the results."""
    recorder = Recorder()
    recognizer = Recognizer(turns[0][0], observer=recorder.observe)
    recorder.use_model(recognizer.model)
    results = []
    for lexicon, phrase in turns:
        recognizer.set_vocabulary(lexicon)
        for block in clip(phrase).reshape(-1, 120):
            results += recognizer.feed(block)
            recorder.collect()
            if len(recorder.trace) % 50 == 0:
                _wait_for_counts(recorder)
    _wait_for_counts(recorder)
    recorder.close()
    return recorder.trace, results


def _wait_for_counts(recorder):
    wait_until(lambda: (recorder.collect(), recorder.trace.rows["counted"].all() or recorder.counting_problem)[1], 300)
    assert not recorder.counting_problem


@functools.cache
def list_then_grammar():
    """Shared between tests, which must leave it as it is."""
    contacts = [Entry("The Office", numbers=("555-0100",)), Entry("Grandmother")]
    grammar = compile_phrases(["call <contact> [on mobile]", "main menu"], {"contact": contacts})
    return record((compile_plain(WORDS), "play music"), (grammar, "call the office"))
