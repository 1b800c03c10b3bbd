"""The memory panel: the device's flash and RAM, part by part, against the user's budgets."""

import math
import zlib

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter
from PySide6.QtWidgets import QSpinBox, QVBoxLayout

from vsrphone.gui.panels.clocks import DESKTOP_ONLY
from vsrphone.gui.panels.drawing import (
    KB,
    LEFT,
    NORMAL,
    RIGHT,
    SMALL,
    colour,
    draw_remark,
    draw_text,
    size_text,
    text_width,
)
from vsrphone.gui.panels.hardware_bar import HardwareBar
from vsrphone.gui.panels.panel import Canvas, Panel, Table, explain
from vsrphone.gui.panels.timeline import Timeline
from vsrphone.gui.theme import plain_tooltip, theme
from vsrphone.simulator.boards import Board
from vsrphone.trace.footprint import is_measured, memory_of
from vsrphone.trace.record import Setup
from vsrphone.trace.vocabulary import kind_of

_HEADING_PIXELS, _BAR_PIXELS = 25, 14
_ROW_PIXELS = (13, 22)
_COLUMN_PIXELS = 140
# A part keeps its colour whichever others there are. Those that are largest, or grow with the vocabulary, come first.
_COLOURED = (
    "projection lexicon texts indices code tables vad confidence tying means codebook penalties actions clusters",
    "layers atoms search phone_loop buffers stack",
)
_FIRST_BUDGETS_KB = 1024, 128
_LIVE = "search, in use"
_ALWAYS_LISTED = ("lexicon", "search", _LIVE)


def _title(part: str) -> str:
    return {"vad": "VAD", "projection": "neural net"}.get(part) or part.replace("_", " ")


def fill_of(part: str) -> QColor:
    palette, name = theme().palette, part.replace(" ", "_")
    known = (names.index(name) for names in map(str.split, _COLOURED) if name in names)
    paler, hue = divmod(next(known, zlib.crc32(name.encode())), len(palette.series))
    return colour(palette.series[hue], palette.surface, 0.45 * min(paler, 1.5))


def abridged(sizes: dict[str, int], most: int) -> dict[str, int]:
    """At most so many lines for a key. The smallest parts share one, unless they move with the vocabulary."""
    if len(sizes) <= most:
        return sizes
    listed = sorted(sizes, key=lambda name: (name not in _ALWAYS_LISTED, -sizes[name]))[: most - 1]
    rest = [size for name, size in sizes.items() if name not in listed and name != _LIVE]
    return {name: size for name, size in sizes.items() if name in listed} | {f"{len(rest)} others": sum(rest)}


