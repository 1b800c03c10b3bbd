"""A product of one's own in the window: its screens, its file, its slots and its wake phrase."""

import shutil

from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QInputDialog

from tests.gui.driver import wait
from tests.gui.editing import CONTROL, column, edit, report, select
from tests.gui.test_stored_files import RELEASE
from vsrphone.design.design import PRODUCT, Plan
from vsrphone.formats.reader import read_vocabulary
from vsrphone.gui.editor.cells import Column
from vsrphone.gui.editor.opening import untitled_designs
from vsrphone.gui.panels.sleep import sleep_notes
from vsrphone.phone.defaults import example_designs

BREW = "brew [a] <drink? Which drink?>"


def add(app, text):
    app.content.editor.new_phrase.setText(text)
    app.content.editor.new_phrase.returnPressed.emit()
    app.settle()


def name_screen(app, item, name):
    app.menu(item)
    [dialog] = [dialog for dialog in app.window.findChildren(QInputDialog) if dialog.isVisible()]
    dialog.setTextValue(name)
    dialog.accept()
    app.settle()


def drop(app, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    app.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, *keys))
    app.settle()


def test_an_empty_design_shows_neither_the_tree_nor_the_bytes_of_the_one_before(app):
    tree, flash = app.content.instruments.stems.tree, app.content.instruments.memory.flash
    wait(lambda: tree.story.lines and flash.parts)
    app.press(Qt.Key.Key_N, CONTROL)
    wait(lambda: not tree.story.lines and not flash.parts)
    add(app, "lights on")
    wait(lambda: tree.story.lines and flash.parts)
    assert [entry.text for entry in tree.lexicon.entries] == ["lights on"]


def test_a_product_is_built_from_nothing_spoken_to_and_saved(app, tmp_path):
    app.press(Qt.Key.Key_N, CONTROL)
    wait(lambda: "Nothing can be said" in app.notices.get("compile", ""))
    assert app.window.windowTitle().startswith("Untitled") and not column(app)
    name_screen(app, "Rename screen", "Main menu")
    assert len(untitled_designs()) == 1
    add(app, BREW)
    assert "no list <drink>" in report(app)[0]
    add(app, "<drink> = espresso | (latte | milky coffee) {latte}")
    edit(app, BREW, Column.ACTION, "make")
    edit(app, BREW, Column.LEADS_TO, "busy")
    assert report(app) == ["⚠ The screen “busy” cannot be left"] and "brew ‹drink›" in app.phrases()
    [untitled] = untitled_designs()
    assert read_vocabulary(untitled).plan == Plan(PRODUCT, ("main-menu", "busy"), "en", "large", 0.4)

    app.content.controller.phone.act(app.content.controller.phone.listening().command("brew"))
    wait(lambda: "Which drink?" in app.screen())
    app.say("milky coffee")
    assert {"Busy", "make", "drink", "latte"} <= set(app.screen())

    app.menu("Save as")
    app.choose_file(tmp_path / "mine")
    app.settle()
    name_screen(app, "New screen", "cleaning")
    add(app, "rinse")
    assert app.window.windowTitle().startswith("mine.json") and not untitled_designs()
    assert read_vocabulary(tmp_path / "mine.json").entries[-1].screen == app.state.screen == "cleaning"
    app.menu("Delete screen")
    assert "rinse" not in column(app) and app.state.screen == "main-menu"
    app.menu("Undo")

    app.menu("Back to the phone")
    assert "play music" in app.phrases()
    app.content.recent.aboutToShow.emit()
    app.menu("mine.json")
    app.settle()
    assert column(app)[-1] == "rinse" and len(app.content.document.plan.screens) == 3


def test_a_mistake_is_marked_while_typing_with_samples_of_the_rest(open_window, word_list):
    app = open_window(vocabulary_path=str(word_list))
    editor = app.content.editor
    app.press(Qt.Key.Key_E, CONTROL)
    editor.new_phrase.setText("volume <0..100> [per")
    assert editor.new_phrase.preview.offset == 16 and "At “[per”: this [ is never closed" in editor.problem.text()
    assert editor.samples.text().count("number=") == 3
    editor.new_phrase.insert("cent]")
    assert editor.problem.isHidden() and "percent”" in editor.samples.text()
    select(app, "banana")
    app.press(Qt.Key.Key_Return)
    app.press("[")
    assert editor.problem.isVisible()


def test_a_dropped_grammar_shows_its_slots_and_an_example_is_never_changed(app, tmp_path):
    (tmp_path / "a.gram").write_text("#JSGF V1.0;\npublic <order> = bring me <item>;\n<item> = water | a sandwich;\n")
    drop(app, tmp_path / "a.gram")
    app.say("bring me a sandwich")
    assert {"order", "item", "a sandwich"} <= set(app.screen())
    before = example_designs()[0].read_bytes()
    app.menu("Coffee machine")
    app.settle()
    add(app, "descale")
    assert example_designs()[0].read_bytes() == before and "(edited)" in app.window.windowTitle()


def test_a_wake_phrase_is_typed_heard_and_counted(app):
    app.menu("Wake phrase")
    app.type("hello telephone")
    assert app.phrases()[0] == "hello telephone"
    app.say("play music")
    assert not app.state.playing and "Say “hello telephone”" in app.screen()
    app.say("hello telephone play music")
    assert app.state.playing
    panel = app.content.instruments.clocks
    assert any("asleep" in note.text for note in sleep_notes(panel.timeline.trace, panel.bar.hardware))
    app.content.editor.design_bar.wake.clear()
    app.press(Qt.Key.Key_Return)
    assert "hello telephone" not in app.phrases()


def test_the_releases_phone_is_offered_the_new_wordings(open_window, config_folder):
    shutil.copy(RELEASE / "vocabulary.json", config_folder)
    app = open_window()
    app.button("Add the wordings")
    assert "Siobhan" in app.phrases() and app.content.controller.phone.listening().command("ring the office please")
    assert "wordings" not in open_window().notices
