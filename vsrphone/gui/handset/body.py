"""The handset widget: the case, the bars that every screen has, and the mouse and keyboard."""

import copy
import math
import time

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QTransform, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from vsrphone.gui.handset.canvas import CALL_GREEN, HEIGHT, LEFT, WHITE, WIDTH, Canvas, Key, around, line, minutes
from vsrphone.gui.handset.own_screen import draw_own_screen
from vsrphone.gui.handset.screens import SCREENS, draw_choices, draw_ringing
from vsrphone.gui.theme import theme
from vsrphone.phone.calls import KEYS
from vsrphone.phone.state import MAX_BRIGHTNESS, PhoneState, Screen

_BEZEL = 9
_CASE = QRectF(-_BEZEL, -_BEZEL, WIDTH + 2 * _BEZEL, HEIGHT + 2 * _BEZEL)
_SCREEN = QRectF(0, 0, WIDTH, HEIGHT)
_DIRECTIONS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_SHORTCUTS: dict[int, str] = {
    Qt.Key.Key_Backspace: "delete digit",
    Qt.Key.Key_Home: "open:home",
    Qt.Key.Key_PageUp: "previous",
    Qt.Key.Key_PageDown: "next",
}
_WHEEL_STEP = 120
_NOTICE_LETTERS = 20  # in a line


