"""Takes by the synthetic voices of flite and espeak-ng, where those programs are installed."""

import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soxr

from vsrphone.audio.convert import RATE
from vsrphone.audio.files import read_audio
from vsrphone.errors import AudioError
from vsrphone.evaluation.takes import SYNTHETIC
from vsrphone.language.codes import ENGLISH

PROGRAMS = ("flite", "espeak-ng")
_ENGLISH_VOICES = {"flite": ("slt", "rms", "awb"), "espeak-ng": ("en-us", "en-us+f3", "en-gb")}
_ESPEAK_VARIANTS = ("", "+f3", "+m3")
_TIMEOUT_S = 60
_QUIET_BEFORE, _QUIET_AFTER = 3 * RATE // 10, RATE // 2
_PEAK, _HISS = 0.5, 3e-4


class Voice(NamedTuple):
    program: str
    name: str

    @property
    def speaker(self) -> str:
        return f"{SYNTHETIC}-{self.program}-{self.name}"

    def say(self, text: str) -> np.ndarray:
        """Float samples at 8 kHz, in a faint hiss, as no microphone gives digital silence."""
        with tempfile.TemporaryDirectory() as folder:
            # Through a file, so that no text is taken for an option.
            words, sound = Path(folder, "words.txt"), Path(folder, "sound.wav")
            words.write_text(f"{text}\n", encoding="utf-8", errors="replace")
            voice, output = ("-voice", "-o") if self.program == "flite" else ("-v", "-w")
            command = [self.program, voice, self.name, "-f", str(words), output, str(sound)]
            try:
                subprocess.run(command, check=True, capture_output=True, timeout=_TIMEOUT_S)
                samples, rate = read_audio(sound)
            except (OSError, subprocess.SubprocessError, AudioError):
                raise AudioError(f"{self.program} could not say “{text}” with its voice {self.name}") from None
        samples = soxr.resample(samples.reshape(-1), rate, RATE)
        samples = np.pad(samples * _PEAK / max(np.abs(samples).max(), 0.01), (_QUIET_BEFORE, _QUIET_AFTER))
        return (samples + np.random.default_rng(0).normal(0, _HISS, len(samples))).astype(np.float32)


def is_installed(program: str) -> bool:
    return shutil.which(program) is not None


def voices_of(program: str, language: str) -> list[Voice]:
    """flite speaks only English."""
    if language == ENGLISH:
        return [Voice(program, name) for name in _ENGLISH_VOICES[program]]
    return [] if program == "flite" else [Voice(program, language + variant) for variant in _ESPEAK_VARIANTS]
