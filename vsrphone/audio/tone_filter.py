"""Takes the phone's own tones out of the microphone's signal, so that it can go on listening while they sound.

An echo canceller would have to learn the delay and the room. A tone needs neither: it comes back at the frequency at
which it left. So in each short spectrum, a peak at that frequency is cut down to the level of the bins beside it.
A notch filter would cut deeper, into speech and room noise too, and would do so even with headphones on. A tone that
is held is first fitted with sinusoids and subtracted, which leaves the voice's harmonics beside it whole.
"""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from vsrphone.audio.convert import RATE

_FRAME_SAMPLES, _HOP_SAMPLES = 512, 64
_OVERLAP_SAMPLES = _FRAME_SAMPLES - _HOP_SAMPLES
_WINDOW = np.blackman(_FRAME_SAMPLES + 1)[:-1]
_SYNTHESIS_WINDOW = _WINDOW * _HOP_SAMPLES / np.sum(_WINDOW**2)
_BINS_HZ = np.fft.rfftfreq(_FRAME_SAMPLES, 1 / RATE)
_BAND_HZ = 100  # each side of a tone: as far as a short one spreads, if it fades in and out gently
_STEADY_BAND_HZ = 60  # one that is held spreads less, so more of the speech beside it can stay
_BESIDE_BINS = 16
# A peak is the tone's, and no harmonic of a voice, if it is this near and so many times as high as all beside it.
_PEAK_HZ, _PROMINENCE = 20, 2
_FIT_SAMPLES = 1600  # long enough to tell a held tone from a voice's harmonic that glides past it
_FIT_WINDOW = np.hanning(_FIT_SAMPLES + 1)[:-1]
# A tone comes back late, by the output's buffer, the room's echo and the input's buffer. Bluetooth alone adds 0.3 s.
_ECHO_S = 0.8


class _Tone(NamedTuple):
    start_s: float
    end_s: float
    frequencies_hz: tuple[float, ...]
    steady: bool


class ToneFilter:
    """For a stream of int16 at 8 kHz. While a tone is expected it holds back up to 64 ms; otherwise it does nothing.

    Any thread may call `expect`. Times are those of `time.monotonic`, and a block's is that of its capture.
    """

    _held: np.ndarray
    _removed: np.ndarray
    _past: np.ndarray
    _padding: int

    def __init__(self) -> None:
        self._tones: deque[_Tone] = deque(maxlen=64)
        self._start_afresh()

    def expect(self, start_s: float, duration_s: float, frequencies_hz: Iterable[float], steady: bool = False) -> None:
        self._tones.append(_Tone(start_s, start_s + duration_s + _ECHO_S, tuple(frequencies_hz), steady))

    def feed(self, samples: np.ndarray, captured_s: float) -> np.ndarray:
        sounding = [tone for tone in tuple(self._tones) if tone.start_s <= captured_s < tone.end_s]
        if not sounding and len(self._held) == self._padding:
            return samples
        self._held = np.concatenate([self._held, samples])
        self._removed = np.concatenate([self._removed, np.zeros(len(samples))])
        if not sounding:
            rest = self._release(len(self._held))
            self._start_afresh()
            return rest
        frequencies_hz = np.array(list({hz for tone in sounding for hz in tone.frequencies_hz}))
        steady = all(tone.steady for tone in sounding)
        starts = range(0, len(self._held) - _FRAME_SAMPLES + 1, _HOP_SAMPLES)
        for start in starts:
            frame = slice(start, start + _FRAME_SAMPLES)
            recent = np.concatenate([self._past, self._held[: frame.stop]])[-_FIT_SAMPLES:]
            self._removed[frame] += _tones_in(recent, frequencies_hz, steady)
        return self._release(len(starts) * _HOP_SAMPLES)

    def _start_afresh(self) -> None:
        # Zeros stand before the first sample, so that as many frames cover it as any other.
        self._held, self._removed = np.zeros(_OVERLAP_SAMPLES), np.zeros(_OVERLAP_SAMPLES)
        self._padding, self._past = _OVERLAP_SAMPLES, np.zeros(_FIT_SAMPLES)

    def _release(self, count: int) -> np.ndarray:
        clean = (self._held - self._removed)[self._padding : count]
        self._past = np.concatenate([self._past, self._held[:count]])[-_FIT_SAMPLES:]
        self._held, self._removed = self._held[count:], self._removed[count:]
        self._padding = max(self._padding - count, 0)
        return np.rint(clean).clip(-32768, 32767).astype(np.int16)


def _sinusoids(recent: np.ndarray, frequencies_hz: np.ndarray) -> np.ndarray:
    """The last frame of the sinusoids that fit the `recent` samples, at a fixed level and phase."""
    waves = np.exp(2j * np.pi / RATE * np.outer(frequencies_hz, np.arange(_FIT_SAMPLES)))
    amplitudes = 2 * waves.conj() @ (recent * _FIT_WINDOW) / _FIT_WINDOW.sum()
    return (amplitudes @ waves[:, -_FRAME_SAMPLES:]).real


def _tones_in(recent: np.ndarray, frequencies_hz: np.ndarray, steady: bool) -> np.ndarray:
    """What to subtract from the last frame of the `recent` samples, windowed for overlap-add."""
    spectrum = rest = np.fft.rfft(recent[-_FRAME_SAMPLES:] * _WINDOW)
    if steady:
        without = spectrum - np.fft.rfft(_sinusoids(recent, frequencies_hz) * _WINDOW)
        rest = min(spectrum, without, key=np.linalg.norm)  # where the tone has just ended, the fit would add one
    rest = _without_peaks(rest, frequencies_hz, _STEADY_BAND_HZ if steady else _BAND_HZ)
    return np.fft.irfft(spectrum - rest) * _SYNTHESIS_WINDOW


def _without_peaks(spectrum: np.ndarray, frequencies_hz: np.ndarray, band_hz: float) -> np.ndarray:
    levels, excess = np.abs(spectrum) + 1e-9, np.zeros(len(spectrum))
    distances_hz = np.abs(_BINS_HZ - frequencies_hz[:, None])
    nearest_hz = distances_hz.min(axis=0)
    free = nearest_hz > band_hz
    for distance_hz in distances_hz:
        band = distance_hz <= band_hz
        beside = levels[free][np.argsort(distance_hz[free])[:_BESIDE_BINS]]
        if nearest_hz[band][levels[band].argmax()] <= _PEAK_HZ and levels[band].max() > _PROMINENCE * beside.max():
            excess[band] = np.maximum(excess[band], 1 - np.sqrt(np.mean(beside**2)) / levels[band])
    return spectrum * (1 - excess)
