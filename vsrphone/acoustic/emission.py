"""Emission scores, for the units that the search wants.

A unit's score is the least, over its Gaussians, of penalty plus squared distance. Scores are costs, 8 to the nat.
A frame passes through three parts, each of which the settings can exchange:

    distances   an SDCHMM fills a table of atoms and adds one for each stream; a CDHMM works out each dimension
    selection   scores the clusters' centres, and gives the far clusters' Gaussians a stand-in
    units       takes each wanted unit's best Gaussian, with early abort giving up on those that cannot win

With a frame step, the first two are skipped and the last frame's scores kept.
"""

from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.clusters import Clusters, no_clusters
from vsrphone.acoustic.gaussians import ATOM_SHIFT, DIMENSIONS, Sdchmm
from vsrphone.jit.integers import int16, int64, uint32
from vsrphone.jit.kernels import inline_kernel, kernel
from vsrphone.jit.records import Int64, Record

SCORES_PER_NAT = 8
MAX_SCORE = 4095
SCALE_SHIFT = 14
MAX_SCALE = 4095  # times the largest sum, it fits 31 bits
FAR = 1 << 19  # beyond every sum
EXACT = -1  # in place of a stand-in

OFF, NEAREST, THRESHOLD, VQ = range(4)  # as `settings.SELECTIONS`


class Tables(NamedTuple):
    """What a device holds in flash."""

    hmm: Sdchmm
    features: np.ndarray  # uint8: the dimensions that are not masked, rising
    clusters: Clusters


class Plan(NamedTuple):
    """The settings as integers, with distances in the atoms' steps."""

    early_abort: int = 0
    selection: int = OFF
    quota: int = 1  # of clusters, for NEAREST and VQ
    margin: int = 0  # behind the nearest cluster, for THRESHOLD
    floor: int = 0  # behind the nearest cluster: the stand-in of NEAREST and THRESHOLD
    frame_step: int = 1


class Distances(NamedTuple):
    """The tables unpacked for a desktop. The clusters' centres follow the Gaussians."""

    codes: np.ndarray  # uint8 (gaussians + clusters, bytes)
    penalties: np.ndarray  # int32
    features: np.ndarray
    values: np.ndarray  # int16 (24, 256): a dimension's value under each code
    atoms: np.ndarray  # int32 (bytes, 256), not yet shifted; a CDHMM has none
    vector: np.ndarray  # int16


class Counters(Record):
    age: Int64  # the frames for which the vector has been held
    terms: Int64  # of distances, added so far


class Scoring(NamedTuple):
    """A decoder marks `wanted`, calls `score_frame` and reads `scores`."""

    wanted: np.ndarray  # uint8, for each unit
    scores: np.ndarray  # int16, for each unit; stale where it was not wanted
    known: np.ndarray  # uint8, for each unit: scored for the vector that is held
    counters: Counters
    unit_first: np.ndarray
    scale: int
    plan: Plan
    distances: Distances
    members: np.ndarray
    stand_ins: np.ndarray  # int32, for each cluster


def fresh_scoring(tables: Tables, plan: Plan) -> Scoring:
    hmm, features, clusters = tables
    distances = Distances(
        np.concatenate([hmm.codes, clusters.codes]),
        np.concatenate([hmm.penalties(), clusters.penalties]).astype(np.int32),
        features,
        np.ascontiguousarray(hmm.code_values().swapaxes(1, 2).reshape(DIMENSIONS, 256), np.int16),
        np.zeros((hmm.codes.shape[1] if len(hmm.codebook) else 0, 256), np.int32),
        np.zeros(DIMENSIONS, np.int16),
    )
    units, stand_ins = len(hmm.unit_first) - 1, np.zeros(len(clusters.codes), np.int32)
    work = np.zeros(units, np.uint8), np.zeros(units, np.int16), np.zeros(units, np.uint8), Counters.fresh()
    return Scoring(*work, hmm.unit_first, int(hmm.scale), plan, distances, clusters.members, stand_ins)


def plain_scoring(hmm: Sdchmm) -> Scoring:
    """With every switch off."""
    return fresh_scoring(Tables(hmm, np.arange(DIMENSIONS, dtype=np.uint8), no_clusters(hmm)), Plan())


