"""Counting the clocks of the recogniser's frames by running the firmware on the same samples."""

import collections
import threading

from vsrphone.acoustic.model import Model
from vsrphone.dictation.lexicon import Dictation
from vsrphone.errors import TargetError
from vsrphone.profiling.accelerator import accelerated
from vsrphone.profiling.count import FrameCount
from vsrphone.result import Frame
from vsrphone.simulator.boards import ARM9_TIMINGS, Timing
from vsrphone.target.device import Device

MAX_WAITING_FRAMES = 200  # 3 s
_MAX_KEPT_COUNTS = 4096


class Counter:
    """Give it a recogniser's frames in order. The lexicon and settings are each frame's own."""

    def __init__(self, model: Model, timings: tuple[Timing, ...] = ARM9_TIMINGS) -> None:
        self._model, self.timings = model, timings
        self._device: Device | None = None
        self._next_index = 0

    def count(self, frame: Frame) -> FrameCount:
        """Raises `TargetError` if the firmware cannot run the frame's task."""
        device = self._device or Device(self._model, frame.lexicon, frame.settings, self.timings)
        self._device = None  # after an error its state is unknown
        skipped = frame.index - self._next_index
        if skipped < 0:
            device.reset()
            skipped = frame.index
        elif skipped:
            # The noise and channel estimates outlast a gap; an open utterance does not.
            device.change(frame.lexicon, frame.settings, frame.attention, frame.asked)
        device.follow(frame)
        self._device, self._next_index = device, frame.index + 1
        machine, live_bytes = device.machine, device.status.live_search_bytes
        clocks, fetch_misses, data_misses, instructions = machine.take_counts()
        if frame.settings.accelerator:
            clocks = accelerated(clocks, self._model)
        return FrameCount(
            frame,
            clocks,
            fetch_misses,
            data_misses,
            instructions,
            machine.stack_bytes,
            live_bytes,
            skipped,
            self.timings,
        )


class CountingThread:
    """A `Counter` that recognition never waits for. When it falls behind, it skips to the next pause in the speech.

    `error` says why the latest frame was not counted, or is None. Dictation is passed over without an error.
    """

    def __init__(self, model: Model, timings: tuple[Timing, ...] = ARM9_TIMINGS) -> None:
        self.error: str | None = None
        self._model, self._counter = model, Counter(model, timings)
        self._waiting: collections.deque[Frame] = collections.deque()
        self._counts: collections.deque[FrameCount] = collections.deque(maxlen=_MAX_KEPT_COUNTS)
        self._changed = threading.Condition()
        self._skipping = self._closed = False
        self._thread = threading.Thread(target=self._run, name="vsrphone-counter", daemon=True)
        self._thread.start()

    def count_on(self, timings: tuple[Timing, ...]) -> None:
        """The frames that wait, and those after them, are counted by a fresh core."""
        if timings != self._counter.timings:
            self._counter = Counter(self._model, timings)

    def submit(self, frame: Frame) -> None:
        with self._changed:
            if len(self._waiting) >= MAX_WAITING_FRAMES:
                self._waiting.clear()
                self._skipping = True
            self._skipping &= frame.speech
            if not self._skipping and not isinstance(frame.lexicon, Dictation):
                self._waiting.append(frame)
                self._changed.notify()

    def drain(self) -> list[FrameCount]:
        """The counts that are new since the last call."""
        return [self._counts.popleft() for _ in range(len(self._counts))]

    def close(self) -> None:
        """Stop, without counting the frames that wait."""
        with self._changed:
            self._closed = True
            self._changed.notify()
        # On a first start the thread may be compiling the interpreter, which is not worth waiting for.
        self._thread.join(timeout=1)

    def _run(self) -> None:
        refused = None
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._closed)
                if self._closed:
                    return
                frame = self._waiting.popleft()
            task = frame.lexicon, frame.settings
            if task == refused:
                continue
            try:
                self._counts.append(self._counter.count(frame))
                self.error = refused = None
            except Exception as error:  # it reaches the user through `error`, and recognition goes on
                self.error, refused = str(error) if isinstance(error, TargetError) else repr(error), task
