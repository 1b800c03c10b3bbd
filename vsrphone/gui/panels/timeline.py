"""The one time axis and the one cursor: which trace the panels show, how much of it, and which frame."""

import enum

import numpy as np
from PySide6.QtCore import QObject, Signal

from vsrphone.frontend.spectrum import FRAME_SECONDS
from vsrphone.trace.record import MINUTE_FRAMES, Setup, Trace

DEFAULT_SPAN_FRAMES = 400
_LEAST_SPAN_FRAMES = 50
_SPEECH_FRAMES = 4


class Mode(enum.Enum):
    LIVE = "Live"
    PAUSED = "Paused"
    REPLAY = "Replay"
    FILE = "Trace"


class Timeline(QObject):
    """The graphs show the `span` frames before `right`. `revision` changes whenever they must be drawn again."""

    mode_changed = Signal()

    def __init__(self, live: Trace, parent: QObject) -> None:
        super().__init__(parent)
        self._live = self.trace = live
        self.mode = Mode.LIVE
        self.name = ""  # of the file
        self.baseline: Trace | None = None  # in a replay: the same audio, set up as it was when it was heard
        self.listening: Setup | None = None  # what the next utterance will be recognised with
        self.has_vocabulary = True  # not on an empty screen, where `listening` holds the last one's
        self.edited_at = 0  # the live frames so far, when the vocabulary last changed for another reason than a result
        self.edited = ""  # the phrase that the user last added or changed
        self.cursor, self.right, self.revision = -1, 0, 0
        self.span = self.live_span = DEFAULT_SPAN_FRAMES

    @property
    def live(self) -> bool:
        return self.mode is Mode.LIVE

    @property
    def visible(self) -> slice:
        return slice(max(self.right - self.span, 0), min(self.right, len(self.trace)))

    @property
    def setup(self) -> Setup | None:
        """What the memory is shown for: an edit counts at once while live."""
        if self.live or self.cursor < 0:
            return self.listening if self.has_vocabulary else None
        return self.trace.searches[self.cursor].setup

    @property
    def searched(self) -> int:
        """The frame whose search is shown, or -1. Between utterances, that is the end of the last one."""
        if self.cursor < 0:
            return -1
        rows = self.trace.rows[: self.cursor + 1]
        if rows["active_states"][-1]:
            # Live, a click or a breath must not wipe the last result off the screen.
            began = self.trace.search_began(self.cursor)
            said = np.count_nonzero((rows["best_stem"][began:] > 0) & (rows["speech"][began:] > 0))
            if not self.live or (said >= _SPEECH_FRAMES and not rows["flushed"][-1]):
                return self.cursor
        ends = np.flatnonzero(rows["ended"])
        return int(ends[-1]) if len(ends) else -1

    def seconds(self, place: float) -> float:
        """Where a frame begins on the axis. What was heard live counts back from its end, so the axis stands still."""
        return (place - (len(self.trace) if self.mode in (Mode.LIVE, Mode.PAUSED) else 0)) * FRAME_SECONDS

    def touch(self) -> None:
        self.revision += 1

    def follow(self) -> None:
        """The live trace has changed."""
        if self.live:
            self.right, self.cursor = len(self.trace), len(self.trace) - 1
            self.touch()

    def go_live(self) -> None:
        self.trace, self.mode, self.baseline, self.span = self._live, Mode.LIVE, None, self.live_span
        self.follow()
        self.mode_changed.emit()

    def pause(self) -> None:
        """Hold the last minute. Recognition goes on behind it."""
        if self.live and len(self.trace):
            self.trace, self.mode = self.trace.last_minute(), Mode.PAUSED
            self.right, self.cursor = len(self.trace), len(self.trace) - 1
            self.touch()
            self.mode_changed.emit()

    def show(self, trace: Trace, mode: Mode, name: str = "", baseline: Trace | None = None) -> None:
        """Show a replay or a file, with the cursor on its last result."""
        self.trace, self.mode, self.name, self.baseline = trace, mode, name, baseline
        self.span = max(min(len(trace), MINUTE_FRAMES if mode is Mode.REPLAY else self.live_span), _LEAST_SPAN_FRAMES)
        self.right = max(len(trace), self.span)
        self.move_to(next((each.decided for each in reversed(trace.utterances())), len(trace) - 1))
        self.mode_changed.emit()

    def move_to(self, place: int) -> None:
        from_end = len(self.trace) - place
        self.pause()
        if len(self.trace):
            self.cursor = min(max(len(self.trace) - from_end, 0), len(self.trace) - 1)
            self._reveal()

    def step(self, frames: int) -> None:
        self.move_to(self.cursor + frames)

    def skip(self, direction: int) -> None:
        """To the next result, or with -1 to the one before."""
        ahead = [each.decided for each in self.trace.utterances() if (each.decided - self.cursor) * direction > 0]
        if ahead:
            self.move_to(ahead[0 if direction > 0 else -1])

    def zoom(self, factor: float) -> None:
        span = min(max(round(self.span * factor), _LEAST_SPAN_FRAMES), MINUTE_FRAMES)
        if self.live:
            self.span = self.live_span = span
            self.touch()
        else:
            right = self.cursor + round((self.right - self.cursor) * span / self.span)
            least = span if self.mode is not Mode.PAUSED else 0
            self.span, self.right = span, max(min(max(right, span), len(self.trace)), least)
            self._reveal()

    def _reveal(self) -> None:
        self.right = min(max(self.right, self.cursor + 1), self.cursor + self.span)
        self.touch()
