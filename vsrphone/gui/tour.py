"""A tour of the phone for a machine with no microphone: shipped synthetic clips, through the real recogniser."""

from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from vsrphone.audio.manifest import read_manifest
from vsrphone.gui.controller import PhoneController
from vsrphone.language.codes import ENGLISH
from vsrphone.paths import RESOURCES

# What a clip says, and what to look at meanwhile. Another language has a clip for each step, in this order.
STEPS = (
    ("show contacts", "The phone answers aloud, and cancels its own echo."),
    ("call The Office", "The stem tree draws the sentence from left to right, and its rivals where they fell away."),
    ("hang up", "The graphs hold an utterance until the next. Shift+F9 goes through it slowly."),
    ("open keypad", "Each screen listens for its own commands and the global ones."),
    ("five", "The hypotheses are the other things that it could have meant."),
    ("two", "A result counts only if its confidence passes the threshold."),
    ("correction", "The clocks are those of the C core on an ARM. Ctrl+J tells why the worst frame is that."),
    ("play music", "A player that is controlled by voice is the paper's own example."),
    ("next track", "The music steps back while someone speaks."),
    ("volume up", "Alt+1 to Alt+3 replay the papers' comparisons."),
    ("main menu", "Shift+F5 fills the screen for a hall. Any phrase that you type is a command at once."),
)
_GAP_MS = 1600


def clips() -> dict[str, Path]:
    """The shipped English clips, by what they say in lower case."""
    return {clip.text.casefold(): clip.path for clip in read_manifest(RESOURCES / "clips" / "clips.jsonl")}


def spoken_steps(language: str) -> list[tuple[str, Path]]:
    if language == ENGLISH:
        paths = clips()
        return [(phrase, paths[phrase.casefold()]) for phrase, _ in STEPS]
    return [(clip.text, clip.path) for clip in read_manifest(RESOURCES / "clips" / language / "clips.jsonl")]


class Tour(QObject):
    narrated = Signal(str)
    ended = Signal(str)  # with the problem that ended it, or ""

    def __init__(self, controller: PhoneController) -> None:
        super().__init__(controller)
        self._controller = controller
        self._step: int | None = None
        self.gap = QTimer(self, singleShot=True, interval=_GAP_MS)
        self.gap.timeout.connect(self._play)

    @property
    def running(self) -> bool:
        return self._step is not None

    def start(self) -> None:
        if self._controller.phone.state.call:
            self._controller.perform("hang up")
        self._controller.perform("open:home")
        self._step = 0
        self._controller.kept_awake = True  # its clips say no wake phrase
        self._play()

    def stop(self, problem: str = "") -> None:
        if self.running:
            self._step, self._controller.kept_awake = None, False
            self.gap.stop()
            self._controller.stop_playing()
            if self._controller.phone.state.playing:
                self._controller.perform("stop")
            self.ended.emit(problem)

    def _play(self) -> None:
        if self._step is None or self._step == len(STEPS):
            self.stop()
            return
        if self._controller.sounds.speaking:
            self.gap.start()
            return
        phrase, path = spoken_steps(self._controller.phone.state.plan.language)[self._step]
        remark = STEPS[self._step][1]
        if self._controller.phone.state.choices:
            self._controller.perform("dismiss")
        self.narrated.emit(f"Tour {self._step + 1} of {len(STEPS)}. A synthetic voice says “{phrase}”. {remark}")
        self._controller.play(path, self._played)

    def _played(self, problem: str) -> None:
        if problem:
            self.stop(problem)
        elif self._step is not None:
            self._step += 1
            self.gap.start()
