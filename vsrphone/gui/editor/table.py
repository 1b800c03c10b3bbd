"""The vocabulary as a table. Only the rows on screen are ever pronounced, so its length hardly matters."""

from collections.abc import Collection, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from vsrphone.design.design import PRODUCT
from vsrphone.design.entry import Entry, Role
from vsrphone.design.screens import names_in
from vsrphone.errors import VocabularyError
from vsrphone.gui.editor.cells import Column, cell_text, in_ipa, pronunciations_of, split_list, with_cell_text
from vsrphone.gui.editor.document import Document
from vsrphone.gui.theme import plain_tooltip, theme
from vsrphone.phone.actions import describe, is_known

Index = QModelIndex | QPersistentModelIndex
DataRole = Qt.ItemDataRole
_ROOT = QModelIndex()
ADDRESSED = "Only after the wake phrase, or with push-to-talk"
_COMMAND = "Said to make its action happen. Open the cell for the other roles."


class EntryTable(QAbstractTableModel):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.wanted = self._screen = ""
        self._accepting: Collection[Entry] = ()
        self.shown: Sequence[Entry] = document.entries
        self.mistake = ""  # in the text that the open cell last offered
        self._held_row: int | None = None
        self._stale = self._taking_text = False
        document.changed.connect(self._refresh)
        document.assessed.connect(self._redraw)

    def search(self, text: str) -> None:
        """Show only the entries whose phrase, action, role or screen holds `text`."""
        self.wanted, self._accepting = text.strip().casefold(), ()
        self._refresh()

    def show_also(self, text: str, accepting: Collection[Entry]) -> None:
        """The entries that take the search's text as a sentence."""
        if text.strip().casefold() == self.wanted and (accepting or self._accepting):
            self._accepting = accepting
            self._refresh()

    def show_screen(self, name: str) -> None:
        """Show only what is heard there, and the lists; with "", all."""
        if name != self._screen:
            self._screen = name
            self._refresh()

    def hold_row(self, row: int) -> None:
        """A cell of this row is open. The row stays, whatever becomes of its entry, and the model is not reset."""
        self._held_row = row

    def release_row(self) -> None:
        self._held_row, self.mistake = None, ""
        if self._stale:
            self._refresh()

    def _refresh(self) -> None:
        self._stale = self._taking_text
        if self._taking_text:  # the cell is about to close, and the rows must not move under it
            return
        shown: Sequence[Entry] = self.document.entries
        if self._screen:
            shown = [entry for entry in shown if not entry.screen or self._screen in names_in(entry.screen)]
        if self.wanted:
            shown = [
                e
                for e in shown
                if self.wanted in f"{e.text}\n{e.purpose}\n{e.screen}".casefold() or e in self._accepting
            ]
        if self._held_row is not None:
            self._refresh_around(self._held_row, list(shown))
        elif len(shown) == len(self.shown):
            self.shown = shown
            self._redraw()
        else:
            self.beginResetModel()
            self.shown = shown
            self.endResetModel()

    def _refresh_around(self, old_row: int, shown: list[Entry]) -> None:
        held = self.shown[old_row]
        row = next((row for row, entry in enumerate(shown) if entry.text == held.text and entry == held), None)
        if row is None:
            self._stale, row = True, min(old_row, len(shown))
            shown.insert(row, held)
        self._held_row = row
        self._resize(0, [*shown[:row], *self.shown[old_row:]])
        self._resize(row + 1, shown)
        self._redraw()

    def _resize(self, row: int, shown: Sequence[Entry]) -> None:
        """Take `shown`, and tell the view that the rows which it has more or fewer are those from `row` on."""
        if (more := len(shown) - len(self.shown)) > 0:
            self.beginInsertRows(_ROOT, row, row + more - 1)
            self.shown = shown
            self.endInsertRows()
        elif more < 0:
            self.beginRemoveRows(_ROOT, row, row - more - 1)
            self.shown = shown
            self.endRemoveRows()
        else:
            self.shown = shown

    def _redraw(self) -> None:
        if self.shown:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.shown) - 1, len(Column) - 1))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.shown)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(Column)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DataRole.DisplayRole) -> Any:
        if role == DataRole.DisplayRole and orientation == Qt.Orientation.Horizontal:
            return Column(section).name.capitalize().replace("_", " ")
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        entry, column = self.shown[index.row()], index.column()
        fixed = (
            (column == Column.PRONUNCIATIONS and entry.is_pattern)
            or (column == Column.ACTION and entry.role is not Role.COMMAND)
            or (column != Column.PHRASE and entry.role is Role.LIST)
        )
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags if fixed else flags | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = DataRole.DisplayRole) -> Any:
        if role not in (DataRole.DisplayRole, DataRole.EditRole, DataRole.ForegroundRole, DataRole.ToolTipRole):
            return None
        entry, column = self.shown[index.row()], index.column()
        if role == DataRole.EditRole:
            return cell_text(entry, column, self.document.language)
        text, colour, tip = self._cell(entry, column)
        if role == DataRole.ForegroundRole:
            return QColor(colour) if colour else None
        return text if role == DataRole.DisplayRole else plain_tooltip(tip or text)

    def setData(self, index: Index, value: Any, role: int = DataRole.EditRole) -> bool:
        entry, column, text = self.shown[index.row()], index.column(), " ".join(str(value).split())
        self.mistake = ""
        if text == cell_text(entry, column, self.document.language):
            return True
        self._taking_text = self._held_row is not None
        try:
            self.document.replace(entry, *with_cell_text(entry, column, text, self.document.plan))
        except VocabularyError as error:
            if self._taking_text:
                self.mistake = f"The phrase cannot be used: {error}" if column == Column.PHRASE else str(error)
            return False
        finally:
            self._taking_text = False
        return True

    def _cell(self, entry: Entry, column: int) -> tuple[str, str, str]:
        """The text, its colour and its tooltip; the last two may be empty."""
        colours, text, assessment = (
            theme().palette,
            cell_text(entry, column, self.document.language),
            self.document.assessment,
        )
        if column == Column.PHRASE and assessment and (sound_alike := assessment.sound_alikes.get(entry.text)):
            return f"⚠ {text}", colours.warn, f"“{text}” sounds like “{sound_alike}”"
        if column == Column.PHRASE and assessment and (reason := assessment.reasons.get(entry.text)):
            return text, colours.bad, f"Not in use: {reason}"
        if column == Column.ROLE:
            plain = entry.role is Role.COMMAND
            return text, colours.muted * plain, _COMMAND if plain else describe(entry)
        if column != Column.PHRASE and entry.role is Role.LIST:
            return "", "", ""
        if column == Column.PRONUNCIATIONS:
            phones, mark = pronunciations_of(entry, self.document.language)
            if mark != "unusable":
                phones = "; ".join(f"{in_ipa(each)} {each}" for each in split_list(phones))
            colour = {"guessed": colours.warn, "unusable": colours.bad, "yours": colours.accent}.get(mark, "")
            return f"{mark}: {phones}" if mark else phones, colour, ""
        if column == Column.ACTION and entry.role is Role.COMMAND:
            of_product = self.document.plan.kind == PRODUCT
            colour = colours.muted if not text else "" if of_product or is_known(text) else colours.warn
            return text or "show the phrase", colour, describe(entry, of_product)
        if column == Column.SCREEN and entry.addressed:
            return f"addressed: {text or 'every screen'}", colours.accent, ADDRESSED
        if column == Column.SCREEN and not text:
            return "every screen", colours.muted, ""
        if column == Column.NUMBERS and not text and entry.is_contact:
            return "none", colours.muted, ""
        return text, "", ""
