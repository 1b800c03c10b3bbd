"""The pictures of docs/designing.md: `python -m benchmarks.design_walk docs`.

A coffee machine is typed into the real window, from an empty document, and flite's synthetic voice speaks to it.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QInputDialog, QWidget

from benchmarks.stage import run_for, run_until, staged_window
from vsrphone.gui.content import WindowContent
from vsrphone.gui.editor.cells import Column
from vsrphone.training.synthesis import flite_voice

_BREW = "make [me] [a] <size? Which size?> <drink> [with <sugars: 1..3> (sugar | sugars)]"


class _User:
    def __init__(self, content: WindowContent, scratch: Path) -> None:
        self.content, self.editor = content, content.editor
        self._recording = scratch / "said.wav"
        self.pictures: dict[str, QPixmap] = {}  # saved afterwards, since a question does not wait

    def wait(self) -> None:
        content = self.content
        run_for(0.05)
        run_until(lambda: content.document.idle and (content.controller.ready or "compile" in content.notices.texts))

    def look(self, name: str) -> None:
        self.wait()
        run_for(0.4)
        self.content.notices.withdraw("input")
        run_for(0.2)
        self.pictures[name] = self.content.window().grab()

    def type(self, widget: QWidget, text: str, enter: bool = True) -> None:
        widget.setFocus()
        QTest.keyClicks(widget, text)
        if enter:
            QTest.keyClick(widget, Qt.Key.Key_Return)
            self.wait()

    def fill(self, column: Column, text: str) -> None:
        """A cell of the row that was added last."""
        table = self.editor.table
        table.setCurrentIndex(table.currentIndex().siblingAtColumn(column))
        table.edit(table.currentIndex())
        self.type(table.indexWidget(table.currentIndex()), text)

    def command(self, phrase: str, action: str, leads_to: str = "") -> None:
        self.type(self.editor.new_phrase, phrase)
        self.fill(Column.ACTION, action)
        if leads_to:
            self.fill(Column.LEADS_TO, leads_to)

    def rename_screen(self, name: str) -> None:
        next(action for action in self.editor.design_bar.menu.actions() if "Rename" in action.text()).trigger()
        dialog = next(each for each in QApplication.topLevelWidgets() if isinstance(each, QInputDialog))
        dialog.setTextValue(name)
        dialog.accept()
        self.content.window().activateWindow()
        self.wait()

    def say(self, words: str) -> None:
        random = np.random.default_rng(0)
        samples, rate = flite_voice("rms")(words, random)
        samples = np.pad(0.5 * samples, (rate // 3, 2 * rate // 3))
        soundfile.write(self._recording, samples + random.normal(0, 3e-4, len(samples)), rate)
        ended: list[str] = []
        self.wait()
        self.content.controller.play(self._recording, ended.append)
        run_until(lambda: ended)


def _walk(user: _User, folder: Path) -> None:
    content, editor, bar = user.content, user.editor, user.editor.design_bar
    content.new_design()
    user.wait()
    user.rename_screen("ready")
    user.type(editor.new_phrase, "<drink> = espresso | latte | cappuccino")
    user.type(editor.new_phrase, "<size> = small | (large | big) {large}")
    typed = _BREW.index(" (sugar")
    user.type(editor.new_phrase, _BREW[:typed], enter=False)
    user.look("typing")
    user.command(_BREW[typed:], "brew", "brewing")
    bar.choose("brewing")
    user.command("stop | cancel [that]", "stop", "ready")
    bar.choose("")
    user.type(editor.new_phrase, "please")
    user.fill(Column.ROLE, "after command")
    content.controller.perform("open:ready")
    user.say("make me a cappuccino with two sugars please")
    user.look("question")
    user.say("big")
    user.look("slots")
    if content.controller.phone.state.screen != "brewing":
        raise SystemExit("the order was not understood, so the pictures do not show what the page says")
    content.files.save_as(folder / "coffee.json")
    user.type(bar.wake, "hello barista")
    content.dock_area.show_view("Overview")
    for words in ("I think the train leaves at ten", "hello barista cancel that"):
        user.say(words)
    user.look("wake")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the pictures go")
    parser.add_argument("--model", default="standard")
    options = parser.parse_args()
    with staged_window(size=(1366, 700), model=options.model) as content, tempfile.TemporaryDirectory() as scratch:
        content.controller.aloud = False
        _walk(user := _User(content, Path(scratch)), Path(scratch))
        for name, picture in user.pictures.items():
            picture.save(str(options.folder / f"design-{name}.png"), quality=0)


if __name__ == "__main__":
    main()
