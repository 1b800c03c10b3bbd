"""The test bench, used by clicking."""

import json
import threading

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from tests.gui.driver import wait
from vsrphone.acoustic.model import load_model
from vsrphone.cli import main
from vsrphone.design.design import PRODUCT, Plan
from vsrphone.design.entry import Entry
from vsrphone.evaluation.runs import Run, scenes_for
from vsrphone.formats.reader import read_vocabulary
from vsrphone.gui.editor.ranking import rank
from vsrphone.gui.panels.timeline import Mode
from vsrphone.gui.testbench import design
from vsrphone.gui.testbench.prompter import Prompter
from vsrphone.language.codes import NAMES
from vsrphone.language.models import model_for
from vsrphone.phone.defaults import default_vocabulary, example_designs
from vsrphone.settings import Settings


def click(table, row, column=0):
    middle = table.visualRect(table.model().index(row, column)).center()
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=middle)


def cells(table):
    model = table.model()
    return [[model.index(row, at).data() for at in range(model.columnCount())] for row in range(model.rowCount())]


def settle(app):
    app.settle()
    wait(lambda: app.content.bench.bench.idle)


def add(app, caption):
    app.content.bench.takes.menu.aboutToShow.emit()
    next(each for each in app.content.bench.takes.menu.actions() if caption in each.text().replace("&", "")).trigger()


@pytest.fixture
def app(open_window, word_list):
    app = open_window(vocabulary_path=str(word_list))
    app.menu("Test")
    settle(app)
    return app


@pytest.fixture
def loaded(app, tmp_path, speak):
    """With four takes, of which the last two are not what their names say."""
    (folder := tmp_path / "takes").mkdir()
    for name, said in (("banana", "banana"), ("pineapple", "pineapple"), ("banana-2", "pineapple"), ("talk", "banana")):
        soundfile.write(folder / f"{name}.wav", *speak(said))
    add(app, "From a folder")
    app.choose_file(folder)
    settle(app)
    return app


def test_a_run_finds_the_errors_and_a_click_plays_one_and_shows_its_search(loaded, monkeypatch):
    app, results, played = loaded, loaded.content.bench.results, []
    monkeypatch.setattr(app.content.controller._loudspeaker, "play", lambda samples, *_: played.append(samples))
    app.button("Run")
    settle(app)
    quiet, noisy = cells(results.totals)
    assert quiet == ["As recorded", "33.3% (1 of 3)", "33.3% (1 of 3)", "100.0% (1 of 1)", ""]
    assert noisy[0] == "Room office, noise fan at 15 dB"
    assert cells(results.entries) == [
        ["banana", "50.0% (1 of 2)", "pineapple", "1"],
        ["pineapple", "0.0% (0 of 1)", "", ""],
    ]
    results.tabs.setCurrentIndex(3)
    assert cells(results.matrix) == [[None, "1", "1"], [None, None, "1"], [None, "1", None]]
    click(results.matrix, 0, 2)
    assert results.errors.isVisible() and [row[1:3] for row in cells(results.errors)] == [["banana", "pineapple"]]
    app.button("Show all errors")
    assert len(results.errors.rows) == 2

    click(results.totals, 1)
    click(results.errors, 0)
    timeline, outcome = app.content.instruments.timeline, results.errors.rows[0].outcome
    wait(lambda: timeline.mode is Mode.REPLAY, 300)
    shown, scored = timeline.trace.searches[timeline.cursor].result, outcome.trial.results[0]
    assert (shown.text, shown.confidence) == (scored.text, scored.confidence)
    assert len(played[0]) == round(8000 * outcome.audio_s) and not app.results


