"""A screen that the user has made: its name, the last command with its slots, and a product's other screens."""

from PySide6.QtCore import QRectF

from vsrphone.compiler.reading import Reading
from vsrphone.design.screens import title_of
from vsrphone.gui.handset.canvas import INNER, LEFT, MARGIN, RIGHT, Canvas, line
from vsrphone.phone.state import PhoneState

_TOP, _BOTTOM = 70, 356
_SLOTS_FROM = 82  # below the card's top
_ROW_HEIGHTS = 14, 26
_TABS_ACROSS, _MOST_TABS = 3, 6


def draw_own_screen(canvas: Canvas, state: PhoneState) -> None:
    canvas.title(title_of(state.screen))
    if state.commands:
        top = _draw_command(canvas, state.commands[0], state.say("No action")) + 8
        earlier = state.commands[1 : 1 + int(_BOTTOM - top) // 20]
        for index, command in enumerate(earlier):
            canvas.text(line(top + 20 * index, 20), command.action or command.text, 11, canvas.colours.muted, LEFT)
    else:
        advice = state.say("The action of each command appears here, with its slots.")
        canvas.text(line(150, 80), advice, 13, canvas.colours.muted, wrap=True)
    if state.is_product:
        _draw_tabs(canvas, state)


def _draw_command(canvas: Canvas, command: Reading, no_action: str) -> float:
    """Returns where its card ends."""
    colours, (lowest, highest) = canvas.colours, _ROW_HEIGHTS
    room = _BOTTOM - _TOP - _SLOTS_FROM - 6
    slots = [*command.values.items()][: room // lowest]
    height = min(highest, room / max(len(slots), 1))
    card = line(_TOP, _SLOTS_FROM + height * len(slots) + 6)
    canvas.fill(card, colours.tint, 14)

    def row(top: float, height: float) -> QRectF:
        return line(_TOP + top, height).adjusted(12, 0, -12, 0)

    action = command.entry.action
    canvas.text(row(8, 30), action or no_action, 21, colours.accent if action else colours.muted, LEFT, bold=True)
    canvas.text(row(38, 40), f"“{command.text}”", 12, colours.muted, LEFT, wrap=True)
    for index, (slot, value) in enumerate(slots):
        box, size = row(_SLOTS_FROM + height * index, height), min(14, int(height) - 3)
        canvas.fill(QRectF(box.left(), box.top(), box.width(), 1), colours.border, 0)
        canvas.text(box.adjusted(0, 0, -0.58 * box.width(), 0), slot, size - 1, colours.muted, LEFT)
        canvas.text(box.adjusted(0.42 * box.width(), 0, 0, 0), value, size, align=RIGHT, bold=True, wrap=True)
    return card.bottom()


def _draw_tabs(canvas: Canvas, state: PhoneState) -> None:
    colours, names = canvas.colours, state.plan.screens
    place = names.index(state.screen) if state.screen in names else 0
    width = INNER / _TABS_ACROSS
    for index, name in enumerate(names[place - place % _MOST_TABS :][:_MOST_TABS]):
        box = QRectF(MARGIN + width * (index % _TABS_ACROSS) + 2, 364 + 32 * (index // _TABS_ACROSS), width - 4, 28)
        here = name == state.screen
        canvas.fill(box, colours.accent if here else colours.grid, 9)
        canvas.text(box.adjusted(3, 0, -3, 0), title_of(name), 11, colours.on_accent if here else colours.text)
        canvas.key(box, f"open:{name}")
