"""The papers panel: a technique's effect as it is counted here, beside the published figure."""

from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QAction, QKeySequence, QPainter
from PySide6.QtWidgets import QHBoxLayout, QToolButton, QWidget

from vsrphone.gui.panels.drawing import LEFT, NORMAL, SMALL, colour, draw_paragraph, draw_remark, draw_text
from vsrphone.gui.panels.panel import Canvas, Panel, Table
from vsrphone.gui.panels.timeline import Timeline
from vsrphone.gui.theme import theme
from vsrphone.trace.papers import EXPERIMENTS, HARDWARE, Experiment
from vsrphone.trace.replay import Replay

_HOW = "Choose one of the papers' techniques, or press Alt+1, Alt+2 or Alt+3. A clip is heard without it and with it."
_NAME_PIXELS, _FIGURE_PIXELS = 86, 160
_BAR_PIXELS = (14, 38)


class Row(NamedTuple):
    name: str
    unit: str
    measured: tuple[float, float]
    published: tuple[float, float] | None


class Effect(Canvas):
    def __init__(self) -> None:
        super().__init__("A technique's effect", 100)
        self.experiment: Experiment | None = None
        self.rows: list[Row] = []
        self.remark = _HOW

    def paint(self, painter: QPainter) -> None:
        palette, box, experiment = theme().palette, self.area.adjusted(10, 4, -10, -4), self.experiment
        if not (experiment and self.rows):
            draw_remark(painter, box, self.remark)
            return
        heading = f"{experiment.subject[0].upper()}{experiment.subject[1:]}"
        draw_text(painter, QRectF(box.left(), box.top(), box.width(), 22), heading, palette.text, LEFT, 16, bold=True)
        top = draw_paragraph(painter, box.adjusted(0, 24, 0, 0), experiment.idea, palette.text) + 6
        width = (box.width() - _NAME_PIXELS) / 2
        titles = f"Counted here: {experiment.model}, {HARDWARE.board.title}", "Published, on other speech"
        for column, title in enumerate(titles):
            cell = QRectF(box.left() + _NAME_PIXELS + column * width, top, width, 18)
            draw_text(painter, cell, title, palette.muted, LEFT, NORMAL, bold=True)
        bar = min(max(((box.bottom() - top - 20) / len(self.rows) - 8) / 2, _BAR_PIXELS[0]), _BAR_PIXELS[1])
        for place, row in enumerate(self.rows):
            line = QRectF(box.left(), top + 20 + place * (2 * bar + 8), box.width(), 2 * bar)
            draw_text(painter, line, row.name, palette.text, LEFT, NORMAL + 1, bold=True)
            most = max(*row.measured, *(row.published or ()), 1e-9)
            for column, pair in enumerate((row.measured, row.published)):
                cell = QRectF(line.left() + _NAME_PIXELS + column * width, line.top(), width - 6, bar)
                if pair:
                    self._paint_pair(painter, cell, pair, most, row.unit, experiment.sides)
                else:
                    draw_text(painter, cell.adjusted(0, 0, 0, bar), "no figure", palette.muted, LEFT, SMALL)

    @staticmethod
    def _paint_pair(
        painter: QPainter, cell: QRectF, pair: tuple[float, float], most: float, unit: str, sides: tuple[str, str]
    ) -> None:
        palette, change = theme().palette, f", {pair[1] / max(pair[0], 1e-9) - 1:+.0%}".replace("-", "−")
        for used, (value, side) in enumerate(zip(pair, sides, strict=True)):
            length = max((cell.width() - _FIGURE_PIXELS) * value / most, 1)
            fill = colour(palette.accent) if used else colour(palette.border, palette.muted, 0.4)
            painter.fillRect(QRectF(cell.left(), cell.top() + 1, length, cell.height() - 2), fill)
            text = f"{value:.1f} {unit}" + (change if used else f" {side}")
            room = cell.adjusted(length + 5, 0, 6, 0)
            draw_text(painter, room, text, palette.text, LEFT, NORMAL + 4 * (used and cell.height() > 20), bool(used))
            cell = cell.translated(0, cell.height())


class PapersPanel(Panel):
    chosen = Signal(object)

    def __init__(self, timeline: Timeline) -> None:
        super().__init__("Papers", timeline)
        self.effect, self.choices, bar = Effect(), list[QAction](), QWidget()
        row = QHBoxLayout(bar)
        row.setContentsMargins(8, 1, 8, 2)
        for number, experiment in enumerate(EXPERIMENTS, 1):
            action, button = QAction(experiment.name, self), QToolButton()
            action.setToolTip(f"{experiment.subject} (Alt+{number})")
            action.setShortcut(QKeySequence(f"Alt+{number}"))
            action.triggered.connect(partial(self._choose, experiment))
            button.setDefaultAction(action)
            row.addWidget(button)
            self.choices.append(action)
        row.addStretch()
        self.knobs = [bar]
        self.column.addWidget(bar)
        self.column.addWidget(self.effect, 1)

    def _choose(self, experiment: Experiment) -> None:
        self.chosen.emit(experiment)
        self._show(experiment, None, f"Counting {experiment.subject}…")

    def show_outcome(self, experiment: Experiment, outcome: Replay) -> None:
        self._show(experiment, outcome, "")

    def _show(self, experiment: Experiment | None, outcome: Replay | None, remark: str) -> None:
        self.effect.experiment, self.effect.remark = experiment, remark
        self.effect.rows = [
            Row(name, unit, (measure(outcome.baseline), measure(outcome.trace)), published)
            for name, unit, measure, published in (experiment.figures if experiment else ())
            if outcome
        ]
        self.effect.update()

    def forget(self) -> None:
        """The other panels no longer show its replay."""
        self._show(None, None, _HOW)

    def draw(self) -> None:
        self.effect.update()

    def table(self) -> Table:
        yield "figure", "unit", "without", "with", "published_without", "published_with"
        for row in self.effect.rows:
            yield row.name, row.unit, *row.measured, *(row.published or ("", ""))
