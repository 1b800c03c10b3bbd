"""The loop of discriminative training: each step's pieces on several threads, a progress bar, and checkpoints."""

import itertools
import operator
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np
from tqdm import tqdm

from vsrphone.storage import write_atomically
from vsrphone.training.discriminative import Gradients, Learner, Scorer
from vsrphone.training.layers import prime_products

_CHECKPOINT_SECONDS = 60


class Step(NamedTuple):
    pieces: list[Callable[[list[Scorer]], list[Gradients]]]  # from each learner's scorer to its gradients
    rate: float
    checkpoint: Path  # where the progress belongs once it is taken


class Underway(Protocol):
    step: int

    @property
    def learners(self) -> list[Learner]: ...


def take_steps(progress: Underway, steps: Iterator[Step], total: int, jobs: int) -> None:
    """Learn from each step, count it in `progress`, and save that every minute and at the end."""
    saved_at, losses, unsaved = time.monotonic(), [], None
    with (
        ThreadPoolExecutor(jobs, initializer=prime_products) as pool,
        tqdm(None, "training", total, initial=progress.step, unit="step", mininterval=1) as bar,
    ):
        for pieces, rate, unsaved in steps:
            scorers = [learner.as_run(pool.map) for learner in progress.learners]
            each = zip(progress.learners, *pool.map(operator.call, pieces, itertools.repeat(scorers)), strict=True)
            losses.append([learner.step(iter(gradients), rate, pool.map) for learner, *gradients in each])
            lately = ("MMI {:.4f}, cross-entropy {:.3f}".format(*own) for own in np.mean(losses[-200:], 0))
            bar.set_postfix_str("; pupil ".join(lately), refresh=False)
            bar.update()
            progress.step += 1
            if time.monotonic() > saved_at + _CHECKPOINT_SECONDS:
                write_atomically(unsaved, pickle.dumps(progress))
                saved_at = time.monotonic()
    if unsaved:
        write_atomically(unsaved, pickle.dumps(progress))
