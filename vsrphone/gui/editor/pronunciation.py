"""Correcting how an entry is said, by typing its phones or by saying it."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QListWidget, QPushButton, QVBoxLayout, QWidget

from vsrphone.compiler.samples import check
from vsrphone.design.entry import Entry
from vsrphone.errors import VocabularyError
from vsrphone.gui.controller import PhoneController
from vsrphone.gui.editor.cells import in_ipa, pronunciations_of, split_list, typed_pronunciations
from vsrphone.gui.editor.document import Document
from vsrphone.gui.editor.recording import Recording
from vsrphone.gui.theme import named, plain_label, set_role
from vsrphone.gui.worker import Worker
from vsrphone.language.codes import ENGLISH
from vsrphone.language.phones import IPA, PHONE_SETS
from vsrphone.live import State
from vsrphone.search.spoken_phones import pronunciations_heard

_ENGLISH_KEY = """\
AA father · AE cat · AH cut · AO law · AW cow · AY my · EH bed · ER bird
EY day · IH sit · IY see · OW go · OY boy · UH book · UW food
CH chin · DH this · HH hat · JH jam · NG sing · SH ship · TH thin · ZH measure
B D F G K L M N P R S T V W Y Z as written"""
_ADVICE = (
    "Type these names with | between words, or IPA between slashes. Put ; between pronunciations. "
    "An empty field means the dictionary's."
)
_POLL_MS = 50


def _phone_key(language: str) -> str:
    sounds = " · ".join(f"{name}\u00a0{IPA[name]}" for name in PHONE_SETS[language][1:])
    return f"{_ENGLISH_KEY if language == ENGLISH else sounds}\n\n{_ADVICE}"


class PronunciationDialog(QDialog):
    """While it is open, the phone ignores what is said."""

    def __init__(self, entry: Entry, document: Document, controller: PhoneController, parent: QWidget) -> None:
        super().__init__(parent)
        self._entry, self._document, self._controller = entry, document, controller
        self._recording: Recording | None = None
        self._observers = controller.observers
        self._worker = Worker("pronunciation", self)
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        self.setWindowTitle("Pronunciation")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        phones, mark = pronunciations_of(entry, document.language)
        self._unchanged = "; ".join(entry.pronunciations) if mark == "unusable" else phones
        self.phones = named("Phones", QLineEdit(self._unchanged))
        self.phones.setCursorPosition(0)
        self.phones.textChanged.connect(self._check)
        self.status = plain_label("This is a guess from the spelling." if mark == "guessed" else "", "warn")
        self.ipa = plain_label()
        self._show_ipa(entry)
        self.say = QPushButton("&Say it", autoDefault=False)
        self.say.clicked.connect(self._record)
        self.heard = named("Pronunciations heard", QListWidget())
        self.heard.currentTextChanged.connect(self.phones.setText)
        self.heard.setMaximumHeight(6 * self.fontMetrics().height())
        self.heard.hide()
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        self.buttons.addButton(self.say, QDialogButtonBox.ButtonRole.ResetRole)
        self.buttons.accepted.connect(self._apply)
        self.buttons.rejected.connect(self.reject)
        title, key = (
            plain_label(f"How is “{entry.text}” said?", "headline"),
            plain_label(_phone_key(document.language), "muted"),
        )
        for label in (title, key, self.ipa, self.status):
            label.setWordWrap(True)
        column = QVBoxLayout(self)
        for widget in (title, self.phones, self.ipa, self.status, self.heard, key, self.buttons):
            column.addWidget(widget)
        column.setSizeConstraint(QVBoxLayout.SizeConstraint.SetFixedSize)  # it grows with its wrapped text
        column.addStrut(600)
        controller.acts_on_results = False
        self._was_pushing = controller.listener.push_to_talk
        self.finished.connect(self._finish)

    def _corrected(self) -> Entry:
        if self.phones.text() == self._unchanged:
            return self._entry
        return replace(self._entry, pronunciations=typed_pronunciations(self.phones.text(), self._document.language))

    def _show_ipa(self, entry: Entry) -> None:
        phones, mark = pronunciations_of(entry, self._document.language)
        self.ipa.setText("" if mark == "unusable" else "; ".join(map(in_ipa, split_list(phones))))

    def _tell(self, text: str, role: str) -> None:
        self.status.setText(text)
        set_role(self.status, role)

    def _check(self) -> None:
        problem = ""
        try:
            check(self._corrected(), None, self._document.pronouncer)
            self._show_ipa(self._corrected())
        except VocabularyError as error:
            self.ipa.clear()
            problem = str(error)
        self._tell(problem, "bad")
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(not problem)

    def _apply(self) -> None:
        try:
            self._document.replace(self._entry, self._corrected())
        except VocabularyError as error:
            self._tell(str(error), "bad")
        else:
            self.accept()

    def _record(self) -> None:
        listener = self._controller.listener
        if listener.muted or listener.status.state not in (State.LISTENING, State.SILENT, State.PLAYING):
            self._tell("The microphone is muted or missing. Type the phones instead.", "bad")
            return
        listener.push_to_talk = False  # the button stands in for the talk key
        self._recording = Recording()
        self._controller.observers = (*self._observers, self._recording.observe)
        self._tell("Listening. Say it now.", "good")
        self._timer.start()

    def _stop_recording(self) -> None:
        self._timer.stop()
        self._controller.observers, self._controller.listener.push_to_talk = self._observers, self._was_pushing

    def _poll(self) -> None:
        if self._recording and (samples := self._recording.utterance()) is not None:
            self._stop_recording()
            self._tell("Working it out…", "muted")
            work = partial(pronunciations_heard, samples, self._entry.text, self._controller.recognizer.model)
            self._worker.submit("phones", work, self._offer, lambda p: self._tell(p, "bad"))

    def _offer(self, pronunciations: list[str]) -> None:
        if not pronunciations:
            self._tell("No word was heard in that. Try again.", "bad")
            return
        self.heard.clear()
        self.heard.addItems(pronunciations)
        self.heard.setCurrentRow(0)
        self.heard.show()
        self._tell("This is what was heard, the likeliest first.", "muted")

    def _finish(self) -> None:
        self._stop_recording()
        self._worker.close(0)
        self._controller.acts_on_results = True
