"""A trace: the audio, the search and the counted clocks of consecutive frames."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from vsrphone.acoustic.model import Model
from vsrphone.attention import Attention
from vsrphone.compiler.lexicon import Lexicon
from vsrphone.frontend.spectrum import BINS, FRAME_SAMPLES, FRAME_SECONDS, HAMMING, SHIFT_SAMPLES
from vsrphone.profiling.count import FrameCount, timing_number
from vsrphone.result import Frame, Hypothesis, Result
from vsrphone.settings import Settings
from vsrphone.simulator.cores import STAGES

MINUTE_FRAMES = round(60 / FRAME_SECONDS)
KEPT_STEMS = 1000  # of each frame, the best; a search without pruning has hundreds of thousands
SPECTRUM_FLOOR_DB = -96.0
TIMINGS = 3  # that one run of the core is counted on, at most
_SLACK_FRAMES = 500  # how far a live trace outgrows its minute before the oldest frames go
_LEAD_IN_FRAMES = 60

_FRAME_FIELDS: list[Any] = [
    ("index", np.int64),
    ("samples", np.int16, (SHIFT_SAMPLES,)),
    ("flushed", np.uint8),
    ("speech_probability", np.float32),
    ("speech", np.uint8),
    ("dropped", np.uint8),
    ("best_stem", np.int32),
    ("active_states", np.int32),
    ("scored_units", np.int32),
]
_COUNT_FIELDS: list[Any] = [
    ("timings", np.uint32, (TIMINGS,)),  # the `timing_number` of each column of the next three, or 0
    ("clocks", np.int64, (TIMINGS, len(STAGES))),
    ("instruction_misses", np.int64, (TIMINGS,)),
    ("data_misses", np.int64, (TIMINGS,)),
    ("stack_bytes", np.int32),
    ("live_search_bytes", np.int32),
]
MEASURED = np.dtype([*_FRAME_FIELDS, ("active_stems", np.int32), ("counted", np.uint8), *_COUNT_FIELDS])
# `spectrum` runs from 0 at SPECTRUM_FLOOR_DB to 255 for a sine at full scale.
_DERIVED_FIELDS: list[Any] = [
    ("ended", np.uint8),
    ("new_lexicon", np.uint8),
    ("peak", np.int32),
    ("spectrum", np.uint8, (BINS,)),
]
ROW = np.dtype([*MEASURED.descr, *_DERIVED_FIELDS], align=True)


class Footprint(NamedTuple):
    """The whole product's bytes on the device, by part, with the ARM9's code."""

    flash: dict[str, int]
    ram: dict[str, int]


@dataclass(eq=False)
class Setup:
    """What a run of frames was recognised with. A trace from a file knows its model by name alone."""

    lexicon: Lexicon
    settings: Settings
    model_name: str
    model: Model | None = None
    footprint: Footprint | None = None  # until it has been measured
    screen_bytes: int = 0  # the flash of this lexicon alone, where the product has others
    problem: str = ""  # why the device cannot run it
    attention: Attention = Attention.ATTENTIVE
    asked: int = 0


class Search(NamedTuple):
    """One frame's search. `stems` are the best of the active ones, best first, and `scores` are behind the best."""

    setup: Setup
    stems: np.ndarray
    scores: np.ndarray
    nbest: tuple[Hypothesis, ...]
    result: Result | None
    paths: np.ndarray  # as a `Frame` has them


class Utterance(NamedTuple):
    """Places in a trace: the speech runs from `start` to `end`, and the result came with frame `decided`."""

    start: int
    end: int
    decided: int
    result: Result


