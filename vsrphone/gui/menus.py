"""The menu bar. Whatever the mouse can do has an item here, and most have a key."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, SignalInstance
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QWidget

from vsrphone.design.screens import title_of
from vsrphone.gui import microphone_bar
from vsrphone.gui.editor.importing import import_file
from vsrphone.gui.file_dialog import VOCABULARY_FILES, ask_for_file, ask_for_folder
from vsrphone.gui.firmware_export import export_firmware
from vsrphone.gui.theme import MODES, theme
from vsrphone.language.codes import OWN_NAMES
from vsrphone.phone.defaults import example_designs

if TYPE_CHECKING:
    from vsrphone.gui.content import WindowContent

_HELP = (
    "Say a phrase from “You can say”, or click the phone. Type a new phrase and say it at once.\n"
    "F2 talk · F3 the phone (arrows, Enter, digits, Esc) · F4 new phrase · F5 tour · Ctrl+M mute · "
    "F6 pause the panels · F7, F8 step · F9 replay · Shift+F9 slow motion · Ctrl+J worst frame · "
    "Alt+1 to Alt+3 the papers · Shift+F5 present · Ctrl+plus, Ctrl+minus scale · "
    "Ctrl+1 to Ctrl+7 views · Ctrl+E edit the vocabulary · Ctrl+N a new design · F11 full screen"
)


def _item(menu: QMenu, caption: str, run: Callable[[], object], keys: str = "") -> QAction:
    action = menu.addAction(caption)
    action.setShortcut(QKeySequence(keys))
    action.triggered.connect(lambda: run())
    return action


def _options(menu: QMenu, captions: dict[str, str], now: Callable[[], str], choose: Callable[[str], object]) -> None:
    group = QActionGroup(menu)
    for name, caption in captions.items():
        action = group.addAction(_item(menu, caption, partial(choose, name)))
        action.setCheckable(True)
        menu.aboutToShow.connect(lambda action=action, name=name: action.setChecked(now() == name))


def build_menus(window: QMainWindow, content: "WindowContent") -> None:
    bar = window.menuBar()
    _file_menu(bar.addMenu("&File"), content)
    _listen_menu(bar.addMenu("&Listen"), content)
    _vocabulary_menu(bar.addMenu("V&ocabulary"), content)
    _language_menu(bar.addMenu(""), content)
    bar.addMenu("&Trace").addActions(content.instruments.actions)
    _view_menu(bar.addMenu("&View"), content)
    _item(bar.addMenu("&Help"), "&Keys", lambda: content.notices.post("help", _HELP, problem=False), "F1")
    window.addActions(bar.actions())  # so that the keys work while the bar is hidden


def _listen_menu(menu: QMenu, content: "WindowContent") -> None:
    microphone, controller = content.phone_pane.microphone, content.controller
    _options(menu, microphone_bar.MODES, lambda: microphone.mode, microphone.set_mode)
    _item(menu, "Mute or &unmute", microphone.toggle_mute, "Ctrl+M")
    _item(menu, "Choose a &device", microphone.devices.showPopup)
    menu.addSeparator()
    _item(menu, "Start or stop the &tour", content.toggle_tour, "F5")
    _item(menu, "Play a &recording…", content.ask_for_recording, "Ctrl+P")
    aloud = _item(menu, "Play sounds &aloud", lambda: setattr(controller, "aloud", not controller.aloud))
    aloud.setCheckable(True)
    menu.aboutToShow.connect(lambda: aloud.setChecked(controller.aloud))
    _item(menu, "Take music from a &folder…", lambda: ask_for_folder(content, "Music", controller.use_music))
    _item(menu, "Take the &sample music", lambda: controller.use_music(""))


def _go_to(content: "WindowContent", widget: QWidget) -> None:
    content.dock_area.reveal("vocabulary")
    widget.activateWindow()
    widget.setFocus()


def _file_menu(menu: QMenu, content: "WindowContent") -> None:
    document, files = content.document, content.files

    def with_file(title: str, use: Callable[[str], object], kinds: str = VOCABULARY_FILES, suffix: str = "") -> None:
        _go_to(content, content.editor.table)
        ask_for_file(content, title, kinds, use, suffix)

    def with_folder(title: str, use: Callable[[str], object]) -> None:
        _go_to(content, content.editor.table)
        ask_for_folder(content, title, use)

    def open_example(path: Path) -> None:
        _go_to(content, content.editor.table)
        files.open(path)

    _item(menu, "&New design", content.new_design, "Ctrl+N")
    _item(menu, "&Open a design or a list…", lambda: with_file("Open", files.open), "Ctrl+O")
    menu.addMenu(content.recent)
    examples = menu.addMenu("Open an &example")
    for path in example_designs():
        _item(examples, title_of(path.stem), partial(open_example, path))
    menu.addMenu(content.versions)
    back = _item(menu, "&Back to the phone's vocabulary", lambda: files.open(None))
    menu.addSeparator()
    _item(menu, "Save &as…", lambda: with_file("Save as", files.save_as, "Designs (*.json)", "json"), "Ctrl+Shift+S")
    _item(menu, "&Import phrases or contacts…", lambda: with_file("Import", partial(import_file, document)), "Ctrl+I")
    _item(menu, "E&xport as CSV…", lambda: with_file("Export", files.export, "CSV (*.csv)", "csv"))
    _item(menu, "Export as &JSGF…", lambda: with_file("Export", files.export, "JSGF (*.gram)", "gram"))
    _item(menu, "Export &firmware…", lambda: with_folder("Export firmware", partial(export_firmware, content)))
    menu.addSeparator()
    _item(menu, "&Quit", content.window().close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)
    _enable_while(back, document.changed, lambda: bool(document.name))


def _vocabulary_menu(menu: QMenu, content: "WindowContent") -> None:
    document, editor = content.document, content.editor
    _item(menu, "&Add a phrase", content.type_phrase, "F4")
    _item(menu, "&Edit", lambda: _go_to(content, editor.table), "Ctrl+E")
    _item(menu, "&Find", lambda: _go_to(content, editor.search), "Ctrl+F")
    _item(menu, "&Wake phrase", lambda: _go_to(content, editor.design_bar.wake))
    menu.addMenu(editor.design_bar.menu)
    menu.addSeparator()
    menu.addActions(editor.table.actions())
    menu.addSeparator()
    update = _item(menu, "Add the shipped word&ings", document.update_shipped)
    restore = _item(menu, "Restore the s&hipped phrases", document.restore_defaults)
    for action in (update, restore):
        _enable_while(action, document.changed, lambda: not document.name)


def _language_menu(menu: QMenu, content: "WindowContent") -> None:
    def show() -> None:
        menu.setTitle(f"Lan&guage: {OWN_NAMES[content.document.language]}")

    _options(menu, OWN_NAMES, lambda: content.document.language, content.language.choose)
    content.document.changed.connect(show)
    show()


def _enable_while(action: QAction, changed: SignalInstance, condition: Callable[[], bool]) -> None:
    changed.connect(lambda: action.setEnabled(condition()))
    action.setEnabled(condition())


def _view_menu(menu: QMenu, content: "WindowContent") -> None:
    dock_area, window, full = content.dock_area, content.window(), Qt.WindowState.WindowFullScreen
    _item(menu, "Go to the &phone", content.phone_pane.handset.setFocus, "F3")
    for index in range(dock_area.tabs.count()):
        view = dock_area.tabs.tabText(index)
        _item(menu, view, partial(dock_area.show_view, view), f"Ctrl+{index + 1}")
    menu.addSeparator()
    menu.addMenu("P&anels").addActions([dock.toggleViewAction() for dock in dock_area.docks.values()])
    _item(menu, "&Reset this view", dock_area.reset_view)
    menu.addSeparator()
    captions = {mode: f"{mode.capitalize()} theme" for mode in MODES}
    _options(menu, captions, lambda: theme().mode, theme().set_mode)
    menu.addSeparator()
    presentation = content.presentation
    larger = _item(menu, "&Larger", partial(presentation.zoom, 1))
    larger.setShortcuts([QKeySequence("Ctrl++"), QKeySequence("Ctrl+=")])
    _item(menu, "&Smaller", partial(presentation.zoom, -1), "Ctrl+-")
    _item(menu, "&Usual size", partial(presentation.set_scale, 1.0), "Ctrl+0")
    _item(menu, "Presentation &mode", presentation.toggle, "Shift+F5")
    whole = _item(menu, "&Full screen", lambda: window.setWindowState(window.windowState() ^ full))
    # macOS keeps F11 for itself, and has a key of its own for this.
    whole.setShortcuts(list({QKeySequence("F11"), *QKeySequence.keyBindings(QKeySequence.StandardKey.FullScreen)}))
