"""A line for typing a phrase, which marks a mistake at its place, and the words that tell what the phrase accepts."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QPointF, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QLineEdit, QWidget

from vsrphone.compiler.reading import Reading
from vsrphone.compiler.samples import Preview, preview
from vsrphone.compiler.slots import Scope
from vsrphone.design.entry import Entry
from vsrphone.design.patterns import MAX_PATTERN_CHARACTERS
from vsrphone.gui.theme import theme

NOTHING = Preview("", -1, [])
_LEAST_MARK_PIXELS = 10


def preview_of(entry: Entry, scope: Scope) -> Preview:
    """Nothing for plain words, which need no explaining and are judged when they are complete."""
    if entry.is_pattern:
        return preview(entry, scope)
    seen = preview(entry, scope) if any(sign in entry.text for sign in "([<{") else NOTHING
    return seen if seen.offset >= 0 else NOTHING


def problem_line(seen: Preview, text: str) -> str:
    place = f"At “{text[seen.offset :][:16].strip()}”: " if text[seen.offset :].strip() and seen.offset >= 0 else ""
    return seen.problem and f"{place}{seen.problem}."


def sample_line(sample: Reading) -> str:
    values = ", ".join(f"{slot}={value}" for slot, value in sample.values.items())
    return f"“{sample.text}”" + (f"  →  {sample.action or values}" if values else "")


class PhraseLine(QLineEdit):
    """`scope` gives the lists that a phrase may name. `entry` is the one whose phrase is being typed."""

    previewed = Signal(object, str)  # a Preview, and the text that it is of

    def __init__(self, scope: Callable[[], Scope], parent: QWidget | None = None, entry: Entry | None = None) -> None:
        super().__init__(parent, maxLength=MAX_PATTERN_CHARACTERS + 1)
        self._scope, self._entry = scope, replace(entry or Entry(""), pronunciations=())
        self.preview = NOTHING
        self.textChanged.connect(self._check)

    def _check(self, text: str) -> None:
        self.preview = preview_of(replace(self._entry, text=text), self._scope())
        self.previewed.emit(self.preview, text)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if (offset := self.preview.offset) < 0:
            return
        text, advance, cursor = self.text(), self.fontMetrics().horizontalAdvance, self.cursorRect()
        left = cursor.center().x() + advance(text[:offset]) - advance(text[: self.cursorPosition()])
        width = max(advance(text[offset:].partition(" ")[0]), _LEAST_MARK_PIXELS)
        bottom = min(cursor.bottom(), self.height() - 2)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme().palette.bad), 1.6))
            painter.drawPolyline([QPointF(left + x, bottom - x % 4) for x in range(0, width + 1, 2)])
