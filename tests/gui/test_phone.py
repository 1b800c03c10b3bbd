"""The handset, by mouse, keyboard and voice."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from tests.gui.driver import wait
from vsrphone.gui import tour
from vsrphone.gui.handset.screens import SCREENS
from vsrphone.phone.state import Screen


def test_every_screen_is_drawn():
    assert set(SCREENS) == set(Screen)


def test_clicking_through_the_phone(app):
    app.click("open:keypad", "digit:4", "digit:7", "delete digit", "digit:2")
    assert "42" in app.screen()
    app.click("dial")
    assert {"Calling…", "42"} <= set(app.screen())
    assert "hang up" in app.phrases() and "seven" not in app.phrases()
    app.click("hang up", "ring")
    assert "Incoming call" in app.screen()
    app.click("answer", "mute", "hold")
    assert {"Muted", "On hold"} <= set(app.screen())
    app.click("open:home", "open:active", "hang up", "open:keypad", "redial")
    assert app.state.call.number == "42"
    app.click("hang up", "open:contacts", "select:4", "call")
    assert "The Office" in app.screen()
    app.click("hang up", "open:messages", "select:1", "read message")
    assert "Your check-up is on Tuesday at nine." in app.screen()
    app.click("open:home", "open:music", "play", "next track", "volume:up")
    assert {"Open Road (sample)", "Volume 6 of 10"} <= set(app.screen()) and app.state.playing
    app.click("open:home", "open:settings", "flight mode", "open:home", "ring")
    assert "Airplane mode is on" in app.screen()


def test_the_keyboard_alone_works_the_phone(app):
    app.press(Qt.Key.Key_F3)
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Right, Qt.Key.Key_Down, Qt.Key.Key_Return):
        app.screen()
        app.press(key)
    assert app.state.screen == Screen.SETTINGS
    for key in ("5", "8", Qt.Key.Key_Backspace, "1"):
        app.press(key)
    assert app.state.digits == "51"
    app.press(Qt.Key.Key_Escape)
    app.settle()
    app.press(Qt.Key.Key_Tab)
    app.type("play")
    assert app.state.playing


def test_dialling_by_voice_with_a_correction(app):
    app.say("open keypad", "seven", "zero", "correction")
    assert app.state.digits == "7"
    assert "Heard “correction”" in app.content.phone_pane.headline.text()
    app.say("place the call")
    assert app.state.call.number == "7"


def test_calling_a_contact_and_answering_by_voice(app):
    app.say("call pizza delivery")
    assert "Pizza Delivery" in app.screen() and app.state.call
    app.say("hang up")
    app.click("ring")
    app.say("answer the phone")
    assert app.state.screen == Screen.ACTIVE


def test_a_doubtful_result_is_offered_and_not_dialled(app):
    app.say("call taxi service")
    doubtful = replace(app.results[0], confidence=0.6, accepted=True)
    for choose in (lambda: app.click("choose:0"), lambda: app.say("number one")):
        app.click("hang up")
        app.content.controller.phone.hear(doubtful)
        wait(lambda: "Did you mean…" in app.screen())
        assert app.state.call is None and {"Didn't understand", "call Taxi Service"} <= set(app.screen())
        choose()
        assert app.state.call.name == "Taxi Service"


def test_talk_that_is_no_command_changes_nothing(app):
    app.say("the weather is lovely today")
    assert "That is not a command" in app.screen() and app.state.screen == Screen.HOME


def test_every_step_of_the_tour_has_its_clip():
    assert {phrase.casefold() for phrase, _ in tour.STEPS} <= set(tour.clips())


@pytest.mark.parametrize("stopped", [False, True])
def test_the_tour_runs_without_a_microphone(app, monkeypatch, stopped):
    monkeypatch.setattr(tour, "STEPS", tour.STEPS[:2])
    app.content.tour.gap.setInterval(200)
    assert "PortAudio" in app.notices["input"]
    app.press(Qt.Key.Key_F5)
    assert "synthetic voice" in app.notices["playing"]
    if stopped:
        app.button("Stop the tour")
    wait(lambda: not app.content.tour.running and "input" in app.notices)
    assert [result.text for result in app.results] == ([] if stopped else ["show contacts", "call The Office"])


def test_a_number_in_one_breath_is_shown_before_it_is_dialled(app):
    app.click("open:keypad")
    app.say("dial seven three nine four")
    assert "7394" in app.screen() and app.state.call is None


def test_a_message_is_shown_as_it_is_dictated_then_corrected_and_sent(app):
    app.click("open:messages", "compose")
    assert "dictation" in app.phrases()[0]
    app.content.play(app.record("I will be home in the morning with the children"))
    wait(lambda: any(words.endswith(" …") for words in app.screen()))
    wait(lambda: app.state.draft)
    assert "morning" in app.state.draft and "Or did you say" in app.screen()
    other = app.state.draft_alternatives[1]
    app.click("alternative:1", "send")
    assert other in app.screen() and app.state.messages[0].outgoing
