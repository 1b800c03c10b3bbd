"""The stem tree panel: the search up to the cursor's frame, and how much of the tree is active against time."""

import numpy as np
from PySide6.QtWidgets import QBoxLayout, QVBoxLayout

from vsrphone.gui.panels.drawing import Caption, Note, colour, counted
from vsrphone.gui.panels.panel import Panel, Table
from vsrphone.gui.panels.time_plot import Bars, TimePlot, round_up
from vsrphone.gui.panels.timeline import Timeline
from vsrphone.gui.panels.tree_view import TreeView
from vsrphone.gui.theme import theme
from vsrphone.trace.story import Story, Teller
from vsrphone.trace.vocabulary import kind_of

_SIDE_BY_SIDE_ASPECT = 2.4


class StemsPanel(Panel):
    def __init__(self, timeline: Timeline) -> None:
        super().__init__("Stem tree", timeline)
        self.tree_caption, self.tree = Caption(), TreeView()
        self.caption, self.plot = Caption(), TimePlot("Active stems and states", timeline)
        self._states, self._stems = Bars(self.plot), Bars(self.plot)
        self._shown: tuple[object, ...] = ()
        self._teller: Teller | None = None
        self._halves = QBoxLayout(QBoxLayout.Direction.LeftToRight)
        for caption, picture, share in ((self.tree_caption, self.tree, 75), (self.caption, self.plot, 25)):
            half = QVBoxLayout()
            half.addWidget(caption)
            half.addWidget(picture, 1)
            self._halves.addLayout(half, share)
        self.column.addLayout(self._halves)
        self.setMinimumSize(280, 110)

    def fit(self) -> None:
        width, height = self.room.width(), self.room.height()
        wide = width > _SIDE_BY_SIDE_ASPECT * height or height < 280
        self._halves.setDirection(QBoxLayout.Direction.LeftToRight if wide else QBoxLayout.Direction.TopToBottom)
        # For an audience, or too small for both, it shows the tree alone.
        both, self.tree.has_map = not self.bare and (not wide or width >= 640), not self.bare
        for widget in (self.caption, self.plot):
            widget.setVisible(both)
        self._halves.setStretch(1, 25 * both)
        self.column.activate()

    def draw(self) -> None:
        self._draw_tree()
        self._draw_activity()

    def _draw_tree(self) -> None:
        timeline, trace, place = self.timeline, self.timeline.trace, self.timeline.searched
        search = trace.searches[place] if place >= 0 else None
        setup = search.setup if search else timeline.setup
        lexicon = setup.lexicon if setup else None
        shown = (search and place + trace.forgotten, trace, lexicon, self.tree.rows, theme().palette, timeline.edited)
        if shown == self._shown:
            return
        self._shown = shown
        if not lexicon:
            self._teller = None
            self.tree.show_story(None, Story())
            self.tree_caption.show_notes([] if timeline.has_vocabulary else [Note("Nothing to listen for", "text")])
            return
        teller = self._teller = self._teller if self._teller and self._teller.lexicon is lexicon else Teller(lexicon)
        rows, palette = self.tree.rows, theme().palette
        story = teller.at(trace, place, rows) if search else teller.at_rest(rows, timeline.edited)
        self.tree.show_story(lexicon, story, search)
        size = f"{counted(len(lexicon.entries), 'entry', 'entries')} in {counted(lexicon.stems, 'stem')}"
        fills = {"best path": palette.series[1], "in the race": palette.accent, "✕ fell behind": palette.border}
        if not search:
            fills = {"just edited": palette.series[1]} if story.best else {}
        keys = [Note(name, swatch=fill) for name, fill in fills.items()]
        desktop = [Note("Dictation: desktop only", "warn")] * (kind_of(lexicon) == "dictation")
        self.tree_caption.show_notes([*desktop, *keys, Note(size, "text")])

    def _draw_activity(self) -> None:
        timeline, palette = self.timeline, theme().palette
        rows = timeline.trace.rows[timeline.visible]
        chosen, lefts, width = self.plot.columns(rows["active_states"])
        stems, states = rows["active_stems"][chosen], rows["active_states"][chosen]
        pale = colour(palette.series[3], palette.surface, 0.25).name()
        self._states.show_bars(lefts, width, stems, states, pale)
        self._stems.show_bars(lefts, width, np.zeros(len(stems)), stems, palette.accent)
        self.plot.set_scale(round_up(states.max(initial=100)))
        self.plot.follow()
        # Live figures would change too fast to be read.
        if timeline.live or timeline.cursor < 0:
            when, figures = "peak", (rows["active_stems"].max(initial=0), states.max(initial=0))
        else:
            row = timeline.trace.rows[timeline.cursor]
            when, figures = "active", (row["active_stems"], row["active_states"])
        notes = (
            Note(counted(figures[0], "stem"), swatch=palette.accent),
            Note(counted(figures[1], "state"), swatch=pale),
        )
        self.caption.show_notes([Note(when.capitalize(), "text"), *notes])

    def table(self) -> Table:
        timeline, names = self.timeline, ("active_stems", "active_states", "scored_units")
        yield "seconds", *names, "best_path"
        for place in range(timeline.visible.start, timeline.visible.stop):
            row, lexicon = timeline.trace.rows[place], timeline.trace.searches[place].setup.lexicon
            path = lexicon.path(row["best_stem"]) if row["best_stem"] >= 0 else []
            phones = " ".join(phone for stem in path for phone in lexicon.stem_phones(stem))
            yield timeline.seconds(place), *(row[name] for name in names), phones
