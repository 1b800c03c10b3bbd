"""The window's colours, which follow the system's light or dark theme, and labels that show text as text."""

import html
import math
from dataclasses import asdict, dataclass
from string import Template
from typing import TypeVar, cast

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontInfo, QPalette
from PySide6.QtWidgets import QApplication, QLabel, QWidget

from vsrphone.paths import RESOURCES

MODES = ("system", "light", "dark")
SMALLEST_PIXELS = 11  # of any text, before it is scaled
_FONT_PIXELS = {"small": SMALLEST_PIXELS, "hint": 14, "headline": 19, "heard": 26}
Widget = TypeVar("Widget", bound=QWidget)


@dataclass(frozen=True)
class Palette:
    """Colours as "#rrggbb". `series` is Okabe and Ito's set for colour-blind readers, adjusted to the background.

    `good`, `warn` and `bad` are readable as text. They must never be the only sign of a state: add a word or a shape.
    """

    dark: bool
    window: str
    surface: str  # behind plots, tables and fields
    raised: str  # buttons and headers
    border: str
    grid: str
    text: str
    muted: str
    accent: str
    on_accent: str
    tint: str  # a quiet background in the accent's hue
    good: str
    warn: str
    bad: str
    series: tuple[str, ...]


LIGHT = Palette(
    dark=False,
    window="#eef1f5",
    surface="#ffffff",
    raised="#f7f9fb",
    border="#cbd3dd",
    grid="#e3e8ee",
    text="#17202b",
    muted="#566373",
    accent="#0068a5",
    on_accent="#ffffff",
    tint="#dcecf7",
    good="#00775a",
    warn="#8f5b00",
    bad="#b8400a",
    series=("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7a8594", "#c7b800"),
)
DARK = Palette(
    dark=True,
    window="#12161c",
    surface="#1b212a",
    raised="#262e39",
    border="#394453",
    grid="#2a323e",
    text="#e8edf3",
    muted="#9ba8b8",
    accent="#56b4e9",
    on_accent="#0b1721",
    tint="#1d374a",
    good="#3cc9a0",
    warn="#f0b232",
    bad="#ff8a50",
    series=("#56b4e9", "#e69f00", "#1fb88c", "#cc79a7", "#3583d6", "#e8702a", "#9ba8b8", "#f0e442"),
)

_STYLE = Template("""
QMainWindow::separator { background: $window; width: 6px; height: 6px; }
QMainWindow::separator:hover { background: $tint; }
QDockWidget { font-weight: bold;
    titlebar-close-icon: url("$icons/close.svg"); titlebar-normal-icon: url("$icons/float.svg"); }
QDockWidget::title { background: $raised; padding: 4px 8px; border-bottom: 1px solid $grid; }
QSplitter::handle { background: $window; }
QSplitter::handle:hover { background: $tint; }
QScrollBar { background: transparent; }
QScrollBar:vertical { width: 11px; }
QScrollBar:horizontal { height: 11px; }
QScrollBar::handle { background: $border; border-radius: 3px; margin: 2px; min-width: 7px; min-height: 7px; }
QScrollBar::handle:vertical { min-height: 24px; }
QScrollBar::handle:horizontal { min-width: 24px; }
QScrollBar::handle:hover { background: $muted; }
QScrollBar::add-line, QScrollBar::sub-line { width: 0; height: 0; }
QScrollBar::add-page, QScrollBar::sub-page { background: transparent; }
QCheckBox::indicator:unchecked { width: 12px; height: 12px; background: $surface; border: 1px solid $muted;
    border-radius: 2px; }
QCheckBox::indicator:unchecked:focus { border-color: $accent; background: $tint; }
QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0; }
QSlider::groove { background: $border; height: 4px; border-radius: 2px; }
QSlider::handle { background: $accent; width: 14px; margin: -5px 0; border-radius: 7px; }
QSlider::handle:focus { background: $text; }
QSlider::handle:disabled { background: $border; }
QMenuBar { background: $window; }
QPushButton, QToolButton { background: $raised; border: 1px solid $border; border-radius: 5px; padding: 3px 9px; }
QPushButton:hover, QToolButton:hover { background: $tint; }
QPushButton:checked, QToolButton:checked, QPushButton:pressed, QToolButton:pressed, QPushButton[role="primary"] {
    background: $accent; color: $on_accent; border-color: $accent; }
QPushButton:disabled, QToolButton:disabled { background: $window; color: $muted; border-color: $grid; }
QPushButton:focus, QToolButton:focus { border: 2px solid $text; padding: 2px 8px; }
QLineEdit { background: $surface; border: 1px solid $border; border-radius: 5px; padding: 3px 5px; }
QLineEdit:focus { border-color: $accent; }
QTabBar::tab { color: $muted; padding: 5px 10px; border: none; border-bottom: 2px solid transparent; }
QTabBar::tab:selected { color: $text; border-bottom-color: $accent; }
QTabBar::tab:hover, QTabBar::tab:focus { background: $tint; }
QHeaderView::section { background: $raised; color: $muted; border: none; border-bottom: 1px solid $border;
    padding: 3px 6px; }
QLabel[role="heading"] { font-weight: bold; }
QLabel[role="headline"] { font-size: ${headline}px; font-weight: bold; }
QListWidget[role="hints"] { background: transparent; border: none; font-size: ${hint}px; }
QListWidget[role="hints"]::item { padding: 2px 0; border-radius: 4px; }
QListWidget[role="hints"]::item:hover, QListWidget[role="hints"]::item:focus { background: $tint; }
QListWidget[role="hints"]::item:selected { color: $text; }
QTabBar[role="views"]::tab { font-weight: bold; padding: 6px 12px; }
QLabel[role="heard"] { font-size: ${heard}px; font-weight: bold; }
QLabel[role="small"] { font-size: ${small}px; color: $muted; }
QLabel[role="muted"] { color: $muted; }
QLabel[role="good"] { color: $good; }
QLabel[role="warn"] { color: $warn; }
QLabel[role="bad"] { color: $bad; }
QFrame[role="notice"] { background: $tint; border-left: 4px solid $accent; }
QFrame[role="problem"] { background: $raised; border-left: 4px solid $bad; }
""")


