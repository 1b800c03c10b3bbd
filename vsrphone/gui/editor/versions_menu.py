"""The menu of a list's versions: the user's file, and each edited copy of it."""

from PySide6.QtWidgets import QMenu, QWidget

from vsrphone.gui.editor.files import Files


class VersionsMenu(QMenu):
    def __init__(self, files: Files, parent: QWidget) -> None:
        super().__init__("&Versions of this list", parent)
        self._files, self._document = files, files.document
        self.aboutToShow.connect(self._fill)
        self._document.opened.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        self.menuAction().setEnabled(self._document.original is not None)

    def _fill(self) -> None:
        document = self._document
        self.clear()
        versions = [("The file, without edits", None), *((copy.caption, copy.path) for copy in document.copies)]
        for caption, path in versions:
            action = self.addAction(caption)
            action.setCheckable(True)
            action.setChecked(path == document.store.path if path else not document.is_edited_copy)
            action.triggered.connect(lambda _checked=False, path=path: self._files.open(document.original, path))
