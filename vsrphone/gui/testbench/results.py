"""What the last run found: a row of totals for each condition, and the chosen one's details in tabs."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QTabWidget, QVBoxLayout, QWidget

from vsrphone.evaluation.answers import names_of
from vsrphone.evaluation.runs import Run
from vsrphone.evaluation.takes import name_of
from vsrphone.evaluation.verdicts import Change, EntryErrors, Findings, Kind, Matrix, Share, Sweep, Verdict, sweep
from vsrphone.gui.tables import Column, RowTable
from vsrphone.gui.testbench.bench import Bench
from vsrphone.gui.testbench.curves import Curves
from vsrphone.gui.testbench.gaps_page import GapsPage
from vsrphone.gui.testbench.labels import LabelButton
from vsrphone.gui.testbench.matrix import MatrixTable
from vsrphone.gui.testbench.page import page
from vsrphone.gui.theme import named, plain_label

_NOT_RUN = "Press Run."
_UNTESTED = EntryErrors(Share(0, 0), "", 0)
_MOST_UNTESTED = 2000  # in a longer vocabulary, entries without takes are not listed
_ROLES = {"better": "good", "worse": "bad"}


class Judged(NamedTuple):
    run: Run
    findings: Findings
    changes: list[Change] | None  # None if the run before had no such condition

    @property
    def progress(self) -> str:
        if self.changes is None:
            return ""
        directions = [change.direction for change in self.changes]
        counts = [f"{directions.count(way):,} {way}" for way in ("better", "worse", "changed") if way in directions]
        return ", ".join(counts) or "no change"


def _totals_table() -> RowTable:
    return RowTable(
        "Totals",
        Column("Condition", lambda row: row.run.condition.title),
        Column("Missed commands", lambda row: row.findings.missed, 16),
        Column("Wrong commands", lambda row: row.findings.wrong, 16),
        Column("False accepts", lambda row: row.findings.false_accepts, 14),
        Column("Not in the design", lambda row: row.findings.lacking, 16),
        Column("Near misses obeyed", lambda row: row.findings.near_misses, 18),
        Column("Since the last run", lambda row: row.progress, 17),
    )


def _entries_table() -> RowTable:
    def role(row: tuple[str, EntryErrors]) -> str:
        return "bad" if row[1].missed.part else "" if row[1].missed.whole else "muted"

    return RowTable(
        "Entries",
        Column("Entry", lambda row: row[0]),
        Column("Missed", lambda row: row[1].missed, 20, role),
        Column("Mistaken for", lambda row: row[1].mistaken_for),
        Column("False accepts", lambda row: row[1].false_accepts or "", 14),
    )


def _errors_table() -> RowTable:
    acted = (Kind.WRONG, Kind.FALSE_ACCEPT, Kind.NEAR_MISS)
    return RowTable(
        "Errors",
        Column("Error", lambda row: f"▶ {row.kind.value}", 17, lambda row: "bad" if row.kind in acted else "warn"),
        Column("Said", lambda row: row.outcome.clip.text or "(no words)"),
        Column("Heard", lambda row: row.heard),
        Column("Confidence", lambda row: "" if row.confidence is None else f"{row.confidence:.2f}", 11),
        Column("Take", lambda row: name_of(row.outcome.clip), 27, lambda _: "muted"),
    )


def _changes_table() -> RowTable:
    return RowTable(
        "Changes",
        Column("Change", lambda row: f"▶ {row.direction}", 11, lambda row: _ROLES.get(row.direction, "")),
        Column("Said", lambda row: row.after.outcome.clip.text or "(no words)"),
        Column("Before", lambda row: row.before.description),
        Column("Now", lambda row: row.after.description),
        Column("Take", lambda row: name_of(row.after.outcome.clip), 27, lambda _: "muted"),
    )


class Results(QWidget):
    def __init__(self, bench: Bench, takes: QWidget) -> None:
        super().__init__()
        self._bench = bench
        self._chosen = 0
        self._runs = bench.runs
        self.totals, self.entries = _totals_table(), _entries_table()
        self.errors, self.changes = _errors_table(), _changes_table()
        self.matrix, self.curves = MatrixTable(), Curves()
        self.show_all = QPushButton("Show all errors")
        play = "Click one to hear it and to see its search."
        self.gaps = GapsPage(bench)
        label = LabelButton(bench, self.errors, lambda: [each.outcome.clip for each in self.errors.selected()])
        self._errors_page = page(
            self.errors, f"{play} “Rejected” means that its confidence was too low.", label, self.show_all
        )
        self._matrix_note = plain_label(role="muted")
        confusions = "A row is what was said, a column what was accepted. Click a red cell for its takes."
        self.tabs = named("Findings", QTabWidget(documentMode=True))
        self.tabs.addTab(takes, "Takes")
        self.tabs.addTab(page(self.entries, "Click an entry for its errors."), "Entries")
        self.tabs.addTab(self._errors_page, "Errors")
        self.tabs.addTab(page(self.matrix, confusions, self._matrix_note), "Confusions")
        self.tabs.addTab(
            page(self.curves, "Click to set the sensitivity. Further right, more is accepted."), "Sensitivity"
        )
        self.tabs.addTab(page(self.changes, play), "Changes")
        self.tabs.addTab(self.gaps, "Gaps")
        self.totals.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.totals.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(self.totals)
        column.addWidget(self.tabs, 1)
        self.totals.selectionModel().currentRowChanged.connect(lambda index: self._choose(index.row()))
        self.entries.chosen.connect(lambda row: self._show_errors_of(row[0]))
        self.matrix.chosen.connect(self._show_errors_between)
        self.errors.chosen.connect(self._inspect)
        self.changes.chosen.connect(lambda change: self._inspect(change.after))
        self.curves.chosen.connect(bench.set_sensitivity)
        self.show_all.clicked.connect(lambda: self._show_errors())
        bench.runs_changed.connect(self._judge)
        self._judge()

    @property
    def shown(self) -> Judged | None:
        return self.totals.rows[min(self._chosen, len(self.totals.rows) - 1)] if self.totals.rows else None

    def _judge(self) -> None:
        bench, threshold = self._bench, self._bench.settings.threshold
        earlier = {run.condition.name: Findings(run.outcomes, threshold) for run in bench.earlier}
        rows = []
        for run in bench.runs:
            findings, before = Findings(run.outcomes, threshold), earlier.get(run.condition.name)
            rows.append(Judged(run, findings, findings.changes_since(before) if before else None))
        totals = self.totals
        totals.show_rows(rows)
        totals.setVisible(bool(rows))
        totals.setColumnHidden(4, not any(row.findings.lacking.part for row in rows))
        totals.setColumnHidden(5, not any(row.findings.near_misses.whole for row in rows))
        totals.setFixedHeight(totals.horizontalHeader().sizeHint().height() + totals.verticalHeader().length() + 3)
        if rows and not self._runs and not self.tabs.currentIndex():
            self.tabs.setCurrentIndex(self.tabs.indexOf(self.gaps) if rows[0].run.gaps else 1)
        self._runs = bench.runs
        if rows:
            totals.selectRow(min(self._chosen, len(rows) - 1))  # which shows its details
        else:
            self._show_details()

    def _choose(self, row: int) -> None:
        if row >= 0:
            self._chosen = row
            self._show_details()

    def _show_details(self) -> None:
        shown, tested = self.shown, self._bench.tested
        entries = shown.findings.entries() if shown else {}
        if tested and len(tested.entries) <= _MOST_UNTESTED:
            entries |= {name: _UNTESTED for name in names_of(tested.entries).values() if name not in entries}
        self.entries.show_rows(list(entries.items()), "No take is of an entry." if shown else _NOT_RUN)
        matrix = shown.findings.matrix() if shown else Matrix([], [], [], 0)
        self.matrix.show_matrix(matrix, "No errors." if shown else _NOT_RUN)
        self._matrix_note.setText(f"{matrix.left_out:,} entries left out" if matrix.left_out else "")
        curves = sweep(shown.run.outcomes) if shown else Sweep(None, None)
        self.curves.show_sweep(curves, 1 - self._bench.settings.threshold, _NOT_RUN)
        changes = shown.changes if shown else None
        waiting = "Edit the vocabulary. The bench then runs again, and lists here the takes that fare differently."
        self.changes.show_rows(changes or (), waiting if changes is None else "Each take fared as in the run before.")
        self.gaps.show_gaps(shown.run if shown else None, shown.findings if shown else None, _NOT_RUN)
        gaps = len(self.gaps.table.rows)
        self.tabs.setTabText(self.tabs.indexOf(self.gaps), f"Gaps ({gaps:,})" if gaps else "Gaps")
        self._show_errors()

    def _show_errors(self, wanted: Callable[[Findings, Verdict], bool] | None = None) -> None:
        findings = self.shown.findings if self.shown else None
        errors = [each for each in findings.errors() if not wanted or wanted(findings, each)] if findings else []
        self.errors.show_rows(errors, "No errors." if findings else _NOT_RUN)
        self.show_all.setVisible(wanted is not None)
        if wanted:
            self.tabs.setCurrentWidget(self._errors_page)

    def _show_errors_of(self, command: str) -> None:
        self._show_errors(
            lambda findings, each: (
                command == (findings.done(each) if each.kind in (Kind.FALSE_ACCEPT, Kind.NEAR_MISS) else each.said)
            )
        )

    def _show_errors_between(self, said: str, done: str) -> None:
        self._show_errors(lambda findings, each: (each.said, findings.done(each)) == (said, done))

    def _inspect(self, verdict: Verdict) -> None:
        if self.shown:
            self._bench.inspect(self.shown.run, verdict.outcome)
