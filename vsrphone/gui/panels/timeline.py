"""The one time axis and the one cursor: which trace the panels show, how much of it, and which frame."""

import enum
import time
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, Signal

from vsrphone.frontend.spectrum import FRAME_SECONDS
from vsrphone.profiling.counter import MAX_WAITING_FRAMES
from vsrphone.trace.record import MINUTE_FRAMES, Setup, Trace, Utterance
from vsrphone.trace.replay import Replay, Take

DEFAULT_SPAN_FRAMES = 400
_LEAST_SPAN_FRAMES = 50
_SPEECH_FRAMES = 4
_HOLD_AFTER_FRAMES = 50  # from a result until the graphs stand still
SLOWNESS = 6  # of slow motion


def _hears_speech(trace: Trace) -> bool:
    """In its last frame. A click or a breath must not wipe the last result off the screen."""
    rows = trace.rows[trace.search_began(len(trace) - 1) :]
    said = np.count_nonzero((rows["best_stem"] > 0) & (rows["speech"] > 0))
    return bool(said >= _SPEECH_FRAMES and rows["active_states"][-1] and not rows["flushed"][-1])


class Mode(enum.Enum):
    LIVE = "Live"
    PAUSED = "Paused"
    REPLAY = "Replay"
    FILE = "Trace"


class _Motion(NamedTuple):
    first: int
    last: int
    began: float  # by the monotonic clock
    from_live: bool


