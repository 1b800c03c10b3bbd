"""The window's left side: what is going on in a line, the handset, what can be said now, and the microphone."""

import time
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from vsrphone.compiler.samples import Preview
from vsrphone.compiler.slots import Scope
from vsrphone.design.entry import Role
from vsrphone.gui.controller import PhoneController
from vsrphone.gui.editor.phrase_line import PhraseLine, problem_line
from vsrphone.gui.handset.body import Handset
from vsrphone.gui.microphone_bar import MicrophoneBar
from vsrphone.gui.theme import named, plain_label, plain_tooltip, set_role, theme
from vsrphone.language.codes import ENGLISH
from vsrphone.live import State
from vsrphone.phone.actions import describe
from vsrphone.phone.hints import Hint
from vsrphone.phone.state import Screen
from vsrphone.result import Result

_HEARD_SECONDS = 4.0
_PATIENCE_SECONDS = 0.4


class PhonePane(QWidget):
    def __init__(self, controller: PhoneController, scope: Callable[[], Scope]) -> None:
        super().__init__()
        self._controller = controller
        self._heard: Result | None = None
        self._heard_time = self._ready_time = time.monotonic()
        self._hints: list[Hint] = []
        self.headline = plain_label(role="headline")
        self.headline.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.handset = Handset()
        self.handset.pressed.connect(controller.perform)
        self.phrases = named("What you can say now", QListWidget())
        self.phrases.setProperty("role", "hints")
        self.phrases.setWordWrap(True)
        self.phrases.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.phrases.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.phrases.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.phrases.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        self.phrases.itemClicked.connect(self._press)
        enter = QShortcut(QKeySequence("Return"), self.phrases)
        enter.setContext(Qt.ShortcutContext.WidgetShortcut)
        enter.activated.connect(lambda: self._press(self.phrases.currentItem()))
        self.new_phrase = named("New phrase", PhraseLine(scope))
        self.new_phrase.setPlaceholderText("Type a new phrase")
        self.new_phrase.previewed.connect(self._show_preview)
        self.new_phrase.setToolTip("Type any word or phrase, press Enter, then say it")
        self.added = plain_label(role="muted")
        self.added.setWordWrap(True)
        self.added.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.tour = QPushButton("Take the tour")
        self.tour.setToolTip("Synthetic clips, played through the real recogniser (F5)")
        self.microphone = MicrophoneBar(controller)
        self._lay_out()
        controller.phone_changed.connect(self._show_phone)
        self.microphone.mode_changed.connect(self._show_phone)
        controller.heard.connect(self._note_result)
        controller.listening_for.connect(self._show_hints)
        controller.compile_failed.connect(self._show_hints)
        theme().changed.connect(self._show_hints)
        self._show_phone()

    def _lay_out(self) -> None:
        beside = QVBoxLayout()
        beside.addWidget(plain_label("You can say", "heading"))
        beside.addWidget(self.phrases, 1)
        for widget in (self.added, self.new_phrase, self.tour):
            beside.addWidget(widget)
        self.added.hide()
        row = QHBoxLayout()
        row.setSpacing(8)
        row.addWidget(self.handset, 5)
        row.addLayout(beside, 3)
        column = QVBoxLayout(self)
        column.setContentsMargins(10, 4, 4, 8)
        column.addWidget(self.headline)
        column.addLayout(row, 1)
        column.addWidget(self.microphone)

    def show_edit(self, summary: str, role: str) -> None:
        """Say, beside the field for new phrases, what the last edit did."""
        self.added.setText(summary)
        set_role(self.added, role)
        self.added.setVisible(bool(summary))

    def _show_preview(self, seen: Preview, text: str) -> None:
        if text:  # the field is emptied after an edit, whose summary must stay
            lines = [problem_line(seen, text), *(f"“{sample.text}”" for sample in seen.samples)]
            self.show_edit("\n".join(filter(None, lines)), "bad" if seen.problem else "muted")

    def _press(self, item: QListWidgetItem | None) -> None:
        if item and (index := item.data(Qt.ItemDataRole.UserRole)) is not None:
            self._controller.press(self._hints[index])

    def _note_result(self, result: Result) -> None:
        if result.accepted or not self._controller.phone.state.asleep:
            self._heard, self._heard_time = result, time.monotonic()
            self.headline.setToolTip(plain_tooltip(result.action))
        self._show_phone()

    def _show_phone(self) -> None:
        state = self._controller.phone.state
        if self._controller.ready:
            self._ready_time = time.monotonic()
        self.handset.show_state(state, self._controller.speech.so_far if state.dictating else "")
        self.headline.setText(self._headline())

    def _headline(self) -> str:
        controller, heard = self._controller, self._heard
        state = controller.listener.status.state
        fresh = time.monotonic() - self._heard_time < _HEARD_SECONDS
        if heard and fresh and not controller.speech.active and not controller.phone.state.dictating:
            if not heard.accepted:
                return f"Refused, {heard.refusal}: {heard.confidence:.0%} confident"
            metrics, room = self.headline.fontMetrics(), self.headline.width()
            whole = f"Heard “{heard.text}”, {heard.confidence:.0%} sure"
            short = metrics.elidedText(f"“{heard.text}”", Qt.TextElideMode.ElideRight, room)
            return whole if metrics.horizontalAdvance(whole) <= room else short
        if state is State.PLAYING:
            return "Hearing a recording…"
        if state not in (State.LISTENING, State.SILENT):
            return "Not listening. Take the tour"
        if self.microphone.mode == "mute":
            return "The microphone is muted"
        if self.microphone.mode == "push" and not controller.listener.talking:
            return "Hold F2 and say a command"
        if not controller.ready and not controller.phone.listening().has_commands:
            return "Nothing to listen for yet"
        if time.monotonic() - self._ready_time > _PATIENCE_SECONDS:
            return "Not ready to listen yet…"
        if controller.phone.state.dictating:
            return "Listening. Speak your message"
        if controller.phone.state.asleep and state is not State.SILENT:
            return "Asleep. Say the wake phrase"
        return "Listening, but the input is silent" if state is State.SILENT else "Listening. Say a command"

    def _show_hints(self) -> None:
        self._hints, state = self._controller.hints, self._controller.phone.state
        self.phrases.clear()
        if state.dictating and not self._hints:
            what = "Anything" if state.plan.language == ENGLISH else "Anything in English"
            self._add_remark(f"{what}: this is dictation. It ends when you pause.")
            return
        if state.screen == Screen.CONTACTS and state.contacts and not state.choices:
            self._add_remark("A contact's name, or")
        own = max((count for count, hint in enumerate(self._hints, 1) if hint.entry.screen), default=0)
        for index, hint in enumerate(self._hints):
            if index and index == own:
                self._add_remark("On every screen", heading=True)
            elif index == 1 and self._hints[0].entry.role is Role.WAKE and state.asleep:
                self._add_remark("and then")
            item = QListWidgetItem(hint.wording, self.phrases)
            item.setData(Qt.ItemDataRole.UserRole, index)
            item.setToolTip(plain_tooltip(f"{hint.entry.text}\n{describe(hint.entry, state.is_product)}"))
            if hint.has_slots and hint.example:
                self._add_remark(f"“{hint.example.text}”")

    def _add_remark(self, text: str, *, heading: bool = False) -> None:
        item = QListWidgetItem(text, self.phrases)
        item.setFlags(Qt.ItemFlag.NoItemFlags)
        item.setForeground(QColor(theme().palette.muted))
        font = self.font()
        font.setItalic(not heading)
        font.setBold(heading)
        item.setFont(font)