class MemoryBar(Canvas):
    """One memory: a heading with its budget, a stacked bar, and a key with each part's size."""

    def __init__(self, name: str, budget_kb: int) -> None:
        super().__init__(name, _HEADING_PIXELS + _BAR_PIXELS + 2 * _ROW_PIXELS[0])
        self.name = name
        self.parts: dict[str, int] = {}
        self.live_bytes: int | None = None  # of the part named "search"
        self.remark = ""
        self.budget = QSpinBox(self, minimum=1, maximum=99_999, suffix=" KB")
        explain(self.budget, f"{name} budget", "What the device can spare for the recogniser. A KB is 1,000 bytes.")
        self.budget.setKeyboardTracking(False)
        self.budget.setValue(budget_kb)
        self.budget.valueChanged.connect(lambda: self.update())
        corner = QVBoxLayout(self)
        corner.setContentsMargins(0, 1, 8, 0)
        corner.addWidget(self.budget, 0, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop)

    @property
    def spare_bytes(self) -> int:
        return KB * self.budget.value() - sum(self.parts.values())

    @property
    def verdict(self) -> str:
        return f"⚠ {size_text(-self.spare_bytes)} over" if self.spare_bytes < 0 else "✓"

    def show_parts(self, parts: dict[str, int], live_bytes: int | None, remark: str) -> None:
        if (parts, live_bytes, remark) != (self.parts, self.live_bytes, self.remark):
            self.parts, self.live_bytes, self.remark = parts, live_bytes, remark
            lines = [*(f"{_title(name)}: {size:,} bytes" for name, size in parts.items()), *filter(None, [remark])]
            self.setToolTip(plain_tooltip("\n".join(lines)))
            self.update()

    def paint(self, painter: QPainter) -> None:
        palette, box = theme().palette, self.area.adjusted(10, 0, -8, -2)
        right, budget = self.budget.x() / theme().scale - 5, "budget"
        if self.budget.isHidden():
            right, budget = box.right(), f"budget {self.budget.text()}"
        line = QRectF(box.left(), 0, right - box.left(), _HEADING_PIXELS - 2)
        title = f"{self.name} {size_text(sum(self.parts.values()))}" if self.parts else self.name
        draw_text(painter, line, title, palette.text, LEFT, NORMAL + 1, bold=True)
        line.setLeft(line.left() + text_width(title, NORMAL + 1, True) + 6)
        verdict = self.verdict if self.parts else ""
        draw_text(painter, line, verdict, palette.bad if self.spare_bytes < 0 else palette.good, LEFT, SMALL, bold=True)
        room = line.width() - text_width(f"{verdict} ", SMALL, True)
        captions = [f"{self.remark} · {budget}"] * bool(self.parts and self.remark) + [budget]
        if caption := next((each for each in captions if text_width(each, SMALL) < room), ""):
            draw_text(painter, line, caption, palette.muted, RIGHT, SMALL)
        box.setTop(_HEADING_PIXELS)
        if not self.parts:
            draw_remark(painter, box, self.remark)
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        brushes = {name: QBrush(fill_of(name)) for name in self.parts}
        sizes = dict(self.parts)
        if self.live_bytes is not None and "search" in sizes:
            sizes[_LIVE], brushes[_LIVE] = self.live_bytes, QBrush(colour(palette.text))
        self._paint_bar(painter, QRectF(box.left(), box.top() + 1, box.width(), _BAR_PIXELS - 3), brushes)
        self._paint_key(painter, box.adjusted(0, _BAR_PIXELS + 1, 0, 0), sizes, brushes)

    def _paint_bar(self, painter: QPainter, bar: QRectF, brushes: dict[str, QBrush]) -> None:
        palette, budget, x = theme().palette, KB * self.budget.value(), bar.left()
        scale = (bar.width() - 2) / max(budget, sum(self.parts.values()))
        painter.fillRect(bar, colour(palette.grid))
        for name, size in self.parts.items():
            painter.fillRect(QRectF(x, bar.top(), max(size * scale - 1, bool(size)), bar.height()), brushes[name])
            if name == "search" and self.live_bytes:
                painter.fillRect(
                    QRectF(x, bar.center().y() - 1.5, min(self.live_bytes, size) * scale, 3), brushes[_LIVE]
                )
            x += size * scale
        mark = QRectF(round(bar.left() + budget * scale), bar.top() - 3, 2, bar.height() + 6)
        painter.fillRect(mark.adjusted(-1, 0, 1, 0), colour(palette.surface))
        painter.fillRect(mark, colour(palette.bad if self.spare_bytes < 0 else palette.text))

    def _paint_key(self, painter: QPainter, box: QRectF, sizes: dict[str, int], brushes: dict[str, QBrush]) -> None:
        palette, most_rows = theme().palette, max(int(box.height() / _ROW_PIXELS[0]), 1)
        sizes = abridged(sizes, most_rows * max(int(box.width() / _COLUMN_PIXELS), 1))
        columns = math.ceil(len(sizes) / most_rows)
        rows = math.ceil(len(sizes) / columns)
        height, width = min(box.height() / rows, _ROW_PIXELS[1]), (box.width() + 12) / columns
        pixels = NORMAL if height >= 17 else SMALL
        for place, (name, size) in enumerate(sizes.items()):
            cell = QRectF(box.left() + place // rows * width, box.top() + place % rows * height, width - 12, height)
            thickness, brush = 3 if name == _LIVE else 8, brushes.get(name, QBrush())
            painter.fillRect(QRectF(cell.left(), cell.center().y() - thickness / 2, 8, thickness), brush)
            figure = "–" if name == "stack" and not size else size_text(size)  # it is measured once a frame has run
            room = cell.adjusted(11, 0, -text_width(figure, pixels) - 2, 0)
            draw_text(painter, room, _title(name), palette.muted, LEFT, pixels)
            if columns == 1 and cell.width() > 260:
                length = (cell.width() - 190) * size / max(sizes.values())
                painter.fillRect(QRectF(cell.left() + 116, cell.center().y() - thickness / 2, length, thickness), brush)
            draw_text(painter, cell, figure, palette.text, RIGHT, pixels)


class MemoryPanel(Panel):
    def __init__(self, timeline: Timeline, hardware_bar: HardwareBar) -> None:
        super().__init__("Memory", timeline)
        self._hardware_bar = hardware_bar
        self.flash, self.ram = map(MemoryBar, ("Flash", "RAM"), _FIRST_BUDGETS_KB)
        self.knobs = [self.flash.budget, self.ram.budget]
        self._own_budgets: tuple[int, int] | None = None  # those of a bare core, while a board's stand in their place
        self.column.addWidget(self.flash, 14)
        self.column.addWidget(self.ram, 11)
        hardware_bar.board_chosen.connect(self._take_sizes)
        for memory in (self.flash, self.ram):
            memory.budget.valueChanged.connect(self._give_budgets)

    def _take_sizes(self, board: Board) -> None:
        own = self._own_budgets or (self.flash.budget.value(), self.ram.budget.value())
        sizes = board.flash_bytes and board.ram_bytes and (board.flash_bytes // KB, board.ram_bytes // KB)
        self._own_budgets = own if sizes else None
        for memory, size in zip((self.flash, self.ram), sizes or own, strict=True):
            memory.budget.setValue(size)
        self._give_budgets()

    def _give_budgets(self) -> None:
        self._hardware_bar.set_budgets(KB * self.flash.budget.value(), KB * self.ram.budget.value())

    def draw(self) -> None:
        setup = self.timeline.setup
        dictating = setup and kind_of(setup.lexicon) == "dictation"
        if setup and not is_measured(setup) and self.flash.parts:
            return  # the bytes of an edit are being worked out, and a blank in between would flicker
        flash, ram = memory_of(setup, self._hardware_bar.hardware.board)
        remark = DESKTOP_ONLY if dictating else (setup and setup.problem) or ""
        if setup and setup.screen_bytes:
            remark = f"all screens; this one alone {size_text(setup.screen_bytes)}"
        self.flash.show_parts(flash, None, remark or ("" if not setup or is_measured(setup) else "Measuring…"))
        self.ram.show_parts(ram, self._search_bytes_in_use(setup) if setup and ram else None, "")

    def _search_bytes_in_use(self, setup: Setup) -> int | None:
        timeline, trace = self.timeline, self.timeline.trace
        # Live, it is the most in the graphs' span: one frame's figure would change too fast to be read.
        span = timeline.visible if timeline.live else slice(timeline.cursor, timeline.cursor + 1)
        # Frames of another screen's vocabulary say nothing of this one's RAM.
        known = trace.searched_with(setup.lexicon, span) & (trace.rows["counted"][span] > 0)
        return int(trace.rows["live_search_bytes"][span][known].max()) if known.any() else None

    def table(self) -> Table:
        yield "memory", "part", "bytes", "budget_bytes"
        for memory in (self.flash, self.ram):
            for name, size in memory.parts.items():
                yield memory.name.lower(), name, size, KB * memory.budget.value()
