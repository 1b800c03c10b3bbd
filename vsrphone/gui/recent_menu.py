"""The menu of files that were opened lately, and of the designs that have no name yet."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QMenu, QWidget

from vsrphone.gui.editor.files import Files
from vsrphone.gui.editor.opening import is_untitled, untitled_designs
from vsrphone.gui.preferences import Preferences

_MOST = 10


class RecentMenu(QMenu):
    def __init__(self, files: Files, preferences: Preferences, parent: QWidget) -> None:
        super().__init__("Open &recent", parent)
        self._files, self._preferences = files, preferences
        self.aboutToShow.connect(self._fill)
        files.document.opened.connect(self._note)
        self._note()

    def _known(self) -> list[str]:
        return [path for path in self._preferences.recent if isinstance(path, str) and "\0" not in path]

    def _note(self) -> None:
        document = self._files.document
        if document.name and not is_untitled(document.store.path):
            path = str((document.original or document.store.path).resolve())
            self._preferences.recent = list(dict.fromkeys([path, *self._known()]))[:_MOST]

    def _fill(self) -> None:
        self.clear()
        captions = {path: f"{path.name}  ({path.parent})" for path in map(Path, self._known())}
        captions |= {path: path.stem.rpartition(".")[0] for path in untitled_designs()[:_MOST]}
        for path, caption in captions.items():
            self.addAction(caption.replace("&", "&&"), partial(self._files.open, path))
        if not captions:
            self.addAction("Nothing yet").setEnabled(False)
