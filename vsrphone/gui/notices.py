"""Banners over the foot of the panels: what has happened, and a way on. They block nothing, and move nothing."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from vsrphone.gui.theme import plain_label

Remedy = tuple[str, Callable[[], object]]
_LONGEST_CHARACTERS = 400


class Notices(QWidget):
    """At most one banner for each topic."""

    def __init__(self) -> None:
        super().__init__()
        self._banners: dict[str, QFrame] = {}
        self.texts: dict[str, str] = {}
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(1)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Maximum)

    def post(self, topic: str, text: str, remedies: Sequence[Remedy] = (), problem: bool = True) -> None:
        """Show `text` in place of the topic's last, with a button for each remedy. An empty text only withdraws."""
        if self.texts.get(topic) == text:
            return
        self.withdraw(topic)
        if not text:
            return
        banner = QFrame()
        banner.setProperty("role", "problem" if problem else "notice")
        label = plain_label(text if len(text) <= _LONGEST_CHARACTERS else text[:_LONGEST_CHARACTERS] + "…")
        label.setWordWrap(True)
        label.setMinimumWidth(200)
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        row = QHBoxLayout(banner)
        row.setContentsMargins(12, 3, 6, 3)
        row.addWidget(label, 1)
        for caption, remedy in remedies:
            button = QPushButton(caption)
            button.clicked.connect(lambda _checked=False, remedy=remedy: remedy())
            row.addWidget(button)
        dismiss = QToolButton()
        dismiss.setText("×")
        dismiss.setAccessibleName("Dismiss")
        dismiss.clicked.connect(lambda: self.withdraw(topic))
        row.addWidget(dismiss)
        self._column.addWidget(banner)
        banner.show()
        self._banners[topic], self.texts[topic] = banner, text

    def withdraw(self, topic: str) -> None:
        if banner := self._banners.pop(topic, None):
            del self.texts[topic]
            banner.hide()
            banner.deleteLater()
