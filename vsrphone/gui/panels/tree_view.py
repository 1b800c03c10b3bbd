"""The stem tree's picture: a map of all of it, and beside that the branches that matter, with their phones."""

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPainterPath, QPen, QPixmap
from PySide6.QtWidgets import QToolTip

from vsrphone.compiler.lexicon import Lexicon
from vsrphone.gui.panels.branches import FADE_FRAMES, Branch, is_leaf, leaf_text, shape_of, words_below
from vsrphone.gui.panels.drawing import (
    CENTRE,
    LEFT,
    NORMAL,
    SMALL,
    colour,
    counted,
    draw_text,
    fill_rounded,
    text_width,
)
from vsrphone.gui.panels.panel import Canvas
from vsrphone.gui.theme import Palette, plain_tooltip, theme
from vsrphone.trace.record import Search

_ROW_PIXELS = (17, 30)
_GAP_PIXELS = (10, 64)
_MAP_FROM_PIXELS = 460
_DIM_SCORES = 200  # a stem this far behind the best is lit least
_SHADES = 8
_HOVER_WORDS = 12
_LIT_ON_MAP = 150


def _fill_and_ink(branch: Branch, palette: Palette) -> tuple[QColor, str]:
    if branch.winning:
        return colour(palette.series[1]), "#17202b"
    if branch.score is not None:
        dimness = round(min(branch.score / _DIM_SCORES, 1) * _SHADES) / _SHADES
        # The shades in the middle, on which neither ink can be read, are left out.
        if dimness < 0.3:
            return colour(palette.accent, palette.surface, 0.7 * dimness), palette.on_accent
        return colour(palette.accent, palette.surface, 0.42 + 0.33 * dimness), palette.text
    faded = 1 if branch.age is None else round(min(branch.age / FADE_FRAMES, 1) * _SHADES) / _SHADES
    return colour(palette.border, palette.surface, 0.62 * faded), palette.muted


