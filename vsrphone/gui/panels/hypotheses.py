"""The hypotheses panel: the best sentence of each meaning, and the winner's confidence against the threshold."""

from collections.abc import Sequence
from itertools import islice

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from vsrphone.gui.panels.drawing import (
    LEFT,
    NORMAL,
    RIGHT,
    SMALL,
    colour,
    draw_remark,
    draw_text,
    fill_rounded,
    text_width,
)
from vsrphone.gui.panels.panel import Canvas, Panel, Table
from vsrphone.gui.panels.timeline import Timeline
from vsrphone.gui.theme import theme
from vsrphone.result import Hypothesis, Result
from vsrphone.trace.record import Search
from vsrphone.trace.vocabulary import kind_of

_GAUGE_PIXELS = 36
_HEADING_PIXELS = 15
_ROW_PIXELS = (16, 28)
_MOST_ROWS = 5  # that pruned meanings fill the list up to
_REFUSALS = {
    "other word": "something else was said",
    "out of range": "no slot takes that number",
    "cancelled": "the speaker took it back",
    "unsure": "the confidence is too low",
}
_BAR_SCORES = 240  # a hypothesis this far behind the best has no bar left


class Ranking(Canvas):
    def __init__(self) -> None:
        super().__init__("Hypotheses", _GAUGE_PIXELS + _HEADING_PIXELS + 3 * _ROW_PIXELS[0])
        self.nbest: tuple[Hypothesis, ...] = ()
        self.pruned: tuple[str, ...] = ()  # other meanings that were in the list for a while
        self.result: Result | None = None
        self.threshold = 0.0
        self.searching = False
        self.cut_short = False  # the list has fewer entries than were asked for

    @property
    def verdict(self) -> str:
        if self.result:
            return "✓ Accepted" if self.result.accepted else "✗ Refused"
        return "Searching…" if self.searching else "Waiting for speech"

    @property
    def refusal(self) -> str:
        if not (self.result and self.result.refusal):
            return ""
        why = self.result.reason() if self.result.outside else "a rival won" * bool(self.result.rival)
        return f"{self.result.refusal.capitalize()}: {why or _REFUSALS[self.result.refusal]}"

    def paint(self, painter: QPainter) -> None:
        palette, box = theme().palette, self.area.adjusted(10, 0, -10, -2)
        self._paint_gauge(painter, box)
        box.setTop(_GAUGE_PIXELS)
        if self.result and self.refusal:
            box.setTop(self._paint_refusal(painter, box, self.result.rival))
        if not self.nbest:
            waiting = "The likeliest meanings appear here, best first."
            draw_remark(painter, box, "No path has reached the end of an entry yet." if self.searching else waiting)
            return
        heading = QRectF(box.left(), box.top(), box.width(), _HEADING_PIXELS)
        draw_text(painter, heading, "score: lower is better", palette.muted, RIGHT, SMALL)
        room = box.height() - _HEADING_PIXELS
        height = min(max(room / max(len(self.nbest), 5), _ROW_PIXELS[0]), _ROW_PIXELS[1])
        shown = self.nbest[: int(room / height + 0.01)]
        count = f"best {len(shown)} of {len(self.nbest)}" if len(shown) < len(self.nbest) else ""
        draw_text(
            painter, heading, count or ("meanings, best first" if self.result else "so far"), palette.muted, LEFT, SMALL
        )
        pixels = NORMAL if height < 22 else NORMAL + 2
        for rank, (text, score) in enumerate(shown):
            row = QRectF(box.left(), heading.bottom() + rank * height, box.width(), height - 2)
            share = max(1 - (score - shown[0].score) / _BAR_SCORES, 0.01)
            bar = QRectF(row.left() + 16, row.top(), (row.width() - 60) * share, row.height())
            fill_rounded(painter, bar, colour(palette.accent, palette.surface, 0.84 if rank else 0.62))
            draw_text(painter, row, str(rank + 1), palette.muted, LEFT, SMALL)
            draw_text(painter, row.adjusted(22, 0, -46, 0), text, palette.text, LEFT, pixels, not rank)
            ink = palette.muted if rank else palette.text
            draw_text(painter, row, str(score).replace("-", "−"), ink, RIGHT, pixels)
        remarks = [f"✕ {text}" for text in self.pruned] or ["All other meanings were pruned."] * self.cut_short
        for rank, text in enumerate(remarks if self.result else (), len(shown)):
            row = QRectF(box.left() + 22, heading.bottom() + rank * height, box.width() - 22, height - 2)
            if row.bottom() <= box.bottom():
                draw_text(painter, row.adjusted(0, 0, -46 * bool(self.pruned), 0), text, palette.muted, LEFT, pixels)
                draw_text(painter, row, "pruned" * bool(self.pruned), palette.muted, RIGHT, SMALL)

    def _paint_refusal(self, painter: QPainter, box: QRectF, rival: str) -> float:
        """Returns where it ends."""
        palette, line = theme().palette, QRectF(box.left(), box.top(), box.width(), _ROW_PIXELS[0] + 2)
        draw_text(painter, line, self.refusal, palette.warn, LEFT, NORMAL)
        if rival:
            line.translate(0, line.height())
            fill_rounded(painter, line, colour(palette.warn, palette.surface, 0.78))
            draw_text(painter, line.adjusted(22, 0, -4, 0), rival, palette.text, LEFT, NORMAL, bold=True)
        return line.bottom() + 1

    def _paint_gauge(self, painter: QPainter, box: QRectF) -> None:
        palette, result = theme().palette, self.result
        ink = palette.muted if not result else palette.good if result.accepted else palette.warn
        line, track = QRectF(box.left(), 0, box.width(), 20), QRectF(box.left(), 23, box.width(), 7)
        draw_text(painter, line, self.verdict, ink, LEFT, NORMAL + 1, bold=True)
        line.setLeft(line.left() + text_width(self.verdict, NORMAL + 1, True) + 8)
        figures = f"confidence {result.confidence:.0%}, " if result else ""
        figures += f"{'needs' if result else 'threshold'} {self.threshold:.0%}" if self.threshold else "no threshold"
        draw_text(painter, line, figures, palette.text if result else palette.muted, RIGHT)
        fill_rounded(painter, track, colour(palette.grid))
        if result:
            fill_rounded(painter, QRectF(track.left(), 23, max(track.width() * result.confidence, 4), 7), colour(ink))
        mark = round(track.left() + track.width() * self.threshold)
        painter.fillRect(QRectF(mark - 2, 20, 4, 13), colour(palette.surface))
        painter.fillRect(QRectF(mark - 1, 20, 2, 13), colour(palette.text))


