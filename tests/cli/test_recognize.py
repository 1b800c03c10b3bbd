import json
import os
import signal
import subprocess
import sys

import numpy as np
import psutil
import pytest
import soundfile
import soxr

from tests.cli.conftest import ENTRIES
from tests.devices import next_line
from vsrphone.paths import RESOURCES

RECOGNIZE = ("recognize", "--json", "--vocab", "words.txt")
CLIPS = [f"{index}.wav" for index in range(len(ENTRIES))]


def test_results_have_the_fields_that_scripts_depend_on(vsrphone, folder):
    done = vsrphone(*RECOGNIZE, "--nbest", 3, "./0.wav")
    (result,) = done.rows
    assert (done.status, done.errors) == (0, [])
    assert (result["file"], result["text"], result["accepted"]) == ("./0.wav", "Call home", True)
    assert 0 <= result["start"] < result["end"] <= soundfile.info("0.wav").duration
    assert 0 <= result["confidence"] <= 1
    texts = [hypothesis["text"] for hypothesis in result["nbest"]]
    assert texts[0] == "Call home" and len(set(texts)) == len(texts) <= 3


def test_without_options_it_knows_the_phone_and_prints_for_people(vsrphone):
    assert "play music" in vsrphone("recognize", RESOURCES / "clips/play-music.flac").out


def test_each_file_starts_from_a_fresh_state(vsrphone, folder):
    together = vsrphone(*RECOGNIZE, *CLIPS)
    assert together.texts == list(ENTRIES)
    assert together.rows == [row for clip in CLIPS for row in vsrphone(*RECOGNIZE, clip).rows]


def test_jobs_change_neither_results_nor_their_order(vsrphone, folder):
    files = [*CLIPS, "gone.wav", *CLIPS]
    done = subprocess.run([sys.executable, "-m", "vsrphone", *RECOGNIZE, *files, "--jobs", "3"], capture_output=True)
    alone = vsrphone(*RECOGNIZE, *files)
    assert (done.returncode, done.stdout.decode(), done.stderr.decode().splitlines()) == (1, alone.out, alone.errors)


def test_audio_as_people_have_it_gives_the_same_words(vsrphone, folder, speak):
    samples, rate = speak("open the window")
    codings = {
        "wav": ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ALAW", "ULAW"],
        "flac": ["PCM_24"],
        "ogg": ["VORBIS", "OPUS"],
        "mp3": ["MPEG_LAYER_III"],
    }
    files = {f"{coding}.{kind}": (samples, rate, coding) for kind in codings for coding in codings[kind]}
    files |= {f"{new}.wav": (soxr.resample(samples, rate, new), new) for new in (8000, 11025, 44100, 96000, 192000)}
    files |= {f"{gains}.wav": (np.outer(samples, gains), rate) for gains in [(0, 1), (1, 0), (1, -1)]}
    files["nan.wav"] = (np.concatenate([[np.nan, np.inf, -np.inf], samples]), rate, "FLOAT")
    for name, contents in files.items():
        soundfile.write(name, *contents)
    done = vsrphone(*RECOGNIZE, *files)
    assert [(row["file"], row["text"]) for row in done.rows] == [(name, "open the window") for name in files]