class Trace:
    """Frames are addressed by their place, from 0. `forgotten` counts those that `forget` has taken off the front."""

    def __init__(self, rows: np.ndarray | None = None, searches: Sequence[Search] = ()) -> None:
        self._room = np.zeros(0, ROW) if rows is None else rows
        self.searches = list(searches)
        self.forgotten = 0

    def __len__(self) -> int:
        return len(self.searches)

    @property
    def rows(self) -> np.ndarray:
        """A `ROW` for each frame."""
        return self._room[: len(self)]

    def extend(self, frames: Sequence[Frame], setups: Sequence[Setup]) -> None:
        first, last = len(self), len(self) + len(frames)
        if last > len(self._room):
            self._room = np.concatenate([self.rows, np.zeros(len(frames) + _SLACK_FRAMES, ROW)], dtype=ROW)
        rows = self._room[first:last]
        rows[:] = np.zeros((), ROW)
        for name, *_ in _FRAME_FIELDS:
            rows[name] = [getattr(frame, name) for frame in frames]
        rows["active_stems"] = [len(frame.active_stems) for frame in frames]
        for frame, setup in zip(frames, setups, strict=True):
            best = np.argsort(frame.stem_scores)[:KEPT_STEMS]
            stems, scores = frame.active_stems[best].astype(np.int32), frame.stem_scores[best].astype(np.int32)
            self.searches.append(Search(setup, stems, scores, frame.nbest, frame.result, frame.paths))
        self.derive(first)

    def derive(self, first: int) -> None:
        """Fill the fields that follow from the others, from this frame on."""
        rows, before = self.rows[first:], min(first, 2)
        samples = self.rows["samples"][first - before :].astype(np.float32)
        rows["ended"] = [search.result is not None for search in self.searches[first:]]
        lexicons = [self.searches[max(place, 0)].setup.lexicon for place in range(first - 1, len(self))]
        rows["new_lexicon"] = [now is not before for before, now in pairwise(lexicons)]
        rows["peak"] = np.abs(samples[before:]).max(axis=1)
        stream = np.concatenate([np.zeros(FRAME_SAMPLES, np.float32), samples.ravel()])
        windows = np.lib.stride_tricks.sliding_window_view(stream, FRAME_SAMPLES)[::SHIFT_SAMPLES][before + 1 :]
        levels = np.abs(np.fft.rfft(windows * HAMMING)[:, :BINS]) / (32768 * HAMMING.sum() / 2)
        rows["spectrum"] = np.clip(255 * (1 - 20 * np.log10(levels + 1e-9) / SPECTRUM_FLOOR_DB), 0, 255)

    def note_count(self, place: int, count: FrameCount) -> None:
        row, used = self._room[place], len(count.timings)
        row["timings"] = [*map(timing_number, count.timings), *[0] * (TIMINGS - used)]
        for name in ("clocks", "instruction_misses", "data_misses"):
            row[name][:used], row[name][used:] = getattr(count, name), 0
        row["stack_bytes"], row["live_search_bytes"], row["counted"] = count.stack_bytes, count.live_search_bytes, True

    def forget(self) -> None:
        """Keep a minute and a little."""
        if (old := len(self) - MINUTE_FRAMES) >= _SLACK_FRAMES:
            self._room[:MINUTE_FRAMES] = self.rows[old:]
            del self.searches[:old]
            self.forgotten += old

    def minute_before(self, end: int) -> "Trace":
        """A copy, which stays as it is while this one grows."""
        first = max(end - MINUTE_FRAMES, 0)
        copy = Trace(self.rows[first:end].copy(), self.searches[first:end])
        copy.forgotten = self.forgotten + first
        return copy

    def take_counts(self, original: "Trace") -> bool:
        """Of a copy: the counts that have reached the original since. False if there are none."""
        own = self.rows[original.forgotten - self.forgotten :] if original.forgotten > self.forgotten else self.rows
        its = original.rows[max(self.forgotten - original.forgotten, 0) :][: len(own)]
        new = its["counted"] > own["counted"]
        own[new] = its[new]
        return bool(new.any())

    def searched_with(self, lexicon: Lexicon, frames: slice) -> np.ndarray:
        """For each of these frames, whether it was searched with `lexicon`. It looks only where the lexicon changes."""
        first, last, _ = frames.indices(len(self))
        if first >= last:
            return np.zeros(0, bool)
        starts = [first, *(first + 1 + np.flatnonzero(self.rows["new_lexicon"][first + 1 : last])).tolist()]
        return np.repeat([self.searches[start].setup.lexicon is lexicon for start in starts], np.diff([*starts, last]))

    def utterances(self, first: int = 0, last: int | None = None) -> list[Utterance]:
        """Those decided from `first` up to `last`."""
        return [self._utterance(first + place) for place in np.flatnonzero(self.rows["ended"][first:last]).tolist()]

    def utterance_at(self, place: int) -> Utterance | None:
        """The last one whose `surroundings` began by this frame."""
        ends = np.flatnonzero(self.rows["ended"])
        done = int(np.searchsorted(ends, place, side="right"))
        near = [self._utterance(end) for end in ends[max(done - 1, 0) : done + 1].tolist()]
        return next((each for each in reversed(near) if self.surroundings(each).start <= place), None)

    def search_began(self, place: int) -> int:
        """The first frame of the search that is open in this one."""
        before = self.rows[:place]
        closed = np.flatnonzero((before["active_states"] == 0) | (before["ended"] > 0))
        return int(closed[-1]) + 1 if len(closed) else 0

    def surroundings(self, utterance: Utterance) -> slice:
        """The frames of an utterance and of the quiet before it, but none of the last one or of another stream."""
        stream_start = utterance.decided - int(self.rows["index"][utterance.decided])
        earlier = (np.flatnonzero(self.rows["ended"][: utterance.decided])[-1:] + 1).tolist()
        first = max(utterance.start - _LEAD_IN_FRAMES, stream_start, *earlier, 0)
        return slice(first, utterance.decided + 1)

    def audio(self, frames: slice = slice(None)) -> np.ndarray:
        """int16 at 8 kHz, without the frames that were made up at a stream's end."""
        rows = self.rows[frames]
        return rows["samples"][rows["flushed"] == 0].ravel()

    def _utterance(self, decided: int) -> Utterance:
        result = self.searches[decided].result
        assert result
        stream_start = decided - int(self._room["index"][decided])
        start, end = (min(stream_start + round(s / FRAME_SECONDS), decided) for s in (result.start, result.end))
        return Utterance(start, end, decided, result)
