"""The editor's row for a design as a whole: its screens, and its wake phrase."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QInputDialog, QMenu, QToolButton, QWidget

from vsrphone.design import screens
from vsrphone.design.design import LIST, PRODUCT
from vsrphone.design.reach import dead_ends
from vsrphone.gui.controller import PhoneController
from vsrphone.gui.editor.document import Document
from vsrphone.gui.editor.phrase_line import PhraseLine
from vsrphone.gui.theme import named, plain_label


class DesignBar(QWidget):
    screen_chosen = Signal(str)  # "" for all

    def __init__(self, document: Document, controller: PhoneController) -> None:
        super().__init__()
        self._document, self._controller = document, controller
        self.screens = named("Screen", QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents))
        self.screens.setToolTip("Show what is heard on one screen. New phrases go there.")
        self.menu = QMenu("&Screens", self)
        self.menu.addAction("&New screen…", partial(self._ask, "New screen", "", self._add))
        self._rename = self.menu.addAction("&Rename screen…", self._ask_to_rename)
        self._start = self.menu.addAction("&Start on this screen", self._start_here)
        self._delete = self.menu.addAction("&Delete screen", self._delete_screen)
        button = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setText("Edit screens  ")
        button.setMenu(self.menu)
        self.wake = named("Wake phrase", PhraseLine(lambda: document.scope))
        self.wake.setPlaceholderText("None: always listening")
        self.wake.setToolTip("Two words or more. Nothing else is heard until they are said.")
        self._stored_wake = ""
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.screens)
        row.addWidget(button)
        row.addSpacing(12)
        row.addWidget(plain_label("Wake phrase", "muted"))
        row.addWidget(self.wake, 1)
        self.menu.aboutToShow.connect(self._name_target)
        self.screens.activated.connect(lambda: self.choose(self.screen_name))
        self.wake.editingFinished.connect(self.finish_typing)
        document.changed.connect(self._follow)
        document.opened.connect(lambda: self.choose(""))
        self._follow()

    @property
    def screen_name(self) -> str:
        return self.screens.currentData() or ""

    @property
    def _target(self) -> str:
        """What the menu acts on: the chosen screen, or else the handset's."""
        return self.screen_name or self._controller.phone.state.screen

    def choose(self, name: str) -> None:
        """The table and the handset both go to that screen."""
        self.screens.setCurrentIndex(max(self.screens.findData(name), 0))
        self._announce()
        if self.screen_name:
            self._controller.perform(f"open:{self.screen_name}")

    def finish_typing(self) -> None:
        if (text := " ".join(self.wake.text().split())) != self._stored_wake:
            self._document.set_wake_phrase(text)

    def _follow(self) -> None:
        plan, chosen = self._document.plan, self.screen_name
        self.screens.clear()
        self.screens.addItem("All screens", "")
        faults = dead_ends(self._document.entries, plan)
        for name in () if plan.kind == LIST else screens.screen_names(plan):
            self.screens.addItem(f"{name} ⚠" if name in faults else name, name)
        self.screens.setCurrentIndex(max(self.screens.findData(chosen), 0))
        self._announce()
        wake = self._document.wake_phrase
        if (text := wake.text if wake else "") != self._stored_wake:
            self._stored_wake = text
            self.wake.setText(text)

    def _announce(self) -> None:
        self._name_target()
        self.screen_chosen.emit(self.screen_name)

    def _name_target(self) -> None:
        plan, name = self._document.plan, self._target
        shown = f"“{name}”".replace("&", "&&")
        self._rename.setText(f"&Rename screen {shown}…")
        self._start.setText(f"&Start on screen {shown}")
        self._delete.setText(f"&Delete screen {shown}")
        self._rename.setEnabled(name in plan.screens)
        self._delete.setEnabled(name in plan.screens)
        self._start.setEnabled(plan.kind == PRODUCT and name in plan.screens[1:])

    def _ask(self, title: str, name: str, use: Callable[[str], object]) -> None:
        dialog = QInputDialog(self)
        dialog.setWindowTitle(title)
        dialog.setLabelText("The screen's name:")
        dialog.setTextValue(name)
        dialog.textValueSelected.connect(lambda typed: use(screens.as_name(typed)))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _add(self, name: str) -> None:
        if self._document.rearrange(f"Made the screen “{name}”", partial(screens.add_screen, name)):
            self.choose(name)

    def _ask_to_rename(self) -> None:
        old = self._target

        def rename(new: str) -> None:
            change = partial(screens.rename_screen, old, new)
            if new != old and self._document.rearrange(f"Renamed “{old}” to “{new}”", change):
                self.choose(new)

        self._ask("Rename screen", old, rename)

    def _start_here(self) -> None:
        self._document.rearrange(f"It starts on “{self._target}”", partial(screens.start_on, self._target))

    def _delete_screen(self) -> None:
        summary = f"Deleted “{self._target}” and the commands that were heard only there"
        self._document.rearrange(summary, partial(screens.delete_screen, self._target))
