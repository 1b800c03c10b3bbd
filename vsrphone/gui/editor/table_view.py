"""The table's widget, and typing into its cells. A cell closes only when its text is taken, or on Esc."""

from collections.abc import Sequence

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPersistentModelIndex, Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from vsrphone.design.design import LIST, PRODUCT
from vsrphone.design.screens import screen_names
from vsrphone.gui.editor.cells import NUMBERS_EXAMPLE, Column
from vsrphone.gui.editor.phrase_line import PhraseLine
from vsrphone.gui.editor.table import EntryTable, Index
from vsrphone.gui.theme import plain_label, theme
from vsrphone.phone.actions import FRAMING, MENU, action_names

_Hint = QAbstractItemDelegate.EndEditHint
_WIDE_PIXELS = 400
_COLUMN_LETTERS = {
    Column.PRONUNCIATIONS: 17,
    Column.ACTION: 16,
    Column.SCREEN: 14,
    Column.LEADS_TO: 11,
    Column.NUMBERS: 16,
}


class _CellDelegate(QStyledItemDelegate):
    """Opens one cell at a time, as a line or as a drop-down that also takes free text."""

    previewed = Signal(object, str)

    def __init__(self, model: EntryTable, parent: QWidget) -> None:
        super().__init__(parent)
        self._model = model
        self.editor: QWidget | None = None
        self.index = QPersistentModelIndex()
        self._filled = False

    def _suggestions(self, column: int) -> Sequence[str]:
        entries, plan = self._model.document.entries, self._model.document.plan
        if column == Column.ACTION:
            own = sorted({entry.action for entry in entries} - {""})
            return ["", *own, *FRAMING] if plan.kind == PRODUCT else action_names()
        if column == Column.LEADS_TO:
            return ["", *(() if plan.kind == PRODUCT else MENU), *plan.screens]
        return ["", *screen_names(plan)] if column == Column.SCREEN else []

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if suggestions := self._suggestions(index.column()):
            self.editor = box = QComboBox(parent, editable=True)
            box.addItems(suggestions)
            if self._model.document.plan.kind == PRODUCT:  # a new name must not turn into a longer one that it begins
                box.setCompleter(None)  # type: ignore[arg-type]
            box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
        elif index.column() == Column.PHRASE:
            document = self._model.document
            self.editor = phrase = PhraseLine(lambda: document.scope, parent, self._model.shown[index.row()])
            phrase.setFrame(False)
            phrase.setStyleSheet("QLineEdit { padding: 0; border-radius: 0; }")
            phrase.previewed.connect(self.previewed)
        else:
            self.editor = line = QLineEdit(parent, frame=False)
            line.setPlaceholderText(NUMBERS_EXAMPLE if index.column() == Column.NUMBERS else "")
        self.index, self._filled = QPersistentModelIndex(index), False
        self._model.hold_row(index.row())
        return self.editor

    def updateEditorGeometry(self, editor: QWidget, option: QStyleOptionViewItem, index: Index) -> None:
        super().updateEditorGeometry(editor, option, index)
        if index.column() == Column.NUMBERS:  # too narrow for two numbers, so it opens over the columns before it
            box = editor.geometry()
            box.setLeft(max(min(box.left(), box.right() - _WIDE_PIXELS), 0))
            editor.setGeometry(box)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        # Qt calls this again at each change in the model, which would overwrite what has been typed.
        if not self._filled:
            self._filled = True
            _line_of(editor).setText(index.data(Qt.ItemDataRole.EditRole))
            _line_of(editor).selectAll()

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        model.setData(index, _line_of(editor).text())


def _line_of(editor: QWidget) -> QLineEdit:
    line = editor.lineEdit() if isinstance(editor, QComboBox) else editor
    assert isinstance(line, QLineEdit)
    return line


