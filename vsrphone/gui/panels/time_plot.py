"""A graph on the timeline's axis, with its cursor. Dragging scrubs, the wheel zooms, and the arrow keys step."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPen, QResizeEvent, QTransform, QWheelEvent
from PySide6.QtWidgets import QSizePolicy

from vsrphone.frontend.spectrum import FRAME_SECONDS
from vsrphone.gui.panels.drawing import SMALL, colour, draw_remark, font, short_number
from vsrphone.gui.panels.timeline import Timeline
from vsrphone.gui.theme import theme

_MOST_COLUMNS = 500
_AXIS_PIXELS = 50  # the same in every graph, so that those above one another line up
_ZOOM_STEP = 1.25


def round_up(value: float, steps: Sequence[float] = (1, 2, 3, 4, 6, 8, 10)) -> float:
    """The next round number, for the top of an axis."""
    decade = 10 ** math.floor(math.log10(max(value, 1)))
    return next(step * decade for step in steps if step * decade >= value)


class TimePlot(pg.PlotWidget):
    """`annotate`, if given, paints over the graph in pixels: far cheaper than text items that move."""

    def __init__(self, name: str, timeline: Timeline, annotate: Callable[[QPainter, QRectF], None] | None = None):
        super().__init__(enableMenu=False)
        self.timeline, self._annotate = timeline, annotate
        self.remark = ""
        self._view_box = self.plotItem.getViewBox()
        self._x_state: tuple[object, ...] = ()
        self._y_state: tuple[object, ...] = ()
        self._levels: list[float] = []
        self._top = 1.0
        self.box = QRectF()  # of the graph within its axes
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumSize(200, 56)
        self.setCursor(Qt.CursorShape.SplitHCursor)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.plotItem.hideButtons()
        self.plotItem.layout.setContentsMargins(0, 4, 12, 0)
        self._view_box.disableAutoRange()
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).setStyle(tickFont=font(SMALL), tickLength=3, hideOverlappingLabels=False)
        self.plotItem.getAxis("left").setWidth(_AXIS_PIXELS)
        self.plotItem.getAxis("bottom").setHeight(19)
        self._view_box.geometryChanged.connect(self._resized)
        self._restyle()
        theme().changed.connect(self._restyle)

    def _restyle(self) -> None:
        palette = theme().palette
        self.setBackground(palette.surface)
        self.resizeEvent(None)
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).setPen(palette.border)
            self.plotItem.getAxis(side).setTextPen(palette.muted)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        """The scene is the widget at the theme's scale, so its axes and annotations grow with that."""
        if not self.closed:
            scene = QRectF(QPointF(), self.size().toSizeF() / theme().scale)
            pg.GraphicsView.setRange(self, scene, padding=0)
            self.setTransform(QTransform.fromScale(theme().scale, theme().scale))  # fitting it would leave a margin

    def _resized(self) -> None:
        self.box = self._view_box.geometry()
        self.timeline.touch()

    def x_of(self, place: float) -> float:
        """The pixel where a frame begins."""
        box = self.box
        return box.right() - box.width() * (self.timeline.right - place) / self.timeline.span

    def y_of(self, value: float) -> float:
        box = self.box
        return box.bottom() - box.height() * value / self._top

    def columns(self, heights: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        """For `heights` of the visible frames: the frames to draw among those, their left edges, and their width.

        Where frames are narrower than a pixel, each group is shown by its highest, so that no peak is lost.
        """
        timeline, group = self.timeline, math.ceil(self.timeline.span / _MOST_COLUMNS)
        first = timeline.visible.start
        lead = (first + timeline.trace.forgotten) % group  # the groups must not change as they scroll
        padded = np.full(math.ceil((lead + len(heights)) / group) * group, -1.0)
        padded[lead : lead + len(heights)] = heights
        starts = np.arange(0, len(padded), group) - lead
        chosen = (starts + padded.reshape(-1, group).argmax(axis=1)).clip(0, len(heights) - 1)
        return chosen, timeline.seconds(first) + starts * FRAME_SECONDS, group * FRAME_SECONDS

    def set_scale(self, top: float, ticks: Sequence[tuple[float, str]] | None = None) -> None:
        """From 0 to `top`. Unless given, there are ticks and grid lines at round numbers."""
        if ticks is None:
            step = round_up(top / max(min(self.box.height() // 24, 6), 2), (1, 2, 5, 10))
            self._levels = [step * count for count in range(int(top / step) + 1)]
            ticks = [(level, short_number(level)) for level in self._levels]
        if self._y_state != (top, ticks):
            self._y_state, self._top = (top, ticks), top
            self._view_box.setYRange(0, top, padding=0)
            self.plotItem.getAxis("left").setTicks([ticks])

    def follow(self) -> None:
        """Take the timeline's range, and paint again."""
        timeline = self.timeline
        left, right = timeline.seconds(timeline.right - timeline.span), timeline.seconds(timeline.right)
        if self._x_state != (state := (left, right, timeline.moving, self.box.width())):
            self._x_state = state
            least = (right - left) * 64 / max(self.box.width(), 64)
            step = next((step for step in (0.1, 0.2, 0.5, 1, 2, 5, 10, 20) if step >= least), 30)
            times = [step * count for count in range(math.ceil(left / step), math.floor(right / step) + 1)]
            ticks = [(t, "now" if timeline.moving and not t else f"{t:g} s".replace("-", "−")) for t in times]
            self._view_box.setXRange(left, right, padding=0)
            self.plotItem.getAxis("bottom").setTicks([ticks])
        self.viewport().update()

    def drawBackground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        palette, box = theme().palette, self.box
        painter.fillRect(rect, colour(palette.surface))
        for level in self._levels[1:]:
            painter.fillRect(QRectF(box.left(), round(self.y_of(level)), box.width(), 1), colour(palette.grid))

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        palette, box = theme().palette, self.box
        painter.save()
        painter.setClipRect(box.adjusted(0, -4, 5, 0))
        if self._annotate:
            self._annotate(painter, box)
        if self.remark:
            draw_remark(painter, box, self.remark)
        if not self.timeline.live:
            x = self.x_of(self.timeline.cursor + 0.5)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(colour(palette.text), 1.5))
            painter.drawLine(QLineF(x, box.top(), x, box.bottom()))
            painter.setBrush(colour(palette.text))
            painter.drawPolygon(
                [QPointF(x - 3, box.top() - 3), QPointF(x + 3, box.top() - 3), QPointF(x, box.top() + 1)]
            )
        painter.restore()
        if self.hasFocus():
            painter.fillRect(QRectF(0, box.top(), 2, box.height()), colour(palette.accent))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            timeline, box = self.timeline, self.box
            back = (box.right() - event.position().x() / theme().scale) / box.width() * timeline.span
            timeline.move_to(
                min(max(math.floor(timeline.right - back), timeline.visible.start - 2), timeline.right + 1)
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """The scene never saw the press."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.timeline.zoom(_ZOOM_STEP ** (-event.angleDelta().y() / 120))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        timeline, key = self.timeline, Qt.Key
        moves: dict[int, Callable[[], None]] = {
            key.Key_Left: lambda: timeline.step(-1),
            key.Key_Right: lambda: timeline.step(1),
            key.Key_PageUp: lambda: timeline.skip(-1),
            key.Key_PageDown: lambda: timeline.skip(1),
            key.Key_Home: lambda: timeline.move_to(0),
            key.Key_End: lambda: timeline.move_to(len(timeline.trace)),
            key.Key_Plus: lambda: timeline.zoom(1 / _ZOOM_STEP),
            key.Key_Minus: lambda: timeline.zoom(_ZOOM_STEP),
            key.Key_Space: timeline.pause if timeline.live else timeline.go_live,
        }
        moves.get(event.key(), event.ignore)()


class Bars(pg.BarGraphItem):
    """Columns of one colour."""

    def __init__(self, plot: TimePlot) -> None:
        self._bounds = QRectF()
        super().__init__(x0=[], width=1, height=[], pen=pg.mkPen(None))
        self._fill = ""
        plot.plotItem.addItem(self, ignoreBounds=True)

    def boundingRect(self) -> QRectF:
        """pyqtgraph's allows for the pen, which these do not have, and takes as long as painting them."""
        return self._bounds

    def show_bars(self, lefts: np.ndarray, width: float, bottoms: np.ndarray, tops: np.ndarray, fill: str) -> None:
        if fill != self._fill:
            self._fill = fill
            self.setOpts(brush=pg.mkBrush(fill))
        there = tops > bottoms
        self.setVisible(bool(there.any()))
        if there.any():
            self.prepareGeometryChange()
            self._bounds = QRectF(lefts[0], 0, lefts[-1] - lefts[0] + width, tops.max())
            self.setOpts(x0=lefts[there], width=width, y0=bottoms[there], height=(tops - bottoms)[there])
