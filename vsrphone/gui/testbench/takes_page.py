"""The list of takes, and the menu that adds to it."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QMenu, QMessageBox, QPushButton, QVBoxLayout, QWidget

from vsrphone.errors import VsrError
from vsrphone.evaluation.prompts import prompts_of
from vsrphone.evaluation.take_store import all_stores
from vsrphone.evaluation.takes import is_synthetic, place_of
from vsrphone.evaluation.voices import PROGRAMS, is_installed, voices_of
from vsrphone.gui.file_dialog import ask_for_file, ask_for_folder
from vsrphone.gui.panels.drawing import counted
from vsrphone.gui.tables import Column, RowTable
from vsrphone.gui.testbench.bench import Bench
from vsrphone.gui.testbench.jobs import Script
from vsrphone.gui.testbench.labels import LabelButton
from vsrphone.gui.testbench.page import page
from vsrphone.gui.testbench.prompter import Prompter

_MANIFESTS = "Manifests (*.jsonl *.json *.csv *.tsv);;All files (*)"
_TEXTS = "Text (*.txt);;All files (*)"
_NO_TAKES = (
    "Will this vocabulary work? To find out, the bench needs takes: recordings of the commands, and of other talk.\n\n"
    "Under “Add takes”, record your own, open some that you have, or let synthetic voices say them. Then press Run."
    "\n\nWhat you record here is saved on this computer at once, and stays until you remove it. "
    "Each design has its own takes; “From another design” copies those of the phone or of any other."
)


class TakesPage(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self.table = RowTable(
            "Takes",
            Column("Said", lambda clip: f"▶ {clip.text or '(no words)'}"),
            Column("Should", lambda clip: f"be ignored, as {clip.ignored_as}" if clip.ignored_as else clip.action, 22),
            Column("Speaker", lambda clip: clip.speaker, 28, lambda clip: "warn" if is_synthetic(clip) else ""),
            Column("File", place_of, 0, lambda _: "muted"),
        )
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.remove, self.save = QPushButton("Remove"), QPushButton("Save as a manifest…")
        delete = QAction(self.table, shortcut=QKeySequence(QKeySequence.StandardKey.Delete))
        delete.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        delete.triggered.connect(self.remove.click)
        self.table.addAction(delete)
        self.menu, self.label = self._make_menu(), LabelButton(bench, self.table, self.table.selected)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(page(self.table, "Click a take to hear it.", self.label, self.remove, self.save))
        self.table.chosen.connect(bench.play)
        self.table.selectionModel().selectionChanged.connect(self._enable)
        self.remove.clicked.connect(self._ask_to_remove)
        self.save.clicked.connect(
            lambda: ask_for_file(self, "Save the takes", "Manifest (*.jsonl)", bench.save_takes, "jsonl")
        )
        bench.takes_changed.connect(self._show_takes)
        self._show_takes()

    def _make_menu(self) -> QMenu:
        menu, bench = QMenu(self), self._bench
        menu.addAction("&Record…", self._record)
        menu.addAction("From a &manifest…", lambda: ask_for_file(self, "Add takes", _MANIFESTS, bench.add_from))
        menu.addAction("From a &folder…", lambda: ask_for_folder(self, "Add a folder of takes", bench.add_from))
        talk = partial(bench.add_from, as_talk=True)
        menu.addAction("A folder of &talk and noise…", lambda: ask_for_folder(self, "Add a folder of talk", talk))
        self._others = menu.addMenu("From another &design")
        menu.addSeparator()
        self._voices = {program: menu.addAction(program, partial(self._synthesise, program)) for program in PROGRAMS}
        self._spoken = (
            menu.addAction("&Near misses, by synthetic voices", lambda: self._synthesise("", Script(near_misses=True))),
            menu.addAction("&Sentences of a text file, by synthetic voices…", self._ask_for_sentences),
        )
        menu.aboutToShow.connect(self._offer_sources)
        return menu

    def _offer_sources(self) -> None:
        bench = self._bench
        for program, action in self._voices.items():
            speaks = bool(voices_of(program, bench.document.plan.language))
            remark = " (not installed)" if not is_installed(program) else "" if speaks else " (English only)"
            action.setText(f"Synthetic voices of {program}{remark}")
            action.setEnabled(not remark)
        for action in self._spoken:
            action.setEnabled(any(each.isEnabled() for each in self._voices.values()))
        self._others.clear()
        for store in all_stores():
            if store.folder != bench.store.folder:
                self._others.addAction(store.title.replace("&", "&&"), partial(bench.add_from_store, store))
        self._others.setEnabled(not self._others.isEmpty())

    def _ask_for_sentences(self) -> None:
        ask_for_file(self, "Sentences to say", _TEXTS, lambda path: self._synthesise("", Script(file=path)))

    def _synthesise(self, program: str, script: Script | None = None) -> None:
        """With no `program`, the first that speaks the language."""
        program = program or next(name for name, action in self._voices.items() if action.isEnabled())
        self._bench.add_synthetic(voices_of(program, self._bench.document.plan.language), script or Script())

    def _record(self) -> None:
        document = self._bench.document
        try:
            Prompter(self._bench, prompts_of(document.entries, document.plan.language), self).open()
        except VsrError as error:
            self._bench.reported.emit(str(error), "bad")

    def _ask_to_remove(self) -> None:
        """Only a recording that was made here cannot be had again."""
        clips, standard = self.table.selected(), QMessageBox.StandardButton
        if not (lost := sum(self._bench.store.owns(clip.path) and not is_synthetic(clip) for clip in clips)):
            self._bench.remove(clips)
            return
        question = f"This deletes {counted(lost, 'recording')} made here, for good."
        box = QMessageBox(QMessageBox.Icon.Question, "Remove takes", question, standard.Ok | standard.Cancel, self)
        box.accepted.connect(lambda: self._bench.remove(clips))
        box.finished.connect(box.deleteLater)
        box.open()

    def _show_takes(self) -> None:
        self.table.show_rows(self._bench.takes, _NO_TAKES)
        self._enable()

    def _enable(self) -> None:
        self.remove.setEnabled(self.table.selectionModel().hasSelection())
        self.save.setEnabled(bool(self._bench.takes))
