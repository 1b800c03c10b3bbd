"""Nothing in a user's file is dropped, cut or given a meaning of ours without a word."""

import datetime
import json

import openpyxl
import pytest

from vsrphone import Entry, VocabularyError, compile_lexicon
from vsrphone.design.design import LIST, PRODUCT, Plan
from vsrphone.design.entry import Role
from vsrphone.design.store import VocabularyStore
from vsrphone.formats.reader import parse_vocabulary, read_vocabulary
from vsrphone.language.pronouncer import pronouncer_for

RHINO = "context:\n  expressions:\n"


def texts(design):
    return [entry.text for entry in design.entries]


def told(design):
    return [(each.line, each.text) for each in design.notes] + [(each.line, each.reason) for each in design.skipped]


def action(design, sentence):
    reading = compile_lexicon(design).read(sentence)
    return reading and reading.action


def own_file(entries, **fields):
    head = json.dumps({"format": "vsrphone vocabulary", "version": 3, "kind": "product"} | fields)[:-1]
    return head + ', "entries": [\n' + ",\n".join(map(json.dumps, entries)) + "]}"


@pytest.mark.parametrize("name", ["wake", "decoy", "contact", "list"])
@pytest.mark.parametrize(
    "text",
    [
        "#JSGF V1.0;\ngrammar a;\npublic <NAME> = get up;",
        RHINO + "    NAME:\n      - get up",
        "language: en\nintents:\n  NAME:\n    data:\n      - sentences: [get up]",
        "phrase,action,role\nget up,NAME,",
        own_file([{"text": "get up", "action": "NAME"}], screens=["a"]),
    ],
    ids=["jsgf", "rhino", "home assistant", "table", "own"],
)
def test_a_users_name_is_an_ordinary_action(text, name):
    (entry,) = parse_vocabulary(text.replace("NAME", name)).entries
    assert (entry.text, entry.action, entry.role) == ("get up", name, Role.COMMAND)


@pytest.mark.parametrize(
    "text",
    [
        "#JSGF V1.0;\ngrammar a;\npublic <go> = drive <contact> home;\n<contact> = mother;",
        RHINO + "    go: [drive $contact:contact home]\n  slots:\n    contact: [mother]",
    ],
)
def test_a_list_named_contact_brings_no_label(text):
    assert action(parse_vocabulary(text), "drive mother home") == "go(contact=mother)"


def test_a_missing_or_unusable_list_is_not_taken_for_a_built_in_slot():
    design = parse_vocabulary(RHINO + "    a:\n      - stop\n      - wake me at $time:t")
    assert texts(design) == ["stop"] and told(design) == [(5, "$time is not defined")]
    assert action(parse_vocabulary("stop\nwake me at <time>\n<time> = 电话"), "wake me at noon") is None


@pytest.mark.parametrize(
    ("rows", "role"),
    [
        ("get in touch,contact,", Role.COMMAND),
        ("contact [the] support,contact,\ncall <contact>,call,", Role.COMMAND),
        ("get in touch,contact,\ncall <contact>,call,\nAnn,contact,555-0100", Role.COMMAND),
        ("the office,contact,\ncall <contact>,call,", Role.CONTACT),
        ("the office,contact,555-0100", Role.CONTACT),
        ("Ann Lee,contact,", Role.CONTACT),
        ("mom,contact,\ndad,contact,", Role.CONTACT),
        ("support,contact,\nstop,halt,", Role.COMMAND),
    ],
)
def test_contact_is_a_users_action_where_the_row_is_no_contact(rows, role):
    design = parse_vocabulary(f"phrase,action,numbers\n{rows}")
    assert design.entries[0].role is role and design.notes[0].line == 2


def test_a_persons_role_is_no_entrys():
    assert parse_vocabulary("name,role,phone\nAnn,wake,555-0100").entries[0].is_contact
    assert texts(parse_vocabulary("phrase,role\nreset,admin\nhelp,guest")) == ["reset", "help"]


