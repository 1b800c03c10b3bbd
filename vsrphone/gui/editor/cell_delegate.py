"""How a cell is drawn, and what opens in it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from PySide6.QtCore import QAbstractItemModel, QMargins, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QFont, QPainter
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QComboBox,
    QLineEdit,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from vsrphone.design.design import PRODUCT
from vsrphone.design.screens import screen_names
from vsrphone.gui.editor.cells import NUMBERS_EXAMPLE, ROLES, Column
from vsrphone.gui.editor.pattern_text import PatternBox, wrapped, wrapped_height
from vsrphone.gui.editor.phrase_line import PhraseLine, preview_of
from vsrphone.gui.editor.table import EntryTable, Index
from vsrphone.gui.theme import theme
from vsrphone.phone.actions import MENU, action_names

WIDE_PIXELS = 400
_PADDING = QMargins(3, 3, 3, 4)


class CellDelegate(QStyledItemDelegate):
    """Opens one cell at a time, as a line, a box for a pattern, or a drop-down that also takes free text."""

    previewed = Signal(object, str)

    def __init__(self, model: EntryTable, parent: QWidget) -> None:
        super().__init__(parent)
        self._model = model
        self.editor: QWidget | None = None
        self.index = QPersistentModelIndex()
        self._filled = False

    def pattern_height(self, row: int, font: QFont, width: int) -> int:
        """Of the row's phrase in a cell so wide."""
        text, width = self._model.index(row, Column.PHRASE).data(), width - _PADDING.left() - _PADDING.right()
        return wrapped_height(text, font, width) + _PADDING.top() + _PADDING.bottom()

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        if not self._holds_pattern(index):
            super().paint(painter, option, index)
            return
        option = QStyleOptionViewItem(option)
        self.initStyleOption(option, index)
        text, option.text, box = option.text, "", option.rect.marginsRemoved(_PADDING)
        option.widget.style().drawControl(QStyle.ControlElement.CE_ItemViewItem, option, painter, option.widget)
        selected, palette = bool(option.state & QStyle.StateFlag.State_Selected), option.palette
        painter.setPen((palette.highlightedText() if selected else palette.text()).color())
        wrapped(text, option.font, box.width(), coloured=not selected).draw(painter, box.topLeft())

    def _holds_pattern(self, index: Index) -> bool:
        return index.column() == Column.PHRASE and self._model.shown[index.row()].is_pattern

    def _pattern_box(self, parent: QWidget, row: int) -> PatternBox:
        box, entry = PatternBox(parent), replace(self._model.shown[row], pronunciations=())

        def check() -> None:
            seen = preview_of(replace(entry, text=box.text()), self._model.document.scope)
            box.mark_mistake(seen.offset)
            self.previewed.emit(seen, box.text())

        def take() -> None:
            self.commitData.emit(box)
            self.closeEditor.emit(box, QAbstractItemDelegate.EndEditHint.SubmitModelCache)

        box.setStyleSheet(f"QPlainTextEdit {{ border: 1px solid {theme().palette.accent}; padding: 0; }}")
        box.textChanged.connect(check)
        box.entered.connect(take)
        return box

    def _suggestions(self, column: int) -> Sequence[str]:
        entries, plan = self._model.document.entries, self._model.document.plan
        if column == Column.ROLE:
            return [role.value for role in ROLES]
        if column == Column.ACTION:
            own = sorted({entry.action for entry in entries} - {""})
            return ["", *own] if plan.kind == PRODUCT else action_names()
        if column == Column.LEADS_TO:
            return ["", *(() if plan.kind == PRODUCT else MENU), *plan.screens]
        return ["", *screen_names(plan)] if column == Column.SCREEN else []

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if suggestions := self._suggestions(index.column()):
            self.editor = box = QComboBox(parent, editable=True)
            box.addItems(suggestions)
            # A new name must not turn into a longer one that it begins.
            if self._model.document.plan.kind == PRODUCT and index.column() != Column.ROLE:
                box.setCompleter(None)  # type: ignore[arg-type]
            box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
        elif self._holds_pattern(index):
            self.editor = self._pattern_box(parent, index.row())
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
            box.setLeft(max(min(box.left(), box.right() - WIDE_PIXELS), 0))
            editor.setGeometry(box)
        elif isinstance(editor, PatternBox):  # with a line to spare, and never out of sight
            box = option.rect.adjusted(0, 0, 0, option.fontMetrics.height())
            editor.setGeometry(box.intersected(cast(QWidget, editor.parent()).rect()))
        else:
            spare = max(0, editor.height() - option.fontMetrics.height() - 12) // 2  # in a pattern's tall row
            editor.setGeometry(editor.geometry().adjusted(0, spare, 0, -spare))

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        # Qt calls this again at each change in the model, which would overwrite what has been typed.
        if not self._filled:
            self._filled = True
            _line_of(editor).setText(index.data(Qt.ItemDataRole.EditRole))
            _line_of(editor).selectAll()

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        model.setData(index, _line_of(editor).text())


def _line_of(editor: QWidget) -> QLineEdit | PatternBox:
    line = editor.lineEdit() if isinstance(editor, QComboBox) else editor
    assert isinstance(line, QLineEdit | PatternBox)
    return line