class TreeView(Canvas):
    def __init__(self) -> None:
        super().__init__("Stem tree", 4 * _ROW_PIXELS[0])
        self.lexicon: Lexicon | None = None
        self.branches: dict[int, Branch] = {}
        self.boxes: dict[int, QRectF] = {}  # of the stems, as last painted
        self.unlit = ""  # what it means that a stem is not lit
        self._search: Search | None = None
        self._texts: dict[int, tuple[str, str]] = {}
        self._label_boxes: dict[int, QRectF] = {}
        self._map: tuple[tuple[object, ...], QPixmap] | None = None

    @property
    def rows(self) -> int:
        return max((self.height() - 4) // _ROW_PIXELS[0], 1)

    def show_tree(self, lexicon: Lexicon | None, branches: dict[int, Branch], search: Search | None = None) -> None:
        if lexicon is not self.lexicon:
            self._map = None
        if lexicon is not self.lexicon or len(self._texts) > 5000:
            self._texts = {}
        self.lexicon, self.branches, self._search = lexicon, branches, search
        self.update()

    def texts(self, stem: int) -> tuple[str, str]:
        """A stem's phones, and the words that it leads to."""
        if stem not in self._texts and (lexicon := self.lexicon):
            phones = " ".join(phone for phone in lexicon.stem_phones(stem) if phone != "SIL" or not stem)
            if is_leaf(lexicon, stem):
                label = leaf_text(lexicon, stem)
            else:
                words, count = words_below(lexicon, stem, 1)
                label = words[0] + f"  +{count - 1:,}" * (count > 1)
            self._texts[stem] = phones or "•", label
        return self._texts[stem]

    def describe(self, stem: int) -> str:
        assert self.lexicon
        branch, (words, count) = self.branches[stem], words_below(self.lexicon, stem, _HOVER_WORDS)
        if branch.score is not None:
            state = f"active, {branch.score} behind the best" if branch.score else "active, the best"
        else:
            state = self.unlit + ("" if branch.age is None else f", for {counted(branch.age, 'frame')}")
        path = " ".join(self.texts(each)[0] for each in self.lexicon.path(stem)[bool(stem) :])
        more = [f"and {count - len(words):,} more"] * (count > len(words))
        heading = [f"{path}: {state}" if self._search else path, f"{counted(count, 'entry', 'entries')} below:"]
        return "\n".join([*heading, *(f"  {word}" for word in words + more)])

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            boxes = [*self.boxes.items(), *self._label_boxes.items()]
            hit = [stem for stem, box in boxes if stem in self.branches and box.contains(QPointF(event.pos()))]
            QToolTip.showText(event.globalPos(), plain_tooltip(self.describe(hit[0])) if hit else "", self)
            return True
        return super().event(event)

    def paint(self, painter: QPainter) -> None:
        box = self.area.adjusted(8, 2, -6, -2)
        self.boxes, self._label_boxes = {}, {}
        if not self.lexicon or not self.branches:
            return
        if self.width() >= _MAP_FROM_PIXELS and len(self.branches) < self.lexicon.stems:
            width = round(min(0.14 * self.width(), 150))
            self._paint_map(painter, self.lexicon, QRectF(box.left(), box.top(), width, box.height()))
            box.setLeft(box.left() + width + 10)
        pixels = self._lay_out(box)
        self._paint_edges(painter)
        palette = theme().palette
        for stem, branch in self.branches.items():
            fill, ink = _fill_and_ink(branch, palette)
            fill_rounded(painter, self.boxes[stem], fill, 4)
            draw_text(painter, self.boxes[stem].adjusted(2, 0, -2, 0), self.texts(stem)[0], ink, CENTRE, pixels)
        for stem, label in self._label_boxes.items():
            branch = self.branches[stem]
            ink = palette.text if branch.winning or branch.score is not None or not self._search else palette.muted
            draw_text(painter, label, self.texts(stem)[1], ink, LEFT, pixels + 1, branch.winning)

    def _lay_out(self, box: QRectF) -> int:
        """Place the stems and the rows' words, and return the size of the phones' letters."""
        tips = [branch for branch in self.branches.values() if not branch.children]
        height = min(box.height() / len(tips), _ROW_PIXELS[1])
        pixels = SMALL if height < 24 else NORMAL
        top = box.top() + (box.height() - height * len(tips)) / 2
        words_left = box.right() - min(max(0.3 * box.width(), 96), 260)
        widths, reach, levels = {}, {-1: 0.0}, {-1: -1}
        for stem, branch in self.branches.items():
            widths[stem] = text_width(self.texts(stem)[0], pixels) + 9
            reach[stem], levels[stem] = reach[branch.parent] + widths[stem], levels[branch.parent] + 1
        room = words_left - 8 - box.left()
        gap = min((room - reach[tip.stem]) / max(levels[tip.stem], 1) for tip in tips)
        gap = min(max(gap, _GAP_PIXELS[0]), _GAP_PIXELS[1])
        # A row's last stem is cut short to fit. Those before it shrink only if even that is not enough.
        needed = max(reach[tip.parent] + gap * levels[tip.stem] + min(widths[tip.stem], 30) for tip in tips)
        scale = min(room / needed, 1)
        for stem, branch in self.branches.items():
            left = box.left() + scale * (reach[branch.parent] + gap * levels[stem])
            width = scale * widths[stem] if branch.children else min(widths[stem], box.left() + room - left)
            thickness = min(height - 2, 20)
            self.boxes[stem] = QRectF(left, round(top + (branch.row + 0.5) * height - thickness / 2), width, thickness)
        words_left = min(words_left, max(self.boxes[tip.stem].right() for tip in tips) + _GAP_PIXELS[1])
        for tip in tips:
            middle = self.boxes[tip.stem].center().y()
            self._label_boxes[tip.stem] = QRectF(words_left, middle - height / 2, box.right() - words_left, height)
        return pixels

    def _paint_edges(self, painter: QPainter) -> None:
        palette, plain, winning = theme().palette, [], QPainterPath()
        for stem, branch in self.branches.items():
            if branch.children:
                own, below = self.boxes[stem], [self.boxes[child] for child in branch.children]
                y, fork = own.center().y(), round((own.right() + below[0].left()) / 2) + 0.5
                plain += [
                    QLineF(own.right(), y, fork, y),
                    QLineF(fork, below[0].center().y(), fork, below[-1].center().y()),
                ]
                for child, box in zip(branch.children, below, strict=True):
                    plain.append(QLineF(fork, box.center().y(), box.left(), box.center().y()))
                    if self.branches[child].winning:
                        winning.moveTo(own.right(), y)
                        for corner in ((fork, y), (fork, box.center().y()), (box.left(), box.center().y())):
                            winning.lineTo(*corner)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(QPen(colour(palette.border, palette.muted, 0.4), 1))
        painter.drawLines(plain)
        painter.setPen(QPen(colour(palette.border), 1, Qt.PenStyle.DotLine))
        for stem, label in self._label_boxes.items():
            painter.drawLine(
                QLineF(self.boxes[stem].right() + 2, label.center().y(), label.left() - 4, label.center().y())
            )
        painter.strokePath(winning, QPen(colour(palette.series[1]), 3))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def _paint_map(self, painter: QPainter, lexicon: Lexicon, box: QRectF) -> None:
        palette, shape, ratio = theme().palette, shape_of(lexicon), self.devicePixelRatioF()
        size = np.array([box.width() - 8, box.height() - 22] * 2)

        def draw(canvas: QPainter, stems: np.ndarray, ink: QColor, width: float) -> None:
            canvas.setPen(QPen(ink, width))
            canvas.drawLines([QLineF(*line) for line in (shape.lines(stems) * size + 4).tolist()])

        if not self._map or self._map[0] != (box.size(), palette, ratio):
            picture = QPixmap((box.size() * ratio).toSize())
            picture.setDevicePixelRatio(ratio)
            picture.fill(colour(palette.surface))
            with QPainter(picture) as canvas:
                canvas.setRenderHint(QPainter.RenderHint.Antialiasing)
                fill_rounded(canvas, QRectF(QPointF(), box.size()), colour(palette.surface, palette.window, 0.6), 5)
                draw(
                    canvas,
                    shape.outline,
                    colour(palette.border, palette.muted, 0.25),
                    1 if lexicon.stems < 300 else 0.5,
                )
                title = QRectF(0, box.height() - 17, box.width(), 16)
                draw_text(canvas, title, "whole tree", palette.muted, CENTRE, SMALL)
            self._map = (box.size(), palette, ratio), picture
        painter.drawPixmap(box.topLeft(), self._map[1])
        if self._search:
            painter.save()
            painter.translate(box.topLeft())
            draw(painter, self._search.stems[:_LIT_ON_MAP], colour(palette.accent), 1)
            winning = np.array([stem for stem, branch in self.branches.items() if branch.winning], np.int64)
            draw(painter, winning, colour(palette.series[1]), 2)
            painter.restore()
