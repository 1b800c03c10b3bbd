"""Takes from folders, in manifests, in the bench's store, and by synthetic voices."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.devices import require
from vsrphone.audio.manifest import Clip, load_clips, read_manifest
from vsrphone.errors import AudioError
from vsrphone.evaluation.signals import speech_span
from vsrphone.evaluation.take_store import TakeStore
from vsrphone.evaluation.takes import is_synthetic, read_takes, write_manifest
from vsrphone.evaluation.voices import Voice, is_installed, voices_of
from vsrphone.language.codes import NAMES

SOUND = (np.arange(800) % 100).astype(np.int16)


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("volume-up_03.wav", "volume up"),
        ("volume up (2).M4A", "volume up"),
        ("volume up7.flac", "volume up"),
        ("volume_up.x7.wav", "volume up"),
        ("channel 5.wav", "channel 5"),
        ("Ada/volume up.wav", "volume up"),
        ("volume_up/0a7c_nohash_0.wav", "volume up"),
        ("set/some_talk/1.wav", "some talk"),
        ("cafe\u0301-2.ogg", "café"),
    ],
)
def test_a_path_tells_what_is_said(tmp_path, name, text):
    touch(tmp_path, name, "._hidden.wav", ".git/object.wav", "notes.pdf")
    assert read_takes(tmp_path, {"volume up", "channel 5"}.__contains__) == [Clip(tmp_path / name, text=text)]


def test_a_transcript_or_a_manifest_counts_before_a_name(tmp_path):
    touch(tmp_path, "stop.wav")
    (tmp_path / "stop.txt").write_text("Go  on.\r\n", encoding="utf-16")
    assert [clip.text for clip in read_takes(tmp_path, lambda _: True)] == ["Go on."]
    (tmp_path / "metadata.csv").write_text("file_name,transcription\nstop.wav,halt\n")
    assert [clip.text for clip in read_takes(tmp_path)] == ["halt"]


def test_a_folder_has_limits(tmp_path, monkeypatch):
    with pytest.raises(AudioError, match="holds no audio files"):
        read_takes(tmp_path)
    touch(tmp_path, "1.wav", "2.wav", 9 * "a/" + "3.wav")
    with pytest.raises(AudioError, match="limit of 8 folders"):
        read_takes(tmp_path)
    monkeypatch.setattr("vsrphone.evaluation.takes.MAX_FOLDER_FILES", 1)
    with pytest.raises(AudioError, match="limit of 1 files"):
        read_takes(tmp_path)


WORDS = st.text(st.characters(exclude_categories=("Cc", "Cs", "M"))).map(lambda text: " ".join(text.split()))


@settings(max_examples=40)
@given(WORDS, WORDS, st.floats(0, 1e6), st.none() | st.floats(0.01, 1e3))
def test_a_manifest_reads_as_it_was_written(tmp_path, text, speaker, offset, duration):
    clips = [Clip(path, offset, duration, text, speaker) for path in (tmp_path / "in/é.wav", tmp_path.parent / "b.wav")]
    write_manifest(tmp_path / "set.jsonl", clips)
    assert read_manifest(tmp_path / "set.jsonl") == clips


def test_two_windows_keep_each_others_takes_and_delete_only_their_own_audio(tmp_path):
    touch(tmp_path, "mine-0123abcd.flac")
    one, other, users = TakeStore(tmp_path / "t"), TakeStore(tmp_path / "t"), Clip(tmp_path / "mine-0123abcd.flac")
    recorded = one.keep_sound(SOUND, "../go/on", "Ada")
    one.add([recorded])
    assert other.add([users, users]) == [recorded, users] == one.load()
    assert one.remove(lambda _: True) == other.load() == []
    assert users.path.exists() and not recorded.path.exists()


def test_saved_takes_can_be_moved_and_outlive_the_store(tmp_path):
    store = TakeStore(tmp_path / "store")
    store.add([store.keep_sound(SOUND, "go", "Ada")])
    assert store.export(tmp_path / "out" / "set.jsonl") == 1
    shutil.rmtree(store.folder)
    [(clip, samples, rate)] = load_clips(read_takes((tmp_path / "out").rename(tmp_path / "moved")))
    assert (clip.text, clip.speaker, rate) == ("go", "Ada", 8000) and np.array_equal(samples * 32768, SOUND)


def test_a_full_or_damaged_store_is_left_as_it_is(tmp_path, monkeypatch):
    monkeypatch.setattr("vsrphone.evaluation.take_store.MAX_TAKES", 1)
    store = TakeStore(tmp_path)
    takes = store.add([Clip(tmp_path / "a.wav")])
    with pytest.raises(AudioError, match="holds 1"):
        store.add([Clip(tmp_path / "b.wav")])
    assert store.load() == takes
    store.manifest.write_text('{"audio_filepath": ')
    with pytest.raises(AudioError, match=r"takes\.jsonl"):
        store.add(takes)
    assert store.manifest.read_text() == '{"audio_filepath": '


@pytest.mark.parametrize(("program", "language"), [("flite", "en"), *(("espeak-ng", code) for code in NAMES)])
def test_each_voice_speaks_in_its_own_way_and_is_marked(program, language):
    if program == "flite":
        require(program)
    if not is_installed(program):
        pytest.skip(f"needs {program}")
    voices = voices_of(program, language)
    sounds = [voice.say("--version up") for voice in voices]
    assert len({sound.tobytes() for sound in sounds}) == 3
    assert all(0.4 < np.ptp(speech_span(sound)) < 2.5 for sound in sounds)
    assert all(is_synthetic(Clip(Path(), speaker=voice.speaker)) for voice in voices)


def test_a_missing_program_is_named():
    with pytest.raises(AudioError, match="no-such-program could not say “go”"):
        Voice("no-such-program", "x").say("go")
