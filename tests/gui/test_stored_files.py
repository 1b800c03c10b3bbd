"""Edited copies of a list are offered again, and what release 9cad8fa stored opens whole."""

import json
import os
import shutil
from pathlib import Path

import pytest

from tests.gui.editing import add, column, saved
from vsrphone.design.entry import Entry
from vsrphone.design.store import VocabularyStore
from vsrphone.gui.editor.copies import find_copies, new_copy_path
from vsrphone.gui.editor.importing import import_file
from vsrphone.gui.preferences import load_preferences
from vsrphone.gui.theme import theme

RELEASE = Path(__file__).parent.parent / "data" / "9cad8fa" / "config"


@pytest.fixture
def released(config_folder):
    """The configuration folder as that release's window left it, and the list that was edited in it."""
    shutil.copytree(RELEASE, config_folder, dirs_exist_ok=True)
    return RELEASE.parent / "mine.csv"


def as_stored(entries):
    names = ("text", "action", "screen", "pronunciations", "numbers", "labels")
    fields = [{name: getattr(entry, name) for name in names} | {"action": entry.purpose} for entry in entries]
    rows = [{name: value for name, value in each.items() if value} for each in fields]
    return json.loads(json.dumps(rows))


def rows_of(path):
    return json.loads(path.read_text(encoding="utf-8"))["entries"]


def test_the_releases_vocabulary_and_window_open_whole(released, open_window):
    stored = json.loads((RELEASE / "window.json").read_text())
    assert {"version": 1, **vars(load_preferences())}.items() >= stored.items()
    app = open_window()
    content = app.content
    assert as_stored(content.document.entries) == rows_of(RELEASE / "vocabulary.json") and "saving" not in app.notices
    assert content.document.entries[-2:] == (Entry("Siobhan", ("SH IH V AO N",)), Entry("café au lait", screen="music"))
    shown = {name for name, dock in content.dock_area.docks.items() if dock.isVisible()}
    assert (content.dock_area.view, shown) == ("Search", {"signal", "hypotheses", "stems"})  # the switches were closed
    assert theme().mode == "dark" and content.controller.listener.push_to_talk
    assert content.instruments.save_state().items() >= stored["panels"].items()


def test_the_releases_edited_copy_is_offered_and_opens_whole(released, open_window):
    app = open_window(vocabulary_path=str(released))
    assert "1 added, 1 changed" in app.notices["copies"]
    app.button("Open the edited version")
    app.settle()
    [copy] = (RELEASE / "edited").iterdir()
    assert as_stored(app.content.document.entries) == rows_of(copy) and "open the garage" in app.phrases()


def test_edits_are_offered_again_and_go_on_in_the_same_copy(open_window, word_list, config_folder):
    for phrase in ("lemon", "mango"):
        app = open_window(vocabulary_path=str(word_list))
        if phrase == "mango":
            assert column(app) == ["banana", "pineapple"] and "edited" not in app.window.windowTitle()
            app.button("Open the edited version")
            app.settle()
        assert "copies" not in app.notices
        add(app, phrase)
        assert "fruit.txt (edited)" in app.window.windowTitle()
    assert saved(app) == ["banana", "pineapple", "lemon", "mango"]
    assert len(list((config_folder / "edited").glob("*.json"))) == 1


def test_an_older_copy_and_the_file_itself_stay_within_reach(open_window, word_list):
    app = open_window(vocabulary_path=str(word_list))

    def choose(place):
        app.content.versions.aboutToShow.emit()
        app.content.versions.actions()[place].trigger()
        app.settle()

    for phrase in ("lemon", "mango"):
        add(app, phrase)
        choose(0)
    assert column(app) == ["banana", "pineapple"] and "copies" in app.notices
    choose(2)
    assert column(app) == ["banana", "pineapple", "lemon"]


def test_a_copy_follows_its_list_to_another_folder_but_is_not_offered_for_a_namesake(tmp_path):
    fruit, tools = [Entry("fig"), Entry("plum")], [Entry("saw"), Entry("drill")]
    path = new_copy_path(tmp_path / "a" / "list [1].csv")
    VocabularyStore(path, [*fruit, Entry("pear")]).save()
    assert [copy.path for copy in find_copies(tmp_path / "a" / "list [1].csv", tools)] == [path]
    assert [copy.difference for copy in find_copies(tmp_path / "b" / "list [1].csv", fruit)] == ["1 added"]
    assert not find_copies(tmp_path / "b" / "list [1].csv", tools)
    assert not find_copies(tmp_path / "a" / "list.csv", fruit)
    assert not find_copies(tmp_path / "a" / "list [1].csv", [*fruit, Entry("pear")])


def test_a_list_with_the_longest_name_can_be_edited(tmp_path):
    original = tmp_path / f"{'語' * 83}.csv"
    VocabularyStore(new_copy_path(original), [Entry("fig")]).save()
    assert len(os.fsencode(original.name)) > 250 and len(find_copies(original, [Entry("plum")])) == 1


def test_an_imported_number_of_a_known_contact_is_dialled_and_can_be_undone(app, tmp_path):
    before, cards = app.content.document.entries, tmp_path / "cards.vcf"
    cards.write_text("BEGIN:VCARD\nVERSION:3.0\nFN:The Office\nTEL;TYPE=HOME:555-0177\nEND:VCARD\n")
    import_file(app.content.document, str(cards))
    app.settle()
    assert "updated 1" in app.content.editor.last_edit.text()
    app.content.controller.perform("call:The Office\thome")
    assert app.state.call.number == "555-0177"
    app.menu("Undo")
    assert app.content.document.entries == before
