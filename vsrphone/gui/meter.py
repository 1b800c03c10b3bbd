"""The level meter, with the VAD's decision beside it."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from vsrphone.audio.level import Level
from vsrphone.gui.icons import draw_icon
from vsrphone.gui.theme import theme

_SEGMENTS = 24
_RANGE_DB = 72


class LevelMeter(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.lit = 0
        self.verdict = ""
        self._open = False
        self._has_heard = False  # any speech. From then on, a low level is only a pause.
        self.setAccessibleName("Input level")
        self.setToolTip(f"The input's peak level, from -{_RANGE_DB} to 0 dB, and whether the VAD takes it for speech")
        self.setMinimumSize(170, 24)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        theme().changed.connect(self.update)

    def show_level(self, level: Level, speech: bool, is_open: bool) -> None:
        """`is_open` says whether the input reaches the recogniser."""
        # It falls one segment at a time, so that the eye can follow a short word.
        lit = max(0, self.lit - 1, round(_SEGMENTS * (1 + level.peak_db / _RANGE_DB)))
        self._has_heard = is_open and (speech or self._has_heard)
        if not is_open:
            verdict = "Off"
        elif level.clipping:
            verdict = "Too loud"
        else:
            verdict = "Speech" if speech else "Too quiet" if level.too_quiet and not self._has_heard else "No speech"
        if (lit, verdict, is_open) != (self.lit, self.verdict, self._open):
            self.lit, self.verdict, self._open = lit, verdict, is_open
            self.setAccessibleDescription(verdict)
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme().palette
        strong = {"Speech": colours.good, "Too loud": colours.bad, "Too quiet": colours.warn}.get(self.verdict)
        width = self.fontMetrics().horizontalAdvance("No speech") + 16
        badge = QRectF(self.width() - width, 1, width, self.height() - 2)
        step, middle = (badge.left() - 30) / _SEGMENTS, self.height() / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            draw_icon(painter, "microphone" if self._open else "muted", QRectF(0, middle - 10, 20, 20), colours.text)
            painter.setPen(Qt.PenStyle.NoPen)
            for segment in range(_SEGMENTS):
                lit = strong or (colours.accent if self._open else colours.muted)
                painter.setBrush(QColor(lit if segment < self.lit else colours.border))
                painter.drawRoundedRect(QRectF(26 + segment * step, middle - 7, step * 0.7, 14), 1.5, 1.5)
            painter.setBrush(QColor(strong or colours.grid))
            painter.drawRoundedRect(badge, badge.height() / 2, badge.height() / 2)
            painter.setPen(QColor(colours.on_accent if strong else colours.muted))
            painter.drawText(badge, Qt.AlignmentFlag.AlignCenter, self.verdict)
