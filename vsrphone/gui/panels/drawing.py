"""Text, colours and figures, drawn the same way in every panel."""

import functools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QSizePolicy, QWidget

from vsrphone.gui.theme import SMALLEST_PIXELS, plain_tooltip, theme

LEFT, RIGHT, CENTRE = (
    int(side | Qt.AlignmentFlag.AlignVCenter) | int(Qt.TextFlag.TextSingleLine)
    for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight, Qt.AlignmentFlag.AlignHCenter)
)
SMALL, NORMAL = SMALLEST_PIXELS, 12  # pixels, before the theme's scale
KB = 1000  # bytes, as in the manual


@functools.cache
def font(pixels: int = NORMAL, bold: bool = False) -> QFont:
    chosen = QApplication.font()
    chosen.setPixelSize(pixels)
    chosen.setBold(bold)
    chosen.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)  # so that widths hold at every scale
    return chosen


@functools.lru_cache(4096)
def text_width(text: str, pixels: int = NORMAL, bold: bool = False) -> float:
    return QFontMetricsF(font(pixels, bold)).horizontalAdvance(text)


@functools.lru_cache(512)
def colour(name: str, towards: str = "#000000", share: float = 0.0) -> QColor:
    """`name`, or a mixture of it with a share of another."""
    pairs = zip(bytes.fromhex(name[1:]), bytes.fromhex(towards[1:]), strict=True)
    return QColor(*(round(own + share * (other - own)) for own, other in pairs))


def draw_text(
    painter: QPainter, box: QRectF, text: str, ink: str, align: int = LEFT, pixels: int = NORMAL, bold: bool = False
) -> None:
    """One line, cut short with an ellipsis if it must be."""
    if text_width(text, pixels, bold) > box.width() + 0.5:
        text = QFontMetricsF(font(pixels, bold)).elidedText(text, Qt.TextElideMode.ElideRight, box.width())
    painter.setFont(font(pixels, bold))
    painter.setPen(colour(ink))
    painter.drawText(box, align, text)


def draw_remark(painter: QPainter, box: QRectF, text: str) -> None:
    """Why there is nothing to see."""
    painter.setFont(font())
    painter.setPen(colour(theme().palette.muted))
    painter.drawText(box.adjusted(12, 0, -12, 0), int(Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap), text)


def draw_paragraph(
    painter: QPainter, box: QRectF, text: str, ink: str, pixels: int = NORMAL, bold: bool = False
) -> float:
    """From the top of the box, in as many lines as it takes. Returns where it ends."""
    painter.setFont(font(pixels, bold))
    painter.setPen(colour(ink))
    painter.drawText(box, int(Qt.TextFlag.TextWordWrap), text)
    return painter.boundingRect(box, int(Qt.TextFlag.TextWordWrap), text).bottom()


def fill_rounded(painter: QPainter, box: QRectF, fill: QColor, radius: float = 3) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(fill)
    painter.drawRoundedRect(box, radius, radius)


def size_text(size_bytes: int) -> str:
    if size_bytes < KB:
        return f"{size_bytes} B"
    return f"{size_bytes / KB:.1f} KB" if round(size_bytes / KB, 1) < 1000 else f"{size_bytes / KB**2:.2f} MB"


def short_number(number: float) -> str:
    """For an axis: 1.5 M, 250 k."""
    return next(
        (f"{number / unit:.4g}{name}" for unit, name in ((1e6, " M"), (1e3, " k")) if number >= unit), f"{number:g}"
    )


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


class Note(NamedTuple):
    """A part of a caption. `role` names a colour of the palette, and `swatch` is the colour of a key before it."""

    text: str
    role: str = "muted"
    swatch: str = ""

    @property
    def strong(self) -> bool:
        return self.role in ("good", "warn", "bad")


class Caption(QWidget):
    """A line or two of notes. Unlike a label's, its text can change many times a second without a new layout."""

    _GAP, _KEY, _LINE = 11, 13, 15

    def __init__(self, most_lines: int = 1) -> None:
        super().__init__()
        self.notes: tuple[Note, ...] = ()
        self._most_lines = most_lines
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._fit()
        theme().changed.connect(self._fit)

    @property
    def text(self) -> str:
        return " · ".join(note.text for note in self.notes)

    def show_notes(self, notes: Sequence[Note], more: str = "") -> None:
        """Those that do not fit are left to the tooltip, with `more`, so the weightiest go first."""
        if tuple(notes) != self.notes:
            self.notes = tuple(notes)
            self.setToolTip(plain_tooltip(f"{self.text}\n{more}".strip()))
            self._fit()
            self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        bottom = max((box.bottom() for _, box in self._places()), default=self._LINE + 1)
        self.setFixedHeight(round((bottom + 2) * theme().scale))

    def _places(self) -> Iterator[tuple[Note, QRectF]]:
        x, line, wraps, room = 8.0, 0, self._most_lines > 1, self.width() / theme().scale
        # Where lines can break, a figure gets room for two digits, so that the break stays where it is.
        texts = [re.sub(r"\b\d\.", "00.", note.text) if wraps else note.text for note in self.notes]
        widths = [
            text_width(text, SMALL, note.strong) + self._KEY * bool(note.swatch)
            for text, note in zip(texts, self.notes, strict=True)
        ]
        halves = wraps and sum(widths) + self._GAP * len(widths) > room
        for place, (note, width) in enumerate(zip(self.notes, widths, strict=True)):
            if place and (x + width > room or (halves and not line and place > len(widths) / 2)):
                x, line = 8.0 + (widths[0] + self._GAP) * (sum(widths[place:]) + 3 * widths[0] < room), line + 1
                if line == self._most_lines:
                    return
            yield note, QRectF(x, 1 + line * self._LINE, room - x, self._LINE)
            x += width + self._GAP

    def paintEvent(self, event: QPaintEvent) -> None:
        palette = theme().palette
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour(palette.surface))
            painter.scale(theme().scale, theme().scale)
            for note, box in self._places():
                if note.swatch:
                    painter.fillRect(QRectF(box.left(), box.top() + 3, 9, 9), colour(note.swatch))
                    box.setLeft(box.left() + self._KEY)
                draw_text(painter, box, note.text, getattr(palette, note.role), LEFT, SMALL, note.strong)
