"""The story of a search as a picture: the best path along the top, and each rival from the phone where it parted."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPainterPath, QPen
from PySide6.QtWidgets import QToolTip

from vsrphone.compiler.lexicon import Lexicon
from vsrphone.gui.panels.drawing import (
    CENTRE,
    LEFT,
    SMALL,
    colour,
    counted,
    draw_remark,
    draw_text,
    fill_rounded,
    text_width,
)
from vsrphone.gui.panels.panel import Canvas
from vsrphone.gui.panels.tree_map import TreeMap
from vsrphone.gui.theme import LIGHT, plain_tooltip, theme
from vsrphone.trace.record import Search
from vsrphone.trace.story import Line, Story

_ROW_PIXELS = (21, 32)
_BEST_PIXELS = 20  # by which the best path is taller: its phones stand under its words
_MOST_ROWS = 12
_WORD_PIXELS = 14
_PAD, _GAP, _ELBOW = 6, 7, 12
_MAP_FROM_PIXELS = 560
_HOVER_WORDS = 12
_MOST_FILLERS = 4


class Pill(NamedTuple):
    """A word of a line, with those of its phones that are not its parent's. `edges` are where each begins and ends."""

    text: str
    phones: tuple[str, ...]
    first: int  # of the line's phones
    box: QRectF
    edges: list[float]


class _Fit(NamedTuple):
    """A sentence that is too long loses its rivals' phones, then its own, and then its large letters."""

    best_phones: bool
    rival_phones: bool
    stretch: float = 1.0
    best_pixels: int = 19


_FITS = (
    *(_Fit(True, True, stretch) for stretch in (1.7, 1.3, 1.0)),
    _Fit(True, False),
    *(_Fit(False, False, 1.0, pixels) for pixels in (19, 16, 13)),
)


