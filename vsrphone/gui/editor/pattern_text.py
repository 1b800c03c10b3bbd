"""A pattern's text, wrapped and coloured: as a cell shows it, and in a box for typing."""

import functools
import math
import re
from collections.abc import Iterator

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFont,
    QKeyEvent,
    QSyntaxHighlighter,
    QTextCharFormat,
    QTextLayout,
    QTextOption,
)
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from vsrphone.gui.theme import theme

_PIECE = re.compile(r'(?P<words>"(?:[^"\\]|\\.)*")|(?P<slot><[^<>]*>)|(?P<value>\{[^{}]*\})|(?P<sign>[][()|=*+])')


def _span(text: str, start: int, end: int) -> tuple[int, int]:
    """The start and length as Qt counts, in UTF-16."""
    before, upto = (len(text[:place].encode("utf-16-le", "surrogatepass")) // 2 for place in (start, end))
    return before, upto - before


def _colours(text: str) -> Iterator[tuple[int, int, QTextCharFormat]]:
    palette = theme().palette
    colours = {"slot": palette.good, "value": palette.warn, "sign": palette.accent}
    for piece in _PIECE.finditer(text):
        if colour := colours.get(piece.lastgroup or ""):
            style = QTextCharFormat()
            style.setForeground(QColor(colour))
            yield *_span(text, *piece.span()), style


def wrapped(text: str, font: QFont, width: int, coloured: bool = False) -> QTextLayout:
    layout, option, top = QTextLayout(text, font), QTextOption(), 0.0
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    layout.setTextOption(option)
    ranges = []
    for start, length, style in _colours(text) if coloured else ():
        ranges.append(stretch := QTextLayout.FormatRange())
        stretch.start, stretch.length, stretch.format = start, length, style
    layout.setFormats(ranges)
    layout.beginLayout()
    while (line := layout.createLine()).isValid():
        line.setLineWidth(width)
        line.setPosition(QPointF(0, top))
        top += line.height()
    layout.endLayout()
    return layout


@functools.lru_cache(maxsize=1024)
def wrapped_height(text: str, font: QFont, width: int) -> int:
    return math.ceil(wrapped(text, font, width).boundingRect().height())


class _Highlighter(QSyntaxHighlighter):
    mistake_offset = -1

    def highlightBlock(self, text: str) -> None:
        for start, length, style in _colours(text):
            self.setFormat(start, length, style)
        if self.mistake_offset >= 0:
            start = max(0, min(self.mistake_offset, len(text) - 1))
            style = QTextCharFormat()
            style.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
            style.setUnderlineColor(QColor(theme().palette.bad))
            self.setFormat(*_span(text, start, start + max(1, len(text[start:].partition(" ")[0]))), style)


class PatternBox(QPlainTextEdit):
    """One paragraph, which Enter ends. It has `text` and `setText`, as a line has."""

    entered = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, tabChangesFocus=True)
        self.document().setDocumentMargin(1)
        self._highlighter = _Highlighter(self.document())

    def text(self) -> str:
        return self.toPlainText().replace("\n", " ")

    def setText(self, text: str) -> None:
        self.setPlainText(text)

    def mark_mistake(self, offset: int) -> None:
        """At this place in the text; with -1, nowhere."""
        if offset != self._highlighter.mistake_offset:
            self._highlighter.mistake_offset = offset
            self._highlighter.rehighlight()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.entered.emit()
        else:
            super().keyPressEvent(event)
