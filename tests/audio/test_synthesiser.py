"""The phone's voice."""

import os
import sys

import numpy as np
import pytest

from tests.devices import require
from vsrphone.audio.synthesiser import synthesise
from vsrphone.errors import AudioError
from vsrphone.language.codes import NAMES


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    require("espeak-ng")
    monkeypatch.setenv("VSRPHONE_CONFIG", str(tmp_path))


def test_each_language_has_its_own_voice():
    sounds = [synthesise("21", code)[0] for code in NAMES]
    assert len({len(sound) for sound in sounds}) == len(NAMES) and all(np.abs(s).max() > 0.4 for s in sounds)


@pytest.mark.parametrize(
    ("text", "plain"), [("--version", "version"), ("[[hello]]", "hello"), ("\x010A hello", "0A hello")]
)
def test_a_reply_is_only_text(text, plain):
    assert len(synthesise(text, "en")[0]) == pytest.approx(len(synthesise(plain, "en")[0]), rel=0.1)


@pytest.mark.skipif(os.name == "nt", reason="the stand-in is a script")
def test_a_piper_voice_is_preferred_for_its_language_while_it_works(tmp_path, monkeypatch):
    (tmp_path / "voices").mkdir()
    (tmp_path / "voices/de_DE-test-low.onnx").touch()
    program = "import sys, soundfile\nsoundfile.write(sys.argv[-1], [0.1] * len(sys.stdin.buffer.read()), 16000)"
    (piper := tmp_path / "piper").write_text(f"#!{sys.executable}\n{program}")
    piper.chmod(0o755)
    monkeypatch.setattr("sysconfig.get_path", lambda _: str(tmp_path))
    assert (len(synthesise("Grüße", "de")[0]), synthesise("hello", "en")[1]) == (7, 22050)
    piper.write_text("#!/bin/sh\nexit 1")
    assert synthesise("Grüße", "de")[1] == 22050


def test_without_a_program_it_says_what_to_install(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(AudioError, match="install espeak-ng"):
        synthesise("hello", "en")
