"""The editor's widget: search, the table, what the vocabulary costs, and the list of warnings."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QModelIndex, QStringListModel, Qt
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHBoxLayout,
    QLineEdit,
    QListView,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from vsrphone.compiler.samples import Preview
from vsrphone.design.entry import Entry
from vsrphone.design.reach import dead_ends
from vsrphone.errors import Skipped
from vsrphone.evaluation.understanding import MAX_SENTENCE_CHARACTERS
from vsrphone.gui.controller import PhoneController
from vsrphone.gui.editor.cells import Column
from vsrphone.gui.editor.columns_dialog import ColumnsDialog
from vsrphone.gui.editor.contact_dialog import ContactDialog
from vsrphone.gui.editor.design_bar import DesignBar
from vsrphone.gui.editor.document import Document
from vsrphone.gui.editor.importing import paste
from vsrphone.gui.editor.phrase_line import NOTHING, PhraseLine, preview_of, problem_line, sample_line
from vsrphone.gui.editor.pronunciation import PronunciationDialog
from vsrphone.gui.editor.ranking import Ranking
from vsrphone.gui.editor.sentences import Sentences
from vsrphone.gui.editor.table import ADDRESSED, EntryTable
from vsrphone.gui.editor.table_view import EntryTableView
from vsrphone.gui.theme import named, plain_label, plain_tooltip, set_role

_REPORT_ROWS = 3
_SYNTAX = """\
[please]\tmay be left out
(on | off)\tone of these
<room> = hall | (lounge | den) {living}\tmakes a list
<room>, <0..100>, <4 digits>, <time>, <text>\tare slots
<room? Which room?>\tis asked for if it is left out
Ann Lee: 555-0100\tis a contact"""


class Editor(QWidget):
    def __init__(self, document: Document, controller: PhoneController) -> None:
        super().__init__()
        self.setWindowTitle("Vocabulary")
        self._document, self._controller = document, controller
        self._reported: list[str] = []
        self._place = (0, 0, 0)
        self.search = named("Search", QLineEdit(placeholderText="Search", clearButtonEnabled=True))
        self.new_phrase = named("Add a phrase", PhraseLine(lambda: document.scope))
        self.new_phrase.setPlaceholderText("Add a phrase, such as: turn (on | off) [the] light")
        self.new_phrase.setToolTip(plain_tooltip(_SYNTAX.replace("\t", "   ")))
        self.design_bar = DesignBar(document, controller)
        self.sentences = Sentences(document)
        self.problem, self.samples = plain_label(role="bad"), plain_label(role="muted")
        for label in (self.problem, self.samples):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            label.hide()
        self.model = EntryTable(document)
        self.table = named("Vocabulary", EntryTableView(self.model))
        document.finish_typing = self.table.finish_typing
        self._report_lines = QStringListModel(self)
        self.report = named("Warnings", QListView(uniformItemSizes=True))
        self.report.setModel(self._report_lines)
        self.report.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.report.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.last_edit, self.totals = plain_label(role="muted"), plain_label(role="muted")
        self.last_edit.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        keys = QKeySequence.StandardKey
        self.undo = self._action("&Undo", QKeySequence(keys.Undo), document.undo)
        self.redo = self._action("&Redo", QKeySequence(keys.Redo), document.redo)
        self.copy = self._action("&Copy", QKeySequence(keys.Copy), self._copy)
        self.paste = self._action("&Paste phrases", QKeySequence(keys.Paste), self._paste)
        self.delete = self._action("&Delete", QKeySequence(keys.Delete), lambda: document.remove(self._selected()))
        self.pronounce = self._action("Pro&nounce…", QKeySequence("Alt+Return"), self._pronounce)
        self.add_contact = self._action("Add a c&ontact…", QKeySequence(), self._ask_for_contact)
        self.addressed = self._action(ADDRESSED.replace("Only", "On&ly"), QKeySequence(), self._toggle_addressed)
        self.addressed.setCheckable(True)
        self.redo.setShortcuts(list({*QKeySequence.keyBindings(keys.Redo), QKeySequence("Ctrl+Y")}))
        # A Mac laptop has no Delete key.
        self.delete.setShortcuts([*QKeySequence.keyBindings(keys.Delete), QKeySequence("Ctrl+Backspace")])
        for action in (self.copy, self.delete, self.pronounce):
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.ranking = Ranking(document, controller)
        self.ranking.chosen.connect(lambda ranked: self.search.setText(ranked.entry.text))
        self._lay_out()
        self.search.textChanged.connect(self.model.search)
        self.search.textChanged.connect(self._search_by_sentence)
        document.changed.connect(self._search_by_sentence)
        self.design_bar.screen_chosen.connect(self.sentences.show_screen)
        self.new_phrase.returnPressed.connect(self._add)
        self.design_bar.screen_chosen.connect(self.model.show_screen)
        for typed_in in (self.new_phrase, self.design_bar.wake, self.table):
            typed_in.previewed.connect(self._show_preview)
        self.table.selectionModel().currentRowChanged.connect(self._preview_current)
        self.table.cell_closed.connect(self._preview_current)
        document.opened.connect(self.search.clear)
        document.changed.connect(self._preview_current)
        self.report.activated.connect(self._find_reported)
        self.model.modelAboutToBeReset.connect(self._note_place)
        self.model.modelReset.connect(self._return_to_place)
        self.table.selectionModel().selectionChanged.connect(self._enable_actions)
        document.changed.connect(self._show_totals)
        document.assessed.connect(self._show_totals)
        document.assessed.connect(self._show_report)
        document.reported.connect(self._tell)
        document.columns_unclear.connect(lambda name, guess, use: ColumnsDialog(name, guess, use, self.window()).open())
        self._show_totals()
        self._show_report()

    def close_threads(self) -> bool:
        """False if one is still at work."""
        return self.ranking.worker.close(0.5) & self.sentences.worker.close(0.5)

    def _action(self, caption: str, keys: QKeySequence, run: Callable[[], object]) -> QAction:
        action = QAction(caption, self)
        action.setShortcut(keys)
        action.triggered.connect(lambda: run())
        self.table.addAction(action)
        return action

    def _lay_out(self) -> None:
        top, bottom = QHBoxLayout(), QHBoxLayout()
        design = QHBoxLayout()
        design.addWidget(self.design_bar, 3)
        design.addWidget(self.search, 1)
        top.addWidget(self.new_phrase, 1)
        for action in (self.add_contact, self.pronounce, self.delete, self.undo, self.redo):
            button = QToolButton()
            button.setDefaultAction(action)
            top.addWidget(button)
        bottom.addWidget(self.last_edit, 1)
        bottom.addWidget(self.totals)
        bottom.addWidget(self.ranking.button)
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 2)
        column.setSpacing(4)
        column.addLayout(design)
        column.addLayout(top)
        column.addWidget(self.table, 1)
        column.addWidget(self.ranking, 1)
        column.addWidget(self.problem)
        column.addWidget(self.samples)
        column.addWidget(self.report)
        column.addWidget(self.sentences)
        column.addLayout(bottom)

    def _selected(self) -> list[Entry]:
        # By ranges: an index for each cell of 200,000 rows would take seconds.
        selection = self.table.selectionModel().selection()
        spans = [selection.at(place) for place in range(selection.count())]
        rows = {row for span in spans for row in range(span.top(), span.bottom() + 1)}
        return [self.model.shown[row] for row in sorted(rows)]

    def _search_by_sentence(self) -> None:
        if (text := self.search.text()[:MAX_SENTENCE_CHARACTERS]).strip():
            self.sentences.find_entries(text, partial(self.model.show_also, text))

    def _add(self) -> None:
        if self._document.add_phrase(self.new_phrase.text(), self.design_bar.screen_name):
            self.new_phrase.clear()
            self._show_added()

    def _ask_for_contact(self) -> None:
        dialog = ContactDialog(self._document, self)
        dialog.accepted.connect(self._show_added)
        dialog.open()

    def _show_added(self) -> None:
        self.search.clear()
        if self._row_of_last_edit() < 0:  # a contact has its own screen
            self.design_bar.choose("")
        self.table.setCurrentIndex(self.model.index(self._row_of_last_edit(), Column.PHRASE))

    def _row_of_last_edit(self) -> int:
        shown, text = self.model.shown, self._document.last_edited.casefold()
        return next((row for row in reversed(range(len(shown))) if shown[row].text.casefold() == text), -1)

    def _preview_current(self) -> None:
        if (
            self.table.state() == QAbstractItemView.State.EditingState
            and self.table.currentIndex().column() == Column.PHRASE
        ):
            return  # the open cell's text is shown
        entry = self._current() if 0 <= self.table.currentIndex().row() < self.model.rowCount() else None
        self._show_preview(preview_of(entry, self._document.scope) if entry else NOTHING, entry.text if entry else "")

    def _show_preview(self, seen: Preview, text: str) -> None:
        for label, lines in (
            (self.problem, problem_line(seen, text)),
            (self.samples, "\n".join(map(sample_line, seen.samples))),
        ):
            label.setText(lines)
            label.setVisible(bool(lines))

    def _toggle_addressed(self) -> None:
        chosen, wanted = set(self._selected()), self.addressed.isChecked()
        self._document.rearrange(
            "Changed when it is heard",
            lambda entries, plan: ([replace(e, addressed=wanted) if e in chosen else e for e in entries], plan),
        )

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText("\n".join(entry.text for entry in self._selected()))

    def _paste(self) -> None:
        paste(self._document, QGuiApplication.clipboard().text())

    def _pronounce(self) -> None:
        PronunciationDialog(self._current(), self._document, self._controller, self).open()

    def _current(self) -> Entry:
        return self.model.shown[self.table.currentIndex().row()]

    def _note_place(self) -> None:
        current = self.table.currentIndex()
        self._place = (current.row(), current.column(), self.table.verticalScrollBar().value())

    def _return_to_place(self) -> None:
        row, column, scrolled = self._place
        self.table.verticalScrollBar().setValue(scrolled)
        self.table.setCurrentIndex(self.model.index(min(row, self.model.rowCount() - 1), column))
        self._enable_actions()

    def _enable_actions(self) -> None:
        selected = self.table.selectionModel().hasSelection() and self.table.currentIndex().isValid()
        self.copy.setEnabled(selected)
        self.delete.setEnabled(selected)
        self.pronounce.setEnabled(selected and not self._current().is_pattern)
        self.addressed.setEnabled(selected)
        self.addressed.setChecked(selected and self._current().addressed)
        self.undo.setEnabled(self._document.store.can_undo)
        self.redo.setEnabled(self._document.store.can_redo)

    def _tell(self, text: str, role: str) -> None:
        self.last_edit.setText(text)
        self.last_edit.setToolTip(plain_tooltip(text))
        set_role(self.last_edit, role)

    def _show_totals(self) -> None:
        document, assessment = self._document, self._document.assessment
        size = f" · {assessment.stems:,} stems · {assessment.bytes:,} bytes" if assessment else ""
        where = " · saved as a copy" if document.is_edited_copy else ""
        self.totals.setText(f"{len(document.entries):,} entries{size}{where}")
        self.totals.setToolTip(plain_tooltip(f"All screens together. Edits are saved to {document.store.path}"))
        self._enable_actions()

    def _show_report(self) -> None:
        assessment = self._document.assessment
        lines = [("", "⚠ " * note.warning + str(note)[0].upper() + str(note)[1:]) for note in self._document.notes]
        lines += [(each.text, _skipped_line("Skipped", each)) for each in self._document.skipped]
        faults = dead_ends(self._document.entries, self._document.plan)
        lines += [(name, f"⚠ The screen “{name}” {why}") for name, why in faults.items()]
        if assessment:
            lines += [(each.text, _skipped_line("Not in use", each)) for each in assessment.unusable]
            lines += [
                (assessment.sources.get(first, first), f"⚠ “{first}” may be confused with “{second}”")
                for first, second in assessment.pairs
            ]
        self._reported = [text for text, _ in lines]
        self._report_lines.setStringList([line for _, line in lines])
        self.report.setVisible(bool(lines))
        self.report.setFixedHeight(min(len(lines), _REPORT_ROWS) * max(0, self.report.sizeHintForRow(0)) + 4)

    def _find_reported(self, index: QModelIndex) -> None:
        self.design_bar.choose("")
        self.search.setText(self._reported[index.row()])


def _skipped_line(what: str, skipped: Skipped) -> str:
    return f"{what}{f' line {skipped.line}' if skipped.line else ''}: “{skipped.text}”: {skipped.reason}"
