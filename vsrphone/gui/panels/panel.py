"""What all panels share."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QVBoxLayout, QWidget

from vsrphone.gui.panels.drawing import colour
from vsrphone.gui.panels.timeline import Timeline
from vsrphone.gui.theme import theme

Table = Iterable[Sequence[object]]  # its first row names the columns


def explain(control: QWidget, name: str, tip: str) -> None:
    """Name a control for screen readers, and say what it does."""
    control.setAccessibleName(name)
    control.setToolTip(tip)


class Panel(QWidget):
    def __init__(self, title: str, timeline: Timeline) -> None:
        super().__init__(windowTitle=title, accessibleName=title)
        self.timeline = timeline
        self.knobs: list[QWidget] = []  # what an audience has no use for
        self.bare = False
        self._drawn: tuple[object, ...] = ()
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 2, 0, 0)
        self.column.setSpacing(0)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def set_bare(self, bare: bool) -> None:
        """Without the knobs, for a slide or a presentation."""
        self.bare = bare
        for knob in self.knobs:
            knob.setVisible(not bare)
        self.column.activate()
        self.fit()
        self.timeline.touch()

    @property
    def room(self) -> QSizeF:
        """Its size, in the units of its pictures."""
        return self.size().toSizeF() / theme().scale

    def fit(self) -> None:
        """Show the parts that there is room for."""

    def refresh(self) -> None:
        """Catch up with the timeline."""
        if self._drawn != (state := (self.timeline.revision, self.size())):
            self._drawn = state
            self.fit()
            self.draw()

    def draw(self) -> None:
        raise NotImplementedError

    def table(self) -> Table:
        """The figures behind what is shown, for a CSV file."""
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), colour(theme().palette.surface))


class Canvas(QWidget):
    """A picture that is no graph against time, and is painted directly, at the theme's scale."""

    def __init__(self, name: str, least_height: int) -> None:
        super().__init__(accessibleName=name)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumSize(200, least_height)

    @property
    def area(self) -> QRectF:
        """What `paint` may fill."""
        return QRectF(0, 0, self.width() / theme().scale, self.height() / theme().scale)

    def paint(self, painter: QPainter) -> None:
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour(theme().palette.surface))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(theme().scale, theme().scale)
            self.paint(painter)
