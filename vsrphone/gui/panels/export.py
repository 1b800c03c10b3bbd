"""A panel as a picture for a slide, with a title and no controls, or as the bytes of a CSV file."""

import contextlib
import csv
import dataclasses
import io
from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QBuffer, QPoint, QRect, QRectF, QSize
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator

from vsrphone.formats.csv_export import csv_cell
from vsrphone.gui.panels.drawing import NORMAL, colour, draw_paragraph
from vsrphone.gui.panels.panel import Panel
from vsrphone.gui.panels.switches import title_of
from vsrphone.gui.theme import theme
from vsrphone.profiling.verdict import Hardware
from vsrphone.trace.record import Setup

_PNG_SCALE = 2

Title = tuple[str, str]  # a heading, and the conditions


def _differences(before: Setup, now: Setup) -> str:
    old, new = ({"model": each.model_name, **dataclasses.asdict(each.settings)} for each in (before, now))

    def text(value: object) -> str:
        return ("off", "on")[value] if isinstance(value, bool) else str(value)

    changed = (name for name in new if old[name] != new[name])
    return ", ".join(f"{title_of(name).lower()} {text(new[name])} against {text(old[name])}" for name in changed)


def title_for(panel: Panel, hardware: Hardware, pinned: str = "") -> Title:
    """The utterance, the model, the core, and what is compared. `pinned` is the utterance that the clocks keep."""
    timeline = panel.timeline
    utterance, baseline = timeline.utterance, timeline.baseline
    setup = timeline.trace.searches[utterance.decided].setup if utterance else timeline.setup
    conditions = [
        setup and f"Model {setup.model_name}",
        f"{hardware.board.title} at {hardware.board.mhz:g} MHz" + ", with a DSP" * hardware.dsp,
        timeline.subject or (baseline and setup and _differences(baseline.searches[0].setup, setup)),
        pinned and f"against “{pinned}”",
    ]
    heading = panel.windowTitle() + (f": “{utterance.result.text}”" if utterance else "")
    return heading, " · ".join(each for each in conditions if each)


@contextlib.contextmanager
def _bare(panel: Panel) -> Iterator[None]:
    was_bare = panel.bare
    panel.set_bare(True)
    panel.refresh()
    try:
        yield
    finally:
        panel.set_bare(was_bare)


def _paint_title(painter: QPainter, panel: Panel, title: Title) -> int:
    """Returns its height."""
    palette, box = theme().palette, QRectF(8, 4, panel.room.width() - 16, 400)
    painter.save()
    painter.scale(theme().scale, theme().scale)
    box.setTop(draw_paragraph(painter, box, title[0], palette.text, NORMAL + 4, bold=True) + 2)
    bottom = draw_paragraph(painter, box, title[1], palette.muted)
    painter.restore()
    return round((bottom + 4) * theme().scale)


def _size(panel: Panel, title: Title) -> QSize:
    scrap = QImage(1, 1, QImage.Format.Format_RGB32)
    with QPainter(scrap) as painter:
        return panel.size() + QSize(0, _paint_title(painter, panel, title))


def _paint(painter: QPainter, panel: Panel, title: Title) -> None:
    painter.fillRect(QRect(QPoint(), _size(panel, title)), colour(theme().palette.surface))
    painter.translate(0, _paint_title(painter, panel, title))
    with _bare(panel):
        panel.render(painter, QPoint())


def as_image(panel: Panel, title: Title) -> QImage:
    image = QImage(_size(panel, title) * _PNG_SCALE, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_PNG_SCALE)
    with QPainter(image) as painter:
        _paint(painter, panel, title)
    return image


def as_png(panel: Panel, title: Title) -> bytes:
    buffer = QBuffer()
    as_image(panel, title).save(buffer, "PNG")  # type: ignore[call-overload]  # the stub's bytes are refused by Qt
    return bytes(buffer.data().data())


def as_svg(panel: Panel, title: Title) -> bytes:
    drawing, buffer, size = QSvgGenerator(), QBuffer(), _size(panel, title)
    drawing.setOutputDevice(buffer)
    drawing.setSize(size)
    drawing.setViewBox(QRect(QPoint(), size))
    drawing.setResolution(panel.logicalDpiX())
    drawing.setTitle(title[0])
    drawing.setDescription(title[1])
    with QPainter(drawing) as painter:
        _paint(painter, panel, title)
    return bytes(buffer.data().data())


def _cell(value: object) -> object:
    if isinstance(value, float | np.floating):
        return round(float(value), 4)
    return csv_cell(value) if isinstance(value, str) else value


def as_csv(panel: Panel) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in panel.table())
    return text.getvalue().encode("utf-8-sig")  # spreadsheets need the mark to read UTF-8


PICTURES = {"png": as_png, "svg": as_svg}
