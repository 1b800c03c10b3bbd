"""Recording takes: it shows a sentence, keeps what is said, and goes on to the next."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QHBoxLayout, QLineEdit, QPushButton, QVBoxLayout, QWidget

from vsrphone.audio.manifest import Clip
from vsrphone.evaluation.prompts import small_talk
from vsrphone.evaluation.takes import SYNTHETIC
from vsrphone.gui.editor.recording import Recording
from vsrphone.gui.meter import LevelMeter
from vsrphone.gui.panels.drawing import counted
from vsrphone.gui.testbench.bench import Bench
from vsrphone.gui.theme import named, plain_label, set_role
from vsrphone.live import State
from vsrphone.result import Frame

_POLL_MS = 50
_PAUSE_FRAMES = 50  # a sentence may have a pause of 0.75 s
_MOST_NAME_CHARACTERS = 60
_INTRODUCTION = (
    "Say each sentence as you would to the device, and wait for the next. "
    "Each take is saved on this computer at once, as an audio file, and stays until you remove it under Takes."
)


class Prompter(QDialog):
    """While it is open, the phone ignores what is said. It records only between Start and Pause."""

    def __init__(self, bench: Bench, prompts: Sequence[str], parent: QWidget) -> None:
        super().__init__(parent)
        self._bench, self._controller, self._prompts = bench, bench.controller, list(prompts)
        self._place, self._talk = 0, small_talk(bench.document.plan.language)
        self._kept: list[tuple[int, Clip]] = []  # each with its place among the prompts
        self._recording: Recording | None = None
        self._begun = self._running = False
        self.setWindowTitle("Record takes")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.speaker = named("Speaker", QLineEdit(placeholderText="Who is speaking? (optional)"))
        self.speaker.setMaxLength(_MOST_NAME_CHARACTERS)
        self.prompt, self.status = plain_label("Press Start, then read aloud", "headline"), plain_label(role="muted")
        self.prompt.setMinimumHeight(110)
        self.prompt.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.meter = LevelMeter()
        self.start = QPushButton("Start", default=True)
        self.start.setProperty("role", "primary")
        self.again, self.skip, self.close_button = (
            QPushButton(caption, autoDefault=False) for caption in ("Redo the last", "Skip", "Close")
        )
        self._lay_out()
        self.start.clicked.connect(self._toggle)
        self.again.clicked.connect(self._redo)
        self.skip.clicked.connect(lambda: self._go_to(self._place + 1))
        self.close_button.clicked.connect(self.accept)
        self.finished.connect(self._finish)
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        self._timer.start()
        controller = self._controller
        self._observers, self._was_pushing = controller.observers, controller.listener.push_to_talk
        controller.observers = (*self._observers, self._observe)
        controller.acts_on_results = controller.listener.push_to_talk = False
        bench.hold(True)
        self._enable()

    def _lay_out(self) -> None:
        introduction, buttons, column = plain_label(_INTRODUCTION), QHBoxLayout(), QVBoxLayout(self)
        for label in (introduction, self.prompt, self.status):
            label.setWordWrap(True)
        for widget in (introduction, self.speaker, self.prompt, self.meter, self.status):
            column.addWidget(widget)
        for button in (self.start, self.again, self.skip):
            buttons.addWidget(button)
        buttons.addStretch()
        buttons.addWidget(self.close_button)
        column.addLayout(buttons)
        self.setMinimumWidth(560)

    @property
    def _name(self) -> str:
        name = " ".join(self.speaker.text().split())
        return name.capitalize() if name.startswith(SYNTHETIC) else name  # or a person would be marked as a program

    def _observe(self, frame: Frame) -> None:
        """On the listening thread."""
        if recording := self._recording:
            recording.observe(frame)

    def _hears(self) -> bool:
        listener = self._controller.listener
        return not listener.muted and listener.status.state in (State.LISTENING, State.SILENT, State.PLAYING)

    def _toggle(self) -> None:
        if not self._begun:  # a speaker who comes back goes on where they stopped
            said = Counter(clip.text for clip in self._bench.takes if clip.speaker == self._name)
            self._prompts.sort(key=said.__getitem__)
        self._begun, self._running = True, not self._running
        self._go_to(self._place % len(self._prompts))

    def _go_to(self, place: int) -> None:
        self._place, total = place, len(self._prompts)
        self._running &= place < total
        deaf = self._running and not self._hears()
        self._running &= not deaf
        self._recording = Recording(_PAUSE_FRAMES) if self._running else None
        kept = f"{counted(len(self._kept), 'take')} saved"
        if place == total:
            self.prompt.setText("That was all")
            self._tell(f"{kept}. Close this, and run the test.")
        elif deaf:
            self._tell("The microphone is muted or missing. Close this to unmute it or to choose a device.", "bad")
        else:
            text = self._prompts[place]
            self.prompt.setText(f"Say: {text}" if self._running else "Paused")
            self._tell(
                f"{place + 1} of {total} · {kept}"
                + " · This one is talk, which the device should ignore." * (text in self._talk)
            )
        self._enable()

    def _poll(self) -> None:
        self.meter.show_level(self._controller.listener.level, self._controller.speech.active, self._hears())
        if self._running and not self._hears():
            self._go_to(self._place)
        elif self._recording and (samples := self._recording.utterance()) is not None:
            self._recording = None
            self._enable()
            self._bench.add_recording(samples, self._prompts[self._place], self._name, self._saved, self._not_saved)

    def _saved(self, clip: Clip) -> None:
        if self._begun:
            self._kept.append((self._place, clip))
            self._go_to(self._place + 1)

    def _not_saved(self, problem: str) -> None:
        if self._begun:
            self._running = False
            self._go_to(self._place)
            self._tell(problem, "bad")

    def _redo(self) -> None:
        place, clip = self._kept.pop()
        self._bench.remove([clip])
        self._running = True
        self._go_to(place)

    def _enable(self) -> None:
        saving = self._running and not self._recording
        self.start.setText("Pause" if self._running else "Start")
        self.speaker.setEnabled(not self._running)
        self.skip.setEnabled(self._running and not saving)
        self.again.setEnabled(bool(self._kept) and not saving)

    def _tell(self, text: str, role: str = "muted") -> None:
        self.status.setText(text)
        set_role(self.status, role)

    def _finish(self) -> None:
        self._timer.stop()
        self._begun, self._recording = False, None  # a take that is being saved finds no widgets
        controller = self._controller
        controller.observers, controller.listener.push_to_talk = self._observers, self._was_pushing
        controller.acts_on_results = True
        self._bench.hold(False)
