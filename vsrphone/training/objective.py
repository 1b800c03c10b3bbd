"""The training objective and its gradient: lattice-free MMI against a bigram of units, plus some cross-entropy.

The numerator is the example's own units, whose borders may move a few frames from the alignment. A unit's score is
its best Gaussian's, as in the recogniser, and comes out in nats. Frames are dealt into lanes that run side by side,
with free ends, so that every inner loop is a vector operation: arrays are (steps, units, lanes).
"""

from typing import NamedTuple

import numpy as np

from vsrphone.jit.integers import uint32
from vsrphone.jit.kernels import array_kernel, kernel
from vsrphone.training.checkpoints import storable
from vsrphone.training.mixtures import Mixtures

_TOLERANCE_FRAMES = 3
CROSS_ENTROPY = 0.3
LANES = 32
TEACHER_SHARE = 0.7
NO_LESSON = np.zeros((0, 0, 0), np.float32)
_LEAK = 1e-7  # into every unit, so that no frame is a dead end


@storable
class Arcs(NamedTuple):
    """Each unit's weighted neighbours, padded to a multiple of four."""

    first: np.ndarray
    others: np.ndarray
    weights: np.ndarray


@storable
class Bigram(NamedTuple):
    """Which unit follows which. Staying in a unit costs nothing."""

    out_of: Arcs
    into: Arcs
    priors: np.ndarray  # each unit's share of the frames


def _arcs(matrix: np.ndarray) -> Arcs:
    rows = [np.flatnonzero(row) for row in matrix]
    others = [np.pad(row, (0, -len(row) % 4)) for row in rows]
    weights = [np.pad(matrix[unit, row], (0, -len(row) % 4)) for unit, row in enumerate(rows)]
    first = np.cumsum([0, *map(len, others)])
    return Arcs(first, np.concatenate(others).astype(np.uint32), np.concatenate(weights).astype(np.float32))


def count_bigram(labels: np.ndarray, units: int) -> Bigram:
    counts = np.bincount(labels[:-1] * units + labels[1:], minlength=units * units).reshape(units, units)
    priors = (counts.sum(axis=1) + 10.0) / (counts.sum() + 10 * units)
    np.fill_diagonal(counts, 0)
    weights = counts**0.7  # flattened, since a command's phones are not as likely or unlikely as a book's
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1)
    return Bigram(_arcs(weights), _arcs(weights.T), priors.astype(np.float32))


@array_kernel
def _likelihoods(vectors: np.ndarray, mixtures: Mixtures) -> tuple[np.ndarray, np.ndarray]:
    """exp of each unit's score against the frame's best, and which of its Gaussians gave it."""
    unit_first, slopes, offsets = mixtures
    steps, lanes, units = len(vectors), vectors.shape[2], len(unit_first) - 1
    result, winners = np.empty((steps, units, lanes), np.float32), np.empty((steps, units, lanes), np.uint8)
    products, top, winner = (
        np.empty((len(slopes), lanes), np.float32),
        np.empty(lanes, np.float32),
        np.empty(lanes, np.int32),
    )
    for step in range(steps):
        np.dot(slopes, vectors[step], products)
        top[:] = -1e30
        for unit in range(units):
            best, first = result[step, unit], unit_first[unit]
            for lane in range(lanes):
                best[lane], winner[lane] = -1e30, 0
            for rank in range(unit_first[unit + 1] - first):
                row, offset = products[first + rank], offsets[first + rank]
                for lane in range(lanes):
                    winner[lane] = max(winner[lane], np.int32(rank * (row[lane] + offset > best[lane])))
                    best[lane] = max(best[lane], row[lane] + offset)
            for lane in range(lanes):
                top[lane] = max(top[lane], best[lane])
                winners[step, unit, lane] = winner[lane]
        for unit in range(units):
            for lane in range(lanes):  # a short series, squared six times, vectorises where exp does not
                x = max(result[step, unit, lane] - top[lane], np.float32(-20)) * np.float32(1 / 64)
                x = np.float32(1) + x * (np.float32(1) + x * (np.float32(0.5) + x * np.float32(1 / 6)))
                for _ in range(6):
                    x *= x
                result[step, unit, lane] = x
    return result, winners


