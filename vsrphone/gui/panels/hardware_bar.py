"""The controls above the clocks: the device that they are held against."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QSizePolicy, QSpinBox, QToolButton, QWidget

from vsrphone.errors import VsrError
from vsrphone.gui.file_dialog import ask_for_file
from vsrphone.gui.panels.panel import explain
from vsrphone.profiling.verdict import Hardware
from vsrphone.simulator.boards import BARE_CORES, DEFAULT_BOARD, MOST_MHZ, SUFFIX, Board, load_board, shipped_boards


def restore_number(box: QSpinBox, value: object) -> None:
    """From the saved state, which may hold anything."""
    if type(value) is int and box.minimum() <= value <= box.maximum():
        box.setValue(value)


class HardwareBar(QWidget):
    changed = Signal()
    board_chosen = Signal(object)
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._boards = BARE_CORES | shipped_boards()
        self._board = DEFAULT_BOARD
        self._flash_bytes = self._ram_bytes = 0
        self.core, self.dsp, self.pin = QComboBox(), QCheckBox("DSP front end"), QToolButton()
        self.core_mhz = QSpinBox(minimum=1, maximum=MOST_MHZ, suffix=" MHz", value=round(DEFAULT_BOARD.mhz))
        self.other_mhz = QSpinBox(maximum=MOST_MHZ, prefix="other task ", suffix=" MHz")
        explain(self.core, "Core or board", "A bare core, or a chip with its clock rate, flash and RAM")
        explain(self.core_mhz, "Clock rate", "The core's clock rate")
        explain(self.other_mhz, "Another task", "What another task, such as a music player, needs of the same core")
        explain(self.dsp, "DSP front end", "Leave the cepstra, the VAD and the neural network to a DSP")
        explain(self.pin, "Pin", "Keep this utterance's clocks as a line, to compare the next with")
        for board in self._boards.values():
            self.core.addItem(board.title, board.name)
        self.core.insertSeparator(len(BARE_CORES))
        self.core.addItem("Your own…", "")
        self.core.setMaxVisibleItems(20)
        self.core.setCurrentIndex(self.core.findData(DEFAULT_BOARD.name))
        for box in (self.core_mhz, self.other_mhz):
            box.setSingleStep(5)
            box.setKeyboardTracking(False)
            box.valueChanged.connect(self.changed)
        self.pin.setText("Pin")
        self.pin.setCheckable(True)
        self.core.activated.connect(self._activated)
        self.dsp.toggled.connect(self.changed)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)  # scaled up, it would widen the window
        self.setMinimumWidth(480)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 1, 8, 2)
        row.setSpacing(5)
        for widget in (self.core, self.core_mhz, self.other_mhz, self.dsp):
            row.addWidget(widget)
        row.addStretch()
        row.addWidget(self.pin)

    @property
    def hardware(self) -> Hardware:
        board = self._board.at(self.core_mhz.value())
        if board.flash_bytes and self._flash_bytes:
            board = dataclasses.replace(board, flash_bytes=self._flash_bytes, ram_bytes=self._ram_bytes)
        return Hardware(board, self.other_mhz.value(), self.dsp.isChecked())

    def set_budgets(self, flash_bytes: int, ram_bytes: int) -> None:
        """They take the place of a chip's own sizes."""
        self._flash_bytes, self._ram_bytes = flash_bytes, ram_bytes
        self.changed.emit()

    def choose(self, name: str) -> None:
        """A core or a shipped board by its name, or a board's file."""
        try:
            self._use(self._boards.get(name) or load_board(name))
        except VsrError as error:
            self.refused.emit(str(error))

    def _activated(self) -> None:
        if name := self.core.currentData():
            self.choose(name)
        else:
            self.core.setCurrentIndex(self.core.findData(self._board.name))
            ask_for_file(self, "Open a board's file", f"Boards (*{SUFFIX})", self._open)

    def _open(self, path: str) -> None:
        self._boards.pop(path, None)  # it may have been edited
        self.choose(path)

    def _use(self, board: Board) -> None:
        if self.core.findData(board.name) < 0:
            self.core.insertItem(self.core.count() - 1, board.title, board.name)
        self._boards[board.name] = self._board = board
        self.core.setCurrentIndex(self.core.findData(board.name))
        self.core.setItemText(self.core.currentIndex(), board.title)
        if board.rated_mhz:
            self.core_mhz.setValue(board.rated_mhz)
        self.board_chosen.emit(board)
        self.changed.emit()

    def state(self) -> dict[str, Any]:
        rates = {"core_mhz": self.core_mhz.value(), "other_mhz": self.other_mhz.value()}
        return {"core": self._board.name, **rates, "dsp": self.dsp.isChecked()}

    def restore(self, state: Mapping[str, Any]) -> None:
        name = state.get("core")
        if isinstance(name, str) and (name in self._boards or (name.endswith(SUFFIX) and Path(name).is_absolute())):
            self.choose(name)
        restore_number(self.core_mhz, state.get("core_mhz"))
        restore_number(self.other_mhz, state.get("other_mhz"))
        self.dsp.setChecked(state.get("dsp") is True)
