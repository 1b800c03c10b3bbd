"""A model's starting point: its units, and an LDA with maximum-likelihood Gaussians or a random network."""

import dataclasses

import numpy as np

from vsrphone.acoustic.emission import DIMENSIONS
from vsrphone.frontend.cepstra import ENERGY, FEATURES
from vsrphone.frontend.projection import PAIR_INPUTS
from vsrphone.training import layers
from vsrphone.training.discriminative import Learner, Scorer
from vsrphone.training.examples import Example
from vsrphone.training.mixtures import (
    LDA_DELAY_FRAMES,
    LDA_INPUTS,
    LDA_TAPS,
    Mixtures,
    allot_gaussians,
    fit_lda,
    fit_mixtures,
    windows,
)
from vsrphone.training.recipes import Recipe
from vsrphone.training.tying import tie, untied_segments

_BLOCK_TAPS = 5
# Neighbouring frames overlap and share their deltas, so a frame's likelihood overstates its evidence.
_ACOUSTIC_SCALE = 0.3


def _network(recipe: Recipe, random: np.random.Generator) -> list[layers.Layer]:
    stack = [layers.dense(PAIR_INPUTS, recipe.width, random)]
    for block in recipe.blocks:
        stack += layers.block(recipe.width, _BLOCK_TAPS, *block, random)
    return [*stack, layers.dense(recipe.width, 2 * DIMENSIONS, random, gain=0.5)]


def _shape(stack: list[layers.Layer]) -> list[tuple]:
    return [(layer.weights.shape, layer.dilation, layer.kind, layer.residual) for layer in stack]


def _whitening(frames: np.ndarray) -> np.ndarray:
    """Most of the way to white, so that the spectrum's detail is not lost beside its level."""
    variances, directions = np.linalg.eigh(np.cov(frames.T))
    matrix = (directions * (np.maximum(variances, 0) + 4) ** -0.375) @ directions.T
    return (matrix / (frames @ matrix).std()).astype(np.float32)


def whitened(scorer: Scorer, features: np.ndarray) -> Scorer:
    """The same function, with a first layer that reads these features whitened."""
    whitening = _whitening(features[:, scorer.inputs])
    first, *others = scorer.plain_layers()
    weights = np.linalg.solve(np.kron(np.eye(scorer.stride), whitening), first.weights).astype(np.float32)
    return dataclasses.replace(
        scorer, layers=[dataclasses.replace(first, weights=weights), *others], whitening=whitening
    )


def _by_lda(inputs: np.ndarray, units: np.ndarray) -> tuple[layers.Layer, np.ndarray]:
    """An LDA that parts these units, and its vectors."""
    matrix, bias = fit_lda(inputs, units)
    vectors = np.concatenate([part @ matrix + bias for part in np.array_split(inputs, 16)])
    return layers.Layer(matrix, bias, LDA_TAPS), vectors


def initial_learner(
    recipe: Recipe,
    sample: list[Example],
    phones: int,
    random: np.random.Generator,
    start: Scorer | None = None,
    teacher: Scorer | None = None,
) -> Learner:
    """Estimated from a sample of examples. It is `start` if that has the recipe's network."""
    inputs = np.concatenate([windows(example.features) for example in sample])
    keys = np.concatenate([example.keys for example in sample])
    stack = _network(recipe, random) if recipe.width else []
    start = start if start and _shape(start.layers) == _shape(stack) else None
    unit_of_key = untied_segments(phones)
    if given := start or teacher:
        unit_of_key = given.unit_of_key
    elif recipe.units:
        unit_of_key = tie(_by_lda(inputs, unit_of_key[keys])[1], keys, phones, recipe.units)
    units, labels = unit_of_key.max() + 1, unit_of_key[keys]
    shares = allot_gaussians(np.bincount(labels, minlength=units), recipe.gaussians, recipe.silence_gaussians)
    if stack:
        slopes = random.normal(0, 0.1, (units, DIMENSIONS)).repeat(shares, axis=0)
        slopes = (slopes + random.normal(0, 0.03, slopes.shape)).astype(np.float32)
        mixtures = Mixtures(np.append(0, np.cumsum(shares)), slopes, np.zeros(len(slopes), np.float32))
        read, delay = slice(ENERGY, FEATURES), 2 * sum(block.dilation * block.looks_ahead for block in recipe.blocks)
        features = np.concatenate([example.features for example in sample[:3000]])
        fresh = Scorer(stack, read, _whitening(features[:, read]), delay, mixtures, unit_of_key)
        scorer = whitened(start, features) if start else fresh
    else:
        lda, vectors = _by_lda(inputs, labels)
        first, slopes, offsets = fit_mixtures(vectors, labels, shares, random)
        mixtures = Mixtures(first, _ACOUSTIC_SCALE * slopes, _ACOUSTIC_SCALE * offsets)
        as_is = np.eye(LDA_INPUTS, dtype=np.float32)
        scorer = Scorer([lda], slice(0, LDA_INPUTS), as_is, LDA_DELAY_FRAMES, mixtures, unit_of_key)
    # Left unrounded, a trained model's largest weights outgrow four bits, and it would lose them again at the end.
    inherited = bool(start)
    return Learner(scorer, not stack, rounding=inherited, inherited=inherited)