def test_a_click_sets_the_sensitivity_and_evaluate_agrees_on_the_saved_takes(loaded, word_list, tmp_path, capsys):
    app, results = loaded, loaded.content.bench.results
    app.button("Run")
    settle(app)
    runs = app.content.bench.bench.runs
    results.tabs.setCurrentIndex(4)
    QTest.mouseClick(results.curves, Qt.MouseButton.LeftButton, pos=results.curves.point_of(0, 50).toPoint())
    wait(lambda: app.content.controller.recognizer.settings.sensitivity == 0)
    settle(app)
    assert cells(results.totals)[0][1] == "100.0% (3 of 3)" and app.content.bench.bench.runs is runs
    QTest.mouseClick(results.curves, Qt.MouseButton.LeftButton, pos=results.curves.point_of(0.7, 50).toPoint())
    results.tabs.setCurrentIndex(0)
    for caption, name in (("Save as a manifest…", "set.jsonl"), ("Save the report…", "window.html")):
        app.button(caption)
        app.choose_file(tmp_path / name)
        settle(app)
    flags = ["--vocab", word_list, "--sensitivity", 0.7, "--noise", "fan", "--room", "office", "--no-latency"]
    flags += ["--model", "large"]  # as in the window
    assert main(["evaluate", *map(str, [tmp_path / "set.jsonl", *flags, "--html", tmp_path / "own.html"])]) == 0
    window, own = ((tmp_path / name).read_text(encoding="utf-8").split("<h2>") for name in ("window.html", "own.html"))
    assert len(window) == 3 and window[-1] == own[-1] and "sensitivity 0.7" in window[0]


def test_an_edit_runs_it_again_but_only_in_view(loaded):
    app, view = loaded, loaded.content.bench
    app.button("Run")
    settle(app)
    app.menu("Vocabulary")
    app.content.document.remove([app.content.document.entries[0]])
    settle(app)
    assert not view.bench.earlier and "from before the last change" in view.status.text()
    app.menu("Test")
    settle(app)
    changes = {row[4]: row[:4] for row in cells(view.results.changes)}
    assert changes["talk.wav"] == ["▶ better", "talk", "false accept: banana", "rightly ignored"]
    assert "1 better" in cells(view.results.totals)[0][4] and "pineapple.wav" not in changes


def test_a_run_shows_its_progress_and_can_be_cancelled(loaded, monkeypatch):
    app, view, go_on, heard, plain = loaded, loaded.content.bench, threading.Event(), [], Run.add

    def slowly(run, clip, samples):
        heard.append(clip)
        assert len(heard) < 3 or go_on.wait(60)
        plain(run, clip, samples)

    monkeypatch.setattr(Run, "add", slowly)
    app.button("Run")
    wait(lambda: view.status.text() == "Running: 1 of 4")
    app.button("Cancel")
    go_on.set()
    settle(app)
    assert len(set(heard)) == 2 and not view.bench.runs and view.status.text().startswith("Cancelled.")


def test_bad_takes_are_named_and_the_rest_are_run(loaded, tmp_path):
    app, view = loaded, loaded.content.bench
    (tmp_path / "bad.jsonl").write_text(json.dumps({"text": "banana"}))
    add(app, "From a manifest")
    app.choose_file(tmp_path / "bad.jsonl")
    settle(app)
    assert "bad.jsonl" in view.status.text() and len(view.bench.takes) == 4
    (tmp_path / "takes" / "talk.wav").unlink()
    app.button("Run")
    settle(app)
    assert view.status.text().startswith("1 take could not be read") and len(view.bench.runs[0].outcomes) == 3


def test_synthetic_takes_are_marked_replace_their_like_and_are_kept(app, open_window, monkeypatch):
    monkeypatch.setattr(design, "small_talk", lambda _: ["good morning"])
    for _ in range(2):
        add(app, "flite")
        settle(app)
    bench = app.content.bench.bench
    assert "9 takes, all synthetic" in app.content.bench.status.text()
    assert len(list(bench.store.folder.glob("*.flac"))) == 9
    app.window.close()
    again = open_window()
    wait(lambda: again.content.bench.bench.takes == bench.takes)


