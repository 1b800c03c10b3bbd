"""A button that changes what the selected takes say, or what they should do."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog, QMenu, QPushButton

from vsrphone.audio.manifest import TALK, Clip
from vsrphone.design.entry import Role
from vsrphone.gui.tables import Table
from vsrphone.gui.testbench.bench import Bench


class LabelButton(QPushButton):
    """Its menu is the table's context menu too. `selected` gives the takes of the table's selection."""

    def __init__(self, bench: Bench, table: Table, selected: Callable[[], Sequence[Clip]]) -> None:
        super().__init__("Label")
        self.setEnabled(False)
        self._bench, self._selected = bench, selected
        menu = QMenu(self)
        menu.addAction("Change the &words…", self._ask_for_words)
        menu.addAction("Give the &action that it should have…", self._ask_for_action)
        menu.addAction("Mark as &talk", lambda: bench.relabel(selected(), action="", ignored_as=TALK))
        menu.addAction("Let its words &decide", lambda: bench.relabel(selected(), action="", ignored_as=""))
        self.setMenu(menu)
        table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        table.customContextMenuRequested.connect(
            lambda point: menu.popup(table.viewport().mapToGlobal(point)) if self.isEnabled() else None
        )
        for changed in (table.selectionModel().selectionChanged, table.model().modelReset):
            changed.connect(lambda *_: self.setEnabled(table.selectionModel().hasSelection()))

    def _ask_for_words(self) -> None:
        clips = self._selected()
        self._ask("What is said:", clips[0].text, (), lambda text: self._bench.relabel(clips, text=text))

    def _ask_for_action(self) -> None:
        clips, entries = self._selected(), self._bench.document.entries
        actions = sorted({entry.action for entry in entries if entry.role is Role.COMMAND} - {""})
        question = "The action, with any slots that matter, as in dim(room=hall):"
        self._ask(question, clips[0].action, actions, lambda it: self._bench.relabel(clips, action=it, ignored_as=""))

    def _ask(self, question: str, text: str, choices: Sequence[str], use: Callable[[str], object]) -> None:
        dialog = QInputDialog(self)
        dialog.setWindowTitle("Label")
        dialog.setLabelText(question)
        dialog.setComboBoxEditable(True)
        dialog.setComboBoxItems(list(choices))
        dialog.setTextValue(text)
        dialog.textValueSelected.connect(lambda typed: use(" ".join(typed.split())))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()
