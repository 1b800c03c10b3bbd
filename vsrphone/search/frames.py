"""The frame loop: from the front end's rows to the end of an utterance. It is compiled for lists and for grammars."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from vsrphone.acoustic.emission import Scoring, score_frame
from vsrphone.acoustic.model import SILENCE
from vsrphone.frontend.stream import DROPPED, LAGGING, LINGERING, PROJECTED, Rows
from vsrphone.jit.integers import int64
from vsrphone.jit.kernels import inline_kernel, kernel
from vsrphone.search import grammar_search, list_search, phone_loop, pruning, utterance, viterbi, word_times
from vsrphone.search.binding import Bound
from vsrphone.search.grammar_search import GrammarSearch
from vsrphone.search.list_search import ListSearch
from vsrphone.search.phone_loop import PhoneLoop
from vsrphone.search.utterance import END_NOW, END_UNLESS_UNFINISHED, GO_ON, PAUSE_MARGIN, Leader, Utterance, Waits
from vsrphone.search.word_times import Recording

Search = ListSearch | GrammarSearch
_SOURCES = {ListSearch: list_search, GrammarSearch: grammar_search}


class Stages(NamedTuple):
    """What runs around every search."""

    scoring: Scoring
    loop: PhoneLoop
    utterance: Utterance
    recording: Recording
    waits: Waits
    delay_frames: int  # of the projection


def _source_of(search: Search) -> Any:
    """The module that a search's nodes come from. It has `begin`, `expand`, `is_paused` and `is_complete`."""
    return _SOURCES[type(search)]


@overload(_source_of, strict=False)
def _source_while_compiling(search: Any) -> Callable[[Any], Any]:
    # Chosen by type, since numba cannot cache a kernel that is handed other kernels.
    source = _SOURCES[search.instance_class]
    return lambda search: source


@inline_kernel
def _advance(search: Search, stages: Stages, fates: np.ndarray, vectors: np.ndarray, clock: int) -> int:
    """Returns the row with which an utterance ended, or else the number of rows."""
    source, active, scoring, current = _source_of(search), search.active, stages.scoring, stages.utterance
    for row in range(len(fates)):
        fate, time = fates[row], clock + row
        current.scored_units = 0
        if fate >= PROJECTED:
            time -= stages.delay_frames
            if not current.is_open:
                utterance.begin(current, stages.loop)
                source.begin(search)
                stages.recording.frames = 0
            word_times.record(stages.recording, vectors[row], time)
            source.expand(search, pruning.adapt_beam(active))
            viterbi.mark_wanted(active, scoring.wanted)
            loop_units = phone_loop.expand(stages.loop, scoring.wanted)
            current.scored_units = score_frame(scoring, vectors[row])
            viterbi.add_scores(active, scoring.scores)
            rise, stem = active.state.best - active.parameters.loop_penalty, active.places[active.state.best_slot].stem
            leader = Leader(rise, int64(stem), active.state.best_unit != SILENCE)
            utterance.note(current, stages.loop, scoring.scores, leader, loop_units, time)
        if current.is_open and fate != LAGGING:
            known = clock + row if fate == LINGERING else time
            endpoint = utterance.endpoint(current, stages.waits, known, fate == DROPPED)
            if endpoint == END_NOW:
                return row
            if endpoint != GO_ON:
                paused = complete = False
                for slot in range(active.state.count):
                    if viterbi.node_score(active, slot) <= PAUSE_MARGIN:
                        paused |= source.is_paused(search, slot)
                        complete |= source.is_complete(search, slot)
                if not paused or (complete and endpoint == END_UNLESS_UNFINISHED):
                    return row
    return len(fates)


@kernel
def advance_list(search: ListSearch, stages: Stages, fates: np.ndarray, vectors: np.ndarray, clock: int) -> int:
    return _advance(search, stages, fates, vectors, clock)


@kernel
def advance_grammar(search: GrammarSearch, stages: Stages, fates: np.ndarray, vectors: np.ndarray, clock: int) -> int:
    return _advance(search, stages, fates, vectors, clock)


class FrameLoop:
    def __init__(self, search: Search, stages: Stages) -> None:
        self._advance = Bound(advance_list if isinstance(search, ListSearch) else advance_grammar, search, stages)

    def __call__(self, rows: Rows, first: int, last: int, clock: int) -> int:
        """As `Decoder.advance`."""
        fates = np.ascontiguousarray(rows.fates[first:last], np.uint8)
        return first + self._advance(fates, np.ascontiguousarray(rows.vectors[first:last], np.int8), int(clock + first))
