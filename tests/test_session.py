"""One dialogue for scripts, the command line and the window."""

import json
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from tests.designs import OVEN
from vsrphone import Attention, Design, Entry, Recognizer, Session, VocabularyError, compile_lexicon
from vsrphone.cli import main
from vsrphone.compiler.screen import compile_design
from vsrphone.design.design import PRODUCT, Plan
from vsrphone.design.document import write_document

TALK = "hello kitchen bake the bread", "five", "pause the oven"


def outline(events):
    return [(event.kind, event.action or event.text) for event in events if event.kind != "partial"]


def spoken(speak, *texts):
    sounds = [speak(text, "rms") for text in texts]
    return np.concatenate([samples for samples, _ in sounds]), sounds[0][1]


def test_it_wakes_asks_and_changes_screen_whatever_the_blocks_are(speak):
    samples, rate = spoken(speak, "what time is it", *TALK)
    runs = []
    for block in (len(samples), 333):
        session = Session(OVEN, sample_rate=rate)
        runs.append([event for at in range(0, len(samples), block) for event in session.feed(samples[at : at + block])])
        runs[-1] += session.finish()
    assert runs[0] == runs[1]
    assert outline(event for event in runs[0] if event.result and event.result.accepted) == [
        ("result", "hello kitchen bake the bread"),
        ("question", "How many minutes?"),
        ("result", "bake(dish=bread, minutes=5)"),
        ("screen", "baking"),
        ("result", "pause"),
        ("screen", "paused"),
    ]
    assert ("partial", "pause the oven", None) in runs[0]


@pytest.mark.parametrize(
    ("answers", "action"),
    [
        (["pizza", "ten"], "bake(dish=pizza, minutes=10)"),
        (["the pizza", "make it ten minutes"], "bake(dish=pizza, minutes=10)"),
        (["a pizza one", "twenty one"], "bake(dish=pizza, minutes=21)"),
        (["bread for two minutes"], "bake(dish=bread, minutes=2)"),
        (["what time is it"], "time"),
    ],
)
def test_an_answer_may_have_words_around_it_and_a_command_leaves_the_question(answers, action):
    session = Session(OVEN, awake=True)
    assert outline(session.say("bake")) == [("result", "bake"), ("question", "What shall I bake?")]
    events = [event for answer in answers for event in session.say(answer)]
    assert [event.action for event in events if event.action] == [action]
    assert not session.say("ten")[0].result.accepted


def test_a_question_and_the_waking_run_out():
    session, second = Session(OVEN), np.zeros(8000, np.int16)
    session.say("hello kitchen bake pizza")
    for _ in range(11):
        session.feed(second)
    assert not session.say("ten")[0].result.accepted and session.say("what time is it")[0].action == "time"
    for _ in range(7):
        session.feed(second)
    assert not session.say("what time is it")[0].result.accepted


@pytest.mark.parametrize(
    ("said", "action"),
    [
        ("bake bread no pizza for ten minutes", "bake(dish=pizza, minutes=10)"),
        ("bake bread for twenty i mean eighteen minutes", "bake(dish=bread, minutes=18)"),
        ("bake bread for twenty minutes no eighteen", "bake(dish=bread, minutes=18)"),
        ("bake bread for twenty minutes sorry potatoes", "bake(dish=potatoes, minutes=20)"),
    ],
)
def test_a_correction_replaces_a_slot(said, action):
    assert Session(OVEN, awake=True).say(said)[0].action == action


def test_nothing_is_obeyed_on_a_screen_without_commands(speak):
    entries = (Entry("shut down", action="off", screen="on", leads_to="off"),)
    samples, rate = spoken(speak, "shut down", "shut down")
    session = Session(Design(entries, plan=Plan(PRODUCT, ("on", "off"))), sample_rate=rate)
    assert [event.action for event in session.feed(samples) + session.finish() if event.action] == ["off"]
    with pytest.raises(VocabularyError, match="no screen"):
        session.show("of")


def test_the_command_line_follows_the_dialogue_afresh_in_each_file(speak, tmp_path, capsys):
    write_document(tmp_path / "oven.json", OVEN.entries, OVEN.plan)
    soundfile.write(tmp_path / "a.wav", *spoken(speak, *TALK))
    files = [str(tmp_path / "a.wav")] * 2
    assert main(["recognize", "--json", "--dialogue", "--vocab", str(tmp_path / "oven.json"), *files]) == 0
    lines = map(json.loads, capsys.readouterr().out.splitlines())
    assert [(line["action"], line["screen"], line.get("question")) for line in lines] == 2 * [
        ("bake(dish=bread, minutes=?)", "idle", "How many minutes?"),
        ("bake(dish=bread, minutes=5)", "baking", None),
        ("pause", "paused", None),
    ]


def test_the_phones_own_actions_change_its_screen(speak, tmp_path, capsys):
    soundfile.write(tmp_path / "a.wav", *spoken(speak, "play music", "next track"))
    assert main(["recognize", "--json", "--dialogue", str(tmp_path / "a.wav")]) == 0
    lines = map(json.loads, capsys.readouterr().out.splitlines())
    assert [(line["action"], line["screen"]) for line in lines] == [("play", "music"), ("next track", "music")]


def test_a_recogniser_wakes_by_itself_and_takes_a_designs_file_with_its_settings(speak, tmp_path):
    write_document(tmp_path / "oven.json", OVEN.entries, replace(OVEN.plan, model="large", sensitivity=0.3))
    samples, rate = spoken(speak, "what time is it", "hello kitchen", "what time is it")
    recognizer = Recognizer(tmp_path / "oven.json", sample_rate=rate)
    heard = recognizer.feed(samples) + recognizer.finish()
    assert [result.action for result in heard if result.accepted] == ["wake", "time"]
    assert (recognizer.model.name, recognizer.settings.sensitivity) == ("large", 0.3)


def test_an_entry_that_cannot_be_used_is_warned_of():
    with pytest.warns(UserWarning, match="no list <rooom>"):
        Recognizer(["lights on", "heat the <rooom>"])


@pytest.mark.parametrize("first", ["lights on", "lights [all] on"])
def test_a_list_and_a_grammar_overhear_alike(first):
    design = Design((Entry(first), Entry("lights off")), plan=Plan(PRODUCT, ("start",)))
    assert compile_design(design, screen="start").resting is Attention.OVERHEARING
    assert compile_lexicon(design).resting is Attention.ATTENTIVE
