"""Putting a recording into a room and a noise. The same samples and seed always give the same sound."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vsrphone.audio.convert import RATE
from vsrphone.evaluation.noises import load_noises
from vsrphone.evaluation.rooms import load_rooms
from vsrphone.evaluation.signals import loud_power

DEFAULT_SNR_DB = 15.0
SNR_WINDOW_S = 0.128  # as in Picovoice's speech-to-intent benchmark
_NOISE_BEFORE, _AFTER = RATE // 2, 3 * RATE // 10
_PEAK = 0.9


@dataclass(frozen=True, eq=False)
class Condition:
    """Each recording gets one of the rooms and a stretch of one of the noises, by chance, and the ratios in turn."""

    name: str = "as recorded"
    noises: Sequence[np.ndarray] = ()
    snrs_db: Sequence[float] = ()
    rooms: Sequence[np.ndarray] = ()
    seed: int = 0

    @property
    def title(self) -> str:
        return self.name[0].upper() + self.name[1:]

    def snr_db(self, turn: int) -> float | None:
        return self.snrs_db[turn % len(self.snrs_db)] if self.noises else None

    def apply(self, samples: np.ndarray, snr_db: float | None) -> np.ndarray:
        if not len(samples) or not (self.rooms or self.noises):
            return samples
        # Seeded by the sound, so that adding or leaving out other recordings changes nothing for this one.
        # A checksum would not do: the resampler's last bits differ from one processor to the next.
        random = np.random.default_rng([self.seed, len(samples), int(samples.argmax()), int(samples.argmin())])
        if self.rooms:
            samples = _in_room(samples, self.rooms[int(random.integers(len(self.rooms)))])
        if snr_db is not None:
            noise = self.noises[int(random.integers(len(self.noises)))]
            samples = _in_noise(samples, noise, int(random.integers(len(noise))), snr_db)
        return (samples / max(1, np.abs(samples).max() / _PEAK)).astype(np.float32)


QUIET = Condition()


def load_condition(
    noise: str = "", snrs_db: Sequence[float] = (), room: str = "", seed: int = 0, steady: bool = False
) -> Condition:
    """`noise` and `room` are names or paths; either may be empty."""
    snrs_db = snrs_db or [DEFAULT_SNR_DB]
    ratios = ", ".join(f"{snr_db:g}" for snr_db in snrs_db)
    parts = [f"room {Path(room).name}"] * bool(room) + [f"noise {Path(noise).name} at {ratios} dB"] * bool(noise)
    noises, rooms = load_noises(noise, steady) if noise else (), load_rooms(room) if room else ()
    return Condition(", ".join(parts), noises, snrs_db, rooms, seed) if parts else QUIET


def _in_room(samples: np.ndarray, response: np.ndarray) -> np.ndarray:
    """With 0.3 s of the echo's tail, and the same peak."""
    size = 1 << (len(samples) + max(len(response), _AFTER)).bit_length()
    heard = np.fft.irfft(np.fft.rfft(samples, size) * np.fft.rfft(response, size))[: len(samples) + _AFTER]
    return heard * (np.abs(samples).max() / max(np.abs(heard).max(), 1e-12))


def _in_noise(samples: np.ndarray, noise: np.ndarray, start: int, snr_db: float) -> np.ndarray:
    """The noise begins half a second early, as it would be there before anyone spoke."""
    speech = np.pad(samples, (_NOISE_BEFORE, _AFTER))
    stretch = noise[(start + np.arange(len(speech))) % len(noise)]
    ratio = loud_power(speech, SNR_WINDOW_S) / max(loud_power(stretch, SNR_WINDOW_S), 1e-12)
    return speech + stretch * np.sqrt(ratio / 10 ** (snr_db / 10))
