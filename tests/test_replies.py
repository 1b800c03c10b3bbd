"""Replies and confirmations, as a script sees them."""

import pytest

from tests.designs import TALKING_OVEN
from vsrphone import Design, Entry, Session, read_vocabulary
from vsrphone.design.design import Plan
from vsrphone.design.replies import filled
from vsrphone.dialogue import QUESTION_FRAMES
from vsrphone.language.codes import NAMES
from vsrphone.language.language import language_for


def events(session, text):
    return [(event.kind, event.action if event.kind == "result" else event.text) for event in session.say(text)]


@pytest.mark.parametrize(
    ("template", "expected"),
    [
        ("Making your {size} {drink}", "Making your latte"),
        ("{size} {drink}.", "latte."),
        ("One { drink } [with {milk} milk], [and {drink}]", "One latte, and latte"),
        ("[sic] {} {a b} 100%s {0!r}", "[sic] {} {a b} 100%s {0!r}"),
        ("{odd}", "{drink}"),
    ],
)
def test_a_reply_is_filled(template, expected):
    assert filled(template, {"drink": "latte", "odd": "{drink}"}) == expected


def test_a_reply_waits_for_its_slots_and_has_their_last_words():
    session = Session(TALKING_OVEN, awake=True)
    assert "reply" not in session.say("bake pizza no bread")[0].result.to_json()
    assert session.say("twelve")[0].result.to_json()["reply"] == "Baking bread for twelve minutes"


def test_a_command_waits_for_its_yes():
    session = Session(TALKING_OVEN, awake=True)
    assert events(session, "burn") == [("result", ""), ("question", "Which dish?")]
    result = session.say("pizza")[0].result
    assert (result.action, result.question, result.screen) == (
        "burn(confirmed=?, dish=pizza)",
        "Burn the pizza?",
        "idle",
    )
    assert events(session, "yes") == [("result", "burn(dish=pizza)"), ("reply", "pizza it is"), ("screen", "baking")]
    assert not session.say("yes")[0].result.accepted


@pytest.mark.parametrize("instead", ["no", "what time is it", None])
def test_anything_but_a_yes_drops_it(instead):
    session = Session(TALKING_OVEN, awake=True)
    session.say("burn the bread")
    session.say(instead) if instead else session.dialogue.tick(QUESTION_FRAMES)
    assert (events(session, "yes"), session.screen) == ([("result", "")], "idle")


@pytest.mark.parametrize("code", NAMES)
def test_every_language_has_its_yes_and_no(code):
    language = language_for(code)
    session = Session(Design((Entry("pizza", action="order", confirm="?"),), plan=Plan(language=code)))
    for word in (*language.yes, *language.no):
        assert events(session, "pizza")[1] == ("question", language.confirmation)
        assert events(session, word)[-1] == (
            ("result", "order") if word in language.yes else ("reply", language.declined)
        )


def test_a_typed_table_has_replies(tmp_path):
    (path := tmp_path / "a.csv").write_text("Phrase,Action,Response,Confirm\nopen,open,Opening,Yes\nshut,shut,,no\n")
    assert [(entry.reply, entry.confirm) for entry in read_vocabulary(path).entries] == [("Opening", "?"), ("", "")]
