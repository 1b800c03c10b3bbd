"""The one loop of discriminative training: for a model and its pupil, or for several languages on one network."""

import abc
import functools
import math
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from vsrphone.training import checkpoints, coding
from vsrphone.training.alignment import Alignment
from vsrphone.training.batches import Batch, take_batch
from vsrphone.training.discriminative import PIECE_FRAMES, Gradients, Head, Learner, Scorer, lesson_of, losses_of
from vsrphone.training.examples import Examples
from vsrphone.training.layers import prime_products
from vsrphone.training.material import Material
from vsrphone.training.objective import NO_LESSON
from vsrphone.training.optimiser import Map
from vsrphone.training.recipes import Mix, Schedule

_CHECKPOINT_SECONDS = 60
_FEWEST_STEPS = 20
_RECENT_STEPS = 200  # of which the progress bar shows the mean loss; the held-out loss is measured as often
_HELD_OUT_PIECES = 30
_CODING_FRAMES = 150_000
_TYPICAL_FRAMES = 60_000


class Subject(NamedTuple):
    """One language of a course."""

    material: Material
    mix: Mix
    pieces: int  # of each step


@checkpoints.storable
@dataclass
class Progress:
    learners: list[Learner]  # the model's, and then its pupil's
    heads: list[Head]  # of each subject, as are the alignments
    alignments: list[Alignment]
    step: int = 0
    realignments: int = 0
    decay_from: int | None = None  # the step, once it has been reached
    codings: list[coding.Coding] = field(default_factory=list)  # of each learner's means, once they are fixed


def _described(losses: Iterable[np.ndarray]) -> str:
    return ", pupil ".join("{:.4f} {:.3f}".format(*own) for own in losses)


