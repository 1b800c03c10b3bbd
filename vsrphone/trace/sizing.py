"""One utterance heard again on every board."""

import dataclasses

from vsrphone.errors import TargetError
from vsrphone.profiling.advice import Sizing
from vsrphone.profiling.verdict import Hardware, Verdict
from vsrphone.simulator.boards import beside_shipped
from vsrphone.trace.footprint import memory_of, product_behind
from vsrphone.trace.load import counted_on, timings_for, verdict_of
from vsrphone.trace.record import Setup, Trace
from vsrphone.trace.replay import Take, run
from vsrphone.trace.vocabulary import kind_of, searchable


def design_of(take: Take, listening: Setup, hardware: Hardware) -> Sizing:
    """The take's vocabulary, with the model and settings of `listening`."""
    assert listening.model
    if kind_of(take.setup.lexicon) == "dictation":
        raise TargetError("Dictation runs on the desktop only.")
    lexicon = searchable(take.setup.lexicon)
    return Sizing(lexicon, listening.model, listening.settings, hardware, product_behind(lexicon))


def compare_boards(take: Take, design: Sizing) -> list[Verdict]:
    """The design's own first. Raises `TargetError` if the firmware cannot run it."""
    runs: list[Trace] = []
    verdicts = []
    for board in beside_shipped(design.hardware.board):
        trace = next((each for each in runs if counted_on(each.rows, board).any()), None)
        if not trace:
            runs.append(trace := run(take, design.lexicon, design.model, design.settings, timings_for(board)))
        setup, hardware = trace.searches[0].setup, dataclasses.replace(design.hardware, board=board)
        if not (verdict := verdict_of(trace.rows, hardware, memory_of(setup, board))):
            raise TargetError(setup.problem)
        verdicts.append(verdict)
    return verdicts
