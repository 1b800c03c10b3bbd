"""Using the window as a person does: by clicking, typing and speaking."""

import time
from types import SimpleNamespace
from unittest import mock

import numpy as np
import soundfile
from PySide6.QtCore import QCoreApplication, QEvent, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QLineEdit, QMenu, QPushButton

from vsrphone.gui.window import Window


def wait(condition, timeout_s=60):
    """Run the event loop until the condition holds. The limit only ends a test that has failed."""
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        QCoreApplication.processEvents()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        time.sleep(0.005)


class Driver:
    def __init__(self, speak, folder, **options):
        self._speak, self._path = speak, folder / "said.wav"
        self.window = window = Window(**options)
        self.results, problems = [], []
        window.start_failed.connect(problems.append)
        window.resize(1366, 700)
        window.show()
        wait(lambda: window.content or problems, 300)
        assert not problems
        self.content = window.content
        self.content.controller.heard.connect(lambda result, _file: self.results.append(result))
        self.settle()

    @property
    def state(self):
        return self.content.controller.phone.state

    @property
    def notices(self):
        return self.content.notices.texts

    def settle(self):
        wait(lambda: (self.content.controller.ready or "compile" in self.notices) and self.content.document.idle)

    def screen(self):
        """The words that are drawn on the handset."""
        self.content.phone_pane.handset.grab()
        return self.content.phone_pane.handset.accessibleDescription().split("\n")

    def phrases(self):
        self.settle()
        phrases = self.content.phone_pane.phrases
        return [phrases.item(row).text() for row in range(phrases.count())]

    def click(self, *actions):
        handset = self.content.phone_pane.handset
        for action in actions:
            handset.grab()
            QTest.mouseClick(handset, Qt.MouseButton.LeftButton, pos=handset.key_position(action))

    def button(self, caption):
        [button] = [b for b in self.window.findChildren(QPushButton) if b.text() == caption and b.isVisible()]
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)

    def menu(self, caption):
        actions = [action for menu in self.window.menuBar().findChildren(QMenu) for action in menu.actions()]
        actions += [each for action in actions if action.menu() for each in action.menu().actions()]
        next(action for action in actions if action.text().replace("&", "").startswith(caption)).trigger()

    def choose_file(self, path):
        [dialog] = [dialog for dialog in self.window.findChildren(QFileDialog) if dialog.isVisible()]
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        """Send a key the way the system does, to whatever has the focus."""
        self.window.activateWindow()
        wait(self.window.isActiveWindow)
        QTest.keyClick(self.window.windowHandle(), key, modifier)

    def type(self, text):
        """Type into whatever has the focus, then press Enter."""
        for letter in text:
            self.press(letter)
        self.press(Qt.Key.Key_Return)

    def record(self, text, quiet_before_s=0):
        samples, rate = self._speak(text)
        quiet = np.random.default_rng(1).normal(0, samples[:1000].std(), round(quiet_before_s * rate))
        soundfile.write(self._path, np.concatenate([quiet, samples]), rate)
        return self._path

    def say(self, *texts, quiet_before_s=0):
        """Play synthetic speech through the listening thread, with the file's clock running ten times as fast."""
        for text in texts:
            self.settle()
            self.play(self.record(text, quiet_before_s))

    def play(self, path):
        now = time.monotonic()
        clock = SimpleNamespace(monotonic=lambda: now + 10 * (time.monotonic() - now))
        with mock.patch("vsrphone.audio.sources.time", clock):
            self.content.play(path)
            wait(lambda: "playing" not in self.notices)

    def close(self):
        any(self.window.close() for _ in range(3))  # a mistake in a cell and a failed save each refuse once
        self.window.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
