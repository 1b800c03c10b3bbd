"""The test bench's widget: where the takes come from, the noise and room, the run, and its results."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from vsrphone.evaluation.noises import NOISES
from vsrphone.evaluation.report import SYNTHETIC_WARNING
from vsrphone.evaluation.rooms import ROOMS
from vsrphone.evaluation.takes import is_synthetic
from vsrphone.gui.file_dialog import ask_for_file
from vsrphone.gui.panels.drawing import counted
from vsrphone.gui.panels.panel import explain
from vsrphone.gui.testbench.bench import Bench
from vsrphone.gui.testbench.jobs import Surroundings
from vsrphone.gui.testbench.results import Results
from vsrphone.gui.testbench.takes_page import TakesPage
from vsrphone.gui.theme import named, plain_label, plain_tooltip, set_role

_PROGRESS_MS = 100
_SOUNDS = "Audio and manifests (*.wav *.flac *.ogg *.opus *.mp3 *.jsonl);;All files (*)"


class SoundChoice(QComboBox):
    """None, a name, or a file of the user's. `source` is what `load_condition` takes."""

    chosen = Signal()

    def __init__(self, kind: str, names: Iterable[str], source: str) -> None:
        super().__init__(minimumContentsLength=12)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._kind, self.source = kind, source
        self.addItem(f"No {kind.lower()}", "")
        for name in names:
            self.addItem(f"{kind}: {name}", name)
        self.addItem("From a file…")
        self.setCurrentIndex(self.findData(source))
        self.activated.connect(self._activate)

    def _activate(self, index: int) -> None:
        if index < self.count() - 1:
            self._use(self.itemData(index))
        else:
            self.setCurrentIndex(self.findData(self.source))
            ask_for_file(self, self._kind, _SOUNDS, self._use)

    def _use(self, source: str) -> None:
        if self.findData(source) < 0:
            self.insertItem(self.count() - 1, f"{self._kind}: {Path(source).name}", source)
        self.source = source
        self.setCurrentIndex(self.findData(source))
        self.chosen.emit()


class BenchView(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__(windowTitle="Test bench")
        self.bench, surroundings = bench, bench.surroundings
        self._message, self._synthetic = ("", ""), 0
        self.takes = TakesPage(bench)
        self.results = Results(bench, self.takes)
        self.add, self.run, self.report = QPushButton("Add takes"), QPushButton("Run"), QPushButton("Save the report…")
        self.add.setMenu(self.takes.menu)
        self.run.setProperty("role", "primary")
        self.run.setMinimumWidth(70)
        self.noise = SoundChoice("Noise", NOISES, surroundings.noise)
        self.room = SoundChoice("Room", ROOMS, surroundings.room)
        self.snr = QSpinBox(minimum=-30, maximum=90, suffix=" dB")
        self.snr.setKeyboardTracking(False)
        self.snr.setValue(round(surroundings.snr_db))
        explain(self.noise, "Noise", "Each take is heard as it was recorded, and again with this noise and room")
        explain(self.snr, "Signal-to-noise ratio", "How much louder the speech is than the noise")
        explain(self.room, "Room", "A simulated room, or a measured impulse response")
        self.status, self.bar = plain_label(role="muted"), named("Progress", QProgressBar(textVisible=False))
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.bar.setFixedSize(160, 12)
        self._timer = QTimer(self, interval=_PROGRESS_MS)
        self._lay_out()
        self._timer.timeout.connect(self._show_state)
        self.run.clicked.connect(lambda: bench.cancel() if bench.progress else bench.run())
        self.report.clicked.connect(
            lambda: ask_for_file(self, "Save the report", "HTML (*.html)", bench.save_report, "html")
        )
        for changed in (self.noise.chosen, self.snr.valueChanged, self.room.chosen):
            changed.connect(self._choose_surroundings)
        bench.takes_changed.connect(self._count_takes)
        bench.state_changed.connect(self._show_state)
        bench.reported.connect(self._tell)
        self._show_state()

    def _lay_out(self) -> None:
        controls, state, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for control in (self.add, self.noise, self.snr, self.room, self.run):
            controls.addWidget(control)
        controls.addStretch()
        controls.addWidget(self.report)
        state.addWidget(self.bar)
        state.addWidget(self.status, 1)
        column.setContentsMargins(4, 4, 4, 2)
        column.setSpacing(4)
        column.addLayout(controls)
        column.addLayout(state)
        column.addWidget(self.results, 1)

    def showEvent(self, event: QShowEvent) -> None:
        self.bench.watch(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.bench.watch(False)

    def _choose_surroundings(self) -> None:
        self.bench.set_surroundings(Surroundings(self.noise.source, self.snr.value(), self.room.source))

    def _count_takes(self) -> None:
        self._message, self._synthetic = ("", ""), sum(map(is_synthetic, self.bench.takes))

    def _tell(self, text: str, role: str) -> None:
        self._message = text, role
        self._show_state()

    def _show_state(self) -> None:
        bench, progress = self.bench, self.bench.progress
        if progress:
            self.bar.setRange(0, progress.total)
            self.bar.setValue(progress.done)
            self._timer.start()
        else:
            self._timer.stop()
        self.bar.setVisible(progress is not None)
        self.run.setText("Cancel" if progress else "Run")
        self.run.setEnabled(bool(progress or bench.takes))
        self.add.setEnabled(not progress)
        self.snr.setEnabled(bool(self.noise.source))
        self.report.setEnabled(bool(bench.runs))
        text, role = self._line()
        self.status.setText(text)
        self.status.setToolTip(plain_tooltip(text))
        set_role(self.status, role)

    def _line(self) -> tuple[str, str]:
        bench, (message, role) = self.bench, self._message
        if progress := bench.progress:
            return (
                f"{progress.what}: {progress.done:,} of {progress.total:,}" if progress.total else f"{progress.what}…",
                "",
            )
        if role == "bad":
            return message, role
        takes = counted(len(bench.takes), "take") if bench.takes else "No takes yet"
        if self._synthetic:
            takes += ", all synthetic" if self._synthetic == len(bench.takes) else f", {self._synthetic:,} synthetic"
        remark = (
            "These results are from before the last change."
            if bench.stale
            else bench.export_differs or SYNTHETIC_WARNING * bool(self._synthetic)
        )
        return f"{message} {takes}. {remark}".strip(), "warn" if remark else "muted"
