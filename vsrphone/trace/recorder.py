"""Keeps the last minute of a live recogniser, and has it counted, at next to no cost to the thread that feeds it."""

from collections import deque
from dataclasses import replace

from vsrphone.acoustic.model import Model
from vsrphone.dictation.lexicon import Dictation
from vsrphone.profiling.counter import MAX_WAITING_FRAMES, CountingThread
from vsrphone.result import Frame
from vsrphone.simulator.boards import ARM9_TIMINGS, Timing
from vsrphone.trace.record import MINUTE_FRAMES, Setup, Trace


class Recorder:
    """`observe` is for the feeding thread, and all else for one other thread."""

    def __init__(self) -> None:
        self.trace = Trace()
        self._arrived: deque[tuple[Frame, Model]] = deque(maxlen=MINUTE_FRAMES)
        self._model: Model | None = None
        self._next_model: Model | None = None
        self._setup: Setup | None = None
        self.timings = ARM9_TIMINGS
        self._counter: CountingThread | None = None
        self._uncounted: deque[tuple[Frame, int]] = deque(maxlen=2 * MAX_WAITING_FRAMES)

    @property
    def counting_problem(self) -> str:
        return (self._counter and self._counter.error) or ""

    def use_model(self, model: Model) -> None:
        """The next stream that starts comes from a recogniser with this model."""
        self._next_model = model

    def count_on(self, timings: tuple[Timing, ...]) -> None:
        """From the next frame on."""
        self.timings = timings
        if self._counter:
            self._counter.count_on(timings)

    def observe(self, frame: Frame) -> None:
        if frame.index == 0:
            self._model = self._next_model
        if self._model:
            self._arrived.append((frame, self._model))

    def collect(self) -> bool:
        """Move the frames and counts that have arrived into the trace. False if there were none."""
        counted = self._collect_counts()
        frames, setups = [], []
        for number in range(len(self._arrived)):
            frame, model = self._arrived.popleft()
            frames.append(frame)
            setups.append(self._setup_of(frame, model))
            if self._counter and not isinstance(frame.lexicon, Dictation):
                self._uncounted.append((frame, self.trace.forgotten + len(self.trace) + number))
                self._counter.submit(frame)
        if frames:
            self.trace.extend(frames, setups)
            self.trace.forget()
        return counted or bool(frames)

    def close(self) -> None:
        self._model = self._next_model = None
        self._arrived.clear()
        self._stop_counting()

    def _stop_counting(self) -> None:
        if self._counter:
            self._counter.close()
        self._counter = None
        self._uncounted.clear()

    def _collect_counts(self) -> bool:
        counts = self._counter.drain() if self._counter else []
        for count in counts:
            found = (skipped for skipped, (frame, _) in enumerate(self._uncounted) if frame.index == count.index)
            if (skipped := next(found, None)) is not None:
                number = [self._uncounted.popleft() for _ in range(skipped + 1)][-1][1]
                if number >= self.trace.forgotten:
                    self.trace.note_count(number - self.trace.forgotten, count)
        return bool(counts)

    def _setup_of(self, frame: Frame, model: Model) -> Setup:
        last = self._setup
        if not last or last.model is not model:
            self._stop_counting()
            self._counter = CountingThread(model, self.timings)
        if not (last and last.lexicon is frame.lexicon and last.settings is frame.settings and last.model is model):
            last = self._setup = Setup(frame.lexicon, frame.settings, model.name, model)
        if (last.attention, last.asked) != (frame.attention, frame.asked):
            last = self._setup = replace(last, attention=frame.attention, asked=frame.asked)
        return last
