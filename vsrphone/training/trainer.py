"""The trainer: one language's recordings to a model, and perhaps its pupil, in stages that each leave a checkpoint."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.model import FOR_THE_SEARCH, Model
from vsrphone.errors import VsrError
from vsrphone.frontend import network
from vsrphone.training.batches import take_examples
from vsrphone.training.confidence import with_confidence
from vsrphone.training.conversion import model_of, scorer_of
from vsrphone.training.course import Course, Progress, Subject
from vsrphone.training.discriminative import PIECE_FRAMES, Learner, Scorer, heads_of
from vsrphone.training.initial import initial_learner
from vsrphone.training.material import Material, Sources, digest_of
from vsrphone.training.recipes import TRAINING, Mix, Recipe
from vsrphone.training.vad import train_vad

_VAD_MIX = Mix((0.45, 0.2, 0.1, 0.25), reverberant=0.35, phrase_words=6)
_FIRST_FRAMES = 4_000_000  # from which the units and their bigram are estimated


class Pupil(NamedTuple):
    """A smaller model that trains beside another, on the same examples, and learns its scores beside the labels."""

    recipe: Recipe
    start: Model | None = None


def _check_teacher(teacher: Scorer, pupil: Scorer) -> None:
    if teacher.delay != pupil.delay or not np.array_equal(teacher.unit_of_key, pupil.unit_of_key):
        raise VsrError("the teacher must have the units and the look-ahead of the model that it teaches")


class Trainer(Course):
    def __init__(
        self, sources: Sources, recipe: Recipe, folder: Path, seed: int, jobs: int = 1, pupil: Pupil | None = None
    ) -> None:
        self.material, self._frames = Material(sources, folder, seed, jobs), recipe.frames
        self._recipes = [recipe, *([pupil.recipe] if pupil else [])]
        self._starts = [sources.start, *([pupil.start] if pupil else [])]
        subject = Subject(self.material, recipe.mix, recipe.step_frames // PIECE_FRAMES)
        teacher = scorer_of(sources.teacher) if sources.teacher else None
        super().__init__([subject], TRAINING, recipe.frames, recipe.rate, seed, jobs, teacher)

    def _begin(self, random: np.random.Generator) -> Progress:
        alignments, phones = [self.material.first_alignment()], len(self.material.data.phones)
        (examples,) = self._examples(alignments, random)
        sample = take_examples(examples.stream(random), self.material.sample_frames(_FIRST_FRAMES))
        learners, teacher = list[Learner](), self._teacher
        for recipe, start in zip(self._recipes, self._starts, strict=True):
            learner = initial_learner(recipe, sample, phones, random, scorer_of(start) if start else None, teacher)
            if teacher:
                _check_teacher(teacher, learner.scorer)
            learners.append(learner)
            teacher = learner.scorer
        heads = heads_of([learners[0].scorer], [np.concatenate([example.keys for example in sample])])
        # A teacher's alignment is kept. That of a model to start from is as good as the first realignment.
        realignments = len(TRAINING.realign_at) if self._teacher else int(bool(self._starts[0]))
        return Progress(learners, heads, alignments, realignments=realignments)

    def _checkpoint(self, decaying: bool) -> Path:
        """The steady part of a run does not depend on its length, so a longer run goes on from there."""
        shapes = [(recipe.width, recipe.blocks, recipe.units, recipe.gaussians) for recipe in self._recipes]
        given = shapes, [*map(digest_of, [self.material.sources.teacher, *self._starts])]
        stage = ("decay", given, self._frames) if decaying else ("steady", given)
        return self.material.checkpoint(*stage)

    def vad(self) -> network.Network:
        material = self.material

        def make(random: np.random.Generator) -> dict[str, np.ndarray]:
            examples = material.examples(material.first_alignment(), material.clips, random)(_VAD_MIX)
            stream = examples.stream(random, whole=True)
            return network.stored(train_vad(stream, material.sample_frames(3_000_000), random))

        path = material.checkpoint("vad", material.data.typical_shape, _VAD_MIX)
        return network.from_stored(**material.stage(path, make))

    def models(self, vad: network.Network) -> list[Model]:
        """The model and then its pupil, trained to the end, as yet without a name or a confidence."""
        progress, models = self.learn(), []
        typical = self._typical(progress)
        for learner, coded, recipe in zip(progress.learners, progress.codings, self._recipes, strict=True):
            model = model_of(learner, coded, typical, self.material.data, vad, recipe.silence_penalty)
            models.append(replace(model, **{name: getattr(recipe, name) for name in FOR_THE_SEARCH}))
        return models

    def run(self) -> list[Model]:
        """The same, with a VAD and confidences."""
        return [with_confidence([model], [self.material], self._seed)[0] for model in self.models(self.vad())]
