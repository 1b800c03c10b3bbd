"""The boards panel: one utterance on every board, and the cheapest change if it does not fit the chosen one."""

from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGraphicsOpacityEffect, QHBoxLayout, QPushButton

from vsrphone.gui.panels.drawing import Caption, Note
from vsrphone.gui.panels.hardware_bar import HardwareBar
from vsrphone.gui.panels.panel import Panel, Table, explain
from vsrphone.gui.panels.switches import title_of
from vsrphone.gui.panels.timeline import Timeline
from vsrphone.gui.tables import Column, RowTable
from vsrphone.gui.theme import plain_label
from vsrphone.gui.worker import Worker
from vsrphone.profiling.advice import Advice, Sizing, cheapest_change
from vsrphone.profiling.verdict import Verdict, comparison
from vsrphone.result import Result
from vsrphone.trace.replay import Take, take_at
from vsrphone.trace.sizing import compare_boards, design_of

_HOW = "Say a command. It is then heard again on each board, and what it needs appears here."


def _margin_column(heading: str, place: int) -> Column:
    def text(verdict: Verdict) -> str:
        margin = verdict.margins[place]
        return " of ".join(margin.figure(value) for value in (margin.needed, margin.available) if value is not None)

    return Column(heading, text, role=lambda verdict: "" if verdict.margins[place].fits else "bad")


def _board_cell(verdict: Verdict) -> str:
    return f"{'✓' if verdict.fits else '✗'} {verdict.hardware.board.title}, {verdict.hardware.board.mhz:g} MHz"


def _in_words(name: str, value: Any) -> str:
    if name == "mhz":
        return f"a clock of {value:g} MHz"
    return f"the model {value}" if name == "model" else f"“{title_of(name)}” {'on' if value is True else value}"


class BoardsPanel(Panel):
    change_chosen = Signal(object)

    def __init__(self, timeline: Timeline, hardware_bar: HardwareBar) -> None:
        super().__init__("Boards", timeline)
        self.worker = Worker("boards", self)
        self.advice: Advice | None = None
        self._hardware_bar = hardware_bar
        self._asked: tuple[object, ...] = ()
        self._heard: Result | None = None  # kept, so that no other result gets its id
        self.caption, self.advice_label, self.apply = Caption(), plain_label(), QPushButton("Apply")
        self.rows = RowTable(
            "Boards",
            Column("Board", _board_cell, 21, lambda verdict: "good" if verdict.fits else "bad"),
            *map(_margin_column, ("Mean MHz", "Backlog, ms", "Flash, KB", "RAM, KB"), range(4)),
        )
        self.rows.setToolTip("Click a board to count on it")
        self.rows.setMinimumHeight(40)
        self.rows.show_rows((), _HOW)
        self.rows.chosen.connect(self._choose)
        self.dimming = QGraphicsOpacityEffect(self.rows, opacity=0.3)  # while the rows are of the last count
        self.dimming.setEnabled(False)
        self.rows.setGraphicsEffect(self.dimming)
        self.advice_label.setWordWrap(True)
        explain(self.apply, "Apply", "Make this change")
        self.apply.clicked.connect(lambda: self.advice and self.change_chosen.emit(self.advice.changes))
        self.apply.hide()
        foot = QHBoxLayout()
        foot.setContentsMargins(8, 3, 8, 3)
        foot.addWidget(self.advice_label, 1)
        foot.addWidget(self.apply)
        self.column.addWidget(self.caption)
        self.column.addWidget(self.rows, 1)
        self.column.addLayout(foot)

    def _choose(self, verdict: Verdict) -> None:
        if verdict is not self.rows.rows[0]:
            self._hardware_bar.choose(verdict.hardware.board.name)

    def draw(self) -> None:
        timeline, hardware = self.timeline, self._hardware_bar.hardware
        utterance, listening = timeline.utterance, timeline.listening
        if not (utterance and listening and listening.model):
            if self._asked:
                self._failed(self._asked, _HOW)
                self._asked = ()
            return
        asked = timeline.take or id(utterance.result), listening.model, listening.settings, hardware
        if asked != self._asked:
            self._asked, self._heard = asked, utterance.result
            take = timeline.take or take_at(timeline.trace, timeline.cursor)

            def work() -> tuple[Sizing, list[Verdict]]:
                design = design_of(take, listening, hardware)
                return design, compare_boards(take, design)

            self.caption.show_notes([Note(f"Hearing “{utterance.result.text}” on each board…")])
            self._show_advice(None, "")
            self.dimming.setEnabled(bool(self.rows.rows))
            self.worker.submit("boards", work, partial(self._compared, asked, take), partial(self._failed, asked))

    def _compared(self, asked: object, take: Take, outcome: tuple[Sizing, list[Verdict]]) -> None:
        if asked is not self._asked or not self._heard:
            return
        design, verdicts = outcome
        self.rows.show_rows(verdicts)
        self.dimming.setEnabled(False)
        self.caption.show_notes(
            [Note(f"“{self._heard.text}” on each board", "text"), Note("with the vocabulary that heard it")]
        )
        if not verdicts[0].fits:
            self._show_advice(None, f"{verdicts[0].headline}. Trying changes on the same audio…")
            work = partial(cheapest_change, design, [take.samples], lambda: asked is self._asked)
            self.worker.submit("advice", work, partial(self._advised, asked, verdicts[0]), partial(self._failed, asked))

    def _advised(self, asked: object, verdict: Verdict, advice: Advice | None) -> None:
        if asked is self._asked:
            text = "No smaller model or narrower search makes it fit."
            if advice:
                changes = " and ".join(_in_words(*change) for change in advice.changes.items())
                text = f"The cheapest change that fits is {changes}, which {advice.effect}."
            self._show_advice(advice, f"{verdict.headline}. {text}")

    def _failed(self, asked: object, problem: str) -> None:
        if asked is self._asked:
            self.caption.show_notes([])
            self.rows.show_rows((), problem)
            self.dimming.setEnabled(False)
            self._show_advice(None, "")

    def _show_advice(self, advice: Advice | None, text: str) -> None:
        self.advice = advice
        self.advice_label.setText(text)
        self.fit()

    def fit(self) -> None:
        self.apply.setVisible(self.advice is not None and not self.bare)

    def stop(self) -> bool:
        """False if its thread is still running."""
        self._asked = ()
        return self.worker.close()

    def table(self) -> Table:
        return comparison(self.rows.rows)
