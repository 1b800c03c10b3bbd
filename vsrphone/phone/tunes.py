"""The sample tracks: each is a round of four chords with a bass, and a melody that a seed picks from their notes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

TUNE_RATE = 24000
_BARS = 32
_MAJOR, _MINOR = (0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10)
_RHYTHMS = ((0, 2, 4, 6), (0, 3, 4, 6), (0, 2, 3, 4), (0, 1, 2, 4, 6), (0, 4))  # in eighths


class Tune(NamedTuple):
    key: int  # as a MIDI note
    scale: tuple[int, ...]
    chords: tuple[int, ...]  # steps of the scale
    beats_per_minute: int
    brightness: float  # each overtone against the one below

    @property
    def bar_samples(self) -> int:
        return 4 * 60 * TUNE_RATE // self.beats_per_minute

    @property
    def seconds(self) -> float:
        return _BARS * self.bar_samples / TUNE_RATE

    def bars(self, from_s: float = 0.0) -> Iterator[np.ndarray]:
        """Float samples at `TUNE_RATE`."""
        first, skipped = divmod(round(from_s * TUNE_RATE), self.bar_samples)
        for number in range(first, _BARS):
            yield self._bar(number)[skipped if number == first else 0 :]

    def _bar(self, number: int) -> np.ndarray:
        random = np.random.default_rng([self.key, number % 8, number // 8 % 2])  # two phrases, in turn
        root, bar, eighth = self.chords[number % 4], np.zeros(self.bar_samples, np.float32), self.bar_samples // 8
        notes = [(at, 4, root - 7, 0.09) for at in (0, 4)]
        notes += [(at, 2 - at // 7, root + (0, 2, 4, 2)[at % 4], 0.04) for at in range(8)]
        starts = _RHYTHMS[-1 if number % 4 == 3 else random.integers(len(_RHYTHMS) - 1)]
        for at, end in zip(starts, (*starts[1:], 8), strict=True):
            notes.append((at, end - at, 7 + (root + int(random.choice((0, 2, 4)))) % 7, 0.1))
        for at, eighths, step, level in notes:
            bar[at * eighth : (at + eighths) * eighth] += level * self._note(step, eighths * eighth)
        for at in range(1, 8, 2):  # a brush
            bar[at * eighth :][:1200] += 0.02 * random.standard_normal(1200) * np.exp(-np.arange(1200) / 250)
        return bar

    def _note(self, step: int, count: int) -> np.ndarray:
        hz = 440 * 2 ** ((self.key + 12 * (step // 7) + self.scale[step % 7] - 69) / 12)
        time, overtones = np.arange(count, dtype=np.float32) / TUNE_RATE, np.arange(1, 6, dtype=np.float32)[:, None]
        partials = np.sin(2 * np.pi * hz * overtones * time) * np.exp(-2.5 * overtones * time)
        fade = np.minimum(1, np.minimum(time / 0.005, (time[-1] - time) / 0.03))
        return fade * (self.brightness ** (overtones - 1) * partials).sum(axis=0)


TUNES = {
    "Morning (sample)": Tune(60, _MAJOR, (0, 4, 5, 3), 104, 0.45),
    "Open Road (sample)": Tune(55, _MAJOR, (0, 3, 0, 4), 132, 0.65),
    "Rain (sample)": Tune(57, _MINOR, (0, 5, 2, 6), 76, 0.3),
    "Night Train (sample)": Tune(52, _MINOR, (0, 0, 3, 4), 118, 0.7),
}
