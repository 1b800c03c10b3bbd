"""Training clips as samples at 8 kHz, decoded once and cached, and the front end's spectrum in floating point."""

import hashlib
import zlib
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import scipy.fft
import soxr
from tqdm import tqdm

from vsrphone.audio.manifest import Clip, group_by_file, load_clips
from vsrphone.frontend import spectrum
from vsrphone.frontend.spectrum import BANDS, BIN_HZ, BINS, FRAME_SAMPLES, SAMPLE_RATE, SHIFT_SAMPLES

# A frame stands for 120 samples, and its window reaches this much further on either side.
OVERHANG_SAMPLES = (FRAME_SAMPLES - SHIFT_SAMPLES) // 2
_PEAK = 16_000  # of every cached clip, so that a quiet one keeps its precision
_WINDOW = (spectrum.HAMMING * np.sqrt(spectrum.POWER_SCALE)).astype(np.float32)
_HELD_OUT_ONE_IN = 12


def is_held_out(clip: Clip) -> bool:
    """Whether a clip is kept from training, to set thresholds and compare models: one speaker in twelve.

    Where the speaker is unknown, or the audio file's name begins with "words" (one speaker's many words), one text in
    twelve; for noise, one clip in twelve.
    """
    if clip.speaker.startswith("synthetic"):
        return False
    by_speaker = clip.speaker and not clip.path.name.startswith("words")
    key = clip.speaker if by_speaker else clip.text or f"{clip.path.name} {clip.offset}"
    return zlib.crc32(key.encode()) % _HELD_OUT_ONE_IN == 0


def held_out_of_few(clips: list[Clip]) -> list[bool]:
    """The same where one or two voices have most of the speech, and cannot be spared: one in five of the others.

    Where there are no others, one text in twelve.
    """
    counts = Counter(clip.speaker for clip in clips)
    real = [not clip.speaker.startswith("synthetic") for clip in clips]
    minor = sorted(
        name for name, count in counts.items() if count < len(clips) / 50 and not name.startswith("synthetic")
    )
    if spared := set(minor[4::5]):
        return [clip.speaker in spared for clip in clips]
    return [is_real and is_held_out(replace(clip, speaker="")) for clip, is_real in zip(clips, real, strict=True)]


def frame_spectra(frames: np.ndarray) -> np.ndarray:
    """(frames, 256) pre-emphasised samples to (frames, 128) powers, on the scale of the fixed-point front end."""
    bins = scipy.fft.rfft(frames * _WINDOW)[:, :BINS]
    return bins.real**2 + bins.imag**2


def power_spectra(samples: np.ndarray) -> np.ndarray:
    """Float samples at 8 kHz to the powers of each whole frame."""
    if len(samples) < FRAME_SAMPLES:
        return np.zeros((0, BINS), np.float32)
    frames = np.lib.stride_tricks.sliding_window_view(samples, FRAME_SAMPLES)[::SHIFT_SAMPLES]
    return frame_spectra(np.diff(frames, prepend=frames[:, :1]))


def mel_filters(warp: float = 1.0) -> np.ndarray:
    """(128, 24) triangles. `warp` scales all frequencies, as a shorter or longer vocal tract does."""
    # The highest frequency stays where it is, so that no band is left empty.
    knee = 2800 / max(warp, 1)
    positions = spectrum.band_positions(np.interp(BIN_HZ, [0, knee, 4000], [0, knee * warp, 4000]))
    triangles = np.maximum(0, 1 - np.abs(positions[:, None] - np.arange(1, BANDS + 1)))
    return (np.round(16 * triangles) / 16).astype(np.float32)


def log_bands_of(powers: np.ndarray) -> np.ndarray:
    """(frames, 24) band powers to what `spectrum.log_bands` gives."""
    floored = np.empty((len(powers), BANDS + 1), np.float32)
    floored[:, :BANDS] = powers + spectrum.POWER_FLOOR
    floored[:, BANDS] = floored[:, :BANDS].sum(1)
    return (256 * np.log2(floored) + 0.5).astype(np.int16)


@dataclass(frozen=True)
class Corpus:
    clips: list[Clip]
    samples: np.ndarray  # int16 (frames, 120), all clips one after the other
    starts: np.ndarray  # a clip's first frame; one more at the end
    digest: str  # of the list of clips

    @cached_property
    def _filters(self) -> np.ndarray:
        return mel_filters()

    def rows(self, clip: int) -> slice:
        return slice(int(self.starts[clip]), int(self.starts[clip + 1]))

    def frame_count(self, clip: int) -> int:
        return int(self.starts[clip + 1] - self.starts[clip])

    def sound(self, rows: slice) -> np.ndarray:
        """The float samples of these frames."""
        return self.samples[rows].ravel() * np.float32(1 / 32768)

    def band_powers(self, clip: int) -> np.ndarray:
        return power_spectra(np.pad(self.sound(self.rows(clip)), OVERHANG_SAMPLES, "edge")) @ self._filters


def at_sample_rate(samples: np.ndarray, rate: int) -> np.ndarray:
    samples = np.nan_to_num(samples, posinf=0, neginf=0)
    return samples if rate == SAMPLE_RATE else soxr.resample(samples, rate, SAMPLE_RATE)


def _decode(clips: list[Clip]) -> list[np.ndarray]:
    """Each clip's samples, in whole frames."""
    sounds = (at_sample_rate(samples, rate) for _, samples, rate in load_clips(clips))
    sounds = (np.resize(sound, max(len(sound) // SHIFT_SAMPLES, 1) * SHIFT_SAMPLES) for sound in sounds)
    return [np.round(sound * (_PEAK / max(np.abs(sound).max(), 1e-6))).astype(np.int16) for sound in sounds]


def load_corpus(clips: list[Clip], cache: Path, jobs: int = 1) -> Corpus:
    """Decode the clips, or map the samples that an earlier run left in `cache`."""
    clips = sorted(clips, key=lambda clip: (clip.path.name, str(clip.path), clip.offset))
    listing = repr([(clip.path.name, clip.offset, clip.duration, clip.text) for clip in clips])
    digest = hashlib.sha1(listing.encode(), usedforsecurity=False).hexdigest()[:12]
    stem = cache / f"samples-{digest}"
    stored, starts = stem.with_suffix(".bytes"), stem.with_suffix(".npy")
    if not starts.exists():
        cache.mkdir(parents=True, exist_ok=True)
        lengths, groups = [0], group_by_file(clips)
        with stored.open("wb") as file, ThreadPoolExecutor(jobs) as pool:
            for sounds in tqdm(pool.map(_decode, groups), "decoding", len(groups), unit="file"):
                lengths += [len(sound) // SHIFT_SAMPLES for sound in sounds]
                file.writelines(sound.data for sound in sounds)
        np.save(starts, np.cumsum(lengths))
    frames = np.asarray(np.memmap(stored, np.int16, "r")).reshape(-1, SHIFT_SAMPLES)
    return Corpus(clips, frames, np.load(starts), digest)
