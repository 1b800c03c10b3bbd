"""Synthetic single words for training, spoken by flite, Piper, Pico, espeak-ng or MBROLA and written as a manifest."""

import functools
import io
import json
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile
import soxr
from tqdm import tqdm

from vsrphone.audio.manifest import Clip, read_manifests
from vsrphone.errors import VsrError
from vsrphone.language.pronouncer import Pronouncer
from vsrphone.training.word_choice import Choice, common_words

Voice = Callable[[str, np.random.Generator], tuple[np.ndarray, int]]
Voices = dict[str, Callable[[], Voice]]  # by name; making one can take long

FLITE_VOICES = ("slt", "rms", "awb", "kal16")
PIPER_VOICES = ("en/en_US/ljspeech/medium/en_US-ljspeech-medium", "en/en_US/john/medium/en_US-john-medium")
ESPEAK_VARIANTS = ("m1", "m3", "m7", "f2", "f4", "klatt")
PICO_VOICES = {"de": "de-DE", "es": "es-ES", "fr": "fr-FR", "it": "it-IT"}
# MBROLA joins pairs of sounds that a person said, so it has real glides between them. Left out are de3, which is kept
# for checks; de4, whose licence limits its use; and the voices that lack pairs which espeak-ng asks for.
MBROLA_VOICES = {"de": (1, 2, 5, 6, 7), "fr": (1, 2, 3, 4, 5, 6, 7), "nl": (2, 3)}
_RATE = 8000


def _run(command: list[str], package: str, text: str = "") -> bytes:
    try:
        return subprocess.run(command, input=text.encode(), capture_output=True, check=True).stdout
    except FileNotFoundError:
        raise VsrError(f"{command[0]} is not installed (Debian: apt-get install {package})") from None


def flite_voice(name: str) -> Voice:
    def speak(word: str, random: np.random.Generator) -> tuple[np.ndarray, int]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "word.wav"
            stretch = f"duration_stretch={random.uniform(0.9, 1.35):.2f}"
            _run(["flite", "-voice", name, "--setf", stretch, "-t", word, "-o", str(path)], "flite")
            return soundfile.read(path, dtype="float32")

    return speak


def pico_voice(name: str) -> Voice:
    """Each language has one woman's voice. Played more slowly and at a lower pitch, it passes for a man's."""

    def speak(word: str, random: np.random.Generator) -> tuple[np.ndarray, int]:
        playback = random.uniform(0.8, 1.04)
        speed, pitch = random.uniform(58, 100) / playback, random.uniform(75, 120) * playback
        text = f'<speed level="{speed:.0f}"><pitch level="{pitch:.0f}">{word}{random.choice([".", ".", "!", "?"])}'
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "word.wav"
            _run(["pico2wave", "-l", name, "-w", str(path), text], "libttspico-utils, from non-free")
            samples, rate = soundfile.read(path, dtype="float32")
        return np.pad(samples, (rate // 8, 0)), round(rate * playback)

    return speak


def piper_voice(name: str) -> Voice:
    """Its own noise cannot be seeded, so no two runs give the same samples."""
    import onnxruntime
    from huggingface_hub import hf_hub_download
    from piper import PiperConfig, PiperVoice, SynthesisConfig

    weights, config = (hf_hub_download("rhasspy/piper-voices", name + end) for end in (".onnx", ".onnx.json"))
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session = onnxruntime.InferenceSession(weights, options)
    voice = PiperVoice(session, PiperConfig.from_dict(json.loads(Path(config).read_text(encoding="utf-8"))))

    def speak(word: str, random: np.random.Generator) -> tuple[np.ndarray, int]:
        style = SynthesisConfig(length_scale=random.uniform(1.0, 1.4))
        chunks = list(voice.synthesize(word + random.choice([".", ".", "!", "?"]), style))
        return np.concatenate([chunk.audio_float_array for chunk in chunks]), chunks[0].sample_rate

    return speak


def espeak_voice(name: str, amplitude: int = 100) -> Voice:
    def speak(word: str, random: np.random.Generator) -> tuple[np.ndarray, int]:
        manner = ["-s", str(random.integers(115, 175)), "-p", str(random.integers(25, 75)), "-a", str(amplitude)]
        try:
            said = _run(["espeak-ng", "-v", name, *manner, "--stdout"], "espeak-ng", word)
        except subprocess.CalledProcessError:
            said = b""
        if not said:  # for a voice of MBROLA's, it does not report failure
            hint = f"Debian: mbrola-{name[3:]}, from non-free" if name.startswith("mb-") else "see espeak-ng --voices"
            raise VsrError(f"espeak-ng has no voice {name.partition('+')[0]!r}; {hint}")
        samples, rate = soundfile.read(io.BytesIO(said), dtype="float32")
        return np.pad(samples, (rate // 8, 0)), rate

    return speak


def english_voices() -> Voices:
    voices: Voices = {name: functools.partial(flite_voice, name) for name in FLITE_VOICES}
    return voices | {name.rsplit("/", 1)[-1]: functools.partial(piper_voice, name) for name in PIPER_VOICES}


def espeak_voices(language: str) -> Voices:
    return {
        f"espeak-{variant}": functools.partial(espeak_voice, f"{language}+{variant}") for variant in ESPEAK_VARIANTS
    }


def mbrola_voices(language: str) -> Voices:
    names = (f"mb-{language}{number}" for number in MBROLA_VOICES.get(language, ()))
    return {name: functools.partial(espeak_voice, name, 50) for name in names}  # some clip at the full amplitude


def pico_voices(language: str) -> Voices:
    return {"pico": functools.partial(pico_voice, PICO_VOICES[language])} if language in PICO_VOICES else {}


def synthesise(voices: Voices, choose: Choice, words_per_voice: int, folder: Path, seed: int) -> list[Clip]:
    """Have each voice say its own choice of words. Finished voices are not redone."""
    folder.mkdir(parents=True, exist_ok=True)
    listings = []
    for index, (name, make) in enumerate(voices.items()):
        speaker = f"synthetic-{name}"
        listing = folder / f"{speaker}.part"
        listings.append(listing)
        if listing.exists():
            continue
        random = np.random.default_rng([seed, index])
        speak, lines = make(), []
        with soundfile.SoundFile(folder / f"{speaker}.flac", "w", _RATE, 1) as audio:
            for word in tqdm(choose(words_per_voice, random), speaker, unit="word"):
                samples, rate = speak(word, random)
                samples = 0.5 * soxr.resample(samples, rate, _RATE)
                place = {"offset": audio.frames / _RATE, "duration": len(samples) / _RATE}
                lines.append({"audio_filepath": f"{speaker}.flac", **place, "text": str(word), "speaker": speaker})
                audio.write(samples)
        listing.write_text("".join(json.dumps(line) + "\n" for line in lines), encoding="utf-8")
    return read_manifests(listings)


def english_words(clips: list[Clip], pronouncer: Pronouncer, work: Path, words_per_voice: int, seed: int) -> list[Clip]:
    """Words of these clips' transcripts, from each English voice."""
    choose = functools.partial(common_words, [clip.text for clip in clips], pronouncer)
    return synthesise(english_voices(), choose, words_per_voice, work / "synthetic", seed)