class Timeline(QObject):
    """The graphs show the `span` frames before `right`. `revision` changes whenever they must be drawn again.

    Live, they stand still after an utterance, on a copy of the trace, until someone speaks again.
    """

    mode_changed = Signal()

    def __init__(self, live: Trace, parent: QObject) -> None:
        super().__init__(parent)
        self._live = self.trace = live
        self.mode = Mode.LIVE
        self.name = ""  # of the file
        self.baseline: Trace | None = None  # in a replay: the same audio, set up as it was when it was heard
        self.listening: Setup | None = None  # what the next utterance will be recognised with
        self.has_vocabulary = True  # not on an empty screen, where `listening` holds the last one's
        self.edited_at = 0  # the live frames so far, when the user last edited or opened a vocabulary
        self.edited = ""  # the phrase that the user last added or changed
        self.cursor, self.right, self.revision = -1, 0, 0
        self.span = self.live_span = DEFAULT_SPAN_FRAMES
        self.subject = ""  # of a replay that compares something of its own
        self.take: Take | None = None  # of a replay, whose own trace lacks the audio before it
        self._held: Trace | None = None
        self._motion: _Motion | None = None

    @property
    def live(self) -> bool:
        return self.mode is Mode.LIVE

    @property
    def moving(self) -> bool:
        """Whether the graphs follow the microphone."""
        return self.trace is self._live

    @property
    def awaits_counts(self) -> bool:
        """Whether the frames that lack clocks may yet get them from the live count."""
        lead = self._live.forgotten + len(self._live) - self.trace.forgotten - len(self.trace)
        return self.live and lead <= MAX_WAITING_FRAMES

    @property
    def in_slow_motion(self) -> bool:
        return self._motion is not None

    @property
    def utterance(self) -> Utterance | None:
        """The one at the cursor. Live, one that an earlier vocabulary heard does not count."""
        utterance = self.trace.utterance_at(self.cursor)
        return None if utterance and self._is_outdated(utterance.decided) else utterance

    def _is_outdated(self, place: int) -> bool:
        return self.live and place + self.trace.forgotten < self.edited_at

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
        if rows["active_states"][-1] and (not self.live or _hears_speech(self.trace)):
            return self.cursor
        ends = np.flatnonzero(rows["ended"])
        return int(ends[-1]) if len(ends) and not self._is_outdated(int(ends[-1])) else -1

    def seconds(self, place: float) -> float:
        """Where a frame begins on the axis. What was heard live counts back from its end, so the axis stands still."""
        return (place - (len(self.trace) if self.mode in (Mode.LIVE, Mode.PAUSED) else 0)) * FRAME_SECONDS

    def touch(self) -> None:
        self.revision += 1

    def follow(self) -> None:
        """The live trace has changed."""
        live, ends = self._live, np.flatnonzero(self._live.rows["ended"])
        if len(ends):
            until = int(ends[-1]) + _HOLD_AFTER_FRAMES
            if not self._held or self._held.forgotten + len(self._held) != live.forgotten + until:
                self._held = live.minute_before(until) if until <= len(live) else None
            elif self._held.take_counts(live):
                self.touch()
        if self._held and self._held.forgotten + len(self._held) - _HOLD_AFTER_FRAMES < self.edited_at:
            self._held = None
        if self.live:
            trace = self._held if self._held and not _hears_speech(live) else live
            if trace is live or trace is not self.trace:
                self.trace, self.right, self.cursor = trace, len(trace), len(trace) - 1
                self.touch()

    def note_edit(self, text: str) -> None:
        """`text` is the phrase to point out, or ""."""
        self.edited, self.edited_at = text, self._live.forgotten + len(self._live)
        self.follow()

    def go_live(self) -> None:
        self.trace, self.mode, self.baseline, self.span = self._live, Mode.LIVE, None, self.live_span
        self.name, self.subject, self.take, self._motion = "", "", None, None
        self.follow()
        self.mode_changed.emit()

    def pause(self) -> None:
        """Hold the last minute. Recognition goes on behind it."""
        if self.live and len(self.trace):
            self.trace, self.mode = self.trace.minute_before(len(self.trace)), Mode.PAUSED
            self.right, self.cursor = len(self.trace), len(self.trace) - 1
            self.touch()
            self.mode_changed.emit()

    def show_replay(self, replay: Replay, subject: str = "") -> None:
        self.show(replay.trace, Mode.REPLAY)
        self.take, self.baseline, self.subject = replay.take, replay.baseline, subject

    def show(self, trace: Trace, mode: Mode, name: str = "") -> None:
        """Show a replay or a file, with the cursor on its last result."""
        self.trace, self.mode, self.name = trace, mode, name
        self.take, self.baseline, self.subject = None, None, ""
        self.span = max(min(len(trace), MINUTE_FRAMES if mode is Mode.REPLAY else self.live_span), _LEAST_SPAN_FRAMES)
        self.right = max(len(trace), self.span)
        self.move_to(next((each.decided for each in reversed(trace.utterances())), len(trace) - 1))
        self.mode_changed.emit()

    def move_to(self, place: int) -> None:
        from_end, self._motion = len(self.trace) - place, None
        self.pause()
        if len(self.trace):
            self.cursor = min(max(len(self.trace) - from_end, 0), len(self.trace) - 1)
            self._reveal()

    def close_in(self) -> Utterance | None:
        """Pause, with the utterance at the cursor across the graphs. None if there is none."""
        if self.trace.utterance_at(self.cursor):
            self.pause()
        utterance = self.trace.utterance_at(self.cursor)
        if utterance and self.mode is not Mode.REPLAY:
            frames = self.trace.surroundings(utterance)
            self.span, self.right = max(frames.stop - frames.start, _LEAST_SPAN_FRAMES), frames.stop
        return utterance

    def start_slow_motion(self) -> bool:
        """Have `advance` take the cursor through the utterance there. False if there is none."""
        from_live = self.live or bool(self._motion and self._motion.from_live)
        if utterance := self.close_in():
            self.move_to(utterance.start)
            self._motion = _Motion(utterance.start, utterance.decided, time.monotonic(), from_live)
        return utterance is not None

    def advance(self) -> None:
        if motion := self._motion:
            place = motion.first + int((time.monotonic() - motion.began) / (SLOWNESS * FRAME_SECONDS))
            if place != self.cursor:
                self.move_to(min(place, motion.last))
                self._motion = motion if place < motion.last else None
            if motion.from_live and not self._motion:
                self.go_live()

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
