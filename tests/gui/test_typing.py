"""Whatever happens while a cell is open, its text is not lost."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

from tests.gui.driver import wait
from tests.gui.editing import add, begin_typing, column, edit, finish_typing, saved, saved_entries
from vsrphone.design.entry import Entry
from vsrphone.design.store import VocabularyStore
from vsrphone.gui.editor.cells import Column

BANANA, KIWI, LEMON, MANGO = (Entry(text) for text in ("banana", "kiwi", "lemon", "mango"))


@pytest.fixture
def path(tmp_path):
    VocabularyStore(tmp_path / "fruit.json", [BANANA, KIWI, LEMON]).save()
    return tmp_path / "fruit.json"


@pytest.fixture
def app(open_window, path):
    return open_window(vocabulary_path=str(path))


def open_cell(app):
    [line] = [line for line in app.content.editor.table.findChildren(QLineEdit) if line.isVisible()]
    return line


def mistake(app):
    label = app.content.editor.table.mistake
    wait(label.isVisible, 10)
    return label.text()


def edit_in_another_window(app, entries):
    document, other = app.content.document, VocabularyStore(app.content.document.store.path)
    other.set_entries(entries)
    other.save()
    wait(lambda: document.entries == other.entries, 30)
    app.settle()


def test_the_last_edits_assessment_leaves_each_kind_of_cell_alone(app):
    for which, typed in ((Column.ACTION, "redial"), (Column.PRONUNCIATIONS, "K IY"), (Column.PHRASE, "melon")):
        begin_typing(app, "kiwi", which, typed[:3])
        app.content.document.add_phrase(f"{typed} juice")
        app.settle()
        finish_typing(app, typed[3:])
    assert saved_entries(app)[1] == Entry("melon", action="redial")


@pytest.mark.parametrize(
    ("theirs", "expected"),
    [
        ([MANGO, BANANA, KIWI], [MANGO, BANANA, Entry("lime")]),
        ([KIWI, LEMON, MANGO], [Entry("lime"), LEMON, MANGO]),
        ([BANANA, replace(KIWI, action="redial"), LEMON], [BANANA, Entry("lime", action="redial"), LEMON]),
        ([BANANA, Entry("kiwi fruit"), LEMON], [BANANA, Entry("kiwi fruit"), LEMON, Entry("lime")]),
        ([LEMON], [LEMON, Entry("lime")]),
    ],
    ids=["moved down", "moved up", "changed", "renamed", "deleted"],
)
def test_another_windows_edit_leaves_the_cell_open(app, theirs, expected):
    begin_typing(app, "kiwi", Column.PHRASE, "li")
    edit_in_another_window(app, theirs)
    assert open_cell(app).text() == "li" and {entry.text for entry in theirs} <= set(column(app))
    finish_typing(app, "me")
    assert list(saved_entries(app)) == expected and column(app) == saved(app)


def test_escape_lets_go_of_a_row_that_another_window_deleted(app):
    begin_typing(app, "kiwi", Column.PHRASE, "li")
    edit_in_another_window(app, [BANANA, LEMON])
    app.press(Qt.Key.Key_Escape)
    wait(lambda: column(app) == ["banana", "lemon"], 10)


def test_tab_takes_the_text_and_goes_on_in_the_changed_entry(app):
    begin_typing(app, "kiwi", Column.PHRASE, "lime")
    app.press(Qt.Key.Key_Tab)
    finish_typing(app, "L IY M")
    assert saved_entries(app) == (BANANA, Entry("lime", ("L IY M",)), LEMON)


def test_closing_the_window_takes_the_text(app, path):
    begin_typing(app, "kiwi", Column.PHRASE, "lime")
    assert app.window.close()
    assert VocabularyStore(path).entries == (BANANA, Entry("lime"), LEMON)


def test_going_to_another_vocabulary_takes_the_text_or_waits_for_its_correction(app, path):
    begin_typing(app, "kiwi", Column.PRONUNCIATIONS, "K IY V II")
    app.menu("Back to the phone's vocabulary")
    wait(lambda: "Not opened" in app.content.editor.last_edit.text(), 30)
    app.press(Qt.Key.Key_Backspace)
    app.press("Y")
    app.menu("Back to the phone's vocabulary")
    assert "play music" in app.phrases()
    assert VocabularyStore(path).entries[1].pronunciations == ("K IY V IY",)


@pytest.mark.parametrize(
    ("which", "typed", "cause"),
    [
        (Column.PRONUNCIATIONS, "K IY QQ IY", "'QQ' is not a phone"),
        (Column.PHRASE, "?!", "nothing that can be said"),
        (Column.NUMBERS, "wrok: 555-0100", "“wrok” is not a label"),
    ],
)
def test_a_mistake_is_shown_and_the_cell_stays_open_until_escape(app, which, typed, cause):
    table = app.content.editor.table
    begin_typing(app, "kiwi", which, typed)
    app.press(Qt.Key.Key_Return)
    assert cause in mistake(app) and open_cell(app).hasFocus()
    other_cell = table.visualRect(table.model().index(0, 0)).center()
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=other_cell)
    wait(lambda: open_cell(app).hasFocus() and table.currentIndex().row() == 1, 10)
    add(app, "mango")
    assert open_cell(app).text() == typed and column(app)[-1] == "mango"
    open_cell(app).setFocus()
    app.press(Qt.Key.Key_Escape)
    assert saved_entries(app)[1] == KIWI and not table.mistake.isVisible()
    edit(app, "kiwi", Column.PHRASE, "lime")
    assert saved(app)[1] == "lime"


def test_a_mistake_holds_the_window_open_once_and_can_be_corrected(app, path):
    begin_typing(app, "kiwi", Column.PRONUNCIATIONS, "K IY V II")
    app.press("1", Qt.KeyboardModifier.ControlModifier)
    assert not app.window.close() and "'II'" in mistake(app) and "close again" in app.notices["typing"]
    app.press(Qt.Key.Key_Backspace)
    finish_typing(app, "Y")
    assert "typing" not in app.notices
    begin_typing(app, "lemon", Column.PRONUNCIATIONS, "Q")
    assert [app.window.close(), app.window.close()] == [False, True]
    assert VocabularyStore(path).entries == (BANANA, Entry("kiwi", ("K IY V IY",)), LEMON)


def test_a_pronunciation_that_has_to_go_is_named(app):
    edit(app, "kiwi", Column.PRONUNCIATIONS, "K IH V IY")
    edit(app, "kiwi", Column.PHRASE, "kiwi!")
    assert column(app, Column.PRONUNCIATIONS)[1] == "yours: /kɪvi/ K IH V IY"
    edit(app, "kiwi!", Column.PHRASE, "apricot")
    assert "K IH V IY" in app.content.editor.last_edit.text()
    app.menu("Undo")
    assert saved_entries(app)[1] == Entry("kiwi!", ("K IH V IY",))
