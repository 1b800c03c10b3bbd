"""From floating-point Gaussians to bytes: first a CDHMM, then an SDCHMM whose penalties make up for its codebook."""

from dataclasses import dataclass, replace

import numpy as np

from vsrphone.acoustic.emission import ATOM_SHIFT, DIMENSIONS, MAX_SCALE, SCALE_SHIFT, SCORES_PER_NAT, Sdchmm
from vsrphone.acoustic.model import SILENCE
from vsrphone.acoustic.quantiser import k_means
from vsrphone.training.checkpoints import storable
from vsrphone.training.discriminative import Learner, Scorer
from vsrphone.training.mixtures import Mixtures, class_sums

_STREAMS = 8
VECTOR_STEP = 1 / 24  # a byte then spans five standard deviations each way


@storable
@dataclass(frozen=True)
class Coding:
    codebook: np.ndarray
    codes: np.ndarray
    scale: int
    continuous: tuple[np.ndarray, np.ndarray]  # the means in bytes and the offsets, before the codebook

    @property
    def nats_per_square(self) -> float:
        """What a squared distance of one costs."""
        return self.scale / (SCORES_PER_NAT << (SCALE_SHIFT + ATOM_SHIFT))

    def part(self, gaussians: slice) -> "Coding":
        means, offsets = self.continuous
        return replace(self, codes=self.codes[gaussians], continuous=(means[gaussians], offsets[gaussians]))

    def slopes(self, means: np.ndarray) -> np.ndarray:
        return means.reshape(-1, DIMENSIONS) * (2 * self.nats_per_square / VECTOR_STEP)

    def penalties(self, means: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        costs = -offsets / self.nats_per_square - (means.reshape(-1, DIMENSIONS).astype(np.float64) ** 2).sum(axis=1)
        return np.minimum((costs - costs.min()) / (1 << ATOM_SHIFT), 65535)


def from_sdchmm(hmm: Sdchmm) -> Mixtures:
    """The Gaussians in floating point again."""
    nats_per_square, means = hmm.scale / (SCORES_PER_NAT << (SCALE_SHIFT + ATOM_SHIFT)), hmm.means().astype(np.float64)
    offsets = -nats_per_square * ((hmm.penalties() << ATOM_SHIFT) + (means**2).sum(axis=1))
    slopes = means * (2 * nats_per_square / VECTOR_STEP)
    return Mixtures(
        hmm.unit_first.astype(np.int64), slopes.astype(np.float32), (offsets - offsets.mean()).astype(np.float32)
    )


def _even_out(scorer: Scorer, vectors: np.ndarray) -> np.ndarray:
    """Turn the projection's output, leaving every score as it is, so that one codebook suits all streams.

    The vectors become white, so that a coding error costs the same in every direction, and each stream gets strong
    and weak directions of the means alike. Returns the turned vectors.
    """
    _, slopes, offsets = scorer.mixtures
    last, mean = scorer.layers[-1], vectors.mean(axis=0)
    slopes -= slopes.mean(axis=0)  # what all Gaussians share changes no decision
    root = np.linalg.cholesky(np.cov(vectors.T) + 1e-6 * np.eye(DIMENSIONS))
    directions = np.linalg.eigh(np.cov((slopes @ root).T))[1][:, ::-1]
    ranks = np.arange(DIMENSIONS).reshape(3, _STREAMS)
    ranks[1:] = ranks[1:, ::-1]
    basis = root @ directions[:, ranks.T.ravel()]
    spreads = (slopes @ basis).std(axis=0).reshape(_STREAMS, 3)
    basis = basis * np.clip(spreads.mean(axis=0) / spreads, 0.8, 1.25).ravel()
    turn = np.linalg.inv(basis).T
    offsets += slopes @ mean
    slopes[:] = slopes @ basis
    each = np.kron(np.eye(scorer.stride), turn)
    last.weights[:], last.bias[:] = last.weights @ each, (last.bias - np.tile(mean, scorer.stride)) @ each
    return (vectors - mean) @ turn


def fix_means(learner: Learner, vectors: np.ndarray, keys: np.ndarray, random: np.random.Generator) -> Coding:
    """Code the means and leave the learner with the coded ones, so that the rest can go on adapting to them.

    `vectors` are typical outputs of the projection, and `keys` their labels.
    """
    scorer = learner.scorer
    vectors = _even_out(scorer, vectors)
    _, slopes, offsets = scorer.mixtures
    widest = np.abs(slopes).max() * VECTOR_STEP / (2 * 127)
    scale = int(np.clip(np.ceil(widest * (SCORES_PER_NAT << (SCALE_SHIFT + ATOM_SHIFT))), 1, MAX_SCALE))
    means = np.clip(slopes * VECTOR_STEP * (SCORES_PER_NAT << (SCALE_SHIFT + ATOM_SHIFT)) / (2 * scale), -127, 127)
    centres, nearest = k_means(means.reshape(-1, 3), 256, random, iterations=100)
    continuous = np.round(means).astype(np.int8), offsets.copy()
    coding = Coding(
        np.round(centres).astype(np.int8), nearest.astype(np.uint8).reshape(-1, _STREAMS), scale, continuous
    )
    # Each Gaussian keeps its score at the middle of its unit's frames.
    counts, sums = class_sums(vectors, scorer.unit_of_key[keys], len(scorer.mixtures.unit_first) - 1)
    middles = (sums / (counts[:, None] + 1))[scorer.mixtures.owners()]
    coded = coding.slopes(coding.codebook[coding.codes])
    offsets += ((slopes - coded) * middles).sum(axis=1)
    slopes[:] = coded
    learner.fixed_means = True
    learner.restart_optimiser()
    return coding


def to_sdchmm(
    mixtures: Mixtures, coding: Coding, silence_penalty: int, random: np.random.Generator
) -> tuple[Sdchmm, tuple[np.ndarray, np.ndarray]]:
    """The SDCHMM, and the means and penalties of the CDHMM that it came from, in the same order."""
    lean = (mixtures.owners() == SILENCE) * silence_penalty / SCORES_PER_NAT
    penalties = coding.penalties(coding.codebook[coding.codes], mixtures.offsets - lean)
    centres, nearest = k_means(penalties[:, None], 256, random)
    book = np.round(centres[:, 0]).astype(np.uint16)
    order = np.lexsort((book[nearest], mixtures.owners()))
    first = mixtures.unit_first.astype(np.uint16)
    hmm = Sdchmm(first, coding.codebook, coding.codes[order], book, nearest[order].astype(np.uint8), coding.scale)
    means, offsets = coding.continuous
    return hmm, (means[order], np.round(coding.penalties(means, offsets - lean))[order].astype(np.uint16))