class TreeView(Canvas):
    def __init__(self) -> None:
        super().__init__("Stem tree", 3 * _ROW_PIXELS[0] + _BEST_PIXELS)
        self.lexicon: Lexicon | None = None
        self.story = Story()
        self.pills: dict[Line, list[Pill]] = {}  # as last painted
        self.has_map = True
        self._search: Search | None = None
        self._map: TreeMap | None = None

    @property
    def rows(self) -> int:
        return min(max(int((self.area.height() - 4 - _BEST_PIXELS) / _ROW_PIXELS[0]), 1), _MOST_ROWS)

    def show_story(self, lexicon: Lexicon | None, story: Story, search: Search | None = None) -> None:
        if lexicon is not self.lexicon:
            self._map = TreeMap(lexicon) if lexicon else None
        self.lexicon, self.story, self._search, self.pills = lexicon, story, search, {}
        self.setAccessibleDescription("\n".join(line.text for line in story.lines))
        self.update()

    def describe(self, line: Line, pill: Pill) -> str:
        """Its fate, and the entries that begin as this word does."""
        lexicon, heading = self.lexicon, f"{line.text}: {' '.join(line.phones[: line.reached])}"
        assert lexicon
        if line is self.story.fillers:
            return f"Words that may stand before or after a command: {', '.join(word.text for word in line.words)}"
        if line.score is not None:
            heading += f"\n{line.score} behind the best" if line.score else "\nThe best path"
        elif self._search:
            heading += f"\nFell behind {counted(line.lost_frames, 'frame')} before this one"
        entries = lexicon.entries_below(line.stems[0]) if line.others and pill is self.pills[line][-1] else ()
        words = [f"  {lexicon.entries[entry].text}" for entry in entries[:_HOVER_WORDS]]
        more = [f"  and {len(entries) - len(words):,} more"] * (len(entries) > len(words))
        return "\n".join([heading, *["It could become:"] * bool(words), *words, *more])

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            point = QPointF(event.pos()) / theme().scale
            hits = [(line, pill) for line, pills in self.pills.items() for pill in pills if pill.box.contains(point)]
            QToolTip.showText(event.globalPos(), plain_tooltip(self.describe(*hits[0])) if hits else "", self)
            return True
        return super().event(event)

    def paint(self, painter: QPainter) -> None:
        box, story = self.area.adjusted(8, 2, -6, -2), self.story
        if self._map and self.has_map and box.width() >= _MAP_FROM_PIXELS:
            frame = QRectF(box.left(), box.top(), round(min(0.12 * box.width(), 130)), box.height())
            active = self._search.stems if self._search else np.zeros(0, np.int64)
            self._map.paint(painter, frame, active, story.best.stems if story.best else ())
            box.setLeft(frame.right() + 8)
        if not story.lines:
            draw_remark(painter, box, "The best path is still in the silence before a word." if self._search else "")
            return
        painter.setClipRect(box.adjusted(0, -2, 6, 2))
        for fit in _FITS:
            self._lay_out(box, box.left(), fit)
            if max(pills[-1].box.right() for pills in self.pills.values()) + 40 <= box.right():
                break
        # What is still too long leaves on the left, so that the newest word stays in view.
        over = self.pills[story.best][-1].box.right() + 30 - box.right() if story.best else 0
        if over > 0:
            self._lay_out(box, box.left() - over, fit)
        self._paint_edges(painter, box.left() - max(over, 0))
        for line in story.lines:
            if line is story.best or self.pills[line][0].box.left() >= box.left():
                self._paint_line(painter, line, fit)

    def _lay_out(self, box: QRectF, left: float, fit: _Fit) -> None:
        story, top = self.story, box.top()
        height = min((box.height() - _BEST_PIXELS) / self.rows, _ROW_PIXELS[1])
        self.pills = {}
        for line in story.lines:
            is_best = line is story.best
            own = height + _BEST_PIXELS * is_best
            x = self._fork_x(line, left + 4) + _ELBOW
            (word, first), pills = line.word_at(line.fork), list[Pill]()
            words = [(each.text, each.phones) for each in line.words[word:]]
            if line is story.fillers:
                words = [("fillers: " + ", ".join(each.text for each in line.words[:_MOST_FILLERS]), ())]
            for text, phones in words:
                phones, first = phones[max(line.fork - first, 0) :], max(first, line.fork)
                text += f" +{line.others:,}" * (len(pills) == len(words) - 1 and line.others > 0)
                pills.append(self._pill(text, phones, first, QRectF(x, round(top), 0, round(own - 3)), is_best, fit))
                x, first = pills[-1].box.right() + _GAP, first + len(phones)
            self.pills[line], top = pills, top + own

    @staticmethod
    def _pill(text: str, phones: tuple[str, ...], first: int, box: QRectF, is_best: bool, fit: _Fit) -> Pill:
        word = text_width(text, fit.best_pixels if is_best else _WORD_PIXELS, is_best) + 2 * _PAD
        widths = np.array([text_width(phone, SMALL) + 5 for phone in phones])
        if fit.rival_phones and not is_best and phones:
            start, span = word - 2, widths.sum()
            box.setWidth(start + span + 3)
        else:
            box.setWidth(max(word, (widths.sum() + 4) * (is_best and fit.best_phones)) * fit.stretch**is_best)
            start, span = 2, box.width() - 4
        edges = box.left() + start + span * np.append(0, np.cumsum(widths)) / max(widths.sum(), 1)
        return Pill(text, phones, first, box, edges.tolist())

    def _fork_x(self, line: Line, root: float) -> float:
        """After the last phone that it shares."""
        if not line.parent:
            return root
        pill = [pill for pill in self.pills[line.parent] if pill.first < line.fork][-1]
        inside = line.fork - pill.first
        if inside >= len(pill.phones):
            return pill.box.right() + _GAP / 2
        # A rival's phones follow its word, and a fork under them would read as the next word.
        return pill.edges[inside] if line.parent is self.story.best else pill.box.left() + 4 + 4 * inside

    def _inks(self, line: Line) -> tuple[QColor, QColor, str]:
        """Of its edge, its fill and its words."""
        palette = theme().palette
        if line is self.story.best:
            return colour(palette.series[1]), colour(palette.series[1]), LIGHT.text
        if line.score is not None and line is not self.story.fillers:
            return colour(palette.accent), colour(palette.accent), palette.on_accent
        edge = colour(palette.border, palette.muted, 0.5)
        return edge, colour(palette.grid), palette.muted if line is self.story.fillers else palette.text

    def _paint_edges(self, painter: QPainter, left: float) -> None:
        root = QPointF(left + 4, self.pills[self.story.lines[0]][0].box.center().y())
        for line, pills in reversed(self.pills.items()):
            x, y = self._fork_x(line, root.x()), pills[0].box.center().y()
            if pills[0].box.left() < painter.clipBoundingRect().left() and line is not self.story.best:
                continue
            path = QPainterPath(QPointF(x, self.pills[line.parent][0].box.center().y()) if line.parent else root)
            if line.parent:  # a fork after the parent's last word would hang in the air
                path.lineTo(x - _GAP, path.elementAt(0).y)
                path.moveTo(x, path.elementAt(0).y)
            path.lineTo(x, max(y - 6, path.elementAt(0).y))
            path.quadTo(x, y, x + 6, y)
            path.lineTo(pills[-1].box.left(), y)
            painter.strokePath(path, QPen(self._inks(line)[0], 4 if line is self.story.best else 1.6))
        fill_rounded(painter, QRectF(root.x() - 4, root.y() - 4, 8, 8), colour(theme().palette.text), 4)

    def _paint_line(self, painter: QPainter, line: Line, fit: _Fit) -> None:
        palette, is_best, (_, fill, ink) = theme().palette, line is self.story.best, self._inks(line)
        for pill in self.pills[line]:
            box, reached = pill.box, line.reached - pill.first
            is_begun = reached > 0 or not pill.phones
            fill_rounded(painter, box, fill if is_begun else colour(palette.surface), 5)
            if not is_begun:
                painter.setPen(QPen(colour(palette.border), 1, Qt.PenStyle.DashLine))
                painter.drawRoundedRect(box, 5, 5)
            own, below = ink if is_begun else palette.muted, box.adjusted(0, box.height() - 16, 0, -1)
            if is_best:
                above = box.adjusted(0, 0, 0, -13 * fit.best_phones)
                draw_text(painter, above, pill.text, own, CENTRE, fit.best_pixels, bold=True)
            else:
                draw_text(painter, box.adjusted(_PAD, 0, 0, 0), pill.text, own, LEFT, _WORD_PIXELS)
            for place, phone in enumerate(pill.phones if (fit.best_phones if is_best else fit.rival_phones) else ()):
                cell = QRectF(below if is_best else box)
                cell.setLeft(pill.edges[place])
                cell.setRight(pill.edges[place + 1])
                ahead = colour(own, fill.name(), 0.6 * is_begun).name()  # the search has not got there
                draw_text(painter, cell, phone, own if place < reached else ahead, CENTRE, SMALL)
        if self._search and not is_best and line is not self.story.fillers:
            fate, ink = ("✕", palette.bad) if line.score is None else (f"{line.score} behind", palette.accent)
            draw_text(painter, QRectF(box.right() + 4, box.top(), 80, box.height()), fate, ink, LEFT, SMALL, bold=True)
