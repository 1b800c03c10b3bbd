"""Makes the synthetic clips of the tour and the tests: `python -m vsrphone.training.clips [LANGUAGE ...]`.

Needs flite for English, and espeak-ng for the other languages.
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from anyascii import anyascii

from vsrphone.audio.convert import RATE, Converter
from vsrphone.language.codes import ENGLISH, NAMES
from vsrphone.paths import RESOURCES

VOICE = "slt"
_WORDS_A_MINUTE = 150
_PAUSE_S = 0.3
_ROOM_NOISE = 8  # of 32768: no microphone gives digital silence


def speak(phrase: str, language: str = ENGLISH) -> np.ndarray:
    """The phrase as int16 at 8 kHz, with a pause on each side."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "phrase.wav"
        flite = ["flite", "-voice", VOICE, "-t", phrase, "-o", str(path)]
        espeak = ["espeak-ng", "-v", language, "-s", str(_WORDS_A_MINUTE), "-w", str(path), phrase]
        subprocess.run(flite if language == ENGLISH else espeak, check=True)
        samples, rate = soundfile.read(path)
    converter = Converter(rate)
    speech = np.pad(np.concatenate([converter.feed(0.7 * samples), converter.finish()]), int(_PAUSE_S * RATE))
    return (speech + np.random.default_rng(0).normal(0, _ROOM_NOISE, len(speech))).astype(np.int16)


def make_clips(folder: Path, language: str = ENGLISH) -> None:
    """Replace the folder's clips and their manifest by one clip for each line of its phrases.txt."""
    phrases = filter(None, map(str.strip, (folder / "phrases.txt").read_text(encoding="utf-8").splitlines()))
    spoken = {phrase: speak(phrase, language) for phrase in phrases}
    for old in folder.glob("*.flac"):
        old.unlink()
    engine, voice = ("flite", VOICE) if language == ENGLISH else ("espeak-ng", language)
    lines = []
    for phrase, samples in spoken.items():
        name = re.sub(r"\W+", "-", anyascii(phrase).lower()) + ".flac"
        with soundfile.SoundFile(folder / name, "w", RATE, 1) as file:
            file.comment = f"Synthetic speech: {engine}, voice {voice}"
            file.write(samples)
        lines.append(json.dumps({"audio_filepath": name, "text": phrase, "speaker": f"synthetic-{voice}"}) + "\n")
    (folder / "clips.jsonl").write_text("".join(lines), encoding="utf-8")


if __name__ == "__main__":
    for code in sys.argv[1:] or NAMES:
        make_clips(RESOURCES / "clips" / ("" if code == ENGLISH else code), code)
