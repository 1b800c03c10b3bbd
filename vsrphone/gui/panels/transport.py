"""The bar under the panels: pause, step, scrub and replay."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QSlider, QToolButton, QWidget

from vsrphone.gui.panels.drawing import colour
from vsrphone.gui.panels.panel import explain
from vsrphone.gui.panels.timeline import SLOWNESS, Timeline
from vsrphone.gui.theme import plain_label, set_role, theme

_PAGE_FRAMES = 67


class Scrubber(QSlider):
    """The whole trace, with a mark at each result."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setPageStep(_PAGE_FRAMES)
        explain(self, "Cursor", "Scrub through the last minute. The marks are results.")
        self.setMinimumSize(80, 26)
        self.marks: list[int] = []

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            for place in self.marks:
                x = 7 + round((self.width() - 16) * place / max(self.maximum(), 1))
                painter.fillRect(x, self.height() - 5, 2, 5, colour(theme().palette.good))


class Transport(QWidget):
    described = Signal(str)  # what the panels show; "" while they are live

    def __init__(self, timeline: Timeline) -> None:
        super().__init__(accessibleName="Transport")
        self._timeline = timeline
        self._drawn = -1
        self.pause = self._action(
            "&Pause", "F6", "Hold the graphs while the phone goes on listening, or go back to live"
        )
        self.back = self._action("One frame &back", "F7", "One frame back", "◀")
        self.forward = self._action("One frame &on", "F8", "One frame on", "▶")
        self.replay = self._action(
            "&Replay the utterance", "F9", "Recognise it again with the present switches", "Replay"
        )
        self.slow = self._action(
            "Replay in slow &motion", "Shift+F9", f"Go through the utterance {SLOWNESS} times slower", "Slow motion"
        )
        self.worst = self._action(
            "Go to the &worst frame",
            "Ctrl+J",
            "Go to the costliest frame, and say why it is that",
            "Worst frame",
        )
        self.pause.triggered.connect(lambda: timeline.pause() if timeline.live else timeline.go_live())
        self.back.triggered.connect(lambda: timeline.step(-1))
        self.forward.triggered.connect(lambda: timeline.step(1))
        self.scrubber = Scrubber()
        self.scrubber.valueChanged.connect(self._scrub)
        self.position = plain_label()
        self.position.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        moves, replays = (self.pause, self.back, self.forward), (self.worst, self.slow, self.replay)
        self.buttons = {action: QToolButton() for action in (*moves, *replays)}
        for action, button in self.buttons.items():
            button.setDefaultAction(action)
            button.setAccessibleName(action.text().replace("&", ""))
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.setAutoRepeat(action in (self.back, self.forward))
        self.pause.setCheckable(True)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 2, 0, 0)
        row.setSpacing(5)
        for action in moves:
            row.addWidget(self.buttons[action])
        row.addWidget(self.scrubber, 1)
        row.addWidget(self.position, 2)
        for action in replays:
            row.addWidget(self.buttons[action])
        timeline.mode_changed.connect(self.refresh)
        theme().changed.connect(self._fit)
        self._fit()

    def _fit(self) -> None:
        """Fixed widths keep the slider still while these texts change."""
        self.position.setMaximumWidth(round(200 * theme().scale))
        self.buttons[self.pause].setFixedWidth(round(104 * theme().scale))

    def _action(self, caption: str, key: str, tip: str, short: str = "") -> QAction:
        action = QAction(caption, self, toolTip=f"{tip} ({key})", iconText=short)
        action.setShortcut(QKeySequence(key))
        action.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)  # a floating panel is another window
        return action

    def _scrub(self, place: int) -> None:
        self._timeline.move_to(place)

    def refresh(self) -> None:
        timeline, trace = self._timeline, self._timeline.trace
        if self._drawn == timeline.revision:
            return
        self._drawn = timeline.revision
        self.pause.setText("&Pause" if timeline.live else "Back to &live")
        self.pause.setChecked(not timeline.live)
        for control in (self.pause, self.back, self.forward, self.scrubber):
            control.setEnabled(len(trace) > 0)
        self.scrubber.blockSignals(True)
        self.scrubber.setRange(0, max(len(trace) - 1, 0))
        self.scrubber.setValue(timeline.cursor)
        self.scrubber.blockSignals(False)
        self.scrubber.marks = trace.rows["ended"].nonzero()[0].tolist()
        self.scrubber.update()
        set_role(self.position, "muted" if timeline.live else "warn")
        self.position.setText(self._describe())
        self.described.emit("" if timeline.live else self._mode())

    def _mode(self) -> str:
        timeline = self._timeline
        return "Slow motion" if timeline.in_slow_motion else timeline.name or timeline.mode.value

    def _describe(self) -> str:
        timeline = self._timeline
        if timeline.live:
            return "Live · drag a graph to look back" if timeline.moving else "Live · held until someone speaks"
        where = f"{timeline.seconds(timeline.cursor):.3f} s".replace("-", "−")
        name = self._mode()
        room = self.position.width() - self.fontMetrics().horizontalAdvance(f" · {where}")
        return f"{self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, room)} · {where}"