class Handset(QWidget):
    """Shows a `PhoneState`, and emits `pressed` with the action of a key that was clicked or typed."""

    pressed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._state = PhoneState()
        self._spoken_so_far = self._minute = ""
        self._keys: list[Key] = []
        self._cursor = ""  # the action of the key that the arrow keys are on
        self._wheel = 0
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setAccessibleName("Phone")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(170, 330)
        theme().changed.connect(self.update)

    def sizeHint(self) -> QSize:
        return _CASE.size().toSize()

    def show_state(self, state: PhoneState, spoken_so_far: str = "") -> None:
        minute = time.strftime("%M")
        if (state, spoken_so_far, minute) != (self._state, self._spoken_so_far, self._minute):
            # The phone changes its state in place. The tuples in it, which may be long, are safe to share.
            self._state = copy.copy(state)
            self._state.call, self._state.messages = copy.copy(state.call), copy.deepcopy(state.messages)
            self._spoken_so_far, self._minute = spoken_so_far, minute
            self.update()

    def key_position(self, action: str) -> QPoint:
        """Where the key for `action` was last drawn. Raises `KeyError` if the screen has none."""
        return self._placement().map({key.action: key for key in self._keys}[action].box.center()).toPoint()

    def _placement(self) -> QTransform:
        scale = min(self.width() / (_CASE.width() + 6), self.height() / (_CASE.height() + 2))
        centred = QTransform.fromTranslate(self.width() / 2, self.height() / 2)
        return centred.scale(scale, scale).translate(-WIDTH / 2, -HEIGHT / 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        state = self._state
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setTransform(self._placement())
            canvas = Canvas(painter, theme().palette, self._spoken_so_far)
            _draw_case(canvas)
            _draw_status(canvas, state)
            screen = draw_own_screen if state.is_product else SCREENS.get(state.screen, draw_own_screen)
            (draw_choices if state.choices else draw_ringing if state.ringing else screen)(canvas, state)
            _draw_notice(canvas, state)
            _draw_navigation(canvas, state)
            if state.brightness != MAX_BRIGHTNESS:
                canvas.fill(_SCREEN, QColor(0, 0, 0, 6 * (MAX_BRIGHTNESS - state.brightness) ** 2), 24)
            self._keys = canvas.keys
            if self.hasFocus() and (key := self._cursor_key()):
                painter.setPen(QPen(QColor(canvas.colours.text), 2))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRoundedRect(key.box.adjusted(-2, -2, 2, 2), 12, 12)
        self.setAccessibleDescription("\n".join(canvas.words))

    def _cursor_key(self) -> Key | None:
        return next((key for key in self._keys if key.action == self._cursor), None)

    def _key_at(self, position: QPointF) -> Key | None:
        point = self._placement().inverted()[0].map(position)
        return next((key for key in self._keys if key.box.contains(point)), None)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        shapes = Qt.CursorShape
        self.setCursor(shapes.PointingHandCursor if self._key_at(event.position()) else shapes.ArrowCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._cursor = ""
        if event.button() == Qt.MouseButton.LeftButton and (key := self._key_at(event.position())):
            self.pressed.emit(key.action)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._wheel += event.angleDelta().y()
        if abs(self._wheel) >= _WHEEL_STEP:
            if self._state.screen in (Screen.CONTACTS, Screen.MESSAGES):
                self.pressed.emit("previous" if self._wheel > 0 else "next")
            self._wheel = 0

    def event(self, event: QEvent) -> bool:
        # While the phone has the focus its keys are its own, even if a panel uses them as shortcuts.
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and self._takes(event):
            event.accept()
        return super().event(event)

    def _takes(self, event: QKeyEvent) -> bool:
        held = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
        return not event.modifiers() & held and bool(event.key() in _DIRECTIONS or self._action_of(event))

    def _action_of(self, event: QKeyEvent) -> str:
        text, choices = event.text(), self._state.choices
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            return self._cursor if self._cursor_key() else ""
        if event.key() == Qt.Key.Key_Escape:
            if self._state.ringing and not choices:
                return "stop ringing"
            return "dismiss" if choices or self._state.question else "back"
        if text and text in KEYS:
            return f"choose:{int(text) - 1}" if choices and text.isdigit() else f"digit:{text}"
        return _SHORTCUTS.get(event.key(), "")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not self._takes(event):
            super().keyPressEvent(event)
        elif event.key() in _DIRECTIONS:
            self._move_cursor(*_DIRECTIONS[event.key()])
        else:
            self.pressed.emit(self._action_of(event))

    def _move_cursor(self, right: int, down: int) -> None:
        """Go to the nearest key in that direction; a step aside counts double."""
        if current := self._cursor_key():
            reached = []
            for key in self._keys:
                step = key.box.center() - current.box.center()
                ahead, aside = step.x() * right + step.y() * down, abs(step.x() * down + step.y() * right)
                if ahead > 1:
                    reached.append((ahead + 2 * aside, key.action))
            self._cursor = min(reached, default=(0, self._cursor))[1]
        elif self._keys:
            self._cursor = self._keys[0].action
        self.update()


def _draw_case(canvas: Canvas) -> None:
    rim = "#5a6676" if canvas.colours.dark else "#3a4453"
    canvas.fill(QRectF(_CASE.right() - 2, 110, 4.5, 56), rim, 2)
    canvas.fill(QRectF(_CASE.left() - 2.5, 90, 4.5, 34), rim, 2)
    canvas.fill(QRectF(_CASE.left() - 2.5, 132, 4.5, 34), rim, 2)
    canvas.fill(_CASE, rim, 33)
    canvas.fill(_CASE.adjusted(2, 2, -2, -2), "#07090c", 31)
    canvas.fill(_SCREEN, canvas.colours.surface, 24)
    canvas.fill(around(WIDTH / 2, 14, 10), "#07090c", 5)


def _draw_status(canvas: Canvas, state: PhoneState) -> None:
    canvas.text(QRectF(20, 5, 60, 18), time.strftime("%H:%M"), 11, align=LEFT, bold=True)
    icons = (
        "battery",
        "flight" if state.flight_mode else "signal",
        "bluetooth" if state.bluetooth else "",
        "silent" if state.silent or not state.volume else "",
        "alarm" if state.alarms else "",
        "music" if state.playing else "",
    )
    if state.timers:
        canvas.text(QRectF(84, 5, 34, 18), minutes(math.ceil(state.timers[0].left_seconds)), 10, canvas.colours.accent)
    if state.wake_phrase:
        canvas.icon("moon" if state.asleep else "microphone", 76, 14, 14, "" if state.asleep else canvas.colours.accent)
    for index, icon in enumerate(filter(None, () if state.is_product else icons)):
        canvas.icon(icon, 218 - 19 * index, 14, 14)


def _draw_notice(canvas: Canvas, state: PhoneState) -> None:
    colours, box = canvas.colours, QRectF(8, 432, WIDTH - 16, 44)
    fill, ink = colours.accent if state.understood else colours.warn, colours.on_accent
    if state.question:
        icon, text = "question", state.question
    elif state.notice:
        icon, text = "messages" if state.understood else "question", state.notice
    elif state.asleep:
        icon, text, fill, ink = "moon", state.say("Say “{}”", state.wake_phrase), colours.grid, colours.text
    else:
        return
    box.setTop(box.top() - 18 * min(max(len(text) // _NOTICE_LETTERS - 1, 0), 5))
    canvas.fill(box, fill, 13)
    canvas.icon(icon, 28, box.center().y(), 20, ink)
    canvas.text(box.adjusted(38, 2, -8, -2), text, 14, ink, LEFT, bold=True, wrap=True)


def _draw_navigation(canvas: Canvas, state: PhoneState) -> None:
    for x, icon, action in ((48, "back", "back"), (122, "home", "open:home")):
        canvas.icon(icon, x, 496, 19, canvas.colours.muted)
        canvas.key(QRectF(x - 28, 481, 56, 30), action)
    if state.call and state.screen != state.call.phase:
        box = line(484, 24).adjusted(146, 0, -4, 0)
        canvas.fill(box, CALL_GREEN, 12)
        canvas.icon("call", box.left() + 15, 496, 13, WHITE)
        canvas.text(box.adjusted(22, 0, -4, 0), minutes(state.call.seconds), 12, WHITE)
        canvas.key(box, f"open:{state.call.phase}")
