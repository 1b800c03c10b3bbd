"""The test bench, used by clicking."""

import json
import shutil
import threading
from pathlib import Path

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QInputDialog, QMessageBox

from tests.evaluation.test_stage import TIMER
from tests.gui.driver import wait
from vsrphone.acoustic.model import load_model
from vsrphone.audio.manifest import Clip, load_clips
from vsrphone.cli import main
from vsrphone.design.document import write_document
from vsrphone.design.entry import Entry
from vsrphone.evaluation import prompts
from vsrphone.evaluation.answers import names_of
from vsrphone.evaluation.runs import Run
from vsrphone.evaluation.stage import dialogue_stage
from vsrphone.formats.reader import read_vocabulary
from vsrphone.gui.editor.ranking import rank
from vsrphone.gui.panels.timeline import Mode
from vsrphone.gui.testbench.prompter import Prompter
from vsrphone.language.codes import NAMES
from vsrphone.language.models import model_for
from vsrphone.phone.defaults import default_vocabulary, example_designs
from vsrphone.phone.dialogues import dialogue_of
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


def label(app, page, caption, typed=None):
    next(each for each in page.label.menu().actions() if caption in each.text().replace("&", "")).trigger()
    if typed is not None:
        [dialog] = [each for each in page.findChildren(QInputDialog) if each.isVisible()]
        dialog.setTextValue(typed)
        dialog.accept()
    settle(app)
    settle(app)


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
    app.content.bench.takes.table.selectRow(3)
    label(app, app.content.bench.takes, "Mark as talk")
    return app


def test_a_run_finds_the_errors_and_a_click_plays_one_and_shows_its_search(loaded, monkeypatch):
    app, results, played = loaded, loaded.content.bench.results, []
    monkeypatch.setattr(app.content.controller._loudspeaker, "play", lambda samples, *_: played.append(samples))
    app.button("Run")
    settle(app)
    quiet, noisy = cells(results.totals)
    assert quiet[:4] == ["As recorded", "33.3% (1 of 3)", "33.3% (1 of 3)", "100.0% (1 of 1)"]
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
    assert "1 better" in cells(view.results.totals)[0][-1] and "pineapple.wav" not in changes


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


def test_synthetic_takes_are_marked_replace_their_like_and_are_kept(app, open_window, word_list, monkeypatch):
    monkeypatch.setattr(prompts, "small_talk", lambda _: ["good morning"])
    for _ in range(2):
        add(app, "flite")
        settle(app)
    bench = app.content.bench.bench
    assert "9 takes, all synthetic" in app.content.bench.status.text()
    assert len(list(bench.store.folder.glob("*.flac"))) == 9
    app.window.close()
    again = open_window(vocabulary_path=str(word_list))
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
    stage = dialogue_stage(dialogue_of(vocabulary), model, Settings())
    texts = prompts.prompts_of(entries, language)
    answers = [(text, answer) for text in texts for _, answer in stage.places(Clip(Path(), text=text))]
    ignored = {text for text, answer in answers if not answer.text}
    talk = {text for text in ignored if not any(scene.key.is_decoy(text) for scene in stage.scenes)}
    assert talk == set(prompts.small_talk(language))
    assert not any(answer.lacking for _, answer in answers)
    names = names_of(entries)
    assert {answer.command for _, answer in answers} == {"", *names.values()}
    assert {names[row.entry] for row in rank(entries, model)} == set(names.values())