@pytest.mark.parametrize(
    ("rows", "screens", "cells"),
    [
        ("a,Main Menu,Settings Menu\nb,Settings Menu,main menu", ("main-menu", "settings-menu"), None),
        ("a,home screen,music player\nb,music player,", ("home-screen", "music-player"), None),
        ("a,one,two\nb,One Two,", ("one", "two"), ["one", "one two"]),
        ('a,Start,Main Menu\nb,"Main Menu, Start",', ("start", "main-menu"), ["start", "main-menu start"]),
    ],
)
def test_a_screens_name_may_hold_spaces(rows, screens, cells):
    design = parse_vocabulary(f"phrase,screen,leads to\n{rows}")
    assert design.plan == Plan(PRODUCT, screens) and not any(note.warning for note in design.notes)
    assert [entry.screen for entry in design.entries] == (cells or list(screens))


def test_a_designs_screens_may_be_in_any_case_and_a_misspelt_one_is_told(tmp_path):
    entries = [{"text": "go", "screen": "Ready", "leads_to": "Main Menu"}, {"text": "stop", "screen": "redy"}]
    (path := tmp_path / "a.json").write_text(own_file(entries, screens=["READY", "Main Menu"]))
    for design in (read_vocabulary(path), VocabularyStore(path)):
        assert design.entries[0] == Entry("go", screen="ready", leads_to="main-menu")
        assert design.plan.screens == ("ready", "main-menu", "redy")
        assert [str(note) for note in design.notes] == [
            "line 3: “redy” is none of the design's screens; is “ready” meant?"
        ]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("phrase,screen,leads to\na,ready,brewing\nb,brewing,ready\nc,brewng,", 4, "is “brewing” meant"),
        ("phrase,screen,leads to\na,ready,brewing\nb,brewing,redy", 3, "is “ready” meant"),
        ("phrase,screen\na,contcts", 2, "is “contacts” meant"),
        ("phrase,action,addressed\na,,\nb,,perhaps", 3, "yes, no or empty"),
        ("phrase,role\na,wake\nb,command\nc,wak", 4, "the role must be"),
        ("phrase,action\na,x\nb,#N/A", 3, "error #N/A"),
        ("phrase,synonyms,action\nlouder,turn it up,x", 1, "did not read “synonyms”"),
        ("phrase,numbers\nAnn," + " ::: ".join(f"555-01{n:02}" for n in range(40)), 2, "first 32 numbers"),
        ("Hotel California [Live]\nhang up", 1, "double quotes"),
        ("hang up\nAC|DC\ncall <contact>", 2, "double quotes"),
        ("stop\n(open|close) [the] {area} blinds", 2, "a slot is written <name>"),
        ("stop\n[please] play $song", 2, "a slot is written <name>"),
        ("stop\nfly to [Paris](city)", 2, "a slot is written <name>"),
        ("stop\nthrottle [1..10]", 2, "a range is written"),
        ("[raise;lower] the gear\nlights on;lamps on", 1, "parted by |"),
        ("[raise;lower] the gear\nlights on;lamps on", 2, "(this | that)"),
        ("stop\n[turn, switch] on", 2, "(this | that)"),
        ("stop\nclose the <thing>(s|es)", 2, "only plain words can take an ending"),
        ("stop\n<a> = " + "word | " * 800 + "end", 2, "limit of 5,000 characters"),
        ("#JSGF V1.0;\ngrammar a;\npublic <a> = go [on];\npublic <b> = go [on];", 4, "another action"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_doubt_is_told_with_its_line(text, line, cause):
    assert [where for where, what in told(parse_vocabulary(text)) if cause in what] == [line]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("phrase,screen,leads to\n" + "".join(f"go {n},s{n},s{n + 1}\n" for n in range(300)), "200 screens"),
        ("phrase,screen\n" + "".join(f"go {n},s{n}\n" for n in range(300)), "200 screens"),
        (own_file([], screens=["a"])[:-1] + ', "entries": []}', "'entries' is there twice"),
        ("".join(f"go {n} " + "[on] " * 200 + "\n" for n in range(300)), "40,000 brackets"),
        (f"a: &a {'word ' * 200}\nb: &b [{'*a,' * 200}]\n{RHINO}    x: [{'*b,' * 200}]", "with its aliases"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_held_is_refused(text, cause):
    with pytest.raises(VocabularyError, match=cause):
        parse_vocabulary(text)


@pytest.mark.parametrize(
    ("rows", "plan"),
    [
        ("louder,volume:up,\nstop,stop,", Plan(LIST)),
        ("brew,brew,\nrinse,rinse,\nstop,stop,", Plan(PRODUCT, ("start",))),
        ("brew,brew,kitchen\nstop,stop,home", Plan(LIST, ("kitchen",))),
    ],
)
def test_a_table_settles_its_plan(rows, plan):
    assert parse_vocabulary(f"phrase,action,screen\n{rows}").plan == plan


def test_a_long_line_is_read_whole():
    members = [f"{first} {second}" for first in ("red", "blue", "green", "white", "black") for second in range(80)]
    line = f"<song> = {' | '.join(members)}"
    assert len(line) > 4096 and texts(parse_vocabulary(f"{line}\nplay <song>"))[0] == line


@pytest.mark.parametrize("text", ["set the speed to <1000..2000>", "Speed <rpm: 1000000..1000100>", '"R&B [live]"'])
def test_a_pattern_in_a_list_stays_one(text):
    assert parse_vocabulary(text).entries == (Entry(text),)


@pytest.mark.parametrize("text", ['"AC|DC"\nstop', "“AC|DC”\nstop", '["AC|DC", "stop"]', "AC|DC /1e-10/\nstop"])
def test_quotes_and_other_tools_lists_keep_signs_as_they_stand(text):
    grammar = compile_lexicon(parse_vocabulary(text))
    assert grammar.read("AC|DC") and not grammar.read("AC")


@pytest.mark.parametrize(
    ("pattern", "sentences"),
    [
        ("the light[s]", ["the light", "the lights"]),
        ("(door|window)[s]", ["door", "doors", "window", "windows"]),
        ("[un]lock it", ["lock it", "unlock it"]),
        ("part(y|ies) [on]", ["party", "parties on"]),
        ("[please]stop", ["stop", "please stop"]),
    ],
)
def test_a_bracket_may_be_part_of_a_word(pattern, sentences):
    grammar = compile_lexicon(parse_vocabulary(pattern))
    assert all(map(grammar.read, sentences))
    assert not any(word in ("s", "un", "ies") for entry in grammar.entries for word in entry.text.split())


@pytest.mark.parametrize("head", ["# command_id,command_grapheme,command_phoneme\n", ""])
def test_esp_sr_commands_may_have_short_phonemes(head):
    assert texts(parse_vocabulary(f"{head}1,yes,YfS\n2,no,Nb\n3,go,Gb\n")) == ["yes", "no", "go"]


def test_repeated_keys_and_further_documents_of_yaml_add_up():
    text = f"{RHINO}    a: [one]\n    b: [two]\n    a: [three]\n---\n{RHINO}    b:\n      - light(s) off"
    found = [(entry.text, entry.action) for entry in parse_vocabulary(text, "a.yml").entries]
    assert found == [("one", "a"), ("three", "a"), ("two", "b"), ("light[s] off", "b")]


@pytest.mark.parametrize(
    ("language", "percent", "day"), [("de", "zehn Prozent", "Montag"), ("fr", "dix pour cent", "lundi")]
)
def test_an_importers_own_words_are_in_the_language(language, percent, day):
    design = parse_vocabulary(RHINO + "    a: [$pv.Percent:n]", pronouncer=pronouncer_for(language))
    assert action(design, percent) == "a(n=10)"
    assert texts(parse_vocabulary("[A]\n$rhasspy/days", pronouncer=pronouncer_for(language)))[0] == day


def test_a_comma_outside_rhinos_brackets_parts_no_alternatives():
    assert texts(parse_vocabulary(RHINO + "    a:\n      - hello, [turn, switch] on")) == ["hello (turn | switch) on"]


def test_a_rule_that_nothing_fits_spoils_no_other():
    assert (
        action(parse_vocabulary("#JSGF V1.0;\ngrammar a;\npublic <a> = stop;\npublic <b> = go <void>;"), "stop") == "a"
    )


def test_a_grammars_locale_is_its_language():
    assert parse_vocabulary("#JSGF V1.0 UTF-8 de-AT;\ngrammar a;\npublic <a> = Licht an;").plan.language == "de"


def workbook(path, rows, formats=(), merged=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, number_format in formats:
        book.active[cell].number_format = number_format
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(path / "a.xlsx")
    return read_vocabulary(path / "a.xlsx")


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        (612345678, r"00\.00\.00\.00\.00", "06.12.34.56.78"),
        (612345678, "0000000000;@", "0612345678"),
        (612345678, "[$-407]0000000000_)", "0612345678"),
        (2025550100, r"[<=9999999]###\-####;\(###\)\ ###\-####", "(202) 555-0100"),
        (12025550100123, "General", "12025550100123"),
        (0.5, "0%", "50%"),
        (20, '0" degrees"', "20 degrees"),
        (datetime.time(7, 5), "h:mm", "7:05"),
        (datetime.date(2020, 5, 3), "mmmm d", "May 3"),
    ],
)
def test_a_cell_is_read_as_it_is_shown(tmp_path, value, number_format, shown):
    assert texts(workbook(tmp_path, [["phrase"], [value]], [("A2", number_format)])) == [shown]


@pytest.mark.parametrize("number_format", ["mm-dd-yy", "d-mmm"])
def test_a_date_is_not_dialled(tmp_path, number_format):
    rows = [["name", "phone"], ["Ann", "555-0100"], ["Bob", datetime.date(2020, 5, 3)]]
    assert texts(workbook(tmp_path, rows, [("B3", number_format)])) == ["Ann"]


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    rows = [["My commands"], ["phrase", "action", "screen"], ["a", "x", "one"], ["b", "y"], ["c"], ["d"]]
    design = workbook(tmp_path, rows, merged=["A1:C1", "C3:C5", "B4:B5"])
    assert [(e.action, e.screen) for e in design.entries] == [("x", "one"), ("y", "one"), ("y", "one"), ("", "")]


def test_a_formula_without_a_value_is_told_and_a_wide_sheet_refused(tmp_path):
    assert workbook(tmp_path, [["phrase"], ["stop"], ["=A2"]]).notes[0].line == 3
    with pytest.raises(VocabularyError, match="row 2 is past the limit"):
        workbook(tmp_path, [["phrase"], ["stop", *[None] * 600, "go"]])


@pytest.mark.parametrize("padding", ["", "more words=\n" * 2000], ids=["short", "long"])
@pytest.mark.parametrize("name", ["NOTE;ENCODING=QUOTED-PRINTABLE", "item1.LABEL;WORK;\n QUOTED-PRINTABLE"])
def test_a_vcards_note_is_no_property(name, padding):
    note = f"{name}:Desk=0D=0A=\n{padding}TEL:555-0199=0D=0A=\nEND:VCARD=0D=0A=\nFN:Someone"
    (entry,) = parse_vocabulary(f"BEGIN:VCARD\nVERSION:2.1\n{note}\nFN:Ann\nTEL:555-0100\nEND:VCARD").entries
    assert (entry.text, entry.numbers) == ("Ann", ("555-0100",))


@pytest.mark.parametrize(
    ("lines", "name"),
    [
        (r"FN:Lee\, Ann", "Ann Lee"),
        ("FN:Lee\\, Ann\nORG:Acme", "Ann Lee"),
        (r"FN:Acme\, Inc.", "Acme, Inc."),
        (r"FN:Smith\, Jones & Co", "Smith, Jones & Co"),
        ("FN:Bloom\\, Florists\nKIND:org", "Bloom, Florists"),
        ("FN:Acme\\, Boston\nORG:Acme;Sales", "Acme, Boston"),
    ],
)
def test_only_a_persons_name_is_turned_round(lines, name):
    assert texts(parse_vocabulary(f"BEGIN:VCARD\nVERSION:3.0\n{lines}\nTEL:555-0100\nEND:VCARD")) == [name]
