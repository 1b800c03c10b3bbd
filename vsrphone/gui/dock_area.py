"""The window's right side: the graphs and the editor as docks, in views that each remember their arrangement."""

from itertools import pairwise

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QDockWidget,
    QGridLayout,
    QHBoxLayout,
    QMainWindow,
    QTabBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from vsrphone.gui.editor.view import Editor
from vsrphone.gui.panels.instruments import Instruments
from vsrphone.gui.preferences import pack, unpack
from vsrphone.gui.theme import named, plain_label

# For each view, its rows from the top: the row's share of the height, and its docks with their shares of the width.
Rows = tuple[tuple[int, dict[str, int]], ...]
VIEWS: dict[str, Rows] = {
    "Overview": (
        (28, {"signal": 62, "hypotheses": 38}),
        (36, {"stems": 100}),
        (36, {"clocks": 62, "memory": 38}),
    ),
    "Search": ((40, {"signal": 62, "hypotheses": 38}), (60, {"stems": 62, "switches": 38})),
    "Hardware": ((38, {"boards": 62, "memory": 38}), (62, {"clocks": 62, "switches": 38})),
    "Vocabulary": ((62, {"vocabulary": 100}), (38, {"stems": 62, "memory": 38})),
    "Test": ((68, {"bench": 100}), (32, {"stems": 62, "hypotheses": 38})),
    "Worst frame": ((42, {"clocks": 100}), (58, {"worst": 100})),
    "Papers": ((52, {"papers": 100}), (48, {"clocks": 100})),
}
# The same for the presentation mode, which ends when another view is asked for.
PRESENTED: dict[str, Rows] = {
    "Overview": ((56, {"stems": 100}), (44, {"clocks": 100})),
    "Search": ((64, {"stems": 100}), (36, {"hypotheses": 100})),
    "Hardware": ((52, {"clocks": 100}), (48, {"boards": 100})),
    "Worst frame": ((42, {"clocks": 100}), (58, {"worst": 100})),
    "Papers": ((100, {"papers": 100}),),
}
_LAYOUT_VERSION = 1


