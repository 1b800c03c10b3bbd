"""The test bench without its widgets: the takes, the last two runs, and the threads that work on them."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from vsrphone.acoustic.model import DEFAULT_MODEL
from vsrphone.audio.convert import RATE
from vsrphone.audio.manifest import Clip
from vsrphone.evaluation.report import write_report
from vsrphone.evaluation.runs import Outcome, Run
from vsrphone.evaluation.take_store import TakeStore, store_for
from vsrphone.evaluation.voices import Voice
from vsrphone.gui.controller import PhoneController
from vsrphone.gui.editor.document import Document
from vsrphone.gui.editor.opening import is_untitled
from vsrphone.gui.panels.drawing import counted
from vsrphone.gui.panels.instruments import Instruments
from vsrphone.gui.testbench import jobs
from vsrphone.gui.testbench.jobs import Inputs, Progress, Script, Surroundings
from vsrphone.gui.worker import Worker
from vsrphone.language.models import name_for
from vsrphone.settings import Settings

_RERUN_MS = 700  # so that a burst of edits makes one run


class Bench(QObject):
    """Once it has run, it runs again after each change, but only while it is `watched`."""

    takes_changed = Signal()
    runs_changed = Signal()  # or the sensitivity that they are judged at
    state_changed = Signal()
    reported = Signal(str, str)  # a line, and the role of its label

    def __init__(self, document: Document, controller: PhoneController, instruments: Instruments) -> None:
        super().__init__(controller)
        self.document, self.controller, self._instruments = document, controller, instruments
        self.store = self._store_of_document()
        self._design, self._file = document.store, document.store.path
        self.takes: Sequence[Clip] = ()
        self.runs: Sequence[Run] = ()
        self.earlier: Sequence[Run] = ()
        self.tested: Inputs | None = None  # by `runs`
        self.surroundings = Surroundings()
        self.progress: Progress | None = None
        self._tried: Inputs | None = None  # by the last run that was begun
        self._run_progress: Progress | None = None
        self._watched = False
        self.held = False  # while takes are being recorded
        self._worker, self._files = Worker("test bench", self), Worker("takes", self)
        self._chores = 0
        self._rerun = QTimer(self, singleShot=True, interval=_RERUN_MS)
        self._rerun.timeout.connect(self._run_if_due)
        document.changed.connect(self._follow_document)
        document.changed.connect(self._note_change)
        controller.listening_for.connect(self._note_change)  # perhaps with another model
        instruments.settings_changed.connect(self._note_change)
        instruments.settings_changed.connect(self.runs_changed)

    @property
    def idle(self) -> bool:
        return self._worker.idle and self._files.idle and not self._rerun.isActive()

    @property
    def settings(self) -> Settings:
        return self._instruments.switches.settings

    @property
    def stale(self) -> bool:
        return self.tested is not None and self._differs(self.tested)

    @property
    def export_differs(self) -> str:
        """A remark if an export of the design would not have the model and the sensitivity that are tested."""
        plan, model = self.document.plan, self.controller.recognizer.model
        stored = Path(name_for(plan.language, plan.model or DEFAULT_MODEL)).stem, plan.settings().sensitivity
        if not self.document.keeps_tuning or stored == (model.name, self.settings.sensitivity):
            return ""
        return f"This tests {model.name}; an export would have {stored[0]} at sensitivity {stored[1]:g}."

    def watch(self, watched: bool) -> None:
        self._watched = watched
        if watched:
            self._change_takes(self.store.load)  # another window may have added some
            self._note_change()

    def hold(self, held: bool) -> None:
        self.held = held
        self._note_change()

    def set_surroundings(self, surroundings: Surroundings) -> None:
        self.surroundings = surroundings
        self._note_change()

    def set_sensitivity(self, sensitivity: float) -> None:
        self._instruments.switches.change(sensitivity=sensitivity, reject=True)

    def add_from(self, source: str, as_talk: bool = False) -> None:
        self._add("Reading the takes", partial(jobs.import_takes, source, as_talk))

    def add_from_store(self, other: TakeStore) -> None:
        self._add("Copying the takes", lambda store, *_: store.take_from(other))

    def add_synthetic(self, voices: Sequence[Voice], script: Script) -> None:
        self._add("Synthesising", partial(jobs.synthesise, voices, script))

    def add_recording(
        self,
        samples: np.ndarray,
        text: str,
        speaker: str,
        done: Callable[[Clip], object],
        failed: Callable[[str], object],
    ) -> None:
        store = self.store

        def keep() -> tuple[Clip, list[Clip]]:
            clip = store.keep_sound(samples, text, speaker)
            return clip, store.add([clip])

        def show(kept: tuple[Clip, list[Clip]]) -> None:
            self._use_takes(store, kept[1])
            done(kept[0])

        self._chore(keep, show, failed)

    def remove(self, clips: Collection[Clip]) -> None:
        self._change_takes(partial(self.store.remove, set(clips).__contains__))

    def relabel(self, clips: Collection[Clip], **labels: str) -> None:
        self._change_takes(partial(self.store.relabel, clips, **labels))

    def save_takes(self, path: str) -> None:
        def tell(count: int) -> None:
            self.reported.emit(f"Saved {counted(count, 'take')} as {Path(path).name}.", "muted")

        self._chore(partial(self.store.export, Path(path)), tell)

    def save_report(self, path: str) -> None:
        title = self.document.name or "the phone"
        write = partial(write_report, Path(path), title, self.runs, self.settings, self.earlier)
        self._chore(write, lambda _: self.reported.emit(f"Saved the report as {Path(path).name}.", "muted"))

    def run(self) -> None:
        self._tried = inputs = self._inputs()
        self._run_progress = self._start("Running", partial(jobs.run_takes, inputs), partial(self._ran, inputs))

    def cancel(self) -> None:
        if self.progress:
            self.progress.cancelled = True

    def play(self, clip: Clip) -> None:
        self._files.submit("play", partial(jobs.sound_of, clip), self._sound, self._refuse)

    def inspect(self, run: Run, outcome: Outcome) -> None:
        """Play a take as the run heard it, and show its search in the panels."""

        def show(samples: np.ndarray) -> None:
            self._sound(samples)
            self._instruments.show_take(samples, outcome.scene.recognizer, self.settings)

        self._files.submit(
            "play", partial(jobs.sound_of, outcome.clip, run.condition, outcome.snr_db), show, self._refuse
        )

    def close(self) -> bool:
        """False if a thread is still at work."""
        self._rerun.stop()
        self.cancel()
        return self._worker.close() & self._files.close()

    def _store_of_document(self) -> TakeStore:
        document = self.document
        return store_for(document.original or (document.store.path if document.name else None), document.language)

    def _follow_document(self) -> None:
        """A design takes its takes along to another name. The old name keeps them too, unless it was none."""
        old, new, design = self.store, self._store_of_document(), self.document.store
        is_same_design, old_file = design is self._design, self._file
        self._design, self._file = design, design.path
        if not is_same_design:
            self._forget_runs()
        if new.folder == old.folder:
            return

        def move() -> list[Clip]:
            takes = new.take_from(old) if old.manifest.exists() else new.load()
            if is_untitled(old_file) and old.manifest.exists():
                old.remove(lambda _: True)
            return takes

        self.cancel()
        self.store, self.takes = new, ()
        self._forget_runs()
        self.takes_changed.emit()
        self._change_takes(move if is_same_design and design.path != old_file else new.load)

    def _differs(self, inputs: Inputs) -> bool:
        matters = any(run.rests_on_sensitivity for run in self.runs)
        return not inputs.same_as(self._inputs()) or (matters and inputs.settings.threshold != self.settings.threshold)

    def _add(self, what: str, job: Callable[[TakeStore, Inputs, Progress], list[Clip]]) -> None:
        self._start(what, partial(job, self.store, self._inputs()), partial(self._added, self.store))

    def _inputs(self) -> Inputs:
        plan, model = self.document.plan, self.controller.recognizer.model
        return Inputs(self.takes, self.document.entries, plan, model, self.settings, self.surroundings)

    def _start(self, what: str, job: Callable[[Progress], Any], done: Callable[[Any], object]) -> Progress:
        """In place of the job that is under way."""
        self.cancel()
        self.progress = progress = Progress(what)

        def end(outcome: Callable[[Any], object], value: object) -> None:
            if self.progress is progress:
                self.progress = None
                outcome(value)
                self._note_change()

        def fail(problem: str) -> None:
            self.reported.emit(problem, "muted" if progress.cancelled else "bad")

        self._worker.submit("job", partial(job, progress), partial(end, done), partial(end, fail))
        self.reported.emit("", "muted")
        self.state_changed.emit()
        return progress

    def _chore(
        self, work: Callable[[], Any], done: Callable[[Any], object], failed: Callable[[str], object] | None = None
    ) -> None:
        """None takes another's place."""
        self._chores += 1
        self._files.submit(f"chore {self._chores}", work, done, failed or self._refuse)

    def _change_takes(self, work: Callable[[], list[Clip]]) -> None:
        self._chore(work, partial(self._use_takes, self.store))

    def _use_takes(self, store: TakeStore, takes: list[Clip]) -> None:
        if store is self.store and takes != list(self.takes):
            self.takes = takes
            self.takes_changed.emit()
            if not takes:
                self._forget_runs()
            self._note_change()

    def _added(self, store: TakeStore, takes: list[Clip]) -> None:
        added = len(set(takes).difference(self.takes))
        self._use_takes(store, takes)
        self.reported.emit(f"Added {counted(added, 'take')}." if added else "Those takes are here already.", "muted")

    def _ran(self, inputs: Inputs, runs: list[Run]) -> None:
        self.earlier, self.runs, self.tested = self.runs, runs, inputs
        self.runs_changed.emit()
        if faults := runs[0].faults:
            self._refuse(f"{counted(len(faults), 'take')} could not be read. {faults[0]}")

    def _forget_runs(self) -> None:
        if self.progress is self._run_progress:
            self.cancel()
            self.progress = None
        self.runs, self.earlier, self.tested, self._tried = (), (), None, None
        self.runs_changed.emit()
        self.state_changed.emit()

    def _is_due(self) -> bool:
        changed = self._tried is not None and self._differs(self._tried)
        return changed and self._watched and not self.held

    def _note_change(self) -> None:
        if self._is_due():
            self._rerun.start()
        self.state_changed.emit()

    def _run_if_due(self) -> None:
        if self._is_due() and self.progress in (None, self._run_progress):
            self.run()

    def _sound(self, samples: np.ndarray) -> None:
        self.controller.sound(samples, RATE)

    def _refuse(self, problem: str) -> None:
        self.reported.emit(problem, "bad")
