"""Discriminative training of the Gaussians, and of the network before them if it is not fixed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from vsrphone.frontend.network import FOUR_BIT
from vsrphone.frontend.projection import DIMENSIONS
from vsrphone.training import layers, objective, quantisation
from vsrphone.training.batches import Batch, ages_for
from vsrphone.training.checkpoints import storable
from vsrphone.training.layers import Layer
from vsrphone.training.mixtures import Mixtures
from vsrphone.training.optimiser import Map, Optimiser

PIECE_FRAMES = 2000  # a piece's activations stay in the processor's cache
Gradients = tuple[list[np.ndarray], np.ndarray]  # of the optimiser's parameters; the MMI loss, cross-entropy and frames


@storable
@dataclass
class Scorer:
    """A projection and its Gaussians in floating point."""

    layers: list[Layer]
    inputs: slice  # of a frame's features
    whitening: np.ndarray  # of those, on the way in; the first layer takes it over at the end
    delay: int  # an output describes the frame so many before its input
    mixtures: Mixtures
    unit_of_key: np.ndarray

    @property
    def stride(self) -> int:
        """The frames of a step."""
        return len(self.layers[-1].bias) // DIMENSIONS

    def forward(self, features: np.ndarray, ages: np.ndarray) -> list[np.ndarray]:
        inputs = (features[:, self.inputs] @ self.whitening).reshape(len(features) // self.stride, -1)
        return layers.forward(self.layers, inputs, self.step_ages(ages))

    def step_ages(self, ages: np.ndarray) -> np.ndarray:
        return ages[:: self.stride] // self.stride

    def vectors(self, features: np.ndarray, ages: np.ndarray) -> np.ndarray:
        return self.forward(features, ages)[-1].reshape(-1, DIMENSIONS)

    def project(self, features: np.ndarray) -> np.ndarray:
        """A vector for each frame of one clip."""
        ages = ages_for(len(features) + self.delay)
        return self.vectors(features.take(ages, axis=0, mode="clip"), ages)[self.delay : self.delay + len(features)]

    def plain_layers(self) -> list[Layer]:
        """The layers for inputs that are not whitened, and of which a byte is worth 1."""
        first = self.layers[0]
        whitening = np.kron(np.eye(first.taps * self.stride), self.whitening)
        return [replace(first, weights=whitening @ first.weights), *self.layers[1:]]


@storable
class Head(NamedTuple):
    """One language's part of a scorer, whose units and keys may be those of several languages, one after the other."""

    units: slice
    keys: slice
    bigram: objective.Bigram

    def gaussians(self, scorer: Scorer) -> slice:
        return slice(*scorer.mixtures.unit_first[[self.units.start, self.units.stop]])

    def of(self, scorer: Scorer) -> Scorer:
        (first, slopes, offsets), own = scorer.mixtures, self.gaussians(scorer)
        mixtures = Mixtures(first[self.units.start : self.units.stop + 1] - own.start, slopes[own], offsets[own])
        return replace(scorer, mixtures=mixtures, unit_of_key=scorer.unit_of_key[self.keys] - self.units.start)


def heads_of(scorers: Sequence[Scorer], labels: Sequence[np.ndarray]) -> list[Head]:
    """The parts of `joined(scorers)`. Each one's bigram is counted in its `labels`, which are keys."""
    heads, unit, key = [], 0, 0
    for scorer, keys in zip(scorers, labels, strict=True):
        units = len(scorer.mixtures.unit_first) - 1
        bigram = objective.count_bigram(scorer.unit_of_key[keys], units)
        heads.append(Head(slice(unit, unit + units), slice(key, key + len(scorer.unit_of_key)), bigram))
        unit, key = heads[-1].units.stop, heads[-1].keys.stop
    return heads


def joined(scorers: Sequence[Scorer], heads: Sequence[Head]) -> Scorer:
    """The first one's network, with the Gaussians of all."""
    firsts, slopes, offsets = zip(*(scorer.mixtures for scorer in scorers), strict=True)
    first = np.append(0, np.cumsum(np.concatenate([*map(np.diff, firsts)])))
    units = np.concatenate([scorer.unit_of_key + head.units.start for scorer, head in zip(scorers, heads, strict=True)])
    mixtures = Mixtures(first, np.concatenate(slopes), np.concatenate(offsets))
    return replace(scorers[0], mixtures=mixtures, unit_of_key=units)