class EntryTableView(QTableView):
    cell_closed = Signal()
    previewed = Signal(object, str)  # as a phrase is typed: its Preview, and its text

    def __init__(self, model: EntryTable) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self._model, self._cell = model, _CellDelegate(model, self)
        self.mistake = plain_label()
        self.mistake.setParent(self.viewport())
        self.mistake.setWordWrap(True)
        self.mistake.hide()
        self.setTabKeyNavigation(False)
        self.setModel(model)
        self.setItemDelegate(self._cell)
        self.setAlternatingRowColors(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.activated.connect(self._open_cell)
        self.verticalScrollBar().valueChanged.connect(lambda: QTimer.singleShot(0, self, self._place_mistake))
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setHighlightSections(False)
        header.setSectionResizeMode(Column.PHRASE, QHeaderView.ResizeMode.Stretch)
        for column, letters in _COLUMN_LETTERS.items():
            header.resizeSection(column, letters * self.fontMetrics().horizontalAdvance("x"))
        self._kind = ""
        self._cell.previewed.connect(self.previewed)
        model.document.changed.connect(self._fit_columns)
        self._fit_columns()

    def _fit_columns(self) -> None:
        """A plain list's phrases are short, and their phones are long. A design's patterns need the room."""
        kind, header, modes = self._model.document.plan.kind, self.horizontalHeader(), QHeaderView.ResizeMode
        if kind != self._kind:
            self._kind = kind
            header.setSectionResizeMode(Column.PRONUNCIATIONS, modes.Stretch if kind == LIST else modes.Interactive)
            letters = _COLUMN_LETTERS[Column.PRONUNCIATIONS]
            header.resizeSection(Column.PRONUNCIATIONS, letters * self.fontMetrics().horizontalAdvance("x"))
            self.setColumnHidden(Column.NUMBERS, kind == PRODUCT)
            self.setColumnHidden(Column.LEADS_TO, kind == LIST)

    def finish_typing(self) -> bool:
        """Take the text of the open cell, if there is one. False if it has a mistake, and so stays open."""
        if editor := self._cell.editor:
            self.commitData(editor)
            self.closeEditor(editor, _Hint.NoHint)
        return self._cell.editor is None

    def return_to_cell(self) -> None:
        if editor := self._cell.editor:
            self.setCurrentIndex(self._cell.index)
            self.scrollTo(self._cell.index)
            editor.setFocus()

    def closeEditor(self, editor: QWidget, hint: _Hint) -> None:
        if self._model.mistake and hint != _Hint.RevertModelCache:
            self._show_mistake(editor)
        elif editor is self._cell.editor:
            self._cell.editor = None
            self.mistake.hide()
            super().closeEditor(editor, _Hint.NoHint)
            self._model.release_row()
            self.cell_closed.emit()
            super().closeEditor(None, hint)  # type: ignore[arg-type]  # after Tab, opens the next cell

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if self._model.mistake and self._cell.index != current:
            QTimer.singleShot(0, self, self.return_to_cell)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._cell.editor:  # a banner has appeared, say
            self.scrollTo(self._cell.index)

    def updateEditorGeometries(self) -> None:
        super().updateEditorGeometries()
        self._place_mistake()

    def _open_cell(self, index: QModelIndex) -> None:
        """Enter opens a cell, as F2 may be the talk key."""
        editable = self._model.flags(index) & Qt.ItemFlag.ItemIsEditable
        if editable and self.state() != QAbstractItemView.State.EditingState:
            self.edit(index)

    def _show_mistake(self, editor: QWidget) -> None:
        colours = theme().palette
        frame = f"border: 2px solid {colours.bad}; background: {colours.surface}; color: {colours.text};"
        if isinstance(editor, QLineEdit):
            editor.setStyleSheet(f"QLineEdit {{ {frame} padding: 0; border-radius: 0; }}")
        self.mistake.setStyleSheet(f"{frame} padding: 4px;")
        self.mistake.setText(f"{self._model.mistake}.\nCorrect it, or press Esc to keep what was there.")
        self.mistake.show()
        self._place_mistake()

    def _place_mistake(self) -> None:
        """Under the cell, or above it where there is no room."""
        if self._cell.editor and not self.mistake.isHidden():
            cell, room = self.visualRect(self._cell.index), self.viewport().rect()
            width = min(_WIDE_PIXELS, room.width())
            height = self.mistake.heightForWidth(width)
            below = cell.bottom() + height < room.height() or cell.top() < height
            top = cell.bottom() + 1 if below else cell.top() - height
            self.mistake.setGeometry(min(cell.left(), room.width() - width), top, width, height)
