"""The editor's line for trying a sentence, and the search for the entries that accept one."""

from collections.abc import Callable, Collection
from functools import cache

from PySide6.QtCore import Signal
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QSizePolicy, QWidget

from vsrphone.design.design import Design
from vsrphone.design.entry import Entry
from vsrphone.evaluation.understanding import MAX_SENTENCE_CHARACTERS, Understander
from vsrphone.gui.editor.document import Document
from vsrphone.gui.theme import named, plain_label, plain_tooltip, set_role
from vsrphone.gui.worker import Worker
from vsrphone.phone.dialogues import dialogue_of


class _Line(QLineEdit):
    entered = Signal()

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self.entered.emit()


class Sentences(QWidget):
    """It answers at each key, and again after each edit. The design is compiled only when it is asked about."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._screen = document, ""
        self.worker = Worker("sentences", self)
        self.line = named("Try a sentence", _Line(placeholderText="Try a sentence", clearButtonEnabled=True))
        self.line.setMaxLength(MAX_SENTENCE_CHARACTERS)
        self.answer = plain_label(role="muted")
        self.answer.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.answer.setWordWrap(True)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.line, 2)
        row.addWidget(self.answer, 3)
        self.line.entered.connect(self._prepare)
        self.line.textChanged.connect(self._describe)
        document.opened.connect(self.line.clear)
        document.changed.connect(self._follow)
        self._follow()

    def show_screen(self, name: str) -> None:
        self._screen = name
        self._describe()

    def find_entries(self, text: str, found: Callable[[Collection[Entry]], object]) -> None:
        understander = self._understander
        self.worker.submit("find", lambda: understander().accepting(text), found, self._document.refuse)

    def _follow(self) -> None:
        design = Design(self._document.entries, plan=self._document.plan)
        self._understander = cache(lambda: Understander(dialogue_of(design)))
        self._describe()

    def _prepare(self) -> None:
        understander, screen = self._understander, self._screen
        self.worker.submit("prepare", lambda: understander().prepare(screen), str, self._document.refuse)

    def _describe(self) -> None:
        understander, text, screen = self._understander, self.line.text(), self._screen

        def show(answer: tuple[str, bool]) -> None:
            if text == self.line.text():
                self.answer.setText(answer[0])
                self.answer.setToolTip(plain_tooltip(answer[0]))
                set_role(self.answer, "good" if answer[1] else "warn")

        if text.strip():
            self.worker.submit("describe", lambda: understander().describe(text, screen), show, self._document.refuse)
        else:
            show(("", False))
