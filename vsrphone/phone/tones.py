"""The phone's own sounds: DTMF for the keys, and the North American call tones."""

import numpy as np

_ROWS_HZ = (697, 770, 852, 941)
_COLUMNS_HZ = (1209, 1336, 1477)
# Soft, and faded in and out, so that a tone stays at its own frequencies, where the listener filters it out. A click,
# or the distortion of a small loudspeaker, would spread over all of them.
_LEVEL = 0.1
_FADE_SECONDS = 0.045  # along a raised cosine, since the corners of a straight ramp spread too

# For each tone, its parts in order: the frequencies in Hz (none for a gap) and the seconds.
_TONES: dict[str, list[tuple[tuple[int, ...], float]]] = {
    **{key: [((_ROWS_HZ[i // 3], _COLUMNS_HZ[i % 3]), 0.09)] for i, key in enumerate("123456789*0#")},
    "ringback": [((440, 480), 0.8)],
    "ring": [((1319,), 0.1), ((1568,), 0.1)] * 3,
    "end": [((480, 620), 0.12), ((), 0.08), ((480, 620), 0.12)],
}
TONE_NAMES = tuple(_TONES)


def frequencies_of(name: str) -> set[int]:
    """In Hz."""
    return {hz for frequencies_hz, _ in _TONES[name] for hz in frequencies_hz}


def is_steady(name: str) -> bool:
    """Whether it is held, and no short beep or series of them."""
    return all(seconds >= 0.5 for _, seconds in _TONES[name])


def tone(name: str, sample_rate: int) -> np.ndarray:
    """Mono float32 samples of one of `TONE_NAMES`."""
    parts = []
    for frequencies_hz, seconds in _TONES[name]:
        time = np.arange(round(seconds * sample_rate)) / sample_rate
        ramp = np.minimum(1.0, np.minimum(time, seconds - time) / _FADE_SECONDS)
        fade = np.sin(np.pi / 2 * ramp) ** 2
        parts.append(_LEVEL * fade * np.sin(2 * np.pi * np.outer(frequencies_hz, time)).sum(axis=0))
    return np.concatenate(parts).astype(np.float32)
