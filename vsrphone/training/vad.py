"""Training the voice activity detector: a perceptron on 7 frames of 13 features.

A frame counts by what a mistake in it costs. A missed onset loses the word, while a noise that is kept only costs
clocks: the acoustic model hears it with far more context, and calls it silence.
"""

from collections.abc import Iterator

import numpy as np
from tqdm import trange

from vsrphone.frontend.cepstra import FEATURES, VAD_FIRST
from vsrphone.frontend.gate import HANG_BEFORE_FRAMES, LOGIT_STEPS, SETTLING_FRAMES, VAD_LOOKAHEAD_FRAMES
from vsrphone.frontend.network import Network
from vsrphone.training import layers, quantisation
from vsrphone.training.batches import take_examples
from vsrphone.training.examples import STEADY_DB, Example
from vsrphone.training.layers import INPUT_STEP
from vsrphone.training.optimiser import Optimiser

_HIDDEN = 22
_TAPS = 2 * VAD_LOOKAHEAD_FRAMES + 1
_BATCH_FRAMES = 1000
_PASSES = 4
_ONSET_FRAMES = 15  # after a pause of at least as many
_KEPT_AFTER_FRAMES = 12
# Weights of frames, against 1 for a steady noise. They were chosen on held-out words and noises. In 105 ms, babble or
# clatter looks like a word in noise, and a detector that must shut those out drops such words too.
_ONSET, _LATER_SPEECH, _UNSTEADY_NOISE, _KEPT_ANYWAY = 2.0, 0.3, 0.1, 0.05


def _recently(flags: np.ndarray, frames: int) -> np.ndarray:
    """Whether a frame's flag is set, or that of one of so many before it."""
    return np.convolve(flags, np.ones(frames + 1))[: len(flags)] > 0


def frame_weights(example: Example) -> np.ndarray:
    speech = example.keys > 0
    onsets = speech & ~np.append(False, _recently(speech, _ONSET_FRAMES - 1)[:-1])
    kept = _recently(speech, _KEPT_AFTER_FRAMES) | _recently(speech[::-1], HANG_BEFORE_FRAMES)[::-1]
    kept[:SETTLING_FRAMES] = True
    return np.select(
        [speech & _recently(onsets, _ONSET_FRAMES - 1), speech, kept],
        [_ONSET, _LATER_SPEECH, _KEPT_ANYWAY],
        _UNSTEADY_NOISE if example.sway_db > STEADY_DB else 1.0,
    )


def _frames_of(examples: Iterator[Example], frames: int) -> list[np.ndarray]:
    """The features, whether there is speech, and the weights. Each example gets a margin that weighs nothing."""
    parts, margin = [], VAD_LOOKAHEAD_FRAMES
    for example in take_examples(examples, frames):
        features = np.pad(example.features[:, VAD_FIRST:], ((margin, margin), (0, 0)), "edge")
        parts.append((features, np.pad(example.keys > 0, margin), np.pad(frame_weights(example), margin)))
    return [*map(np.concatenate, zip(*parts, strict=True))]


def train_vad(examples: Iterator[Example], frames: int, random: np.random.Generator) -> Network:
    features, speech, weights = _frames_of(examples, frames)
    stack = [layers.dense(_TAPS * (FEATURES - VAD_FIRST), _HIDDEN, random), layers.dense(_HIDDEN, 1, random)]
    stack[0].relu = True
    optimiser, shares = Optimiser(layers.parameters(stack)), np.cumsum(weights)
    steps, ages = max(100, _PASSES * frames // _BATCH_FRAMES), np.zeros(_BATCH_FRAMES, np.int64)
    for step in trange(steps, desc="VAD", unit="step"):
        rows = np.searchsorted(shares, random.random((_BATCH_FRAMES, 1)) * shares[-1], "right")
        windows = features[rows + VAD_LOOKAHEAD_FRAMES - np.arange(_TAPS)].reshape(_BATCH_FRAMES, -1)
        values = layers.forward(stack, windows * np.float32(INPUT_STEP), ages)
        errors = (0.5 + 0.5 * np.tanh(values[-1] / 2) - speech[rows]) / _BATCH_FRAMES
        optimiser.step(layers.backward(stack, values, ages, errors), 0.02 * (1 - step / steps))
    stack[0].taps, typical = _TAPS, features[: 40 * _BATCH_FRAMES] * np.float32(INPUT_STEP)
    values = layers.forward(stack, typical, np.arange(len(typical)))
    return quantisation.to_integers(stack, values, VAD_FIRST, INPUT_STEP, np.array([1 / LOGIT_STEPS]))
