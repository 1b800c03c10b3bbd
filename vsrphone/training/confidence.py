"""The last stage of training: a confidence for finished models, from trials on their held-out speakers."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from vsrphone.acoustic.model import Model
from vsrphone.training import calibration
from vsrphone.training.material import Material

_ALONE_TRIALS, _SHARED_TRIALS = 43_000, 14_000  # for one language, and for several that have few voices
_TRIAL_FRAMES = 70  # about


def with_confidence(models: Sequence[Model], materials: Sequence[Material], seed: int) -> list[Model]:
    """One confidence for all, each of which hears its own material: a language alone may have too few voices.

    The surroundings are those of the last material, which needs no model.
    """
    random, found = np.random.default_rng(seed), []
    trials = _SHARED_TRIALS if materials[0].sources.few_voices else _ALONE_TRIALS
    surroundings = materials[-1].surroundings(materials[-1].held_out, random)
    for model, material in zip(models, materials, strict=False):
        examples = material.examples_in(surroundings, material.held_out_alignment(model), material.held_out)
        count = material.sample_frames(trials * _TRIAL_FRAMES) // _TRIAL_FRAMES // len(models)
        found += calibration.trial_outcomes(model, material.sources.pronouncer, examples, count, random)
    fitted = calibration.fitted(models[0], found, random)
    return [
        dataclasses.replace(model, confidence=fitted.confidence, word_confidence=fitted.word_confidence)
        for model in models
    ]