class Theme(QObject):
    """The application's one theme. `changed` is emitted after `palette` or `scale` has become another."""

    changed = Signal()

    def __init__(self, application: QApplication) -> None:
        super().__init__(application)
        self._application = application
        self.mode = "system"
        self.scale = 1.0  # of all text, and of the panels' pictures
        self.least_pixels = 0  # for text that is scaled in another way, as the handset's is
        self._font = application.font()
        self.palette = self._wanted()
        application.setStyle("Fusion")
        application.styleHints().colorSchemeChanged.connect(self._update)
        self._apply()

    def set_mode(self, mode: str) -> None:
        """Follow the system, or stay light or dark: one of `MODES`."""
        self.mode = mode
        self._update()

    def set_scale(self, scale: float, least_pixels: int = 0) -> None:
        if (scale, least_pixels) != (self.scale, self.least_pixels):
            self.scale, self.least_pixels, font = scale, least_pixels, QFont(self._font)
            if scale != 1:
                font.setPixelSize(max(round(QFontInfo(font).pixelSize() * scale), least_pixels))
            self._application.setFont(font)
            self._apply()
            self.changed.emit()

    def _wanted(self) -> Palette:
        if self.mode == "system":
            return DARK if self._application.styleHints().colorScheme() == Qt.ColorScheme.Dark else LIGHT
        return DARK if self.mode == "dark" else LIGHT

    def _update(self) -> None:
        if self._wanted() is not self.palette:
            self.palette = self._wanted()
            self._apply()
            self.changed.emit()

    def _apply(self) -> None:
        colours, role = self.palette, QPalette.ColorRole
        # Fusion lightens the button colour for drop-downs, by much if it is dark.
        palette = QPalette(QColor(colours.window if colours.dark else colours.raised), QColor(colours.window))
        for colour, roles in (
            (colours.surface, (role.Base, role.ToolTipBase)),
            (colours.raised, (role.AlternateBase,)),
            (colours.text, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText)),
            (colours.muted, (role.PlaceholderText,)),
            (colours.accent, (role.Highlight, role.Accent, role.Link)),
            (colours.on_accent, (role.HighlightedText,)),
        ):
            for each in roles:
                palette.setColor(each, QColor(colour))
        for each in (role.Text, role.WindowText, role.ButtonText):
            palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colours.muted))
        self._application.setPalette(palette)
        sizes = {role: math.ceil(pixels * self.scale) for role, pixels in _FONT_PIXELS.items()}
        icons = (RESOURCES / "icons").as_posix()
        self._application.setStyleSheet(_STYLE.substitute(asdict(colours) | sizes, icons=icons))


def theme() -> Theme:
    """The running application's theme. The first call styles the application."""
    application = cast(QApplication, QApplication.instance())
    return application.findChild(Theme, options=Qt.FindChildOption.FindDirectChildrenOnly) or Theme(application)


def named(name: str, widget: Widget) -> Widget:
    """`widget`, with a name for screen readers."""
    widget.setAccessibleName(name)
    return widget


def plain_label(text: str = "", role: str = "") -> QLabel:
    """A label that never reads its text as markup. Its `role`: headline, heading, small, muted, good, warn or bad."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setText(text)
    label.setProperty("role", role)
    return label


def set_role(label: QLabel, role: str) -> None:
    """Give a label another of the roles of `plain_label`."""
    if label.property("role") != role:
        label.setProperty("role", role)
        label.style().polish(label)
        label.update()


def plain_tooltip(text: str) -> str:
    """`text` for a tooltip or a pyqtgraph label, which take anything that looks like markup for markup."""
    return f'<span style="white-space: pre-wrap">{html.escape(text)}</span>' if text else ""
