"""Frames of 8 kHz samples to logarithmic mel bands, in fixed point.

Logarithms are base 2 with 8 fractional bits, so 256 steps are 3.01 dB.
"""

import numpy as np

from vsrphone.jit.kernels import inline_kernel, kernel

SAMPLE_RATE = 8000
FRAME_SAMPLES = 256
SHIFT_SAMPLES = 120
FRAME_SECONDS = SHIFT_SAMPLES / SAMPLE_RATE
BANDS = 24
BINS = FRAME_SAMPLES // 2
LOG_STEPS_PER_DB = 256 / (10 * np.log10(2))
# Added to each band, a little under the rounding noise of 16-bit samples, so that digital silence has a level.
POWER_FLOOR = 1 << 18
# A band's power over that of the same float samples (full scale 1) under a Hamming window and unit triangles.
POWER_SCALE = (32768.0 * 32 * 2) ** 2 * 16


def band_positions(frequencies_hz: np.ndarray) -> np.ndarray:
    """Where frequencies lie on the mel scale, counted so that band `b` peaks at `b + 1`."""
    low, high = np.log1p(np.array([90, 3900]) / 700)
    return np.clip((np.log1p(frequencies_hz / 700) - low) / (high - low), 0, 1) * (BANDS + 1)


BIN_HZ = np.arange(BINS) * SAMPLE_RATE / FRAME_SAMPLES
HAMMING = 0.54 - 0.46 * np.cos(2 * np.pi * np.arange(FRAME_SAMPLES) / FRAME_SAMPLES)
WINDOW = np.round(32767 * HAMMING).astype(np.int16)
COSINES = np.round(16384 * np.cos(np.pi * np.arange(BINS) / BINS)).astype(np.int16)
SINES = np.round(16384 * np.sin(np.pi * np.arange(BINS) / BINS)).astype(np.int16)
BIT_REVERSED = np.array([int(f"{n:07b}"[::-1], 2) for n in range(BINS)], np.uint8)
# A bin gives BIN_WEIGHT sixteenths of its power to band BIN_BAND, and the rest to the band below.
BIN_BAND = np.minimum(band_positions(BIN_HZ), BANDS).astype(np.uint8)
BIN_WEIGHT = np.round(16 * (band_positions(BIN_HZ) - BIN_BAND)).astype(np.uint8)
LOG_FRACTIONS = np.round(256 * np.log2(1 + (np.arange(128) + 0.5) / 128)).astype(np.uint8)


@inline_kernel
def log2_fixed(value: int) -> int:
    """256 log2(value), from the 7 bits after the leading one. `value` is at least 128."""
    exponent = 7
    for step in (32, 16, 8, 4, 2, 1):
        shift = step if value >> step >= 128 else 0
        value >>= shift
        exponent += shift
    return 256 * exponent + LOG_FRACTIONS[value - 128]


@kernel
def _fft(real: np.ndarray, imaginary: np.ndarray) -> None:
    """A 128-point radix-2 transform of bit-reversed input. Values stay within 30 bits without scaling."""
    for stage in range(7):
        half = 1 << stage
        for k in range(half):
            cosine, sine = COSINES[k << (7 - stage)], SINES[k << (7 - stage)]
            for group in range(64 >> stage):
                top = np.uint8(k + 2 * half * group)
                bottom = np.uint8(top + half)
                turned_real = (real[bottom] * cosine + imaginary[bottom] * sine) >> 14
                turned_imaginary = (imaginary[bottom] * cosine - real[bottom] * sine) >> 14
                real[bottom], imaginary[bottom] = real[top] - turned_real, imaginary[top] - turned_imaginary
                real[top] += turned_real
                imaginary[top] += turned_imaginary


@kernel
def _frame_bands(samples: np.ndarray, work: np.ndarray, bands: np.ndarray) -> None:
    real, imaginary, power = work[0], work[1], work[2]
    # Pre-emphasis is a plain difference, which removes a DC offset exactly. Even and odd samples share one transform.
    previous = samples[0]
    for n in range(BINS):
        even, odd = samples[2 * n], samples[2 * n + 1]
        real[BIT_REVERSED[n]] = ((even - previous) * WINDOW[2 * n]) >> 10
        imaginary[BIT_REVERSED[n]] = ((odd - even) * WINDOW[2 * n + 1]) >> 10
        previous = odd
    _fft(real, imaginary)
    for band in range(BANDS + 2):
        power[band] = 0
    for k in range(1, BINS):
        odd_real, odd_imaginary = imaginary[k] + imaginary[BINS - k], real[BINS - k] - real[k]
        x = real[k] + real[BINS - k] + ((odd_real * COSINES[k] + odd_imaginary * SINES[k]) >> 14)
        y = imaginary[k] - imaginary[BINS - k] + ((odd_imaginary * COSINES[k] - odd_real * SINES[k]) >> 14)
        bin_power = x * x + y * y
        power[BIN_BAND[k] + 1] += bin_power * BIN_WEIGHT[k]
        power[BIN_BAND[k]] += bin_power * (16 - BIN_WEIGHT[k])
    total = 0
    for band in range(BANDS):
        total += power[band + 1] + POWER_FLOOR
        bands[band] = log2_fixed(power[band + 1] + POWER_FLOOR)
    bands[BANDS] = log2_fixed(total)


@kernel
def _all_bands(samples: np.ndarray, work: np.ndarray, bands: np.ndarray) -> None:
    for frame in range(len(bands)):
        _frame_bands(samples[frame * SHIFT_SAMPLES : frame * SHIFT_SAMPLES + FRAME_SAMPLES], work, bands[frame])


def frame_count(samples: int) -> int:
    return max(0, (samples - FRAME_SAMPLES) // SHIFT_SAMPLES + 1)


def log_bands(samples: np.ndarray) -> np.ndarray:
    """int16 samples to int16 (frames, 25): the 24 log mel bands of each whole frame, then its log energy."""
    bands = np.empty((frame_count(len(samples)), BANDS + 1), np.int16)
    _all_bands(np.ascontiguousarray(samples, np.int16), np.empty((3, BINS), np.int64), bands)
    return bands
