"""The main window. It needs only Qt, so it appears at once, and shows its content once that has loaded."""

import gc
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStyle

from vsrphone.gui.preferences import load_preferences, pack, save_preferences, unpack
from vsrphone.gui.startup import Loaded, Startup
from vsrphone.gui.theme import MODES, theme
from vsrphone.gui.worker import Worker
from vsrphone.language.codes import NAMES

if TYPE_CHECKING:
    from vsrphone.gui.content import WindowContent

_SIZE = QSize(1500, 860)
# Loading begins once the first picture is drawn, or it would take the GIL from that.
_FIRST_PICTURE_MS = 50


class Window(QMainWindow):
    started = Signal(object)  # with the WindowContent
    start_failed = Signal(str)

    def __init__(
        self,
        vocabulary_path: str | None = None,
        model: str | None = None,
        device: str | None = None,
        language: str | None = None,
    ) -> None:
        super().__init__()
        self.setWindowTitle("vsrphone")
        self.content: WindowContent | None = None
        self.threads_ended = False
        self.setAcceptDrops(True)
        self._device = device
        self._preferences = load_preferences()
        theme().set_mode(self._preferences.theme if self._preferences.theme in MODES else "system")
        startup = Startup()
        self.setCentralWidget(startup)
        if not self.restoreGeometry(unpack(self._preferences.geometry)):
            title_bar = QSize(0, self.style().pixelMetric(QStyle.PixelMetric.PM_TitleBarHeight) + 12)
            self.resize(_SIZE.boundedTo(self.screen().availableSize() - title_bar))
        self._loader = Worker("loader", self)
        if not (language or vocabulary_path) and model in (None, "standard") and self._preferences.language in NAMES:
            language = self._preferences.language
        load = partial(startup.load, vocabulary_path, model, language)
        submit = partial(self._loader.submit, "start", load, self._finish, self.start_failed.emit)
        QTimer.singleShot(_FIRST_PICTURE_MS, self, submit)

    def _finish(self, loaded: Loaded) -> None:
        from vsrphone.gui.content import WindowContent  # the loader has imported them by now
        from vsrphone.gui.menus import build_menus

        self.content = WindowContent(loaded, self._preferences)
        self.setCentralWidget(self.content)
        build_menus(self, self.content)
        self.content.show()
        self.content.start(self._device)
        # All this stays for good. Otherwise each full collection walks through it, and pictures are dropped.
        gc.freeze()
        self.started.emit(self.content)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if self.content and any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if self.content:
            self.content.take_files([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])
            event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.content and not self.content.may_close():
            event.ignore()
            return
        if self.content:
            self.content.presentation.leave()
            self.content.note_preferences()
        self._preferences.theme, self._preferences.geometry = theme().mode, pack(self.saveGeometry())
        try:
            save_preferences(self._preferences)
        except OSError as error:
            print(f"vsrphone: the window's settings were not saved: {error.strerror}", file=sys.stderr)
        content, self.content = self.content, None
        self.threads_ended = self._loader.close(0.5) & (content.shut_down() if content else True)
        gc.unfreeze()
        event.accept()
