"""The phone's own sounds: DTMF for the keys, and the North American call tones."""

import numpy as np

_ROWS_HZ = (697, 770, 852, 941)
_COLUMNS_HZ = (1209, 1336, 1477)
_LEVEL = 0.04  # soft, since the echo of a loudspeaker that distorts cannot be cancelled
_START_UP_SECONDS = 1.4
_FADE_SECONDS = 0.045

# For each tone, its parts in order: the frequencies in Hz (none for a gap) and the seconds.
_TONES: dict[str, list[tuple[tuple[int, ...], float]]] = {
    **{key: [((_ROWS_HZ[i // 3], _COLUMNS_HZ[i % 3]), 0.09)] for i, key in enumerate("123456789*0#")},
    "ringback": [((440, 480), 0.8)],
    "ring": [((1319,), 0.1), ((1568,), 0.1)] * 3,
    "alarm": [((988, 1976), 0.11), ((), 0.05)] * 4,
    "end": [((480, 620), 0.12), ((), 0.08), ((480, 620), 0.12)],
}
TONE_NAMES = tuple(_TONES)


def tone(name: str, sample_rate: int) -> np.ndarray:
    """Mono float32 samples of one of `TONE_NAMES`."""
    parts = []
    for frequencies_hz, seconds in _TONES[name]:
        time = np.arange(round(seconds * sample_rate)) / sample_rate
        ramp = np.minimum(1.0, np.minimum(time, seconds - time) / _FADE_SECONDS)
        fade = np.sin(np.pi / 2 * ramp) ** 2
        parts.append(_LEVEL * fade * np.sin(2 * np.pi * np.outer(frequencies_hz, time)).sum(axis=0))
    return np.concatenate(parts).astype(np.float32)


def start_up_sound(sample_rate: int) -> np.ndarray:
    """A soft chord in a swell of noise, which has all frequencies, so that the echo canceller learns the room."""
    time = np.arange(round(_START_UP_SECONDS * sample_rate)) / sample_rate
    noise = np.convolve(np.random.default_rng(0).standard_normal(len(time)), np.hanning(sample_rate // 3000), "same")
    chord = np.sin(2 * np.pi * np.outer((523, 659, 784), time)).sum(axis=0) * np.exp(-2 * time)
    return (0.015 * np.sin(np.pi * time / time[-1]) ** 0.5 * (noise / noise.std() + chord)).astype(np.float32)
