"""Forced alignment: which segment of which phone each frame of a clip is, with optional pauses and variants.

A frame's label is a key, `(phone * 3 + segment) * phones + neighbour`. The neighbour is the phone before for the first
two segments and the phone after for the last. Silence has key 0.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.model import SILENCE
from vsrphone.jit.kernels import array_kernel
from vsrphone.training.checkpoints import storable
from vsrphone.training.mixtures import Mixtures

_BEAM_NATS = 150.0
_PAUSE_NATS = 3.0  # without it, the closure of a stop passes for a pause


@storable
class Graph(NamedTuple):
    """States in topological order, from the leading silence to the trailing one."""

    keys: np.ndarray
    words: np.ndarray  # the word that a state belongs to; -1 for silence
    first_arc: np.ndarray
    targets: np.ndarray


@storable
class Alignment(NamedTuple):
    """For each frame of a corpus."""

    keys: np.ndarray  # int32; -1 throughout a clip that could not be aligned
    words: np.ndarray  # int16


def build_graph(pronunciations: Sequence[Sequence[bytes]], phones: int) -> Graph:
    """The graph of a transcript, given the variants of each of its words."""
    keys, words = [0], [-1]
    arcs: list[tuple[int, int]] = []
    exits = {(SILENCE, variant[0]): [0] for word in pronunciations[:1] for variant in word}

    def add(phone: int, segment: int, neighbour: int, word: int, sources: list[int]) -> list[int]:
        arcs.extend((source, len(keys)) for source in sources)
        keys.append((phone * 3 + segment) * phones + neighbour)
        words.append(word)
        return [len(keys) - 1]

    for word, variants in enumerate(pronunciations):
        following = {variant[0] for after in pronunciations[word + 1 : word + 2] for variant in after}
        entries, exits = exits, {}
        for variant in variants:
            tips = []
            for (before, first), sources in entries.items():
                if first == variant[0]:
                    tips += add(first, 1, before, word, add(first, 0, before, word, sources))
            for before, phone in itertools.pairwise(variant):
                tips = add(phone, 1, before, word, add(phone, 0, before, word, add(before, 2, phone, word, tips)))
            for after in sorted(following | {SILENCE}):
                exits.setdefault((variant[-1], after), []).extend(add(variant[-1], 2, after, word, tips))
        pause = add(
            SILENCE, 0, SILENCE, -1, [s for (_, after), ends in exits.items() if after == SILENCE for s in ends]
        )
        exits |= {(SILENCE, first): pause for first in sorted(following)}
    pairs = np.array(sorted(arcs), np.int32).reshape(-1, 2)
    first_arc = np.searchsorted(pairs[:, 0], np.arange(len(keys) + 1)).astype(np.int32)
    return Graph(np.array(keys, np.int32), np.array(words, np.int16), first_arc, pairs[:, 1].copy())


@array_kernel
def best_path(
    graph: Graph, unit_of_key: np.ndarray, mixtures: Mixtures, vectors: np.ndarray, earliest: int, latest: int
) -> np.ndarray:
    """The likeliest state of each frame, or nothing. Outside frames `earliest` to `latest` there is only silence."""
    frames, states = len(vectors), len(graph.keys)
    came_from = np.empty((frames, states), np.int16)
    scores, arriving = np.full(states, -1e30), np.full(states, -1e30)
    unit_scores, scored_at = np.zeros(len(mixtures.unit_first)), np.full(len(mixtures.unit_first), -1)
    scores[0], best, low, high = 0.0, 0.0, 0, 0
    for frame in range(frames):
        while scores[low] < best - _BEAM_NATS:
            scores[low] = -1e30
            low += 1
        reach = low
        for state in range(low, high + 1):
            if scores[state] >= best - _BEAM_NATS:
                for arc in range(graph.first_arc[state] - 1, graph.first_arc[state + 1]):
                    target = state if arc < graph.first_arc[state] else graph.targets[arc]
                    score = scores[state] - (_PAUSE_NATS if target != state and graph.words[target] < 0 else 0)
                    if score > arriving[target]:
                        arriving[target], came_from[frame, target] = score, state
                        reach = max(reach, target)
        for state in range(low, max(high, reach) + 1):
            scores[state], arriving[state] = arriving[state], -1e30
        high, best = reach, -1e29
        for state in range(low, high + 1):
            if scores[state] > -1e29:
                unit = unit_of_key[graph.keys[state]]
                if scored_at[unit] != frame:
                    scored_at[unit], unit_scores[unit] = frame, -1e20
                    for gaussian in range(mixtures.unit_first[unit], mixtures.unit_first[unit + 1]):
                        likelihood = mixtures.offsets[gaussian]
                        for dimension in range(vectors.shape[1]):
                            likelihood += vectors[frame, dimension] * mixtures.slopes[gaussian, dimension]
                        unit_scores[unit] = max(unit_scores[unit], likelihood)
                scores[state] += unit_scores[unit] - (0 if unit == SILENCE or earliest <= frame < latest else 8)
                best = max(best, scores[state])
    state = states - 1
    for other in range(states - 1):  # a clip may end within its last segment
        ends = (
            graph.first_arc[other] < graph.first_arc[other + 1] and graph.targets[graph.first_arc[other]] == states - 1
        )
        if ends and scores[other] - _PAUSE_NATS > scores[state]:
            state = other
    path = np.empty(frames if scores[state] > -1e29 else 0, np.int32)
    for frame in range(len(path) - 1, -1, -1):
        path[frame] = state
        state = came_from[frame, state]
    return path
