"""What the design lacks: wordings that people said, near misses that it obeyed, and screens that lead nowhere."""

from functools import reduce
from typing import NamedTuple

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QPushButton, QVBoxLayout, QWidget

from vsrphone.audio.manifest import Clip
from vsrphone.design.reach import dead_ends
from vsrphone.evaluation.gaps import Gap
from vsrphone.evaluation.runs import Run
from vsrphone.evaluation.verdicts import Findings, Kind, Verdict
from vsrphone.gui.tables import Column, RowTable
from vsrphone.gui.testbench.bench import Bench
from vsrphone.gui.testbench.labels import LabelButton
from vsrphone.gui.testbench.page import page
from vsrphone.gui.theme import plain_label

_ADD = 4  # the column
_MOST_FAULTS = 3
_NONE = "The design has every wording of the takes, and obeyed no near miss. “Add takes” makes near misses."


class Row(NamedTuple):
    gap: Gap
    takes: list[Verdict]

    @property
    def outcome(self) -> str:
        obeyed = [each for each in self.takes if each.kind in (Kind.WRONG, Kind.NEAR_MISS)]
        if obeyed:
            return f"{len(obeyed)} of {len(self.takes)} obeyed as “{obeyed[0].heard}”"
        right = sum(each.kind is Kind.RIGHT for each in self.takes)
        return f"{len(self.takes) - right} of {len(self.takes)} missed"


class GapsPage(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self.table = RowTable(
            "Gaps",
            Column("Said", lambda row: row.gap.text),
            Column("Takes", lambda row: row.outcome, 0, lambda row: "bad" if "obeyed" in row.outcome else ""),
            Column("Nearest command", lambda row: row.gap.nearest_name),
            Column("To add", lambda row: row.gap.advice, 0, lambda row: "" if row.gap.addition else "muted"),
            Column("", self._offer, 7, lambda _: "accent"),
        )
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.table.setWordWrap(True)
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.faults = plain_label(role="warn")
        self.faults.setWordWrap(True)
        self.add = QPushButton("Add the selected")
        self.label = LabelButton(bench, self.table, self._selected_takes)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.faults)
        hint = "“Add” puts that line into the design. Under Label, mark what is only talk."
        column.addWidget(page(self.table, hint, self.label, self.add), 1)
        self.table.clicked.connect(self._click)
        self.table.selectionModel().selectionChanged.connect(self._enable)
        self.add.clicked.connect(lambda: self._add(self.table.selected()))
        bench.document.changed.connect(self._follow_design)

    def show_gaps(self, run: Run | None, findings: Findings | None, waiting: str) -> None:
        rows = []
        if run and findings:
            verdicts = {id(verdict.outcome): verdict for verdict in findings.verdicts}
            rows = [Row(gap, [verdicts[id(each)] for each in takes]) for gap, takes in run.gaps]
            for gap, takes in run.near_misses:
                row = Row(gap, [verdicts[id(each)] for each in takes])
                rows += [row] * any(each.is_error for each in row.takes)
        self.table.show_rows(rows, _NONE if run else waiting)
        self._follow_design()

    def _offer(self, row: Row) -> str:
        entries = self._bench.document.entries
        return "" if not row.gap.addition else "added" if row.gap.filled_in(entries) is entries else "+ Add"

    def _follow_design(self) -> None:
        document, runs = self._bench.document, self._bench.runs
        lines = [f"The screen “{name}” {why}." for name, why in dead_ends(document.entries, document.plan).items()]
        lines += [
            f"“{each.text[:60]}” is not in use: {each.reason}." for run in runs[:1] for each in run.stage.unusable
        ]
        more = len(lines) - _MOST_FAULTS
        self.faults.setText(" ".join(lines[:_MOST_FAULTS]) + f" The editor lists {more:,} more." * (more > 0))
        self.faults.setVisible(bool(lines))
        self.table.viewport().update()
        self._enable()

    def _enable(self) -> None:
        self.add.setEnabled(any(row.gap.addition for row in self.table.selected()))

    def _selected_takes(self) -> list[Clip]:
        return [verdict.outcome.clip for row in self.table.selected() for verdict in row.takes]

    def _click(self, index: QModelIndex) -> None:
        row = self.table.rows[index.row()]
        if index.column() == _ADD:
            self._add([row])
        else:
            self._bench.play(row.takes[0].outcome.clip)

    def _add(self, rows: list[Row]) -> None:
        gaps = [row.gap for row in rows if row.gap.addition]
        what = f"“{gaps[0].advice}”" if len(gaps) == 1 else f"{len(gaps):,} lines"
        self._bench.document.rearrange(
            f"Added {what}",
            lambda entries, plan: (reduce(lambda grown, gap: gap.filled_in(grown), gaps, entries), plan),
        )
