import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

from vsrphone.evaluation.noises import NOISES
from vsrphone.evaluation.rooms import ROOMS

EVALUATE = ("evaluate", "set.jsonl", "--vocab", "words.txt")


@pytest.fixture
def labels(folder):
    """Three right labels, one wrong one, an entry labelled as talk, and silence."""
    soundfile.write("quiet.wav", np.zeros(8000), 8000)
    labels = [("0", "CALL home."), ("1", "open the window"), ("2", "telephone"), ("3", "telephone")]
    labels += [("1", "nice weather"), ("quiet", "")]
    lines = [json.dumps({"audio_filepath": f"{name}.wav", "text": text}) for name, text in labels]
    (folder / "set.jsonl").write_text("\n".join(lines))


def test_the_figures_follow_from_the_labels(vsrphone, labels):
    (figures,) = vsrphone(*EVALUATE, "--json").rows
    assert [figures[name] for name in ("clips", "error", "foreign_clips", "false_accepts")] == [4, 25, 2, 50]
    assert figures["confusions"] == [
        {"said": "(no entry)", "heard": "open the window", "count": 1},
        {"said": "telephone", "heard": "bicycle", "count": 1},
    ]
    assert sum(band["results"] for band in figures["calibration"]) == 5
    assert figures["latency"]["clips"] == 3


def test_an_unreadable_clip_is_named_and_the_others_are_scored(vsrphone, folder, labels):
    (folder / "0.wav").unlink()
    done = vsrphone(*EVALUATE)
    assert done.status == 1 and "0.wav" in done.errors[0] and "1 of 6" in done.errors[1]
    assert "33.3 %" in done.out and "telephone   bicycle" in done.out


def test_a_clip_past_the_end_costs_no_other_clip_of_its_file(vsrphone, folder):
    (folder / "set.jsonl").write_text('file;offset;label\n0.wav;99;call home\n0.wav;0;"Call, home!"\n0.wav;;call_home')
    done = vsrphone(*EVALUATE, "--json")
    assert [done.rows[0][name] for name in ("clips", "error", "unread_clips")] == [2, 0, 1]
    assert done.status == 1 and "at 99 s runs past the end" in done.errors[0]


def manifest(name, *labels):
    lines = [json.dumps({"audio_filepath": f"{file}.wav", "text": text}) for file, text in labels]
    Path(name).write_text("\n".join(lines))
    return name


def test_another_wording_of_the_same_action_is_right_and_another_action_is_a_wrong_accept(vsrphone, folder):
    Path("words.csv").write_text("phrase,action\ntelephone,ring\ncall home,ring\nbicycle,ride\nopen the window,open")
    labels = manifest("set.jsonl", (0, "telephone"), (1, "bicycle"), (2, "telephone"), (3, "bicycle"))
    (figures,) = vsrphone("evaluate", labels, "--vocab", "words.csv", "--json").rows
    assert [figures[name] for name in ("error", "wrong_accepts")] == [25, 25]
    assert figures["confusions"] == [{"said": "bicycle", "heard": "open the window", "count": 1}]


def test_a_grammar_is_judged_by_words_or_by_slots(vsrphone, folder):
    Path("g.gram").write_text("public <s> = <verb> [the] <thing>; <verb> = call | open; <thing> = home | window;")
    words = manifest("words.jsonl", (0, "Call home!"), (1, "open home"), (2, "telephone"))
    (figures,) = vsrphone("evaluate", words, "--grammar", "g.gram", "--json").rows
    assert [figures[name] for name in ("clips", "error", "words", "word_error")] == [2, 50, 4, 50]
    assert figures["word_edits"] == {"substituted": 1, "deleted": 0, "inserted": 1}
    labels = [(0, "verb=call; thing=Home"), (1, "thing = window;"), (1, "verb=open; thing=home"), (1, "size=big")]
    (figures,) = vsrphone("evaluate", manifest("slots.jsonl", *labels), "--grammar", "g.gram", "--json").rows
    assert [figures[name] for name in ("clips", "error", "word_error")] == [4, 50, None]


