"""Missed commands and false accepts over the sensitivity. A click or an arrow key sets it."""

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPen

from vsrphone.evaluation.verdicts import SENSITIVITIES, Sweep
from vsrphone.gui.panels.drawing import CENTRE, LEFT, NORMAL, RIGHT, SMALL, colour, draw_remark, draw_text, text_width
from vsrphone.gui.panels.panel import Canvas
from vsrphone.gui.theme import theme

_STEPS = len(SENSITIVITIES) - 1
_CURVES = (("Missed commands", "accent", Qt.PenStyle.SolidLine), ("False accepts", "bad", Qt.PenStyle.DashLine))
_KEY_STEPS: dict[int, int] = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}


class Curves(Canvas):
    chosen = Signal(float)

    def __init__(self) -> None:
        super().__init__("Missed commands and false accepts over the sensitivity", 90)
        self.sweep, self._remark = Sweep(None, None), ""
        self._step = 0
        self._pointed: int | None = None
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        theme().changed.connect(self.update)

    def show_sweep(self, sweep: Sweep, sensitivity: float, remark: str) -> None:
        self.sweep, self._step, self._remark = sweep, round(sensitivity * _STEPS), remark
        self.setAccessibleDescription(", ".join(self._reading(self._step)))
        self.update()

    def point_of(self, sensitivity: float, percent: float) -> QPointF:
        box = self._box()
        return QPointF(box.left() + box.width() * sensitivity, box.bottom() - box.height() * percent / 100)

    def _box(self) -> QRectF:
        return self.area.adjusted(46, 28, -18, -22)

    def _step_at(self, event: QMouseEvent) -> int:
        box = self._box()
        return min(max(round(_STEPS * (event.position().x() / theme().scale - box.left()) / box.width()), 0), _STEPS)

    def _reading(self, step: int) -> list[str]:
        figures = ("no takes" if percents is None else f"{percents[step]:.1f}%" for percents in self.sweep)
        named = (f"{name}: {figure}" for (name, _, _), figure in zip(_CURVES, figures, strict=True))
        return [f"Sensitivity {step / _STEPS:.2f}", *named]

    def paint(self, painter: QPainter) -> None:
        palette, box = theme().palette, self._box()
        if all(percents is None for percents in self.sweep):
            draw_remark(painter, self.area, self._remark)
            return
        for percent in range(0, 101, 25 if box.height() > 90 else 50):
            y = self.point_of(0, percent).y()
            painter.setPen(colour(palette.grid))
            painter.drawLine(QLineF(box.left(), y, box.right(), y))
            draw_text(painter, QRectF(0, y - 8, box.left() - 6, 16), f"{percent}%", palette.muted, RIGHT, SMALL)
        for tenth in range(11):
            label = QRectF(self.point_of(tenth / 10, 0).x() - 20, box.bottom() + 3, 40, 16)
            draw_text(painter, label, f"{tenth / 10:g}", palette.muted, CENTRE, SMALL)
        for step, ink in ((self._pointed, palette.border), (self._step, palette.text)):
            if step is not None:
                painter.setPen(QPen(colour(ink), 1.5))
                painter.drawLine(self.point_of(step / _STEPS, 0), self.point_of(step / _STEPS, 100))
        pens = [QPen(colour(getattr(palette, role)), 2, style) for _, role, style in _CURVES]
        for pen, percents in zip(pens, self.sweep, strict=True):
            if percents is not None:
                painter.setPen(pen)
                painter.drawPolyline(list(map(self.point_of, SENSITIVITIES, percents)))
        x = box.left()
        for text, key in zip(
            self._reading(self._step if self._pointed is None else self._pointed), [None, *pens], strict=True
        ):
            if key:
                painter.setPen(key)
                painter.drawLine(QLineF(x, 13, x + 20, 13))
                x += 26
            draw_text(painter, QRectF(x, 4, self.area.width() - x, 18), text, palette.text, LEFT, NORMAL, not key)
            x += text_width(text, NORMAL, not key) + 20

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointed = self._step_at(event)
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointed = None
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and any(percents is not None for percents in self.sweep):
            self.chosen.emit(self._step_at(event) / _STEPS)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _KEY_STEPS:
            self._pointed = None
            self.chosen.emit(min(max(self._step + _KEY_STEPS[event.key()], 0), _STEPS) / _STEPS)
        else:
            super().keyPressEvent(event)
