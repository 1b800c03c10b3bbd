"""What the window shows while numba is imported and the kernels are compiled, and that slow work itself."""

import contextlib
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QVBoxLayout, QWidget

from vsrphone.compile_ahead import GRAMMAR, LIST, compile_ahead
from vsrphone.errors import VocabularyError
from vsrphone.gui.handset.body import Handset
from vsrphone.gui.theme import named, plain_label
from vsrphone.language.codes import ENGLISH

if TYPE_CHECKING:
    from vsrphone.gui.editor.opening import Opened
    from vsrphone.recognizer import Recognizer

_STEPS = 6


class Loaded(NamedTuple):
    opened: "Opened"
    recognizer: "Recognizer"
    given: str | None  # the model on the command line
    model: str | None  # that one, or the design's
    remark: str  # if the recogniser has another


class Startup(QWidget):
    _stepped = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.step = plain_label("Starting…", "headline")
        self.bar = named("Progress", QProgressBar(maximum=_STEPS, value=0, textVisible=False))
        self.bar.setFixedSize(380, 10)
        remark = plain_label("A first start compiles the recogniser for this computer.\nLater ones are quick.", "muted")
        remark.setAlignment(Qt.AlignmentFlag.AlignCenter)
        handset = Handset()
        handset.setEnabled(False)
        column = QVBoxLayout()
        column.setSpacing(14)
        column.addStretch()
        for widget in (self.step, self.bar, remark):
            column.addWidget(widget, 0, Qt.AlignmentFlag.AlignHCenter)
        column.addStretch()
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 56, 10, 72)
        row.addWidget(handset, 2)
        row.addLayout(column, 7)
        self._stepped.connect(self._show_step)

    def load(self, vocabulary_path: str | None, model: str | None, language: str | None) -> Loaded:
        """Runs on a worker. The imports are here because they are a large part of the wait."""
        compile_ahead(GRAMMAR, LIST)
        self._stepped.emit("Reading the vocabulary")
        from vsrphone.acoustic.model import load_model, shipped_models
        from vsrphone.gui.editor.opening import open_vocabulary
        from vsrphone.language.phones import language_of

        language = language or (language_of(load_model(model).phones) if model else None) or ENGLISH
        opened = open_vocabulary(vocabulary_path, language=language)

        self._stepped.emit("Preparing the front end")
        from vsrphone.gui.warm_up import new_recognizer, warm_up, warm_up_input

        warm_up_input()

        self._stepped.emit("Preparing the recogniser")
        # A design's own model file may be gone, which must not keep the window shut. It is loaded later.
        plan = opened.store.plan
        first = model or (plan.model if plan.model in shipped_models() else None)
        recognizer, remark = new_recognizer(first, plan.language, plan.settings())

        self._stepped.emit("Preparing the search")
        with contextlib.suppress(VocabularyError):  # the controller reports it, and the editor can put it right
            warm_up(opened.phone.listening().compile(), recognizer.model, recognizer.settings)

        self._stepped.emit("Preparing the instruments")
        import vsrphone.gui.content  # noqa: F401

        return Loaded(opened, recognizer, model, first, remark)

    def _show_step(self, text: str) -> None:
        self.step.setText(f"{text}…")
        self.bar.setValue(self.bar.value() + 1)
