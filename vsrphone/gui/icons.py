"""Line icons on a 24 by 24 grid, sharp at any size."""

import functools

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer


def _circle(x: float, y: float, radius: float) -> str:
    return f"M{x - radius} {y}a{radius} {radius} 0 1 0 {2 * radius} 0a{radius} {radius} 0 1 0 {-2 * radius} 0z"


_MICROPHONE = "M9 6a3 3 0 0 1 6 0v5a3 3 0 0 1-6 0z M5.5 11a6.5 6.5 0 0 0 13 0 M12 17.5V21"
_SPEAKER = "M3 9.5h4l5-4.5v14l-5-4.5H3z"
_OUTLINES = {
    "home": "M3 11.5l9-8 9 8 M5.5 10v10h4.5v-6h4v6h4.5V10",
    "back": "M15 5l-7 7 7 7",
    "up": "M5 15l7-7 7 7",
    "down": "M5 9l7 7 7-7",
    "contacts": _circle(12, 8, 4) + "M4 21c0-9 16-9 16 0",
    "messages": "M4 4.5h16v12h-9l-4.5 4v-4H4z M8 9h8 M8 12.5h5",
    "music": "M9 18V6l11-2.5V15.5" + _circle(6.25, 18, 2.75) + _circle(17.25, 15.5, 2.75),
    "settings": "M3 7h10 M19 7h2 M3 17h2 M11 17h10" + _circle(16, 7, 3) + _circle(8, 17, 3),
    "redial": "M20 13a8 8 0 1 1-2.5-6.8L20 8.5 M20 3.5v5h-5",
    "delete": "M8.5 5.5H21v13H8.5L3 12z M11.5 9.5l5 5 M16.5 9.5l-5 5",
    "microphone": _MICROPHONE,
    "muted": _MICROPHONE + "M4 3l16 18",
    "speaker": _SPEAKER + "M15.5 9c1.7 1.7 1.7 4.3 0 6 M18.5 6c3.3 3.3 3.3 8.7 0 12",
    "silent": _SPEAKER + "M16 9.5l5 5 M21 9.5l-5 5",
    "bluetooth": "M6.5 7.5l11 9L12 21V3l5.5 4.5-11 9",
    "brightness": _circle(12, 12, 4) + "M12 2v3 M12 19v3 M2 12h3 M19 12h3 M5 5l2 2 M17 17l2 2 M5 19l2-2 M17 7l2-2",
    "write": "M4 20l1-4.5L16.5 4 20 7.5 8.5 19z M14 6.5l3.5 3.5",
    "send": "M3 4l18 8-18 8 3-8z M6 12h7",
    "moon": "M20 14.5A8.5 8.5 0 0 1 9.5 4 8.5 8.5 0 1 0 20 14.5z",
    "timer": _circle(12, 13.5, 7.5) + "M12 9.5v4l2.5 2 M9.5 2.5h5",
    "alarm": "M5 17.5c3-3-.5-13 7-13s4 10 7 13z M10 20.5h4",
    "plus": "M12 5v14 M5 12h14",
    "minus": "M5 12h14",
    "bin": "M4 7h16 M9 7V4h6v3 M6 7l1 13h10l1-13 M10 11v5 M14 11v5",
    "question": "M8 8.5c0-5.5 8-5.5 8 0 0 3-4 3-4 6.5 M12 19.5v.1",
    "battery": "M2 7.5h17v9H2z M22 10.5v3 M5.5 10.5v3 M9 10.5v3 M12.5 10.5v3",
    "signal": "M5 19v-3 M10 19v-7 M15 19V8 M20 19V4",
}
_SOLIDS = {
    "call": "M6 3.5h2.5l1.8 4.7-2.3 2c1.2 2.6 3.2 4.6 5.8 5.8l2-2.3 4.7 1.8V18c0 1.6-1.2 2.6-2.8 2.5"
    "C10 20 4 14 3.5 6.3 3.4 4.7 4.4 3.5 6 3.5z",
    "hang up": "M2 12.5c5.5-5.3 14.5-5.3 20 0l-2 3.5-4.5-1.7v-2.8c-2.3-.8-4.7-.8-7 0v2.8L4 16z",
    "keypad": "".join(_circle(x, y, 1.5) for x in (6, 12, 18) for y in (4, 9.5, 15)) + _circle(12, 20.5, 1.5),
    "play": "M8 5l11 7-11 7z",
    "pause": "M7 5h3v14H7z M14 5h3v14h-3z",
    "next": "M6 6l9 6-9 6z M17 6h1.5v12H17z",
    "previous": "M18 6l-9 6 9 6z M5.5 6H7v12H5.5z",
    "flight": "M12 2l1.3 2v5.5L21 14v1.5l-7.7-2V19l2.2 2v1L12 21l-3.5 1v-1l2.2-2v-5.5L3 15.5V14l7.7-4.5V4z",
}


@functools.cache
def _renderer(name: str, colour: str) -> QSvgRenderer:
    path, fill, width = (_SOLIDS[name], colour, 1.0) if name in _SOLIDS else (_OUTLINES[name], "none", 1.9)
    return QSvgRenderer(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path d="{path}" fill="{fill}" '
        f'stroke="{colour}" stroke-width="{width}" stroke-linecap="round" stroke-linejoin="round"/></svg>'.encode()
    )


def draw_icon(painter: QPainter, name: str, box: QRectF, colour: str) -> None:
    """Draw an icon to fill `box`."""
    _renderer(name, colour).render(painter, box)


def application_icon() -> QIcon:
    picture = QPixmap(256, 256)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor("#0072b2"))
        painter.drawRoundedRect(QRectF(12, 12, 232, 232), 56, 56)
        draw_icon(painter, "microphone", QRectF(48, 48, 160, 160), "#ffffff")
    return QIcon(picture)
