"""`--language`, on the shipped synthetic clips."""

import shutil

import pytest

from vsrphone import Entry, FormatError, Recognizer
from vsrphone.audio.files import read_audio
from vsrphone.audio.manifest import read_manifest
from vsrphone.design.design import Plan
from vsrphone.design.document import write_document
from vsrphone.paths import MODELS, RESOURCES

GERMAN = RESOURCES / "clips" / "de" / "musik-abspielen.flac"
WORDS = ["Musik abspielen", "Fenster öffnen", "Zimmer 21"]


@pytest.mark.parametrize("language", ["de", "es", "fr", "it", "nl"])
def test_each_language_has_its_model_and_its_commands(vsrphone, language):
    clip = read_manifest(RESOURCES / "clips" / language / "clips.jsonl")[0]
    done = vsrphone("recognize", clip.path, "--language", language, "--screen", "home", "--json")
    assert [row["action"] for row in done.rows] == ["open:contacts"] and not done.errors


def test_the_language_comes_from_the_flag_the_design_or_the_model(vsrphone, tmp_path):
    words, design, own = tmp_path / "words.txt", tmp_path / "design.json", tmp_path / "own.vsrm"
    words.write_text("\n".join(WORDS), encoding="utf-8")
    write_document(design, map(Entry, WORDS), Plan(language="de"))
    shutil.copy(MODELS / "standard-de.vsrm", own)
    ways = [
        (words, "--language", "DE"),
        (design,),
        (words, "--model", own),
        (words, "--language", "de", "--model", own),
    ]
    rows = [vsrphone("recognize", GERMAN, "--json", "--vocab", *way).rows for way in ways]
    assert rows == [rows[0]] * 4 and [row["text"] for row in rows[0]] == [WORDS[0]]
    assert vsrphone("compile", design, "--json").rows == vsrphone("compile", words, "--language", "de", "--json").rows
    overruled = vsrphone("compile", design, "--language", "nl", "--json")
    assert overruled.rows[0]["language"] == "nl" and "is in German, and is read as Dutch" in overruled.errors[0]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--model", "classic"), "classic is for English only"),
        (("--model", MODELS / "standard-fr.vsrm"), "is for French only"),
        (("--dictation",), "dictation is English only"),
    ],
)
def test_what_a_language_lacks_is_said_in_one_line(vsrphone, flags, cause):
    done = vsrphone("recognize", GERMAN, "--language", "de", *flags)
    assert done.status == 1 and len(done.errors) == 1 and cause in done.errors[0]


def test_the_api_takes_a_language():
    samples, rate = read_audio(GERMAN)
    recognizer = Recognizer(["Guten Morgen"], sample_rate=rate, language="de")
    recognizer.set_vocabulary(WORDS)
    assert [result.text for result in recognizer.feed(samples) + recognizer.finish()] == [WORDS[0]]
    assert (recognizer.language, recognizer.model.name) == ("de", "standard-de")
    with pytest.raises(FormatError, match="English only"):
        Recognizer(WORDS, "classic", language="de")
