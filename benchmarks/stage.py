"""The real window, driven by a script, with settings of its own so that the user's are left alone."""

import contextlib
import os
import random
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer

from vsrphone.errors import VsrError
from vsrphone.gui.app import make_application
from vsrphone.gui.content import WindowContent
from vsrphone.gui.window import Window
from vsrphone.language.pronouncer import default_pronouncer
from vsrphone.live import State


def dictionary_words(count: int) -> list[str]:
    words = sorted(word for word, _ in default_pronouncer().dictionary.items() if word.isalpha())
    return random.Random(0).sample(words, count)


def run_until(condition: Callable[[], object]) -> None:
    loop, timer = QEventLoop(), QTimer(interval=20)
    timer.timeout.connect(lambda: loop.quit() if condition() else None)
    timer.start()
    loop.exec()


def run_for(seconds: float) -> None:
    loop, timer = QEventLoop(), QTimer(interval=round(1000 * seconds), timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(loop.quit)
    timer.start()
    loop.exec()


def settle(content: WindowContent) -> None:
    run_until(lambda: content.controller.ready and content.document.idle)


def wait_for_microphone(content: WindowContent) -> None:
    """Until a second of audio has come. Ends the program if there is no microphone."""
    listener = content.controller.listener
    run_until(lambda: listener.captured_s > 1 or listener.status.state in (State.NO_DEVICE, State.FAILED))
    if not listener.status.device:
        raise SystemExit(listener.status.message)


@contextlib.contextmanager
def staged_window(
    phrases: list[str] | None = None, size: tuple[int, int] = (1366, 768), model: str | None = None
) -> Iterator[WindowContent]:
    """The content of a window that is ready to listen: for `phrases` alone, or else for the shipped vocabulary."""
    make_application()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["VSRPHONE_CONFIG"] = folder
        path = Path(folder) / "phrases.txt"
        path.write_text("\n".join(phrases or ()), encoding="utf-8")
        window = Window(str(path) if phrases else None, model)
        problems: list[str] = []
        window.start_failed.connect(problems.append)
        window.resize(*size)
        window.show()
        try:
            run_until(lambda: window.content or problems)
            if not window.content:
                raise VsrError(problems[0])
            settle(window.content)
            yield window.content
        finally:
            window.close()
