"""Any rate, sample type and channel count to the recogniser's 8 kHz mono int16, as a stream.

soxr works in blocks, which at an 8 kHz output hold speech back by up to 120 ms. So it only lifts odd rates to the
next multiple of 8 kHz, where its blocks are short, and a plain FIR filter with 5 ms of delay takes the last step.
"""

import functools
import math

import numpy as np
import soxr

from vsrphone.audio.formats import MAX_RATE, MIN_RATE
from vsrphone.errors import AudioError
from vsrphone.jit.kernels import array_kernel, kernel

RATE = 8000
_HALF_FILTER = 40  # output samples each side of the filter's centre
_CUTOFF_HZ = 3880
_LOUDNESS_MEMORY_S = 2.0
_SWITCH_POWER_RATIO = 4.0
_FULL_SCALE = {("i", 2): 2.0**15, ("i", 4): 2.0**31, ("f", 2): 1.0, ("f", 4): 1.0, ("f", 8): 1.0}


@functools.cache
def _low_pass(factor: int) -> np.ndarray:
    """Flat to 3.7 kHz, 2 dB down at 3.8 kHz and 70 dB down from 4.1 kHz; its gain scales to int16."""
    time_s = np.arange(-_HALF_FILTER * factor, _HALF_FILTER * factor) / (RATE * factor)
    taps = np.sinc(2 * _CUTOFF_HZ * time_s) * np.kaiser(len(time_s) + 1, 7.0)[:-1]
    return (32768 * taps / taps.sum()).astype(np.float32)


@array_kernel
def _decimate(samples: np.ndarray, taps: np.ndarray, factor: int, output: np.ndarray) -> None:
    for index in range(len(output)):
        window = samples[index * factor : index * factor + len(taps)]
        total = np.float32(0)
        for tap in range(len(taps)):
            total += window[tap] * taps[tap]
        output[index] = min(max(np.rint(total), -32768), 32767)


@kernel
def _follow_loudest(
    samples: np.ndarray, leak: float, means: np.ndarray, powers: np.ndarray, chosen: int, output: np.ndarray
) -> int:
    """Copy the loudest channel. An average would cancel an inverted channel, and add a dead one's noise."""
    for index in range(len(samples)):
        for channel in range(len(means)):
            deviation = samples[index, channel] - means[channel]
            means[channel] += 100 * leak * deviation
            # The constant keeps a silent channel's power out of the slow subnormal numbers.
            powers[channel] += leak * (deviation * deviation + 1e-20 - powers[channel])
        for channel in range(len(means)):
            if powers[channel] > _SWITCH_POWER_RATIO * powers[chosen]:
                chosen = channel
        output[index] = samples[index, chosen]
    return chosen


def to_float(samples: np.ndarray) -> np.ndarray:
    """A float32 copy within -1..1, in which non-finite samples are silence."""
    samples = np.asarray(samples)
    full_scale = _FULL_SCALE.get((samples.dtype.kind, samples.itemsize))
    if not full_scale or samples.ndim not in (1, 2) or samples.shape[1:] == (0,):
        found = f"{samples.dtype} {samples.shape}"
        raise AudioError(f"samples must be float, int16 or int32, of shape (n,) or (n, channels), not {found}")
    if samples.dtype.kind == "i":
        return np.multiply(samples, 1 / full_scale, dtype=np.float32, order="C")
    return np.where(np.isfinite(samples), samples.clip(-1, 1), 0).astype(np.float32, order="C", copy=False)


class Converter:
    """One stream's conversion. The output does not depend on how the input is cut into blocks, and is not shifted."""

    def __init__(self, sample_rate: float) -> None:
        if not MIN_RATE <= sample_rate <= MAX_RATE:
            raise AudioError(f"a sample rate of {sample_rate:g} Hz is outside {MIN_RATE} to {MAX_RATE} Hz")
        self.sample_rate = sample_rate
        self._factor = math.ceil(sample_rate / RATE)
        self._resampler = None
        if sample_rate != self._factor * RATE:
            self._resampler = soxr.ResampleStream(sample_rate, self._factor * RATE, 1, "float32", "MQ")
        self.reset()

    def reset(self) -> None:
        """Forget the stream so far."""
        self._pending = np.zeros(_HALF_FILTER * self._factor, np.float32)
        self._means = self._powers = np.zeros(0)
        self._channel = 0
        if self._resampler:
            self._resampler.clear()

    def feed(self, samples: np.ndarray) -> np.ndarray:
        """Convert float (-1..1), int16 or int32 samples of shape (n,) or (n, channels)."""
        samples = np.asarray(samples)
        if self.sample_rate == RATE and samples.dtype == np.int16 and samples.ndim == 1:
            return samples.copy()
        mono = self._mono(to_float(samples))
        return self._to_8khz(self._resampler.resample_chunk(mono) if self._resampler else mono)

    def finish(self) -> np.ndarray:
        """Return what the filters still hold, and start afresh."""
        tail = np.zeros(_HALF_FILTER * self._factor - 1 if self._factor > 1 else 0, np.float32)
        if self._resampler:
            tail = np.concatenate([self._resampler.resample_chunk(tail[:0], last=True), tail])
        output = self._to_8khz(tail)
        self.reset()
        return output

    def _mono(self, samples: np.ndarray) -> np.ndarray:
        if samples.ndim == 1 or samples.shape[1] == 1:
            return samples.reshape(-1)
        channels = samples.shape[1]
        if channels > 64:
            raise AudioError(f"samples have {channels} channels; their shape must be (n, channels), with 64 at most")
        if len(self._means) != channels:
            self._means, self._powers, self._channel = np.zeros(channels), np.zeros(channels), 0
        mono = np.empty(len(samples), np.float32)
        leak = 1 / (_LOUDNESS_MEMORY_S * self.sample_rate)
        self._channel = _follow_loudest(samples, leak, self._means, self._powers, self._channel, mono)
        return mono

    def _to_8khz(self, mono: np.ndarray) -> np.ndarray:
        if self._factor == 1:
            return np.rint(mono * 32768).clip(-32768, 32767).astype(np.int16)
        taps = _low_pass(self._factor)
        pending = np.concatenate([self._pending, mono])
        output = np.empty(max(0, (len(pending) - len(taps)) // self._factor + 1), np.int16)
        _decimate(pending, taps, self._factor, output)
        self._pending = pending[len(output) * self._factor :].copy()
        return output
