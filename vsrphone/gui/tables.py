"""Tables that are read and clicked, not edited. A cell is worked out only when it is on the screen."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from vsrphone.gui.panels.drawing import colour, draw_remark
from vsrphone.gui.theme import plain_tooltip, theme

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()


class Column(NamedTuple):
    heading: str
    text: Callable[[Any], object]
    characters: int = 0  # its width; with 0, a share of what is left
    role: Callable[[Any], str] = lambda _: ""  # names a colour of the palette


class _Rows(QAbstractTableModel):
    def __init__(self, columns: Sequence[Column], parent: QTableView) -> None:
        super().__init__(parent)
        self.columns = columns
        self.rows: Sequence[Any] = ()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        wanted = role == Role.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self.columns[section].heading if wanted else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = self.rows[index.row()], self.columns[index.column()]
        if role == Role.ForegroundRole and (name := column.role(row)):
            return colour(getattr(theme().palette, name))
        if role == Role.ToolTipRole:
            return plain_tooltip(str(column.text(row)))
        return str(column.text(row)) if role == Role.DisplayRole else None


class Table(QTableView):
    """Enter and Space do what a click does. `remark` says why it is empty."""

    def __init__(self, name: str) -> None:
        super().__init__(wordWrap=False)
        self.setAccessibleName(name)
        self.setTabKeyNavigation(False)
        self.remark = ""
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.horizontalHeader().setHighlightSections(False)
        self._fit()

    def _fit(self) -> None:
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space) and self.currentIndex().isValid():
            self.clicked.emit(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.model().rowCount():
            with QPainter(self.viewport()) as painter:
                draw_remark(painter, self.viewport().rect().toRectF(), self.remark)


class RowTable(Table):
    chosen = Signal(object)

    def __init__(self, name: str, *columns: Column) -> None:
        self._columns = columns
        super().__init__(name)
        self._rows = _Rows(columns, self)
        self.setModel(self._rows)
        self.setShowGrid(False)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self._fit()
        self.clicked.connect(lambda index: self.chosen.emit(self.rows[index.row()]))

    def _fit(self) -> None:
        super()._fit()
        header = self.horizontalHeader()
        for place, column in enumerate(self._columns[: header.count()]):
            if column.characters:
                header.resizeSection(place, self.fontMetrics().horizontalAdvance("n" * column.characters))
            else:
                header.setSectionResizeMode(place, QHeaderView.ResizeMode.Stretch)

    @property
    def rows(self) -> Sequence[Any]:
        return self._rows.rows

    def selected(self) -> list[Any]:
        selection = self.selectionModel().selection()
        spans = [selection.at(place) for place in range(selection.count())]
        return [row for span in spans for row in self.rows[span.top() : span.bottom() + 1]]

    def show_rows(self, rows: Sequence[Any], remark: str = "") -> None:
        self._rows.beginResetModel()
        self._rows.rows, self.remark = rows, remark
        self._rows.endResetModel()