def test_each_bad_file_gets_one_line_and_the_others_are_recognised(vsrphone, folder, speak):
    (folder / "empty.wav").touch()
    bad = ["empty.wav", "gone.wav", "words.txt"]
    for kind in ("wav", "flac", "ogg", "mp3"):
        cut = folder / f"cut.{kind}"
        soundfile.write(cut, *speak("telephone"))
        cut.write_bytes(cut.read_bytes()[: cut.stat().st_size * 4 // 5])
        bad.append(cut.name)
    done = vsrphone(*RECOGNIZE, *bad, "3.wav")
    assert done.status == 1
    assert [line.split(": ")[1] for line in done.errors] == bad
    assert done.rows[-1] == vsrphone(*RECOGNIZE, "3.wav").rows[0]


@pytest.mark.parametrize(
    ("arguments", "named"),
    [(["--vocab", "empty.txt"], "empty.txt"), (["--vocab", "gone.txt"], "gone.txt"), (["--model", "1.wav"], "1.wav")],
)
def test_a_bad_vocabulary_or_model_gets_one_line(vsrphone, folder, arguments, named):
    (folder / "empty.txt").write_text("\n \n")
    done = vsrphone("recognize", *arguments, "0.wav")
    assert (done.status, done.out, len(done.errors)) == (1, "", 1)
    assert named in done.errors[0]


def test_an_entry_that_cannot_be_said_is_reported_and_the_rest_work(vsrphone, folder):
    (folder / "words.txt").write_text("bicycle\n電話\ntelephone\n", encoding="utf-8")
    done = vsrphone(*RECOGNIZE, "3.wav")
    assert (done.status, done.texts, len(done.errors)) == (0, ["bicycle"], 1)
    assert "words.txt, line 2" in done.errors[0]


@pytest.mark.parametrize("raw", [True, False])
def test_standard_input_is_answered_while_it_is_still_open(folder, raw):
    samples, rate = soundfile.read("2.wav", dtype="int16")
    header = b"" if raw else (folder / "2.wav").read_bytes()[:40] + b"\xff\xff\xff\x7f"
    command = [sys.executable, "-m", "vsrphone", *RECOGNIZE, "-", *(["--rate", str(rate)] if raw else [])]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(header + samples.tobytes() + np.tile(samples[: rate // 4], 8).tobytes())
        process.stdin.flush()
        assert json.loads(next_line(process))["text"] == "telephone"
    assert process.returncode == 0


def heed_ctrl_c():
    """A shell's background job ignores it, and so would its children."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.parametrize("kind", ["ogg", "mp3"])
def test_compressed_audio_is_answered_while_the_pipe_is_open_and_ctrl_c_ends_it(folder, kind):
    samples, rate = soundfile.read("2.wav")
    soundfile.write(f"a.{kind}", np.concatenate([samples, np.tile(samples[: rate // 4], 16)]), rate)
    command = [sys.executable, "-m", "vsrphone", *RECOGNIZE, "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, preexec_fn=heed_ctrl_c) as process:
        process.stdin.write((folder / f"a.{kind}").read_bytes())
        process.stdin.flush()
        assert json.loads(next_line(process))["text"] == "telephone"
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130


def test_a_header_on_standard_input_counts_for_more_than_the_rate_flag(vsrphone, folder):
    command = [sys.executable, "-m", "vsrphone", *RECOGNIZE, "--rate", "44100", "-"]
    done = subprocess.run(command, input=(folder / "2.wav").read_bytes(), capture_output=True, check=True)
    assert json.loads(done.stdout) == vsrphone(*RECOGNIZE, "2.wav").rows[0] | {"file": "-"}
    assert b"has a header" in done.stderr


@pytest.mark.skipif(os.name != "posix", reason="needs signals and named pipes")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL", "SIGINT"])
def test_workers_end_with_their_parent(folder, name):
    os.mkfifo("endless")
    command = [sys.executable, "-m", "vsrphone", *RECOGNIZE, "0.wav", "1.wav", "endless", "endless", "--jobs", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, preexec_fn=heed_ctrl_c) as process:
        assert next_line(process) and next_line(process)
        workers = psutil.Process(process.pid).children()
        process.send_signal(getattr(signal, name))
        try:
            assert len(workers) >= 2 and process.communicate(timeout=60)[0] == b""  # nobody holds the pipe open
        except subprocess.TimeoutExpired:
            for worker in workers:
                worker.kill()
            raise


@pytest.mark.parametrize("more", ["", "dial <number>,number\n"])
def test_a_vocabularys_slots_are_filled(vsrphone, folder, more):
    (folder / "a.csv").write_text(f"phrase,action,role\nopen <contact> [now],call\nthe window,,contact\n{more}")
    run = vsrphone("recognize", "--json", "--vocab", "a.csv", "1.wav")
    assert run.texts == ["open the window"] and not run.errors


def test_a_grammar_takes_the_place_of_the_list(vsrphone, folder):
    (folder / "a.gram").write_text("#JSGF V1.0;\ngrammar a;\npublic <a> = (open | close) the (window | door);\n")
    assert vsrphone("recognize", "--json", "--grammar", "a.gram", "1.wav").texts == ["open the window"]
    assert vsrphone(*RECOGNIZE, "--grammar", "a.gram", "1.wav").status == 2


def test_dictation_takes_the_users_language_model(vsrphone, folder):
    words = "".join(f"-1 {word}\n" for word in ("<s>", "</s>", "telefone", "bicycle"))
    (folder / "a.arpa").write_text(f"\\data\\\nngram 1=4\n\n\\1-grams:\n{words}\n\\end\\\n")
    assert vsrphone("recognize", "--json", "--lm", "a.arpa", "2.wav").texts == ["telefone"]
    assert "--lm is for dictation" in vsrphone(*RECOGNIZE, "--lm", "a.arpa", "1.wav").errors[0]


def test_the_users_dictionary_need_not_hold_all_of_the_models_phones(vsrphone, folder):
    (folder / "a.dic").write_text("VELO\tB AY S IH K AH L\nFON\tT EH L AH F OW N\n")
    (folder / "words.txt").write_text("velo\nfon\nbicycle\n")
    done = vsrphone(*RECOGNIZE, "--dictionary", "a.dic", "2.wav", "3.wav")
    assert done.texts == ["fon", "velo"]
    assert "line 3" in done.errors[0] and "not in the dictionary" in done.errors[0]
