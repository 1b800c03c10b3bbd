"""A small map of a whole stem tree, with what is active lit."""

import weakref

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap

from vsrphone.compiler.lexicon import Lexicon
from vsrphone.compiler.tree import LINK_BITS
from vsrphone.gui.panels.drawing import CENTRE, SMALL, colour, draw_text, fill_rounded
from vsrphone.gui.theme import theme

_OUTLINE_LEAVES = 160
_MOST_LIT = 150


class Shape:
    """Where each stem lies in a picture of the whole tree: across by phones from the root, down by its leaves."""

    def __init__(self, lexicon: Lexicon) -> None:
        ends, self.parents = lexicon.subtree_ends, lexicon.parents
        lengths = np.diff(lexicon.tree.first_node.astype(np.int64))
        reach = np.cumsum(lengths - np.bincount(ends, lengths, lexicon.stems + 1)[:-1])
        self.leaves_before = np.append(0, np.cumsum(lexicon.tree.links >> LINK_BITS == 0)).astype(np.int32)
        above, below = self.leaves_before[:-1], self.leaves_before[ends]
        self.down = ((above + below) / (2 * self.leaves_before[-1])).astype(np.float32)
        leaves = np.flatnonzero(np.diff(self.leaves_before))
        level = leaves[np.linspace(0, len(leaves) - 1, min(len(leaves), _OUTLINE_LEAVES)).astype(int)]
        self.right = np.minimum((reach - 1) / max(np.percentile(reach[level], 90), 1), 1).astype(np.float32)
        # The outline is the paths to evenly spaced leaves.
        levels = [level]
        while len(level := np.unique(self.parents[level[level > 0]])):
            levels.append(level)
        self.outline = np.unique(np.concatenate(levels))

    def lines(self, stems: np.ndarray) -> np.ndarray:
        """(n, 4): from the end of each stem's parent to its own end, within the unit square."""
        parents = self.parents[stems].clip(0)
        return np.stack([self.right[parents], self.down[parents], self.right[stems], self.down[stems]], axis=1)


_shapes: "weakref.WeakKeyDictionary[Lexicon, Shape]" = weakref.WeakKeyDictionary()


def shape_of(lexicon: Lexicon) -> Shape:
    """It takes some 30 ms for 77,000 entries, so a worker asks first."""
    if lexicon not in _shapes:
        _shapes[lexicon] = Shape(lexicon)
    return _shapes[lexicon]


class TreeMap:
    """Its outline is drawn once, and kept."""

    def __init__(self, lexicon: Lexicon) -> None:
        self._lexicon = lexicon
        self._outline: tuple[tuple[object, ...], QPixmap] | None = None

    def paint(self, painter: QPainter, box: QRectF, active: np.ndarray, ends: tuple[int, ...]) -> None:
        """`ends` are the last stems of the best path's phrases."""
        lexicon, palette, shape = self._lexicon, theme().palette, shape_of(self._lexicon)
        size, ratio = np.array([box.width() - 8, box.height() - 22] * 2), painter.deviceTransform().m11()

        def draw(canvas: QPainter, stems: np.ndarray, ink: QColor, width: float) -> None:
            canvas.setPen(QPen(ink, width))
            canvas.drawLines([QLineF(*line) for line in (shape.lines(stems) * size + 4).tolist()])

        if not self._outline or self._outline[0] != (box.size(), palette, ratio):
            picture = QPixmap((box.size() * ratio).toSize())
            picture.setDevicePixelRatio(ratio)
            picture.fill(colour(palette.surface))
            with QPainter(picture) as canvas:
                canvas.setRenderHint(QPainter.RenderHint.Antialiasing)
                fill_rounded(canvas, QRectF(QPointF(), box.size()), colour(palette.surface, palette.window, 0.6), 5)
                ink = colour(palette.border, palette.muted, 0.25)
                draw(canvas, shape.outline, ink, 1 if lexicon.stems < 300 else 0.5)
                title = QRectF(0, box.height() - 17, box.width(), 16)
                draw_text(canvas, title, "whole tree", palette.muted, CENTRE, SMALL)
            self._outline = (box.size(), palette, ratio), picture
        painter.drawPixmap(box.topLeft(), self._outline[1])
        painter.save()
        painter.translate(box.topLeft())
        draw(painter, active[:_MOST_LIT], colour(palette.accent), 1)
        best = np.array([stem for end in ends for stem in lexicon.path(end)], np.int64)
        draw(painter, best, colour(palette.series[1]), 2)
        painter.restore()
