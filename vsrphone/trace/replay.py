"""Recognising a recorded utterance again, set up another way, and the figures by which two runs are compared."""

import dataclasses
import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.model import Model, load_model, shipped_models
from vsrphone.compiler.lexicon import Lexicon
from vsrphone.errors import VsrError
from vsrphone.frontend.spectrum import SHIFT_SAMPLES
from vsrphone.profiling.count import FrameCount
from vsrphone.profiling.counter import Counter
from vsrphone.recognizer import Recognizer
from vsrphone.result import Frame
from vsrphone.search.decoder import IDLE_VIEW
from vsrphone.settings import Settings
from vsrphone.simulator.boards import ARM9_TIMINGS, Timing
from vsrphone.trace.footprint import measure
from vsrphone.trace.record import Setup, Trace
from vsrphone.trace.vocabulary import kind_of, searchable

NO_UTTERANCE = "There is no utterance to replay yet: say something first."
# The core is too slow to hear the whole minute before each replay. This much settles its noise and level.
_CORE_HISTORY_FRAMES = 200


@dataclass(frozen=True, eq=False)
class Take:
    """An utterance's audio, the audio before it, and how the recogniser was set up when it heard them."""

    samples: np.ndarray
    history: np.ndarray
    setup: Setup


class Replay(NamedTuple):
    """Both runs are made in the same way, so that they differ by nothing but their setup."""

    take: Take
    baseline: Trace
    trace: Trace


class _Resumed(Recognizer):
    def adapt(self, history: np.ndarray) -> None:
        """Learn the noise, level and channel from whole frames, without searching them."""
        if len(history):
            self._rows += len(self._front_end.feed(history, self.settings).fates)


def take_at(trace: Trace, place: int) -> Take:
    """The last utterance that began by this frame."""
    utterance = trace.utterance_at(place)
    if not utterance:
        raise VsrError(NO_UTTERANCE)
    frames = trace.surroundings(utterance)
    before = slice(max(frames.start - int(trace.rows["index"][frames.start]), 0), frames.start)
    return Take(trace.audio(frames), trace.audio(before), trace.searches[utterance.decided].setup)


def run(
    take: Take, lexicon: Lexicon, model: Model, settings: Settings, timings: tuple[Timing, ...] = ARM9_TIMINGS
) -> Trace:
    """The trace of a take's samples, with every frame counted if the device can run it."""
    frames: list[Frame] = []
    attention, asked = take.setup.attention, take.setup.asked
    recognizer = _Resumed(lexicon, model, settings, observer=frames.append, attention=attention, asked=asked)
    recognizer.adapt(take.history)
    recognizer.feed(take.samples)
    if not (frames and frames[-1].result):  # set up this way, it has not made up its mind where it did before
        recognizer.finish()
    if not frames:
        raise VsrError("The trace holds no audio for this utterance.")
    setup, trace = Setup(frames[0].lexicon, settings, model.name, model, attention=attention, asked=asked), Trace()
    trace.extend(frames, [setup] * len(frames))
    measure(setup)
    if setup.footprint:
        counter = Counter(model, timings)
        for frame in lead_in(take.history, frames[0]):
            counter.count(frame)
        for place, frame in enumerate(frames):
            trace.note_count(place, counter.count(frame))
    return trace


def lead_in(history: np.ndarray, first: Frame) -> Iterator[Frame]:
    """The frames before `first`, for the core. All but the last, which pays for the change, search next to nothing."""
    idle = dataclasses.replace(first.settings, beam=8)
    for index, samples in list(enumerate(history.reshape(-1, SHIFT_SAMPLES)))[-_CORE_HISTORY_FRAMES:]:
        settings = idle if index < first.index - 1 else first.settings
        yield dataclasses.replace(first, index=index, samples=samples, flushed=False, settings=settings)


_shipped = functools.cache(load_model)  # a take has a setup for each edit, and they share their counter


def _model_of(heard: Setup, listening: Setup) -> Model:
    assert listening.model
    return heard.model or (_shipped(heard.model_name) if heard.model_name in shipped_models() else listening.model)


def replay(
    take: Take, listening: Setup, baseline: Trace | None = None, timings: tuple[Timing, ...] = ARM9_TIMINGS
) -> Replay:
    """Run a take with the model and settings of `listening`. The `baseline` of an earlier replay saves a run.

    A take in another language keeps the model that heard it.
    """
    assert listening.model
    heard, lexicon = take.setup, searchable(take.setup.lexicon)
    baseline = baseline or run(take, lexicon, _model_of(heard, listening), heard.settings, timings)
    model = listening.model if listening.model.phones == lexicon.phones else _model_of(heard, listening)
    return Replay(take, baseline, run(take, lexicon, model, listening.settings, timings))


def with_history(frames: slice) -> slice:
    """What `recount` must be given, to settle before these frames."""
    return slice(max(frames.start - _CORE_HISTORY_FRAMES, 0), frames.stop)


def frames_again(rows: np.ndarray, setups: Sequence[Setup], listening: Setup) -> list[tuple[Model, Frame] | None]:
    """Recorded frames, with as much as the core reads. Dictation and what the device cannot run give None."""
    tasks = {
        setup: (_model_of(setup, listening), searchable(setup.lexicon))
        for setup in set(setups)
        if kind_of(setup.lexicon) != "dictation" and not setup.problem
    }

    def again(row: np.ndarray, setup: Setup) -> tuple[Model, Frame]:
        model, lexicon = tasks[setup]
        heard = int(row["index"]), row["samples"], bool(row["flushed"]), setup.settings, 0.0, False, False, lexicon
        frame = Frame(*heard, scored_units=0, result=None, **IDLE_VIEW._asdict())
        return model, dataclasses.replace(frame, attention=setup.attention, asked=setup.asked)

    return [again(row, setup) if setup in tasks else None for row, setup in zip(rows, setups, strict=True)]


def recount(
    rows: np.ndarray, setups: Sequence[Setup], listening: Setup, timings: tuple[Timing, ...]
) -> list[FrameCount | None]:
    """Count recorded frames again, on other timings."""
    counter_of = functools.cache(lambda model: Counter(model, timings))
    return [each and counter_of(each[0]).count(each[1]) for each in frames_again(rows, setups, listening)]