def _rows_in_lanes(batch: Batch) -> np.ndarray:
    return batch.rows[: len(batch.rows) - len(batch.rows) % objective.LANES].reshape(objective.LANES, -1)


def _lanes(vectors: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(vectors.reshape(-1, DIMENSIONS)[rows].transpose(1, 2, 0))


def lesson_of(teacher: Scorer, bigram: objective.Bigram, batch: Batch) -> np.ndarray:
    vectors = _lanes(teacher.vectors(batch.clean, batch.ages), _rows_in_lanes(batch))
    return objective.lesson(vectors, teacher.mixtures, bigram)


def _objective(outputs: np.ndarray, scorer: Scorer, head: Head, batch: Batch, lesson: np.ndarray) -> tuple:
    own, rows = head.of(scorer), _rows_in_lanes(batch)
    labels = own.unit_of_key[batch.keys[: rows.size]].reshape(rows.shape)
    return objective.gradients(_lanes(outputs, rows), labels, own.mixtures, head.bigram, lesson)


def losses_of(scorer: Scorer, head: Head, batch: Batch) -> np.ndarray:
    """The MMI loss and the cross-entropy of a frame."""
    losses = _objective(scorer.vectors(batch.features, batch.ages), scorer, head, batch, objective.NO_LESSON)[-2:]
    return np.array(losses) / _rows_in_lanes(batch).size


@storable
@dataclass
class Learner:
    """A scorer with all that is needed to go on training it."""

    scorer: Scorer
    fixed_projection: bool
    fixed_means: bool = False
    rounding: bool = False  # whether the layers of four bits are run as the device will have them
    inherited: bool = False  # whether its weights began as a trained model's
    optimiser: Optimiser = field(init=False)

    def __post_init__(self) -> None:
        self.restart_optimiser()

    def restart_optimiser(self) -> None:
        trained, mixtures = [] if self.fixed_projection else self.scorer.layers, self.scorer.mixtures
        hidden = {2 * index for index, layer in enumerate(trained) if layer.kind == FOUR_BIT or not index}
        means = [] if self.fixed_means else [mixtures.slopes]
        parameters = [*layers.parameters(trained), *means, mixtures.offsets]
        self.optimiser = Optimiser(parameters, hidden, decayed=range(0, 2 * len(trained), 2))

    def as_run(self, each: Map = map) -> Scorer:
        """Score only with this. While they are rounded, the scorer's own weights drift far past what four bits hold."""
        stack = self.scorer.layers
        return replace(self.scorer, layers=[*(each(quantisation.rounded, stack) if self.rounding else stack)])

    def gradients(
        self, scorer: Scorer, head: Head, batch: Batch, lesson: np.ndarray = objective.NO_LESSON
    ) -> tuple[Gradients, np.ndarray]:
        """What to learn from a batch and a teacher's `lesson` on it, and the lesson that this model would give."""
        values, rows = scorer.forward(batch.features, batch.ages), _rows_in_lanes(batch)
        d_lanes, d_slopes, d_offsets, own_lesson, *losses = _objective(values[-1], scorer, head, batch, lesson)
        d_outputs, d_layers = np.zeros_like(values[-1]), []
        d_outputs.reshape(-1, DIMENSIONS)[rows] = d_lanes.transpose(2, 0, 1)
        if not self.fixed_projection:
            d_layers = layers.backward(scorer.layers, values, scorer.step_ages(batch.ages), d_outputs)
        own = head.gaussians(scorer)
        others = own.start, len(scorer.mixtures.offsets) - own.stop
        d_slopes, d_offsets = np.pad(d_slopes, (others, (0, 0))), np.pad(d_offsets, others)
        d_parameters = [*d_layers, *([] if self.fixed_means else [d_slopes]), d_offsets]
        return (d_parameters, np.array([*losses, rows.size])), own_lesson

    def step(self, pieces: Iterator[Gradients], rate: float, each: Map = map) -> np.ndarray:
        """Learn from the gradients of a few batches. Returns the MMI loss and the cross-entropy of a frame."""
        sums, totals = next(pieces)
        for gradients, more in pieces:
            totals += more
            for total, gradient in zip(sums, gradients, strict=True):
                total += gradient
        self.optimiser.step([total / np.float32(totals[2]) for total in sums], rate, each)
        return totals[:2] / totals[2]
