"""Gaussian mixtures of one variance in floating point, the LDA before them, and their maximum-likelihood fit."""

from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.emission import DIMENSIONS
from vsrphone.acoustic.quantiser import k_means
from vsrphone.frontend.cepstra import CEPSTRA
from vsrphone.training.checkpoints import storable

LDA_TAPS = 8
LDA_DELAY_FRAMES = 3
LDA_INPUTS = CEPSTRA + 1
_FRAMES_PER_GAUSSIAN = 600  # enough to place a mean


@storable
class Mixtures(NamedTuple):
    """With one variance, a Gaussian's log likelihood is `vector @ slope + offset`, but for a term that all share."""

    unit_first: np.ndarray  # int64 (units + 1,)
    slopes: np.ndarray  # float32 (gaussians, dimensions)
    offsets: np.ndarray  # float32 (gaussians,)

    def owners(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.unit_first) - 1, dtype=np.uint32), np.diff(self.unit_first))


def delta_matrix() -> np.ndarray:
    """From 8 frames of cepstra and energy, newest first, to two consecutive frames of them with both their deltas."""
    taps = np.zeros((LDA_TAPS, 2, 3), np.float32)
    for frame in range(2):
        taps[[frame + 3], frame, 0] = 1
        taps[[frame, frame + 3], frame, 1] = 1, -1
        taps[[frame, frame + 3, frame + 6], frame, 2] = 1, -2, 1
    return np.kron(taps.reshape(LDA_TAPS, 6), np.eye(LDA_INPUTS, dtype=np.float32))


def windows(features: np.ndarray) -> np.ndarray:
    """For each frame, the 8 frames of cepstra and energy that the LDA sees: int8 (frames, 104)."""
    rows = np.arange(len(features))[:, None] + LDA_DELAY_FRAMES - np.arange(LDA_TAPS)
    return features[np.clip(rows, 0, len(features) - 1), :LDA_INPUTS].reshape(len(features), LDA_TAPS * LDA_INPUTS)


def class_sums(vectors: np.ndarray, labels: np.ndarray, classes: int) -> tuple[np.ndarray, np.ndarray]:
    """Each class's count and the sum of its vectors."""
    columns = np.ascontiguousarray(vectors.T)
    return np.bincount(labels, minlength=classes), np.stack([np.bincount(labels, c, classes) for c in columns], 1)


def fit_lda(inputs: np.ndarray, units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The matrix and bias from `windows` to the 24 directions that part the units best, with unit variance in each."""
    keep = (units > 0) | (np.arange(len(units)) % 8 == 0)  # silence would take the leading directions for itself
    vectors, units = inputs[keep].astype(np.float32) @ delta_matrix(), units[keep]
    mean = vectors.mean(axis=0, dtype=np.float64).astype(np.float32)
    vectors -= mean
    counts, sums = class_sums(vectors, units, units.max() + 1)
    between = (sums.T / np.maximum(counts, 1)) @ sums / len(units)
    within = (vectors.T @ vectors) / len(units) - between + 1e-2 * np.eye(len(mean))
    whitening = np.linalg.inv(np.linalg.cholesky(within)).T
    matrix = whitening @ np.linalg.eigh(whitening.T @ between @ whitening)[1][:, : -DIMENSIONS - 1 : -1]
    return (delta_matrix() @ matrix).astype(np.float32), (-mean @ matrix).astype(np.float32)


def allot_gaussians(counts: np.ndarray, total: int, for_silence: int) -> np.ndarray:
    """How many Gaussians each unit gets: at least one, and more the more frames it has. Unit 0 is silence."""
    shares = np.ones(len(counts), np.int64)
    shares[0] = max(1, min(for_silence, total - len(counts) + 1))
    claim = (counts + 1.0) ** 0.4
    claim[0] = 0
    for _ in range(total - shares.sum()):
        shares[np.argmax(claim / (shares + 0.5))] += 1
    return shares


def fit_mixtures(vectors: np.ndarray, units: np.ndarray, shares: np.ndarray, random: np.random.Generator) -> Mixtures:
    """Cluster each unit's vectors, whose variance is about 1, into its share of Gaussians."""
    order = np.argsort(units, kind="stable")
    bounds = np.searchsorted(units[order], np.arange(len(shares) + 1))
    means, weights = [], []
    for share, first, last in zip(shares, bounds[:-1], bounds[1:], strict=True):
        rows = order[first:last] if last > first else order
        own = vectors[rows[random.integers(len(rows), size=share * _FRAMES_PER_GAUSSIAN)]]
        centres, nearest = k_means(own, share, random, iterations=6)
        means.append(centres)
        weights.append((np.bincount(nearest, minlength=share) + 1) / (len(own) + share))
    slopes = np.concatenate(means).astype(np.float32)
    offsets = np.log(np.concatenate(weights)) - 0.5 * (slopes**2).sum(axis=1)
    return Mixtures(np.append(0, np.cumsum(shares)), slopes, offsets.astype(np.float32))