def _meanings(search: Search) -> tuple[Hypothesis, ...]:
    """A result's own list has wordings of one meaning, so it serves only where the frame's has no more to tell."""
    result = search.result
    if result and (kind_of(search.setup.lexicon) == "dictation" or search.nbest[:1] != result.nbest[:1]):
        return result.nbest
    # The same words may have two meanings, of which the better counts.
    return tuple(
        sorted({each.text.casefold(): each for each in reversed(search.nbest)}.values(), key=search.nbest.index)
    )


def _pruned(searches: Sequence[Search], kept: Sequence[Hypothesis]) -> tuple[str, ...]:
    """Other meanings that were complete in earlier frames, the latest first."""
    setup, meanings = searches[-1].setup, dict[str, str]()
    earlier = dict.fromkeys(each.text for search in reversed(searches) for each in search.nbest)
    for text in (*dict(kept), *islice(earlier, 4 * _MOST_ROWS)):
        reading = setup.lexicon.read(text, setup.attention, setup.asked)
        meanings.setdefault((reading and reading.action) or text.casefold(), text)
    return tuple(text for text in meanings.values() if text not in dict(kept))[: max(_MOST_ROWS - len(kept), 0)]


class HypothesesPanel(Panel):
    def __init__(self, timeline: Timeline) -> None:
        super().__init__("Hypotheses", timeline)
        self.ranking = Ranking()
        self._shown: tuple[object, ...] = ()
        self.column.addWidget(self.ranking)

    def draw(self) -> None:
        timeline, ranking, place = self.timeline, self.ranking, self.timeline.searched
        search = timeline.trace.searches[place] if place >= 0 else None
        setup = search.setup if search else timeline.setup
        ranking.result = search.result if search else None
        ranking.nbest = _meanings(search) if search else ()
        ranking.threshold = setup.settings.threshold if setup else 0.0
        ranking.searching = search is not None
        ranking.cut_short = bool(setup and len(ranking.nbest) < min(setup.settings.nbest, len(setup.lexicon.entries)))
        if self._shown != (shown := (ranking.result, ranking.nbest, ranking.threshold, ranking.searching)):
            self._shown, ranking.pruned = shown, ()
            if search and search.result and kind_of(search.setup.lexicon) != "dictation":
                began = timeline.trace.search_began(place)
                ranking.pruned = _pruned(timeline.trace.searches[began : place + 1], ranking.nbest)
            ranking.setAccessibleDescription(
                "\n".join([ranking.verdict, ranking.refusal, *(each.text for each in ranking.nbest[:5])])
            )
            ranking.update()

    def table(self) -> Table:
        ranking, result = self.ranking, self.ranking.result
        yield "rank", "text", "score", "confidence", "threshold", "accepted", "refusal", "rival"
        judged = result and (result.confidence, ranking.threshold, int(result.accepted), result.refusal, result.rival)
        for rank, (text, score) in enumerate(ranking.nbest, 1):
            yield rank, text, score, *(judged if judged and rank == 1 else ("",) * 5)
