"""The question about a table's columns, and warnings about how a list was read."""

import pytest
from PySide6.QtWidgets import QDialogButtonBox

from tests.gui.driver import wait
from tests.gui.editing import report
from vsrphone.formats.headers import Role
from vsrphone.gui.editor.columns_dialog import ColumnsDialog
from vsrphone.gui.editor.importing import import_file

OK, CANCEL = QDialogButtonBox.StandardButton.Ok, QDialogButtonBox.StandardButton.Cancel


@pytest.fixture
def table(tmp_path):
    (tmp_path / "people.csv").write_text("Ann Sample,555-0109,555-0100\nBob Sample,555-0108,555-0101\n")
    return tmp_path / "people.csv"


def question(app):
    def shown():
        return [dialog for dialog in app.content.window().findChildren(ColumnsDialog) if dialog.isVisible()]

    wait(shown)
    return shown()[0]


def samples(app):
    app.settle()
    return {entry.text: entry.numbers for entry in app.content.document.entries if entry.text.endswith(" Sample")}


def test_an_import_waits_for_the_answer_and_adds_nothing_without_one(app, table):
    import_file(app.content.document, str(table))
    question(app).buttons.button(CANCEL).click()
    assert samples(app) == {}
    import_file(app.content.document, str(table))
    dialog = question(app)
    assert dialog.table.item(2, 2).text() == "555-0101"
    dialog.choices[0].setCurrentText(Role.UNUSED)
    assert not dialog.buttons.button(OK).isEnabled() and "names" in dialog.problem.text()
    dialog.choices[0].setCurrentText(Role.NAME)
    dialog.choices[1].setCurrentText(Role.FAX)
    dialog.buttons.button(OK).click()
    assert samples(app) == {"Ann Sample": ("555-0100",), "Bob Sample": ("555-0101",)}


def test_an_opened_table_is_read_again_as_chosen_and_markup_gets_a_banner(open_window, table):
    app = open_window(vocabulary_path=str(table))
    dialog = question(app)
    dialog.choices[1].setCurrentText(Role.UNUSED)
    dialog.has_titles.setChecked(True)
    dialog.buttons.button(OK).click()
    assert samples(app) == {"Bob Sample": ("555-0101",)} and "skipped" not in app.content.notices.texts
    (table.parent / "list.txt").write_text("stop\nvolume_up\n")
    app.content.files.open(table.parent / "list.txt")
    app.settle()
    assert "line 2" in app.content.notices.texts["skipped"] and "markup" in report(app)[0]