def test_takes_are_recorded_through_the_microphone(virtual_microphone, app, speak):
    view = app.content.bench
    wait(lambda: app.content.controller.listener.status.device)
    add(app, "Record")
    prompter = view.findChild(Prompter)
    prompter.speaker.setText("Ada")
    app.button("Start")

    def say(text, then):
        samples, rate = speak(text)
        hiss = np.random.default_rng(0).normal(0, 3e-4, rate)
        virtual_microphone.play(np.concatenate([hiss, samples, hiss]), rate)
        wait(lambda: prompter.prompt.text() == f"Say: {then}")

    assert prompter.prompt.text() == "Say: banana"
    say("orange", then="pineapple")
    app.button("Redo the last")
    say("banana", then="pineapple")
    app.button("Close")
    app.button("Run")
    settle(app)
    assert [(clip.text, clip.speaker) for clip in view.bench.takes] == [("banana", "Ada")] and not app.results
    assert cells(view.results.totals)[0][1] == "0.0% (0 of 1)"
    view.results.tabs.setCurrentIndex(0)
    view.takes.table.selectAll()
    app.button("Remove")
    assert len(list(view.bench.store.folder.glob("*.flac"))) == 1
    view.findChild(QMessageBox).button(QMessageBox.StandardButton.Ok).click()
    wait(lambda: not view.bench.takes)
    assert not list(view.bench.store.folder.glob("*.flac"))


def test_without_a_microphone_recording_says_so_and_gives_the_phone_back(app):
    add(app, "Record")
    app.button("Start")
    assert "muted or missing" in app.content.bench.findChild(Prompter).status.text()
    app.button("Close")
    app.say("banana")
    assert [result.text for result in app.results] == ["banana"]


@pytest.mark.parametrize("vocabulary", [*map(default_vocabulary, NAMES), *map(read_vocabulary, example_designs())])
def test_each_command_of_a_design_is_prompted_and_ranked(vocabulary):
    entries, language = vocabulary.entries, vocabulary.plan.language
    model = model_for(language, "standard")
    scenes = list(design.scenes_of(entries, vocabulary.plan, model, Settings()))
    answers = [
        (text, answer) for text in design.prompts_of(entries, language) for _, answer in scenes_for(text, scenes)
    ]
    assert {text for text, answer in answers if not answer.text} == set(design.small_talk(language))
    assert {answer.command for _, answer in answers} == {"", *design.command_names(entries)}
    assert set(design.command_names([row.entry for row in rank(entries, model)])) == set(design.command_names(entries))


def test_a_take_is_heard_where_it_can_be_said_and_talk_where_the_device_sleeps():
    entries = [
        Entry("hello kettle", action="wake"),
        Entry("boil", action="on", screen="idle"),
        Entry("stop", screen="hot"),
    ]
    scenes = list(design.scenes_of(entries, Plan(PRODUCT, ("idle", "hot")), load_model(), Settings()))
    places = [scenes.index(scenes_for(text, scenes)[0][0]) for text in ("talk", "hello kettle stop", "boil", "stop")]
    assert places == [0, 1, 2, 3]


def test_the_editor_ranks_by_risk_and_follows_edits(app):
    editor = app.content.editor
    app.menu("Vocabulary")
    QTest.mouseClick(editor.ranking.button, Qt.MouseButton.LeftButton)
    for phrase in ("play some (music | jazz)", "right", "write"):
        app.content.document.add_phrase(phrase)
    wait(lambda: len(editor.ranking.rows) == 5)
    assert cells(editor.ranking)[:2] == [
        ["1  high", "right", "it is closest to “write”"],
        ["2", "write", "it is closest to “right”"],
    ]
    click(editor.ranking, 1)
    assert [entry.text for entry in editor.model.shown] == ["write"]


def test_the_bench_stays_out_of_a_view_that_was_arranged_before_it_existed(app):
    area = app.content.dock_area
    area.docks["bench"].setObjectName("unknown")  # so that the saved arrangement has no word of it
    area.show_view("Search")
    area.show_view("Test")
    area.docks["bench"].setObjectName("bench")
    assert app.content.bench.isVisible()
    area.show_view("Search")
    assert not app.content.bench.isVisible() and area.docks["switches"].isVisible()


def test_one_wording_on_two_screens_is_ranked_on_each():
    entries = [
        Entry("right", action="a", screen="x"),
        Entry("right", action="b", screen="y"),
        Entry("write", screen="y"),
    ]
    rivals = {row.entry: row.risk.rival for row in rank([*entries, Entry("?!")], load_model())}
    assert rivals == {entries[0]: None, entries[1]: entries[2], entries[2]: entries[1]}