class DockArea(QWidget):
    leave_wanted = Signal()  # of the presentation mode

    def __init__(self, instruments: Instruments, editor: Editor, bench: QWidget, arrangements: dict[str, str]) -> None:
        super().__init__()
        self._arrangements, self._instruments = dict(arrangements), instruments
        self.view, self._presenting = "", False
        self._area = QMainWindow(dockNestingEnabled=True, animated=False)
        self._area.setWindowFlags(Qt.WindowType.Widget)
        self.docks: dict[str, QDockWidget] = {}
        for name, panel in {**instruments.panels, "vocabulary": editor, "bench": bench}.items():
            self.docks[name] = QDockWidget(panel.windowTitle(), self._area)
            self.docks[name].setObjectName(name)
            self.docks[name].setWidget(panel)
            self._area.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, self.docks[name], Qt.Orientation.Vertical)
            self.docks[name].hide()  # all together, they would stretch the window beyond the screen
        self.tabs = named("View", QTabBar(drawBase=False, expanding=False))
        self.tabs.setProperty("role", "views")
        for view in VIEWS:
            self.tabs.addTab(view)
        self.tabs.currentChanged.connect(lambda index: self.show_view(self.tabs.tabText(index)))
        self.tabs.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.tabs.addActions([self.docks[name].toggleViewAction() for name in instruments.panels])
        self._mode, self._leave = plain_label(role="warn"), named("Leave the presentation", QToolButton())
        self._leave.setText("×")
        self._leave.setToolTip("Leave the presentation (Shift+F5)")
        self._leave.clicked.connect(self.leave_wanted)
        instruments.transport.described.connect(self._mode.setText)
        instruments.wanted.connect(self.reveal)
        top, self._stack, self._column = QHBoxLayout(), QGridLayout(), QVBoxLayout(self)
        top.addWidget(self.tabs, 1)
        for widget in (self._mode, self._leave):
            top.addWidget(widget)
            widget.hide()
        self._stack.addWidget(self._area, 0, 0)
        self._column.setContentsMargins(0, 0, 6, 4)
        self._column.setSpacing(3)
        self._column.addLayout(top)
        self._column.addLayout(self._stack, 1)
        self._column.addWidget(instruments.transport)

    def put_on_top(self, widget: QWidget) -> None:
        self._column.insertWidget(1, widget)

    def lay_over(self, widget: QWidget) -> None:
        """Over the foot of the docks, where there are graphs and no controls. Nothing moves for it."""
        self._stack.addWidget(widget, 0, 0, Qt.AlignmentFlag.AlignBottom)

    def present(self, is_on: bool) -> None:
        """With one or two panels to a view and no controls. The ordinary arrangements are kept for afterwards."""
        view = self.view if self.view in PRESENTED or not is_on else next(iter(PRESENTED))
        self.arrangements()
        self.view, self._presenting = "", is_on
        for widget in (self._mode, self._leave):
            widget.setVisible(is_on)
        self._instruments.transport.setVisible(not is_on)
        for panel in self._instruments.panels.values():
            panel.set_bare(is_on)
        features = QDockWidget.DockWidgetFeature
        movable = features.DockWidgetClosable | features.DockWidgetMovable | features.DockWidgetFloatable
        for dock in self.docks.values():
            dock.setFeatures(features.DockWidgetClosable if is_on else movable)
        with QSignalBlocker(self.tabs):
            for index, name in enumerate(VIEWS):
                self.tabs.setTabVisible(index, name in PRESENTED or not is_on)
        self.show_view(view)

    def arrangements(self) -> dict[str, str]:
        """Where the docks are in each view that has been shown, in Base64."""
        if self.view and not self._presenting:
            self._arrangements[self.view] = pack(self._area.saveState(_LAYOUT_VERSION))
        return self._arrangements

    def show_view(self, view: str) -> None:
        view = view if view in VIEWS else next(iter(VIEWS))
        if self._presenting and view not in PRESENTED:
            self.leave_wanted.emit()
        if view == self.view:
            return
        saved = unpack(self.arrangements().get(view, ""))
        self.view = view
        self.tabs.setCurrentIndex(list(VIEWS).index(view))
        for dock in self.docks.values():  # one that an earlier release's arrangement does not know would stay
            dock.hide()
        knows_all = all(name.encode("utf-16-be") in bytes(saved.data()) for _, row in VIEWS[view] for name in row)
        if self._presenting or not (knows_all and self._area.restoreState(saved, _LAYOUT_VERSION)):
            self.reset_view()

    def reveal(self, name: str) -> None:
        """Bring a dock to the front, by way of the last view that has it if this one has not."""
        if self.docks[name].isHidden():
            self.show_view([view for view, rows in VIEWS.items() if any(name in row for _, row in rows)][-1])
        self.docks[name].show()
        self.docks[name].raise_()

    def reset_view(self) -> None:
        self.arrange((PRESENTED if self._presenting else VIEWS)[self.view])

    def arrange(self, rows: Rows) -> None:
        area, across, down = self._area, Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        for dock in self.docks.values():
            dock.setFloating(False)
            area.removeDockWidget(dock)
        placed = [[self.docks[name] for name in row] for _, row in rows]
        for row in placed:
            area.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, row[0], down)
        for row in placed:
            for left, right in pairwise(row):
                area.splitDockWidget(left, right, across)
        for dock in self.docks.values():
            if any(dock in row for row in placed):
                dock.show()
            else:  # it needs a place, should the user ask for it
                area.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, dock, down)
        area.resizeDocks([row[0] for row in placed], [area.height() * share // 100 for share, _ in rows], down)
        for docks, (_, shares) in zip(placed, rows, strict=True):
            area.resizeDocks(docks, [area.width() * share // 100 for share in shares.values()], across)