def test_a_lacking_wording_is_missed_and_a_click_adds_it_with_its_slot(open_window, tmp_path, speak):
    (tmp_path / "home.csv").write_text("phrase,action\n<room> = hall | kitchen,\nturn on the <room> light,on\n")
    (folder := tmp_path / "takes").mkdir()
    for text in ("turn on the hall light", "let there be light in the kitchen", "what a lovely morning"):
        soundfile.write(folder / f"{text}.wav", *speak(text))
    app = open_window(vocabulary_path=str(tmp_path / "home.csv"))
    app.menu("Test")
    add(app, "From a folder")
    app.choose_file(folder)
    settle(app)
    app.button("Run")
    settle(app)
    results, gaps = app.content.bench.results, app.content.bench.results.gaps
    assert gaps.isVisible() and cells(results.totals)[0][1::3] == ["66.7% (2 of 3)", "66.7% (2 of 3)"]
    assert [row[2:] for row in cells(gaps.table)] == [
        ["turn on the ‹room› light", "let there be light in the <room>", "+ Add"],
        ["", "(It is like no command)", ""],
    ]
    click(gaps.table, 0, 4)
    settle(app)
    settle(app)
    assert cells(results.totals)[0][-1] == "1 better" and app.content.document.entries[-1].action == "on"
    click(gaps.table, 0)
    label(app, gaps, "Mark as talk")
    assert cells(results.totals)[0][1:4] == ["0.0% (0 of 2)", "0.0% (0 of 2)", "0.0% (0 of 1)"]

    takes = app.content.bench.takes
    takes.table.selectRow(1)
    label(app, takes, "Give the action", "on(room=kitchen)")
    assert cells(results.totals)[0][2] == "50.0% (1 of 2)"
    takes.table.selectRow(1)
    label(app, takes, "Let its words decide")
    takes.table.selectRow(0)
    label(app, takes, "Change the words", "Turn on the kitchen light.")
    assert cells(results.totals)[0][1] == "0.0% (0 of 2)"
    add(app, "Near misses")
    settle(app)
    settle(app)
    near = {clip.text for clip in app.content.bench.bench.takes if clip.ignored_as == "near miss"}
    assert "turn off the hall light" in near and results.shown.findings.near_misses.whole == 3 * len(near)


def test_each_design_has_its_own_takes_and_those_of_38bf8f6_stay_whole(open_window, config_folder, tmp_path):
    stored = Path(__file__).parent.parent / "data" / "38bf8f6" / "takes"
    shutil.copytree(stored, config_folder / "takes")
    app = open_window()
    app.menu("Test")
    settle(app)
    bench, labels = app.content.bench.bench, [("play music", "Ada"), ("café au lait", "synthetic-flite-slt"), ("", "")]
    assert [(clip.text, clip.speaker) for clip in bench.takes] == labels
    app.content.files.new()
    wait(lambda: app.content.document.name)
    settle(app)
    assert not bench.takes
    app.content.bench.takes.menu.aboutToShow.emit()
    [phone] = next(a for a in app.content.bench.takes.menu.actions() if "another" in a.text()).menu().actions()
    phone.trigger()
    settle(app)
    app.content.files.save_as(tmp_path / "new.json")
    wait(lambda: app.content.document.name == "new.json")
    settle(app)
    assert [(clip.text, clip.speaker) for clip, _, _ in load_clips(bench.takes)] == labels
    bench.remove(bench.takes)
    wait(lambda: not bench.takes)
    kept = {path.name: path.read_bytes() for path in (config_folder / "takes").rglob("*.*l*") if path.name != ".lock"}
    assert kept == {path.name: path.read_bytes() for path in stored.iterdir()}


def test_a_typed_sentence_shows_what_it_does_and_finds_its_entry(open_window, tmp_path):
    write_document(tmp_path / "timer.json", TIMER.entries, TIMER.plan)
    app = open_window(vocabulary_path=str(tmp_path / "timer.json"))
    editor = app.content.editor

    def answer(text):
        editor.sentences.line.setText(text)
        wait(lambda: editor.sentences.worker.idle)
        return editor.sentences.answer.text().split("  ·  ")

    assert answer("wait 25 minutes")[:4] == [
        "start(minutes=25)",
        "replies: twenty five to go",
        "on idle",
        "leads to running",
    ]
    assert answer("wait")[:2] == ["start(minutes=?)", "asks: How long?"]
    assert answer("wait 25 hours") == ["Nothing happens: it stops fitting at “hours”, after “wait 25”."]
    editor.design_bar.choose("running")
    assert answer("wait 25 minutes") == ["Not on this screen: it is heard on idle."]
    editor.design_bar.choose("")
    editor.search.setText("Wait twenty minutes")
    wait(lambda: [entry.action for entry in editor.model.shown] == ["start"])
    assert any("“attic” cannot be reached and cannot be left" in row for row in editor.report.model().stringList())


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