def test_dictation_has_a_word_error(vsrphone, folder):
    Path("lm.arpa").write_text(
        "\\data\\\nngram 1=7\n\n\\1-grams:\n"
        + "".join(f"-1 {word}\n" for word in ("<s>", "</s>", "open", "the", "window", "call", "home"))
        + "\n\\end\\\n"
    )
    labels = manifest("set.jsonl", (0, "Call home, now."), (1, "open the window"))
    done = vsrphone("evaluate", labels, "--lm", "lm.arpa")
    assert "errors in 6 words              16.7 %" in done.out


def test_the_vocabulary_can_be_the_texts_with_fillers_and_foreign_clips_count_whatever_they_say(vsrphone, folder):
    Path("fillers.txt").write_text("bicycle\ncall home\nopen the window\ntelephone")
    spoken = manifest("set.jsonl", (0, "call home"), (1, "telephone"))
    foreign = manifest("other.jsonl", (0, "call home"), (3, "bicycle"))
    padding = ("--fillers", "fillers.txt", "--foreign", foreign, "--json", "--nbest", 20)
    done = vsrphone("evaluate", spoken, "--entries", 4, *padding)
    assert done.errors == ["vsrphone: the fillers make only 3 of the 4 entries"]
    assert [done.rows[0][name] for name in ("clips", "foreign_clips", "false_accepts")] == [2, 2, 50]
    assert {"said": "telephone", "heard": "open the window", "count": 1} in done.rows[0]["confusions"]
    (figures,) = vsrphone("evaluate", spoken, "--entries", 0, "--every", 2, *padding).rows
    assert [figures[name] for name in ("clips", "error", "error_top20", "foreign_clips")] == [1, 0, 0, 1]


def test_each_ratio_has_its_own_figures(vsrphone, folder):
    labels = manifest("set.jsonl", (0, "call home"), (1, "open the window"), (2, "telephone"), (3, "bicycle"))
    noisy = ("--noise", "white", "--snr", 30, -30, "--room", "office", "--json")
    (figures,) = vsrphone("evaluate", labels, "--vocab", "words.txt", *noisy).rows
    rows = [(row["snr_db"], row["error"], row["error_with_rejection"]) for row in figures["by_snr"]]
    assert rows == [(-30, 100, 100), (30, 0, 0)]
    assert figures["condition"] == "room office, noise white at 30, -30 dB"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--snr 5", "--snr needs --noise"),
        ("--fillers words.txt", "--fillers needs --entries"),
        ("--entries 30", "cannot be used with --vocab"),
        ("--noise cafe", "cafe: there is no such file, and it is not one of fan, car"),
        ("--noise quiet.wav", "quiet.wav: holds only silence"),
        ("--noise 0.wav --steady", "0.wav: holds no steady noise"),
        ("--room words.txt", "words.txt, line 1"),
    ],
)
def test_bad_flags_get_one_line(vsrphone, labels, flags, message):
    done = vsrphone(*EVALUATE, *flags.split())
    assert done.status == 1 and len(done.errors) == 1 and message in done.errors[0]


def test_the_help_names_every_noise_and_room(vsrphone):
    shown = "".join(vsrphone("evaluate", "--help").out.split())
    assert [name for name in [*NOISES, *ROOMS] if name not in shown] == []


def test_a_folder_is_labelled_by_its_names_and_the_report_has_the_same_figures(vsrphone, folder):
    Path("set/Ada").mkdir(parents=True)
    for number, name in enumerate(["Ada/call-home_1", "bicycle (2)", "talk"]):
        Path(f"{number}.wav").rename(f"set/{name}.wav")
    (figures,) = vsrphone("evaluate", "set", "--vocab", "words.txt", "--html", "r.html", "--json").rows
    assert [figures[name] for name in ("clips", "error_with_rejection", "false_accepts")] == [2, 50, 100]
    page = Path("r.html").read_text(encoding="utf-8")
    # Nobody has marked the third as talk, so the report takes it for a wording that the list lacks.
    assert "<td>66.7% (2 of 3)</td><td>66.7% (2 of 3)</td><td>no takes</td><td>33.3% (1 of 3)</td>" in page
    assert figures["lacking_clips"] == 1
    done = vsrphone("evaluate", "set", "--vocab", "words.txt", "--html", "set")
    assert done.status == 1 and done.errors == ["vsrphone: set: Is a directory"] and "50.0 %" in done.out
