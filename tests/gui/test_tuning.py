"""A design keeps the model and the sensitivity that it was tested with."""

import pytest

from tests.gui.driver import wait
from vsrphone import Recognizer
from vsrphone.design.design import PRODUCT, Plan
from vsrphone.design.document import write_document
from vsrphone.design.entry import Entry


@pytest.fixture
def lamp(tmp_path):
    write_document(tmp_path / "lamp.json", [Entry("lamp on")], Plan(PRODUCT, ("start",), "en", "classic", 0.7))
    return tmp_path / "lamp.json"


def tuning(recognizer):
    return recognizer.model.name, recognizer.settings.sensitivity


def expect(app, *wanted):
    wait(lambda: tuning(app.content.controller.recognizer) == wanted and app.content.settings_worker.idle)
    app.settle()
    assert app.content.instruments.switches.settings.sensitivity == wanted[1]


def test_the_window_adopts_them_and_stores_what_is_chosen(app, lamp):
    app.content.files.open(lamp)
    expect(app, "classic", 0.7)
    app.content.instruments.model_chosen.emit("standard")
    app.content.instruments.switches.change(sensitivity=0.55)
    expect(app, "standard", 0.55)
    assert tuning(Recognizer(lamp)) == ("standard", 0.55)
    app.content.files.open(None)
    expect(app, "large", 0.4)
    app.content.files.new()
    wait(lambda: app.content.document.name)
    app.content.document.add_phrase("lamp off")
    app.settle()
    assert tuning(Recognizer(app.content.document.store.path)) == ("large", 0.4)


def test_the_command_line_s_model_wins_and_leaves_the_design_alone(open_window, lamp):
    app = open_window(vocabulary_path=str(lamp), model="standard")
    app.content.document.add_phrase("lamp off")
    expect(app, "standard", 0.7)
    assert tuning(Recognizer(lamp)) == ("classic", 0.7)