@array_kernel
def _normalised_product(a: np.ndarray, b: np.ndarray, product: np.ndarray) -> np.ndarray:
    """Set `product` to a times b, scaled to sum to one in each lane, and return the factors."""
    masses = np.zeros(a.shape[1], np.float32)
    for unit in range(len(a)):
        for lane in range(len(masses)):
            masses[lane] += a[unit, lane] * b[unit, lane]
    factors = np.float32(1) / masses
    for unit in range(len(a)):
        for lane in range(len(masses)):
            product[unit, lane] = a[unit, lane] * b[unit, lane] * factors[lane]
    return factors


@array_kernel
def _follow(arcs: Arcs, shares: np.ndarray, arriving: np.ndarray) -> None:
    lanes = shares.shape[1]
    for unit in range(len(shares)):
        total = arriving[unit]
        for lane in range(lanes):
            total[lane] = shares[unit, lane] + np.float32(_LEAK)
        for arc in range(arcs.first[unit], arcs.first[unit + 1], 4):
            a, b, c, d = arcs.others[arc], arcs.others[arc + 1], arcs.others[arc + 2], arcs.others[arc + 3]
            w, x, y, z = arcs.weights[arc], arcs.weights[arc + 1], arcs.weights[arc + 2], arcs.weights[arc + 3]
            for lane in range(lanes):
                total[lane] += w * shares[a, lane] + x * shares[b, lane] + y * shares[c, lane] + z * shares[d, lane]


@array_kernel
def _denominator(likelihoods: np.ndarray, bigram: Bigram) -> tuple[np.ndarray, float]:
    """Each unit's posterior in each frame over all unit sequences, and the log of their total."""
    posteriors, total = np.empty_like(likelihoods), 0.0
    arriving, shares = np.empty_like(likelihoods[0]), np.empty_like(likelihoods[0])
    for unit in range(len(arriving)):
        arriving[unit] = bigram.priors[unit]
    for step in range(len(likelihoods)):
        total -= np.log(_normalised_product(arriving, likelihoods[step], posteriors[step])).sum()
        _follow(bigram.into, posteriors[step], arriving)
    arriving[:] = 1
    for step in range(len(likelihoods) - 1, -1, -1):
        _normalised_product(arriving, posteriors[step].copy(), posteriors[step])
        _normalised_product(arriving, likelihoods[step], shares)
        _follow(bigram.out_of, shares, arriving)
    return posteriors, total


@array_kernel
def _subtract_numerator(likelihoods: np.ndarray, labels: np.ndarray, weight: float, gradient: np.ndarray) -> float:
    frames = len(labels)
    segment_of, segment_units = np.zeros(frames, np.int64), np.full(frames + 1, labels[0])
    for frame in range(1, frames):
        segment_of[frame] = segment_of[frame - 1] + (labels[frame] != labels[frame - 1])
        segment_units[segment_of[frame]] = labels[frame]
    segments = segment_of[-1] + 1
    low = segment_of[np.maximum(np.arange(frames) - _TOLERANCE_FRAMES, 0)]
    high = segment_of[np.minimum(np.arange(frames) + _TOLERANCE_FRAMES, frames - 1)] + 1
    alpha, total = np.zeros((frames + 1, segments + 1)), 0.0  # both indices are one ahead
    alpha[0, : high[0] + 1] = 0.5  # it may begin in any segment of the first window
    for frame in range(frames):
        mass = 0.0
        for s in range(low[frame], high[frame]):
            alpha[frame + 1, s + 1] = (alpha[frame, s] + alpha[frame, s + 1]) * likelihoods[frame, segment_units[s]]
            mass += alpha[frame + 1, s + 1]
        for s in range(low[frame], high[frame]):
            alpha[frame + 1, s + 1] /= mass
        total += np.log(mass)
    later = np.zeros(segments + 1)
    later[low[-1] :] = 0.5
    for frame in range(frames - 1, -1, -1):
        mass = 1e-300
        for s in range(low[frame], high[frame]):
            later[s] += later[s + 1]
            mass += alpha[frame + 1, s + 1] * later[s]
        later[high[frame] :] = 0
        for s in range(low[frame], high[frame]):
            gradient[frame, segment_units[s]] -= weight * alpha[frame + 1, s + 1] * later[s] / mass
            later[s] *= likelihoods[frame, segment_units[s]] / mass
    return total


