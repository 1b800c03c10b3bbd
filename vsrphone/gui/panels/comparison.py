"""A replay beside the same audio, set up as it was when heard: the result, the clocks and the bytes."""

from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QSizePolicy

from vsrphone.gui.panels.drawing import LEFT, RIGHT, SMALL, colour, draw_text, fill_rounded, size_text
from vsrphone.gui.panels.panel import Canvas
from vsrphone.gui.theme import plain_tooltip, theme
from vsrphone.profiling.verdict import Hardware
from vsrphone.trace.footprint import memory_of
from vsrphone.trace.load import load_of
from vsrphone.trace.record import Trace

_ROW_PIXELS = 14


class Row(NamedTuple):
    name: str
    before: str
    after: str
    change: str = ""
    role: str = "muted"


def _figures(trace: Trace, hardware: Hardware) -> dict[str, tuple[float, str]]:
    figures = {}
    if load := load_of(trace.rows, hardware):
        figures["Mean"] = load.mean_mhz, f"{load.mean_mhz:.1f} MHz"
        figures["Peak"] = load.peak_mhz, f"{load.peak_mhz:.1f} MHz"
    for name, parts in zip(("Flash", "RAM"), memory_of(trace.searches[0].setup, hardware.board), strict=True):
        if parts:
            figures[name] = sum(parts.values()), size_text(sum(parts.values()))
    return figures


def _result_rows(baseline: Trace, trace: Trace) -> list[Row]:
    results = [[each.result for each in run.utterances()] for run in (baseline, trace)]
    before, after = (" / ".join(r.text + "?" * (not r.accepted) for r in run) or "nothing" for run in results)
    sure = [f"{run[-1].confidence:.0%}" if run else "" for run in results]
    verdict = ("same", "muted") if before == after else ("differs", "warn")
    return [Row("Result", before, after, *verdict), Row("Confidence", *sure)]


class Comparison(Canvas):
    def __init__(self) -> None:
        super().__init__("The replay against the utterance as heard", 0)
        self.rows: list[Row] = []
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def compare(self, baseline: Trace, trace: Trace, hardware: Hardware) -> None:
        before, after, rows = _figures(baseline, hardware), _figures(trace, hardware), _result_rows(baseline, trace)
        for name in (name for name in before if name in after):
            change = round(100 * (after[name][0] / before[name][0] - 1)) if before[name][0] else 0
            verdict = (f"{change:+}%".replace("-", "−"), "good" if change < 0 else "bad") if change else ()
            rows.append(Row(name, before[name][1], after[name][1], *verdict))
        if any(modelled := [run.searches[0].setup.settings.accelerator for run in (baseline, trace)]):
            rows.append(Row("Emission", *("modelled" if each else "counted" for each in modelled)))
        self.setFixedHeight(round((_ROW_PIXELS * (len(rows) + 1) + 8) * theme().scale))
        if rows != self.rows:
            self.rows = rows
            self.setToolTip(plain_tooltip(f"Before: {rows[0].before}\nNow: {rows[0].after}"))
            self.update()

    def paint(self, painter: QPainter) -> None:
        palette, box = theme().palette, self.area.adjusted(8, 0, -8, -3)
        fill_rounded(painter, box, colour(palette.tint, palette.surface, 0.4), 5)
        width = (box.width() - 12 - 74 - 44) / 2
        for place, row in enumerate([Row("", "before", "now"), *self.rows]):
            line = QRectF(box.left() + 6, 2 + place * _ROW_PIXELS, box.width() - 12, _ROW_PIXELS)
            draw_text(painter, line, row.name, palette.muted, LEFT, SMALL)
            for column, text in enumerate((row.before, row.after)):
                cell = QRectF(line.left() + 74 + column * width, line.top(), width - 4, line.height())
                draw_text(painter, cell, text, palette.text if place else palette.muted, LEFT, SMALL)
            draw_text(painter, line, row.change, getattr(palette, row.role), RIGHT, SMALL, row.role != "muted")
