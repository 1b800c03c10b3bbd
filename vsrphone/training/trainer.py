"""The trainer: manifests to a model, in stages that each leave a checkpoint."""

import functools
import math
import pickle
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.model import FOR_THE_SEARCH, Model
from vsrphone.errors import VsrError
from vsrphone.frontend.network import Network
from vsrphone.storage import write_atomically
from vsrphone.training import calibration, coding
from vsrphone.training.alignment import Alignment
from vsrphone.training.batches import take_batch
from vsrphone.training.conversion import model_of, scorer_of
from vsrphone.training.discriminative import PIECE_FRAMES, Gradients, Learner, Scorer, lesson_of
from vsrphone.training.examples import Examples
from vsrphone.training.initial import initial_learner
from vsrphone.training.material import Material, Sources, digest_of
from vsrphone.training.objective import NO_LESSON
from vsrphone.training.recipes import Mix, Recipe
from vsrphone.training.steps import Step, take_steps
from vsrphone.training.vad import train_vad

_DECAY_SHARE = 0.3  # of the steps, at the end; the rate is steady before
_ONWARD_RATE = 0.5  # of the recipe's, for a trained model: at the full rate, it would keep little of what it knows
_CODE_AT = 0.75  # of the decay
_REALIGN_AT = (0.1, 12e6), (0.4, 60e6)  # at this share of the frames or this many, whichever comes first
_VAD_MIX = Mix((0.45, 0.2, 0.1, 0.25), reverberant=0.35, phrase_words=6)


class Pupil(NamedTuple):
    """A smaller model that trains beside another, on the same examples, and learns its scores beside the labels."""

    recipe: Recipe
    start: Model | None = None


@dataclass
class Progress:
    learners: list[Learner]  # the model's, and then its pupil's
    alignment: Alignment
    step: int = 0
    realignments: int = 0
    decay_from: int | None = None  # the step, once it has been reached
    codings: list[coding.Coding] = field(default_factory=list)  # of each learner's means, once they are fixed


def _check_teacher(teacher: Scorer, pupil: Scorer) -> None:
    if teacher.delay != pupil.delay or not np.array_equal(teacher.unit_of_key, pupil.unit_of_key):
        raise VsrError("the teacher must have the units and the look-ahead of the model that it teaches")


