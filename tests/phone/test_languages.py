"""The phone in each language, from typed sentences. They are model-written."""

import ast
import json
from pathlib import Path

import pytest

from vsrphone.compiler.screen import compile_design, compile_phrases
from vsrphone.design.design import Plan
from vsrphone.design.document import format_document, parse_document
from vsrphone.design.entry import Entry
from vsrphone.errors import VocabularyError
from vsrphone.language.codes import NAMES
from vsrphone.language.pronouncer import pronouncer_for
from vsrphone.phone import actions
from vsrphone.phone.defaults import default_vocabulary, open_store
from vsrphone.phone.phone import Phone
from vsrphone.phone.texts import translations

OTHERS = [code for code in NAMES if code != "en"]
PACKAGE = Path(actions.__file__).parent.parent


def phone_in(language):
    design = default_vocabulary(language)
    return Phone(design.entries, design.plan)


def say(phone, *sentences):
    for sentence in sentences:
        command = phone.listening().command(sentence)
        assert command, sentence
        phone.act(command)


@pytest.mark.parametrize("language", OTHERS)
def test_each_language_has_all_the_english_actions_and_can_say_them(language):
    design = default_vocabulary(language)
    own, english = ({actions.split(e.action)[0] for e in each.entries} for each in (design, default_vocabulary()))
    assert english - {"wake"} <= own
    assert compile_design(design).skipped == ()


@pytest.mark.parametrize(
    ("language", "call", "hang_up", "dial", "switch", "notice"),
    [
        (
            "de",
            "ruf bitte das Büro auf dem handy an",
            "auflegen",
            "wähle null zwo zwei sieben",
            "bluetooth an",
            "Bluetooth an",
        ),
        (
            "es",
            "llama a la Oficina al móvil",
            "cuelga",
            "marca el cero dos dos siete",
            "activa el bluetooth",
            "Bluetooth: sí",
        ),
        (
            "fr",
            "appelle le Bureau sur son portable",
            "raccroche",
            "compose le zéro deux vingt-sept",
            "active le bluetooth",
            "Bluetooth : oui",
        ),
        (
            "it",
            "chiama Ufficio al cellulare",
            "riattacca",
            "componi zero due due sette",
            "attiva il bluetooth",
            "Bluetooth: sì",
        ),
        ("nl", "bel het Kantoor mobiel", "hang op", "kies nul twee twee zeven", "zet bluetooth aan", "Bluetooth aan"),
    ],
)
def test_the_phone_obeys_and_answers_in_its_language(language, call, hang_up, dial, switch, notice):
    phone = phone_in(language)
    say(phone, call)
    assert phone.state.call.number == "555-0101"
    say(phone, hang_up, switch)
    assert phone.state.bluetooth and phone.state.notice == notice
    say(phone, dial)
    assert phone.state.digits == "0227"


@pytest.mark.parametrize(
    ("language", "sentences"),
    [
        (
            "de",
            {
                "halb drei": "02:30",
                "halb eins": "12:30",
                "viertel vor acht abends": "19:45",
                "ein uhr": "01:00",
                "null uhr fünf": "00:05",
                "einundzwanzig uhr einundvierzig": "21:41",
                "zwölf uhr nachts": "00:00",
            },
        ),
        (
            "es",
            {
                "la una y media de la tarde": "13:30",
                "las nueve menos cuarto": "08:45",
                "medianoche": "00:00",
                "las doce de la noche": "00:00",
                "las veinte treinta": "20:30",
            },
        ),
        (
            "fr",
            {
                "vingt et une heures trente": "21:30",
                "midi moins le quart": "11:45",
                "minuit moins dix": "23:50",
                "sept heures et demie du soir": "19:30",
            },
        ),
        (
            "it",
            {
                "le tre e mezza del pomeriggio": "15:30",
                "mezzogiorno e un quarto": "12:15",
                "le otto meno dieci": "07:50",
            },
        ),
        ("nl", {"half acht": "07:30", "vijf voor half negen 's avonds": "20:25", "kwart over twaalf": "12:15"}),
    ],
)
def test_clock_times(language, sentences):
    grammar = compile_phrases([Entry("<time>", action="alarm")], pronouncer=pronouncer_for(language))
    assert {said: grammar.read(said).values["time"] for said in sentences} == sentences


@pytest.mark.parametrize(
    ("language", "cardinal", "ordinal"),
    [
        ("de", "einundneunzig", "dritten"),
        ("es", "noventa y una", "tercera"),
        ("fr", "quatre-vingt-onze", "troisième"),
        ("it", "novantuno", "terza"),
        ("nl", "eenennegentig", "derde"),
    ],
)
def test_numbers(language, cardinal, ordinal):
    grammar = compile_phrases([Entry("<a: -5..100> <b: 1st..31st>", action="set")], pronouncer=pronouncer_for(language))
    assert grammar.skipped == () and grammar.read(f"{cardinal} {ordinal}").action == "set(a=91, b=3)"


def test_a_french_grammar_links_across_its_slots():
    french = pronouncer_for("fr")
    grammar = compile_phrases([Entry("les <thing>+", action="x"), "<thing> = enfants | chats"], pronouncer=french)
    spoken = dict(zip((entry.text for entry in grammar.entries), grammar.spoken, strict=True))
    assert [french.spell(variant) for variant in spoken["les"].variants] == ["L E", "L E Z"]


def test_every_text_of_the_handset_is_translated_with_its_values():
    used = set()
    for path in [*PACKAGE.glob("phone/*.py"), *PACKAGE.glob("gui/handset/*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "say":
                used |= {each.value for each in ast.walk(node.args[0]) if isinstance(each, ast.Constant)}
    assert len(used) > 80
    for language in OTHERS:
        texts = translations(language)
        assert used - texts.keys() == set()
        assert [english for english, own in texts.items() if own.count("{") != english.count("{}")] == []


def test_a_name_that_is_also_a_text_of_the_handset_is_left_alone():
    phone = Phone([Entry("Music", action="contact", numbers=("1",))], Plan("phone", (), "de"))
    phone.perform("call:Music")
    assert phone.state.notice == "Rufe Music an"


def test_dictation_is_english_and_says_so():
    phone = phone_in("de")
    say(phone, "nachricht schreiben")
    assert "Englisch" in phone.state.notice and phone.listening().compile().phones == pronouncer_for("en").phones


def test_a_design_stores_its_language_and_older_ones_are_english():
    document = json.loads(format_document([Entry("hallo")], Plan(language="nl")))
    assert parse_document(json.dumps(document), "x").plan.language == "nl"
    with pytest.raises(VocabularyError, match="its language must be one of"):
        parse_document(json.dumps(document | {"language": ["nl"]}), "x")
    del document["language"]
    assert parse_document(json.dumps(document), "x").plan.language == "en"


def test_each_language_keeps_its_own_edits(tmp_path, monkeypatch):
    monkeypatch.setenv("VSRPHONE_CONFIG", str(tmp_path))
    store = open_store("de")
    store.add([Entry("Kaffee kochen")])
    store.save()
    assert [Entry("Kaffee kochen") in open_store(code).entries for code in ("de", "en", "fr")] == [True, False, False]
