"""The slot <text>: spoken, typed, and in an export."""

import pytest

from vsrphone import Recognizer, Session, VocabularyError
from vsrphone.cli import main
from vsrphone.compiler.screen import compile_design
from vsrphone.design.design import PRODUCT, Design, Plan
from vsrphone.design.document import write_document
from vsrphone.design.entry import Entry, Role
from vsrphone.evaluation.gaps import GapFinder

NOTES = Design(
    (
        Entry("add <item: *> to my shopping list", action="add"),
        Entry("remind me to <text? Of what?>", action="remind"),
        Entry("in <minutes: 1..60> minutes say <text>", action="say"),
        Entry("play <song: text> by <artist: text>", action="find"),
        Entry("remind me to sleep", action="sleep"),
    ),
    plan=Plan(PRODUCT, ("start",)),
)
ASLEEP = Design((*NOTES.entries, Entry("hello kitchen", role=Role.WAKE)), plan=NOTES.plan)


@pytest.mark.parametrize(
    ("design", "said", "actions"),
    [
        (NOTES, "add green apples to my shopping list", ["add(item=green apples)"]),
        (NOTES, "in ten minutes say the water is hot", ["say(minutes=10, text=the water is hot)"]),
        (NOTES, "remind me to sleep", ["sleep"]),
        (NOTES, "remind me to/call my mother", ["remind(text=call my mother)"]),
        (NOTES, "add some milk to my coffee/I think the train leaves at ten", []),
        (ASLEEP, "hello kitchen remind me to call my mother on sunday", ["remind(text=call my mother on sunday)"]),
        (ASLEEP, "remind me to call my mother", []),
    ],
)
def test_spoken_words_fill_it(speak, design, said, actions):
    sounds = [speak(turn, "rms") for turn in said.split("/")]
    session = Session(design, sample_rate=sounds[0][1])
    events = [event for samples, _ in sounds for event in session.feed(samples) + session.finish()]
    assert [event.action for event in events if event.action] == actions


def test_the_result_does_not_depend_on_the_blocks(speak):
    samples, rate = speak("add green apples to my shopping list", "rms")
    recognizer = Recognizer(NOTES, sample_rate=rate)
    whole = recognizer.feed(samples) + recognizer.finish()
    pieces = [result for at in range(0, len(samples), 333) for result in recognizer.feed(samples[at : at + 333])]
    assert pieces + recognizer.finish() == whole and [word.text for word in whole[0].words[1:3]] == ["green", "apples"]


def test_typed_words_fill_it_as_they_are_written():
    read = compile_design(NOTES).read
    assert read("Add 2 Granny Smiths to my shopping list, please.").values == {"item": "2 Granny Smiths"}
    assert read("play Yesterday by the Beatles!").action == "find(artist=the Beatles, song=Yesterday)"
    assert read("remind me to sleep").action == "sleep" and read("add to my shopping list") is None
    assert GapFinder(NOTES).gap("put green tea to the shopping list").advice == "put <item: *> to the shopping list"


def test_a_list_of_that_name_wins_and_other_languages_are_told_why_not():
    assert compile_design(["<text> = hello", "say <text>"]).read("say goodbye") is None
    with pytest.raises(VocabularyError, match="English only"):
        compile_design(Design((Entry("notiere <text>"),), plan=Plan(language="de")))


def test_export_names_what_the_device_cannot_hear(tmp_path, capsys):
    write_document(tmp_path / "notes.json", NOTES.entries, NOTES.plan)
    command = ["export", str(tmp_path / "out"), "--vocab", str(tmp_path / "notes.json")]
    assert main(command) == 1 and capsys.readouterr().err.count("desktop only") == 4
    assert main([*command, "--allow-skipped"]) == 0
