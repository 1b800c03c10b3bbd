"""`vsrphone` without a command: the window."""

import argparse
import os
import sys
from collections.abc import Callable

from vsrphone.cli import report
from vsrphone.cli.options import add_live_input, add_model, add_vocabulary
from vsrphone.errors import VsrError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_vocabulary(parser)
    add_model(parser, None, "the design's, or else large, and standard for other languages than English")
    add_live_input(parser)


def _why_no_window(complaints: list[str]) -> str:
    """Qt blames its plug-ins and libxcb-cursor whatever the cause, but its first warnings tell."""
    said = " ".join(complaints)
    refusals = {"DISPLAY": "could not connect to display", "WAYLAND_DISPLAY": "Failed to create wl_display"}
    if dead := [f"{name}={os.getenv(name)}" for name, words in refusals.items() if words in said and os.getenv(name)]:
        return f"the screen at {' or '.join(dead)} does not answer, or refuses us; `vsrphone listen` needs none"
    cause = complaints[0].rstrip(".")
    return f"Qt cannot open a window: {cause}. In a checkout, ./run installs its system libraries"


def _connect_to_screen(make_application: Callable[[], object]) -> object:
    """Where Qt would abort the process, which cannot be caught, end it with one line instead."""
    from PySide6.QtCore import QtMsgType, qInstallMessageHandler

    complaints: list[str] = []

    def note(kind: QtMsgType, _context: object, message: str) -> None:
        complaints.append(message)
        if kind == QtMsgType.QtFatalMsg:
            report(_why_no_window(complaints))
            os._exit(1)

    qInstallMessageHandler(note)
    try:
        return make_application()
    finally:
        qInstallMessageHandler(None)
        for complaint in complaints:
            print(complaint, file=sys.stderr)


def run(options: argparse.Namespace) -> int:
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise VsrError("there is no screen to open the window on (DISPLAY is not set); `vsrphone listen` needs none")
    try:
        import PySide6.QtWidgets  # noqa: F401
    except ImportError as error:
        raise VsrError(f"Qt cannot be loaded: {error}. In a checkout, ./run installs its system libraries") from None
    from vsrphone.gui import app

    _application = _connect_to_screen(app.make_application)
    return app.run(options.vocab, options.model, options.device, options.play, options.json, options.language)