class Trainer(Material):
    def __init__(
        self, sources: Sources, recipe: Recipe, folder: Path, seed: int, jobs: int = 1, pupil: Pupil | None = None
    ) -> None:
        super().__init__(sources, folder, seed, jobs)
        self.recipe, self.total = recipe, max(20, recipe.frames // recipe.step_frames)
        self._pupil, self._recipes = pupil, [recipe, *([pupil.recipe] if pupil else [])]

    def _start(self, random: np.random.Generator) -> Progress:
        alignment, start, teacher = self.first_alignment(), self.sources.start, self.sources.teacher
        stream = self.examples(alignment, self.clips, random)(self.recipe.mix).stream(random)

        def begin(frames: int, recipe: Recipe, start: Model | None, teacher: Scorer | None) -> Learner:
            frames, phones = self.sample_frames(frames), len(self.data.phones)
            scorer = scorer_of(start) if start else None
            learner = initial_learner(recipe, stream, frames, phones, random, scorer, teacher)
            if teacher:
                _check_teacher(teacher, learner.scorer)
            return learner

        learners = [begin(4_000_000, self.recipe, start, scorer_of(teacher) if teacher else None)]
        if self._pupil:
            learners.append(begin(400_000, *self._pupil, learners[0].scorer))  # it has its teacher's units and bigram
        return Progress(learners, alignment, realignments=len(_REALIGN_AT) if teacher else int(bool(start)))

    def vad(self) -> Network:
        def make(random: np.random.Generator) -> Network:
            examples = self.examples(self.first_alignment(), self.clips, random)(_VAD_MIX)
            return train_vad(examples.stream(random, whole=True), self.sample_frames(3_000_000), random)

        return self.stage(self.checkpoint("vad", self.data.typical_shape, _VAD_MIX), make)

    def _progress_path(self, decaying: bool) -> Path:
        """The steady part of a run does not depend on its length, so a longer run goes on from there."""
        shapes = [(recipe.width, recipe.blocks, recipe.units, recipe.gaussians) for recipe in self._recipes]
        given = self.sources.start, self.sources.teacher, self._pupil.start if self._pupil else None
        shape = shapes, [*map(digest_of, given)]
        return self.checkpoint("decay", shape, self.recipe.frames) if decaying else self.checkpoint("steady", shape)

    def progress(self) -> Progress:
        return self.stage(self._progress_path(self._progress_path(True).exists()), self._start)

    def _code_means(self, progress: Progress, examples: Examples, random: np.random.Generator) -> None:
        batch = take_batch(examples.stream(random), self.sample_frames(150_000), progress.learners[0].scorer.delay)
        for learner in progress.learners:
            vectors = learner.as_run().vectors(batch.features, batch.ages)[batch.rows]
            progress.codings.append(coding.fix_means(learner, vectors, batch.keys, random))

    def _prepare_step(self, progress: Progress, examples: Examples, random: np.random.Generator) -> Examples:
        """Do what is due before this step. Returns the examples to go on with."""
        learner, frames = progress.learners[0], progress.step * self.recipe.step_frames
        due = sum(frames >= min(share * self.recipe.frames, most) for share, most in _REALIGN_AT)
        if progress.decay_from is None and progress.step >= (1 - _DECAY_SHARE) * self.total:
            write_atomically(self._progress_path(False), pickle.dumps(progress))
            progress.decay_from = progress.step
            for each in progress.learners:
                each.rounding = True
        if progress.realignments < due and progress.decay_from is None and not learner.fixed_projection:
            progress.alignment, progress.realignments = self.aligned_by(learner.as_run()), due
            examples = self.examples(progress.alignment, self.clips, random)(self.recipe.mix)
        if self._decayed(progress) >= _CODE_AT and not progress.codings:
            self._code_means(progress, examples, random)
        examples.surroundings.renew(random)
        return examples

    def _decayed(self, progress: Progress) -> float:
        """How much of the decay is done."""
        if progress.decay_from is None:
            return 0
        return (progress.step - progress.decay_from) / math.ceil(_DECAY_SHARE * self.total)

    def _steps(self, progress: Progress) -> Iterator[Step]:
        recipe, bigram = self.recipe, progress.learners[0].bigram
        random = np.random.default_rng([self._seed, progress.step])
        teacher = scorer_of(self.sources.teacher) if self.sources.teacher else None
        examples = self.examples(progress.alignment, self.clips, random)(recipe.mix)

        def piece(own_random: np.random.Generator, scorers: list[Scorer]) -> list[Gradients]:
            batch = take_batch(examples.stream(own_random, clean=bool(teacher)), PIECE_FRAMES, scorers[0].delay)
            lesson, found = lesson_of(teacher, bigram, batch) if teacher else NO_LESSON, []
            for learner, scorer in zip(progress.learners, scorers, strict=True):  # each teaches the next
                gradients, lesson = learner.gradients(scorer, bigram, batch, lesson)
                found.append(gradients)
            return found

        rate = recipe.rate * (_ONWARD_RATE if progress.learners[0].inherited else 1)
        while self._decayed(progress) < 1:
            examples = self._prepare_step(progress, examples, random)
            yield Step(
                [functools.partial(piece, own) for own in random.spawn(recipe.step_frames // PIECE_FRAMES)],
                rate * (1 - self._decayed(progress)),
                self._progress_path(progress.decay_from is not None),
            )

    def learn(self) -> Progress:
        """Discriminative training, from the last checkpoint to the end."""
        progress = self.progress()
        take_steps(progress, self._steps(progress), self.total, self._jobs)
        return progress

    def models(self, progress: Progress) -> Iterator[Model]:
        """Each learner's model in bytes, as yet without a name or a confidence."""
        random = np.random.default_rng(self._seed)
        examples = self.examples(progress.alignment, self.clips, random)(self.recipe.mix)
        if not progress.codings:
            self._code_means(progress, examples, random)
        typical = take_batch(examples.stream(random), self.sample_frames(60_000), progress.learners[0].scorer.delay)
        for learner, coded, recipe in zip(progress.learners, progress.codings, self._recipes, strict=True):
            model = model_of(learner, coded, typical, self.data, self.vad(), recipe.silence_penalty)
            yield replace(model, **{name: getattr(recipe, name) for name in FOR_THE_SEARCH})

    def calibrated(self, model: Model, alignment: Alignment) -> Model:
        random, count = np.random.default_rng(self._seed), self.sample_frames(3_000_000) // 70
        examples = self.examples(alignment, self.held_out, random)
        found = calibration.trial_outcomes(model, self.sources.pronouncer, examples, count, random)
        return calibration.fitted(model, found, random)

    def run(self) -> Iterator[Model]:
        """The model, and then its pupil, as yet without names."""
        progress = self.learn()
        return (self.calibrated(model, progress.alignment) for model in self.models(progress))
