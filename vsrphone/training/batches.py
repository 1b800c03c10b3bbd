"""Examples one after the other, as a network reads them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vsrphone.frontend.stream import EDGE_FRAMES
from vsrphone.training.examples import Example


class Batch(NamedTuple):
    """Each example's last frame is repeated until the network has caught up, and to an even number of frames."""

    features: np.ndarray
    clean: np.ndarray  # the same for a teacher
    ages: np.ndarray  # each frame's place in its example
    rows: np.ndarray  # the outputs that describe a frame of an example, or one of its edge frames
    keys: np.ndarray  # the labels of those


def ages_for(frames: int) -> np.ndarray:
    return np.arange(frames + frames % 2)


def take_examples(examples: Iterator[Example], frames: int) -> list[Example]:
    taken = []
    while frames > 0:
        taken.append(next(examples))
        frames -= len(taken[-1].keys)
    return taken


def take_batch(examples: Iterator[Example], frames: int, delay: int) -> Batch:
    features, clean, ages, spans, keys, rows = [], [], [], [], [], 0
    edge = np.zeros(EDGE_FRAMES, np.int32)
    while rows < frames:
        example = next(examples)
        end = len(example.keys) + delay + EDGE_FRAMES
        ages.append(ages_for(end))
        features.append(example.features.take(ages[-1], axis=0, mode="clip"))
        clean.append(features[-1] if example.clean is None else example.clean.take(ages[-1], axis=0, mode="clip"))
        spans.append(rows + ages[-1][delay - EDGE_FRAMES : end])
        keys.append(np.concatenate([edge, example.keys, edge]))
        rows += len(ages[-1])
    return Batch(*map(np.concatenate, (features, clean, ages, spans, keys)))
