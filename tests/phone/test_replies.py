"""What the phone answers, and what an audience tries. The sentences are model-written."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from vsrphone import Entry
from vsrphone.frontend.spectrum import FRAME_SECONDS
from vsrphone.phone import clock
from vsrphone.phone.defaults import default_vocabulary, with_shipped_wordings
from vsrphone.phone.hints import hints_of
from vsrphone.phone.phone import Phone
from vsrphone.phone.tunes import TUNE_RATE, TUNES
from vsrphone.result import typed_result


def phone_in(language="en"):
    design = default_vocabulary(language)
    return Phone(design.entries, design.plan)


def say(phone, text):
    result = phone.hear(typed_result(text, phone.listening().command(text)))
    assert result.accepted, text
    return result


def test_the_reply_tells_how_it_went():
    phone = phone_in()
    assert say(phone, "read my messages").reply.startswith("New messages: 2. From The Office (sample). The meeting")
    assert "From The Office. The meeting" in phone.take_speech() and not phone.take_speech()
    phone.perform("flight mode:on")
    assert say(phone, "call the office").reply == phone.take_speech() == "Airplane mode is on"
    say(phone, "open keypad")
    assert say(phone, "five").reply == phone.take_speech() == ""
    phone.perform("silent:on")
    assert say(phone, "what time is it").reply and not phone.take_speech()


def test_an_entry_s_own_reply_comes_first():
    phone = Phone([Entry("hello", action="time", reply="Hi")])
    assert (say(phone, "hello").reply, phone.state.notice, phone.take_speech()) == ("Hi",) * 3


@pytest.mark.parametrize("screen", ["contacts", "keypad", "messages", "compose", "music", "settings"])
def test_calls_dialling_and_the_time_work_on_every_screen(screen):
    phone = phone_in()
    for text, action in [("what time is it", "time"), ("dial five five five", "number"), ("call the office", "call")]:
        phone.show(screen)
        assert say(phone, text).entry.action == action
    assert phone.state.call.name == "The Office"


def test_the_player_obeys_on_any_screen_while_it_plays():
    phone = phone_in()
    for text in ("play music", "main menu", "next track", "pause"):
        say(phone, text)
    assert (phone.state.track_index, phone.state.playing, phone.listening().command("pause")) == (1, False, None)


@pytest.mark.parametrize(
    ("language", "sentences"),
    [
        ("en", "set a timer|two minutes|how much longer|stop|wake me up at seven thirty|what can I say"),
        ("de", "stell einen Timer|zwei Minuten|wie lange noch|stopp|weck mich um halb acht|was kann ich sagen"),
        ("es", "pon un temporizador|dos minutos|cuánto falta|basta|despiértame a las siete y media|qué puedo decir"),
        (
            "fr",
            "mets un minuteur|deux minutes|il reste combien de temps|stop|réveille-moi à sept heures trente|aide-moi",
        ),
        ("it", "metti un timer|due minuti|quanto manca|basta|svegliami alle sette e mezza|cosa posso dire"),
        ("nl", "zet een timer|twee minuten|hoe lang nog|stop|wek me om half acht|wat kan ik zeggen"),
    ],
)
def test_timers_alarms_and_help(language, sentences):
    phone, (timer, length, left, stop, alarm, helping) = phone_in(language), sentences.split("|")
    assert say(phone, timer).question == phone.take_speech() != ""
    assert "2 " in say(phone, length).reply
    phone.tick(100 / FRAME_SECONDS)
    assert "20 " in say(phone, left).reply and not phone.state.ringing
    phone.tick(21 / FRAME_SECONDS)
    assert phone.take_speech() == phone.state.ringing != "" and phone.take_tones() == ["alarm"]
    say(phone, stop)
    assert not phone.state.ringing and not phone.state.timers
    assert "07:30" in say(phone, alarm).reply
    offered = say(phone, helping).reply.split("“")[1:]
    assert len(offered) == 4 and all(phone.listening().command(text.strip("”, ")) for text in offered)


def test_an_alarm_rings_at_its_next_time_and_leaves_the_timers(monkeypatch):
    class Clock(datetime):
        time_now = datetime(2024, 5, 31, 23, 0)
        now = classmethod(lambda cls: cls.time_now)

    monkeypatch.setattr(clock, "datetime", Clock)
    phone = phone_in()
    say(phone, "set an alarm for six a.m.")
    say(phone, "set a timer for ten minutes")
    for step, rings in [(timedelta(hours=6, minutes=59), ""), (timedelta(minutes=1), "Alarm: 06:00")]:
        Clock.time_now += step
        phone.tick(1)
        assert phone.state.ringing == rings
    say(phone, "stop the alarm")
    assert not phone.state.ringing and not phone.state.alarms and phone.state.timers


@pytest.mark.parametrize(("key", "left"), [(0, 0), (1, 3)])
def test_a_confirmation_can_be_clicked(key, left):
    phone = phone_in()
    say(phone, "read messages")
    assert say(phone, "delete all messages").question == "Delete all messages?" and len(phone.state.messages) == 3
    phone.press(hints_of(phone.listening())[key])
    assert len(phone.state.messages) == left and not phone.state.question


def test_a_command_that_has_become_global_replaces_its_older_self():
    old = Entry("what time is it", action="time", screen="home")
    assert old not in with_shipped_wordings([old])


def test_a_tune_goes_on_where_it_paused():
    for tune in TUNES.values():
        first = next(tune.bars())
        assert np.array_equal(next(tune.bars(1.0)), first[TUNE_RATE:]) and 0.1 < np.abs(first).max() < 0.5
