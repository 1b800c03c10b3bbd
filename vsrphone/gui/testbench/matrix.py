"""The confusion matrix, as a table whose wrong cells can be clicked."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView

from vsrphone.evaluation.scoring import NOTHING
from vsrphone.evaluation.verdicts import NO_COMMANDS, Matrix
from vsrphone.gui.panels.drawing import colour
from vsrphone.gui.tables import ROOT, Index, Role, Table
from vsrphone.gui.theme import plain_tooltip, theme

_LABEL_CHARACTERS = 30


class _Cells(QAbstractTableModel):
    """A column has the number of the row with the same command, as its name would not fit."""

    matrix = Matrix([], [], [], 0)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.matrix.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.matrix.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        rows, across = self.matrix.rows, orientation == Qt.Orientation.Horizontal
        names = self.matrix.columns if across else rows
        if role not in (Role.DisplayRole, Role.ToolTipRole) or section >= len(names):
            return None
        name = names[section]
        if role == Role.ToolTipRole:
            return plain_tooltip(name)
        number = str(rows.index(name) + 1) if name in rows and name not in NO_COMMANDS else ""
        short = name if len(name) <= _LABEL_CHARACTERS else f"{name[: _LABEL_CHARACTERS - 1]}…"
        return number or short if across else f"{number}  {short}".strip()

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        matrix, row, column, palette = self.matrix, index.row(), index.column(), theme().palette
        if not (count := matrix.counts[row][column]):
            return None
        if role == Role.BackgroundRole:
            ink = palette.good if matrix.is_right(row, column) else palette.bad
            return colour(palette.surface, ink, round(0.15 + 0.35 * count / sum(matrix.counts[row]), 2))
        if role == Role.ToolTipRole:
            done = "not accepted" if matrix.columns[column] == NOTHING else f"accepted as {matrix.columns[column]}"
            return plain_tooltip(f"{matrix.rows[row]}: {count} of {sum(matrix.counts[row])} {done}")
        if role == Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignCenter
        return str(count) if role == Role.DisplayRole else None


class MatrixTable(Table):
    chosen = Signal(str, str)  # what was said, and what was done

    def __init__(self) -> None:
        super().__init__("Confusion matrix")
        self._cells = _Cells(self)
        self.setModel(self._cells)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.horizontalHeader().setMinimumSectionSize(28)
        self.clicked.connect(self._choose)

    @property
    def matrix(self) -> Matrix:
        return self._cells.matrix

    def show_matrix(self, matrix: Matrix, remark: str) -> None:
        self._cells.beginResetModel()
        self._cells.matrix, self.remark = matrix, remark
        self._cells.endResetModel()
        self.resizeColumnsToContents()

    def _choose(self, index: QModelIndex) -> None:
        matrix, row, column = self.matrix, index.row(), index.column()
        if matrix.counts[row][column] and not matrix.is_right(row, column):
            self.chosen.emit(matrix.rows[row], matrix.columns[column])