@array_kernel
def _frame_posteriors(likelihoods: np.ndarray, priors: np.ndarray) -> None:
    """In place, for one step. They are sharper than the frame's share of the evidence, which its neighbours repeat."""
    for unit in range(len(priors)):
        for lane in range(likelihoods.shape[1]):
            likelihoods[unit, lane] *= likelihoods[unit, lane] * priors[unit]
    masses = np.zeros(likelihoods.shape[1], np.float32)
    for unit in range(len(priors)):
        for lane in range(len(masses)):
            masses[lane] += likelihoods[unit, lane]
    factors = np.float32(1) / masses
    for unit in range(len(priors)):
        for lane in range(len(masses)):
            likelihoods[unit, lane] *= factors[lane]


@array_kernel
def _add_scaled(total: np.ndarray, factor: np.float32, more: np.ndarray) -> None:
    flat_total, flat_more = total.ravel(), more.ravel()
    for index in range(len(flat_total)):
        flat_total[index] += factor * flat_more[index]


@kernel
def _pass_to_winners(pulls: np.ndarray, winners: np.ndarray, unit_first: np.ndarray, d_products: np.ndarray) -> None:
    """A unit's gradient in a frame is its best Gaussian's."""
    for unit in range(len(pulls)):
        for gaussian in range(uint32(unit_first[unit]), uint32(unit_first[unit + 1])):
            rank = np.int32(gaussian - unit_first[unit])
            for lane in range(pulls.shape[1]):
                d_products[gaussian, lane] = pulls[unit, lane] * np.float32(np.int32(winners[unit, lane]) == rank)


@array_kernel
def lesson(vectors: np.ndarray, mixtures: Mixtures, bigram: Bigram) -> np.ndarray:
    """A teacher's posteriors of both kinds, which take the labels' place in a pupil's `gradients`."""
    likelihoods, _ = _likelihoods(vectors, mixtures)
    targets, _ = _denominator(likelihoods, bigram)
    for step in range(len(vectors)):
        _frame_posteriors(likelihoods[step], bigram.priors)
        _add_scaled(targets[step], np.float32(CROSS_ENTROPY), likelihoods[step])
    return targets


@array_kernel
def gradients(
    vectors: np.ndarray, labels: np.ndarray, mixtures: Mixtures, bigram: Bigram, targets: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, float, float]:
    """The gradients of the vectors, slopes and offsets, this model's own `lesson`, the MMI loss and the cross-entropy.

    `vectors` is (steps, 24, lanes) and `labels`, the aligned units, (lanes, steps). `targets` is a teacher's `lesson`
    or `NO_LESSON`.
    """
    unit_first, slopes, offsets = mixtures
    steps, lanes = len(vectors), len(labels)
    likelihoods, winners = _likelihoods(vectors, mixtures)
    posteriors, loss = _denominator(likelihoods, bigram)
    labelled, taught = (1 - TEACHER_SHARE, np.float32(TEACHER_SHARE)) if len(targets) else (1.0, np.float32(0))
    pulls, entropy = np.zeros_like(posteriors), 0.0
    for lane in range(lanes):
        loss -= _subtract_numerator(likelihoods[:, :, lane], labels[lane], labelled, pulls[:, :, lane])
    d_vectors, d_slopes, d_offsets = np.empty_like(vectors), np.zeros_like(slopes), np.zeros_like(offsets)
    d_products, more_slopes = np.empty((len(offsets), lanes), np.float32), np.empty_like(slopes)
    for step in range(steps):
        shares, pull = likelihoods[step], pulls[step]
        _frame_posteriors(shares, bigram.priors)
        _add_scaled(posteriors[step], np.float32(CROSS_ENTROPY), shares)
        _add_scaled(pull, np.float32(1), posteriors[step])
        if taught:
            _add_scaled(pull, -taught, targets[step])
        for lane in range(lanes):
            entropy -= np.log(shares[labels[lane, step], lane])
            pull[labels[lane, step], lane] -= labelled * CROSS_ENTROPY
        _pass_to_winners(pull, winners[step], unit_first, d_products)
        np.dot(slopes.T, d_products, d_vectors[step])
        _add_scaled(d_slopes, np.float32(1), np.dot(d_products, vectors[step].T, more_slopes))
        d_offsets += np.dot(d_products, np.ones(lanes, np.float32))
    return d_vectors, d_slopes, d_offsets, posteriors, loss, entropy
