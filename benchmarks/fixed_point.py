"""What fixed point costs: the same clips through the integer front end and through one in floating point.

python -m benchmarks.fixed_point MANIFEST... --vocab FILE [--model M]
"""

import argparse
import json

import numpy as np

from vsrphone.acoustic.model import DEFAULT_MODEL, Model, load_model
from vsrphone.audio.convert import Converter
from vsrphone.audio.manifest import load_clips, read_manifests
from vsrphone.compiler.screen import compile_design
from vsrphone.formats.reader import read_vocabulary
from vsrphone.frontend import cepstra, spectrum
from vsrphone.frontend.spectrum import BANDS, SHIFT_SAMPLES
from vsrphone.frontend.stream import PRIMING_SAMPLES, FrontEnd
from vsrphone.jit.kernels import array_kernel
from vsrphone.search.list_decoder import ListDecoder
from vsrphone.settings import Settings
from vsrphone.training.calibration import decode_features
from vsrphone.training.corpus import mel_filters, power_spectra


@array_kernel
def _normalised(bands: np.ndarray, typical_shape: np.ndarray) -> np.ndarray:
    """The steps of `frontend.cepstra` without tables or rounding: bands and energy over the level, and the noise."""
    result, history = np.empty((2, *bands.shape)), np.empty_like(bands)
    smoothed, channel, level = bands[0].copy(), np.zeros(BANDS), 0.0
    for frame in range(len(bands)):
        smoothed += (bands[frame] - smoothed) / 4
        history[frame] = smoothed
        noise = smoothed.copy()
        for past in range(max(((frame + 1) // cepstra.WINDOW_FRAMES - 2) * cepstra.WINDOW_FRAMES - 2, 0), frame):
            noise = np.minimum(noise, history[past])
        noise += cepstra.NOISE_BIAS
        left = np.maximum(1 - 2 ** ((noise - bands[frame]) / 256), cepstra.SUBTRACTION_FLOOR)
        clean = bands[frame] + 256 * np.log2(left)
        energy = clean[BANDS]
        level = level + (energy - level) / 8 if energy > level else level - cepstra.LEVEL_DECAY
        level = max(level, noise[BANDS] + cepstra.LEVEL_OVER_NOISE, energy - cepstra.LEVEL_UNDER_ENERGY)
        clean[:BANDS] -= typical_shape + channel
        if energy > level - cepstra.SPEECH_UNDER_LEVEL and energy > noise[BANDS] + cepstra.SPEECH_OVER_NOISE:
            channel += (clean[:BANDS] - energy) / 256
        result[0, frame], result[1, frame] = (clean - level + cepstra.BYTE_OFFSET) / 32, (bands[frame] - noise) / 32
    return result


def float_features(samples: np.ndarray, typical_shape: np.ndarray) -> np.ndarray:
    """What `features_of(log_bands(samples))` gives, in double precision until the last rounding to bytes."""
    powers = power_spectra(samples / 32768) @ mel_filters() + spectrum.POWER_FLOOR
    steps, over_noise = _normalised(256 * np.log2(np.column_stack([powers, powers.sum(axis=1)])), typical_shape) - 0.5
    bands = steps[:, :BANDS].clip(-128, 127)
    orders, energy = bands @ cepstra.LIFTERED_COSINES.T / 4 - 0.5, steps[:, BANDS]
    groups = over_noise[:, :BANDS].clip(0, 63).reshape(len(bands), -1, cepstra.GROUP_BANDS).sum(axis=2) - 32
    features = np.column_stack([orders, energy, bands, energy, orders[:, : cepstra.VAD_CEPSTRA], groups])
    return np.round(features).clip(-128, 127).astype(np.int8)


def _both_features(samples: np.ndarray, model: Model) -> dict[str, np.ndarray]:
    primed = np.pad(samples[: len(samples) - len(samples) % SHIFT_SAMPLES], (PRIMING_SAMPLES, 0), "edge")
    fixed = cepstra.features_of(spectrum.log_bands(primed), model.typical_shape, cepstra.fresh_state())
    return {"fixed_point": fixed, "floating_point": float_features(primed, model.typical_shape)}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifests", nargs="+")
    parser.add_argument("--vocab", required=True)
    parser.add_argument("--model", default=DEFAULT_MODEL)
    options = parser.parse_args(arguments)
    model = load_model(options.model)
    decoder = ListDecoder(compile_design(read_vocabulary(options.vocab)), model, Settings(reject=False))
    front_end = FrontEnd(model.typical_shape, model.vad, model.projection, model.delay_frames)
    clips = read_manifests(options.manifests)
    errors = {"fixed_point": 0, "floating_point": 0}
    for clip, samples, rate in load_clips(clips):
        converter = Converter(rate)
        for name, features in _both_features(np.append(converter.feed(samples), converter.finish()), model).items():
            errors[name] += [result.text for result in decode_features(front_end, decoder, features)] != [clip.text]
    print(json.dumps({"clips": len(clips)} | {name: round(100 * n / len(clips), 2) for name, n in errors.items()}))


if __name__ == "__main__":
    main()
