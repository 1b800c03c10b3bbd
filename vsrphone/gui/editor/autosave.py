"""Saving the open vocabulary in the background, and noticing when another window has saved it."""

from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from vsrphone.design.store import VocabularyStore
from vsrphone.errors import VsrError
from vsrphone.gui.worker import Worker

_POLL_MS = 3000


class Autosave(QObject):
    """`worker` does all the editor's work on files, so that a save and an opening keep their order."""

    saved = Signal()  # the store may now hold another window's edits too
    problem = Signal(str)  # "" once a save has succeeded again

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.worker = Worker("files", self)
        self.edited = False  # until then the file is left alone: it may be read-only, or damaged and being mended
        self._problem = ""
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)

    def watch(self, store: VocabularyStore, problem: str = "") -> None:
        """From now on this store, with its file as it is now."""
        self._store, self._stamp = store, _stamp(store.path)
        self._timer.start()
        self._report(problem)

    def save(self) -> None:
        store = self._store

        def done(_: object) -> None:
            if store is self._store:
                self._report(store.problem or "")
                self.saved.emit()

        self.worker.submit("save", store.save, done, self._report)

    def save_now(self) -> str:
        """Wait for the save, and return the problem with it, or ""."""
        try:
            if self.edited:
                self._store.save()
        except VsrError as error:
            return str(error)
        return ""

    def close(self) -> bool:
        """False if a job is still running."""
        self._timer.stop()
        return self.worker.close()

    def _poll(self) -> None:
        """A save also brings in another window's edits, and one that failed is tried again."""
        stamp = _stamp(self._store.path)
        if self.worker.idle and (stamp != self._stamp or (self.edited and self._problem)):
            self._stamp = stamp
            self.save()

    def _report(self, problem: str) -> None:
        if problem != self._problem:
            self._problem = problem
            self.problem.emit(problem)


def _stamp(path: Path) -> tuple[int, ...]:
    """Something that changes when the file does."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_ino, status.st_mtime_ns, status.st_size
