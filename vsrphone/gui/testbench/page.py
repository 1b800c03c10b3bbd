"""The frame of a tab of the test bench."""

from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from vsrphone.gui.theme import plain_label


def page(content: QWidget, hint: str, *buttons: QWidget) -> QWidget:
    """`content` over a line that tells what can be done with it."""
    widget, label, row = QWidget(), plain_label(hint, "muted"), QHBoxLayout()
    label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    row.addWidget(label, 1)
    for button in buttons:
        row.addWidget(button)
    column = QVBoxLayout(widget)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(2)
    column.addWidget(content, 1)
    column.addLayout(row)
    return widget