class Course(abc.ABC):
    """A subclass says how the learners begin and where their progress is kept."""

    def __init__(
        self,
        subjects: Sequence[Subject],
        schedule: Schedule,
        frames: int,
        rate: float,
        seed: int,
        jobs: int,
        teacher: Scorer | None = None,
    ) -> None:
        self.subjects, self._schedule, self._rate, self._teacher = subjects, schedule, rate, teacher
        self._seed, self._jobs = seed, jobs
        self._pieces = [place for place, subject in enumerate(subjects) for _ in range(subject.pieces)]
        self._step_frames = PIECE_FRAMES * len(self._pieces)
        self._steps = max(_FEWEST_STEPS, frames // self._step_frames)

    @abc.abstractmethod
    def _begin(self, random: np.random.Generator) -> Progress: ...

    @abc.abstractmethod
    def _checkpoint(self, decaying: bool) -> Path: ...

    def _regularise(self, progress: Progress, rate: float) -> None:  # noqa: B027 (most courses need none)
        """Called before each step, for as long as the means are free."""

    def _examples(
        self, alignments: Sequence[Alignment], random: np.random.Generator, held_out: bool = False
    ) -> list[Examples]:
        """Of each subject, all in the surroundings of the last, which has most voices."""
        last = self.subjects[-1].material
        surroundings = last.surroundings(last.clips, random)
        return [
            material.examples_in(surroundings, alignment, material.held_out if held_out else material.clips)(mix)
            for (material, mix, _), alignment in zip(self.subjects, alignments, strict=True)
        ]

    def _batches(self, examples: list[Examples], frames: int, delay: int, random: np.random.Generator) -> list[Batch]:
        """So many frames of each subject."""
        return [
            take_batch(own.stream(random), subject.material.sample_frames(frames), delay)
            for own, subject in zip(examples, self.subjects, strict=True)
        ]

    def _typical(self, progress: Progress) -> Batch:
        """Examples of all subjects, which set the ranges of a network's bytes."""
        random = np.random.default_rng(self._seed)
        streams = [own.stream(random) for own in self._examples(progress.alignments, random)]
        in_turn = (example for each in zip(*streams, strict=False) for example in each)
        frames = self.subjects[0].material.sample_frames(_TYPICAL_FRAMES)
        return take_batch(in_turn, frames, progress.learners[0].scorer.delay)

    def _code_means(self, progress: Progress, examples: list[Examples], random: np.random.Generator) -> None:
        batches = self._batches(examples, _CODING_FRAMES, progress.learners[0].scorer.delay, random)
        keys = np.concatenate([one.keys + head.keys.start for one, head in zip(batches, progress.heads, strict=True)])
        for learner in progress.learners:
            scorer = learner.as_run()
            vectors = np.concatenate([scorer.vectors(one.features, one.ages)[one.rows] for one in batches])
            progress.codings.append(coding.fix_means(learner, vectors, keys, random))

    def _decayed(self, progress: Progress) -> float:
        """How much of the decay is done."""
        if progress.decay_from is None:
            return 0
        return (progress.step - progress.decay_from) / math.ceil(self._schedule.decay_share * self._steps)

    def _realign_if_due(self, progress: Progress) -> bool:
        learner, moments = progress.learners[0], self._schedule.realign_at
        due = sum(progress.step >= min(share * self._steps, most / self._step_frames) for share, most in moments)
        if progress.realignments >= due or learner.fixed_projection:
            return False
        scorer, heads = learner.as_run(), zip(self.subjects, progress.heads, strict=True)
        progress.alignments = [subject.material.aligned_by(head.of(scorer)) for subject, head in heads]
        progress.realignments = due
        return True

    def _prepare_step(self, progress: Progress, examples: list[Examples], random: np.random.Generator) -> float:
        """Do what else is due before this step, and return its rate."""
        schedule = self._schedule
        if progress.decay_from is None and progress.step >= (1 - schedule.decay_share) * self._steps:
            checkpoints.save(self._checkpoint(False), progress)
            progress.decay_from = progress.step
        decayed = self._decayed(progress)
        if progress.decay_from is not None and decayed >= schedule.round_at:
            for learner in progress.learners:
                learner.rounding = True
        if decayed >= schedule.code_at and not progress.codings:
            self._code_means(progress, examples, random)
        rate = self._rate * (1 - decayed) * (schedule.onward_rate if progress.learners[0].inherited else 1)
        if not progress.codings:
            self._regularise(progress, rate)
        examples[0].surroundings.renew(random)
        return rate

    def _step(
        self, progress: Progress, examples: list[Examples], random: np.random.Generator, each: Map
    ) -> list[np.ndarray]:
        """Returns each learner's losses."""
        rate, teacher = self._prepare_step(progress, examples, random), self._teacher
        scorers = [learner.as_run(each) for learner in progress.learners]

        def piece(subject: int, own_random: np.random.Generator) -> list[Gradients]:
            stream, head = examples[subject].stream(own_random, clean=bool(teacher)), progress.heads[subject]
            batch = take_batch(stream, PIECE_FRAMES, scorers[0].delay)
            lesson, found = lesson_of(teacher, head.bigram, batch) if teacher else NO_LESSON, []
            for learner, scorer in zip(progress.learners, scorers, strict=True):  # each teaches the next
                gradients, lesson = learner.gradients(scorer, head, batch, lesson)
                found.append(gradients)
            return found

        pieces = zip(progress.learners, *each(piece, self._pieces, random.spawn(len(self._pieces))), strict=True)
        progress.step += 1
        return [learner.step(iter(gradients), rate, each) for learner, *gradients in pieces]

    def _held_out_batches(self, progress: Progress) -> list[tuple[Head, Batch]]:
        """The same in every run, but for the alignment. There are none of a subject that holds nobody out."""
        random, delay = np.random.default_rng(self._seed), progress.learners[0].scorer.delay
        examples = self._examples(progress.alignments, random, held_out=True)
        return [
            (head, take_batch(own.stream(random), PIECE_FRAMES, delay))
            for subject, head, own in zip(self.subjects, progress.heads, examples, strict=True)
            if subject.material.holds_out
            for _ in range(_HELD_OUT_PIECES * subject.pieces // len(self._pieces))
        ]

    @staticmethod
    def _held_out_losses(progress: Progress, batches: list[tuple[Head, Batch]], each: Map) -> str:
        if not batches:
            return "nobody"
        measures = (functools.partial(losses_of, learner.as_run(each)) for learner in progress.learners)
        return _described(np.mean([*each(measure, *zip(*batches, strict=True))], 0) for measure in measures)

    def learn(self) -> Progress:
        """From the last checkpoint to the end."""
        progress = self.subjects[0].material.stage(self._checkpoint(self._checkpoint(True).exists()), self._begin)
        if self._decayed(progress) >= 1:
            return progress
        random = np.random.default_rng([self._seed, progress.step])
        examples, unheard = self._examples(progress.alignments, random), self._held_out_batches(progress)
        saved_at, losses, held_out = time.monotonic(), [], ""
        with (
            ThreadPoolExecutor(self._jobs, initializer=prime_products) as pool,
            tqdm(None, "training", self._steps, initial=progress.step, unit="step", mininterval=1) as bar,
        ):
            while self._decayed(progress) < 1:
                if self._realign_if_due(progress):
                    examples, unheard = self._examples(progress.alignments, random), self._held_out_batches(progress)
                losses.append(self._step(progress, examples, random, pool.map))
                if not held_out or progress.step % _RECENT_STEPS == 0 or self._decayed(progress) >= 1:
                    held_out = self._held_out_losses(progress, unheard, pool.map)
                recent = _described(np.mean(losses[-_RECENT_STEPS:], 0))
                bar.set_postfix_str(f"MMI and cross-entropy {recent}; held out {held_out}", refresh=False)
                bar.update()
                if time.monotonic() > saved_at + _CHECKPOINT_SECONDS:
                    checkpoints.save(self._checkpoint(progress.decay_from is not None), progress)
                    saved_at = time.monotonic()
        if not progress.codings:  # a run of a few steps may have none that late
            self._code_means(progress, examples, random)
        checkpoints.save(self._checkpoint(True), progress)
        return progress