@kernel
def _take_vector(distances: Distances, vector: np.ndarray) -> None:
    atoms = distances.atoms
    for feature in distances.features:
        distances.vector[feature] = vector[feature]
    if len(atoms):
        for index in range(atoms.size):
            atoms.flat[index] = 0
        for feature in distances.features:
            row, values, x = atoms[feature * len(atoms) // DIMENSIONS], distances.values[feature], vector[feature]
            for code in range(256):
                difference = int16(x - values[code])
                row[code] += difference * difference


@inline_kernel
def _total(distances: Distances, gaussian: int, bound: int, counters: Counters) -> int:
    """A Gaussian's penalty plus distance, or as soon as that is sure to reach `bound`, no less than `bound`."""
    codes, total, terms = distances.codes[gaussian], int64(distances.penalties[gaussian]), 0
    if len(distances.atoms):
        while terms < len(codes) and total < bound:
            total += distances.atoms[terms, codes[terms]] >> ATOM_SHIFT
            terms += 1
    else:
        total <<= ATOM_SHIFT
        while terms < len(distances.features) and total < bound << ATOM_SHIFT:
            feature = distances.features[terms]
            total += (distances.vector[feature] - np.int8(codes[feature])) ** 2
            terms += 1
        total >>= ATOM_SHIFT
    counters.terms += terms
    return total


@inline_kernel
def _least_reach(totals: np.ndarray, quota: int) -> int:
    """The least value that `quota` of the totals do not exceed."""
    low, high = 0, FAR
    while low < high:
        middle, within = (low + high) >> 1, 0
        for total in totals:
            within += total <= middle
        low, high = (low, middle) if within >= quota else (middle + 1, high)
    return low


@kernel
def _select(scoring: Scoring) -> None:
    """Give each cluster its stand-in. Clusters that tie with the last of a quota are selected too."""
    plan, stand_ins, nearest = scoring.plan, scoring.stand_ins, FAR
    for cluster in range(len(stand_ins)):
        stand_ins[cluster] = _total(scoring.distances, len(scoring.members) + cluster, int64(FAR), scoring.counters)
        nearest = min(nearest, stand_ins[cluster])
    reach = nearest + plan.margin if plan.selection == THRESHOLD else _least_reach(stand_ins, plan.quota)
    for cluster in range(len(stand_ins)):
        if stand_ins[cluster] <= reach:
            stand_ins[cluster] = EXACT
        elif plan.selection != VQ:
            stand_ins[cluster] = nearest + plan.floor


@kernel
def _best_by_plan(scoring: Scoring, first: int, last: int) -> int:
    best = FAR
    for gaussian in range(first, last):
        total = scoring.stand_ins[scoring.members[gaussian]] if len(scoring.members) else EXACT
        if total == EXACT:
            bound = int64(best if scoring.plan.early_abort else FAR)
            total = _total(scoring.distances, gaussian, bound, scoring.counters)
        best = min(best, total)
    return best


@inline_kernel
def _best_of_eight_streams(distances: Distances, first: int, last: int, counters: Counters) -> int:
    """The usual case, unrolled."""
    codes, atoms, best = distances.codes.flat, distances.atoms.flat, FAR
    for gaussian in range(uint32(first), uint32(last)):
        total = int64(distances.penalties[gaussian])
        for stream in range(8):
            total += atoms[256 * stream + codes[8 * gaussian + stream]] >> ATOM_SHIFT
        best = min(best, total)
    counters.terms += 8 * (last - first)
    return best


@kernel
def score_frame(scoring: Scoring, vector: np.ndarray) -> int:
    """Set `scores` for the units marked in `wanted`, clear the marks, and return how many had to be worked out."""
    plan, distances, wanted, known = scoring.plan, scoring.distances, scoring.wanted, scoring.known
    if not scoring.counters.age:
        _take_vector(distances, vector)
        if plan.selection != OFF:
            _select(scoring)
        for unit in range(len(known)):
            known[unit] = 0
    scoring.counters.age = (scoring.counters.age + 1) % plan.frame_step
    usual, scored = len(distances.atoms) == 8 and plan.selection == OFF and not plan.early_abort, 0
    for unit in range(len(wanted)):
        if wanted[unit] and not known[unit]:
            first, last = int64(scoring.unit_first[unit]), int64(scoring.unit_first[unit + 1])
            if usual:
                best = _best_of_eight_streams(distances, first, last, scoring.counters)
            else:
                best = _best_by_plan(scoring, first, last)
            scoring.scores[unit] = min((best * scoring.scale) >> SCALE_SHIFT, MAX_SCORE)
            scored += 1
    for unit in range(len(wanted)):
        known[unit] |= wanted[unit]
        wanted[unit] = 0
    return scored


def all_scores(hmm: Sdchmm, vectors: np.ndarray, units: np.ndarray | None = None) -> np.ndarray:
    """int8 (frames, 24) to int16 (frames, units) scores. Where some `units` are named, the others' are 0."""
    scoring = plain_scoring(hmm)
    wanted, scores = np.zeros_like(scoring.wanted), np.empty((len(vectors), len(scoring.wanted)), np.int16)
    wanted[slice(None) if units is None else units] = 1
    score_frames(scoring, np.ascontiguousarray(vectors), wanted, scores)
    return scores


@kernel
def score_frames(scoring: Scoring, vectors: np.ndarray, wanted: np.ndarray, scores: np.ndarray) -> None:
    """Fill a row of `scores` for each vector, with the same units `wanted` in each."""
    for frame in range(len(vectors)):
        for unit in range(len(wanted)):
            scoring.wanted[unit] = wanted[unit]
        score_frame(scoring, vectors[frame])
        for unit in range(len(wanted)):
            scores[frame, unit] = scoring.scores[unit]
