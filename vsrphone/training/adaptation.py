"""Adapting an English model to other languages: one network for them all, and Gaussians for each.

There is little speech to learn from, and few voices. So the Gaussians start as English ones, those of one sound in
different languages are drawn towards each other, and English speech stays in the mix.
"""

import copy
import dataclasses
import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.model import Model
from vsrphone.audio.manifest import Clip
from vsrphone.errors import VsrError
from vsrphone.language.phones import IPA
from vsrphone.language.pronouncer import Pronouncer, default_pronouncer
from vsrphone.training import calibration, coding
from vsrphone.training.alignment import Alignment
from vsrphone.training.batches import Batch, take_batch
from vsrphone.training.conversion import model_of, scorer_of
from vsrphone.training.discriminative import PIECE_FRAMES, Gradients, Learner, Scorer
from vsrphone.training.examples import Examples
from vsrphone.training.initial import whitened
from vsrphone.training.material import Material, Sources, digest_of
from vsrphone.training.mixtures import Mixtures, class_sums
from vsrphone.training.objective import Bigram, count_bigram
from vsrphone.training.recipes import RECIPES, Adaptation
from vsrphone.training.steps import Step, take_steps
from vsrphone.training.synthesis import MBROLA_VOICES, espeak_voices, mbrola_voices, pico_voices, synthesise
from vsrphone.training.transcripts import as_spoken
from vsrphone.training.transplant import Transplant, transplant
from vsrphone.training.word_choice import even_syllables, unheard_words

_WORDS_PER_ESPEAK_VOICE, _WORDS_OF_PICO, _WORDS_PER_MBROLA_VOICE = 250, 4000, 900
_SYLLABLES = 500  # for each voice
_OWN_PIECES, _ENGLISH_PIECES = 5, 2  # of a step
# Shares of the steps.
_REALIGN_AT = 0.15, 0.4
_ROUND_AT = 0.6
_CODE_AT = 0.88


class Language(NamedTuple):
    name: str
    clips: list[Clip]  # whose texts are the spoken words
    pronouncer: Pronouncer


def language_of(
    name: str, clips: list[Clip], pronouncer: Pronouncer, espeak: str | None, folder: Path, code: str = ""
) -> Language:
    """Synthetic voices say words by themselves, as commands are said: `espeak`, and those of a shipped `code`."""
    clips = as_spoken(clips, pronouncer)
    choose = functools.partial(unheard_words, [clip.text for clip in clips], pronouncer)
    clips += synthesise(espeak_voices(espeak) if espeak else {}, choose, _WORDS_PER_ESPEAK_VOICE, folder / name, 1)
    clips += synthesise(pico_voices(code), choose, _WORDS_OF_PICO, folder / name, 2)
    clips += synthesise(mbrola_voices(code), choose, _WORDS_PER_MBROLA_VOICE, folder / name, 3)
    if code in MBROLA_VOICES:
        voices = {f"{voice}-syllables": make for voice, make in (mbrola_voices(code) | pico_voices(code)).items()}
        clips += synthesise(voices, functools.partial(even_syllables, pronouncer), _SYLLABLES, folder / name, 4)
    return Language(name, clips, pronouncer)


class Head(NamedTuple):
    """One language's part of the joined Gaussians."""

    gaussians: slice
    unit_first: np.ndarray
    unit_of_key: np.ndarray
    bigram: Bigram

    def of(self, scorer: Scorer) -> Scorer:
        _, slopes, offsets = scorer.mixtures
        mixtures = Mixtures(self.unit_first, slopes[self.gaussians], offsets[self.gaussians])
        return dataclasses.replace(scorer, mixtures=mixtures, unit_of_key=self.unit_of_key)


@dataclass
class Progress:
    learner: Learner  # of all languages' Gaussians, one language after the other, and so for their units and keys
    heads: list[Head]
    alignments: list[Alignment]
    step: int = 0
    realignments: int = 0
    coded: coding.Coding | None = None

    @property
    def learners(self) -> list[Learner]:
        return [self.learner]


def _joined(scorers: Sequence[Scorer]) -> Scorer:
    mixtures = [scorer.mixtures for scorer in scorers]
    first = np.append(0, np.cumsum(np.concatenate([np.diff(own.unit_first) for own in mixtures])))
    slopes, offsets = (np.concatenate([own[field] for own in mixtures]) for field in (1, 2))
    first_units = itertools.accumulate((len(own.unit_first) - 1 for own in mixtures), initial=0)
    unit_of_key = np.concatenate(
        [scorer.unit_of_key + unit for scorer, unit in zip(scorers, first_units, strict=False)]
    )
    return dataclasses.replace(scorers[0], mixtures=Mixtures(first, slopes, offsets), unit_of_key=unit_of_key)


def _families(transplants: Sequence[Transplant]) -> np.ndarray:
    """A number for each Gaussian. Those share one that copy the same English Gaussian for the same sound."""
    numbers: dict[tuple[str, int], int] = {}
    families = []
    for model, origins in transplants:
        first_gaussians = model.hmm.unit_first[model.unit_base[:, 0]]
        phones = np.searchsorted(first_gaussians, np.arange(len(origins)), "right") - 1
        sounds = [IPA.get(name, name) for name in model.phones]
        families += [numbers.setdefault((sounds[p], o), len(numbers)) for p, o in zip(phones, origins, strict=True)]
    return np.array(families)


class Adapter:
    """`english` holds English recordings and the model to start from, and may hold no clips."""

    def __init__(
        self,
        languages: Sequence[Language],
        english: Sources,
        recipe: Adaptation,
        folder: Path,
        seed: int,
        jobs: int = 1,
    ) -> None:
        start = english.start
        if not start or start.phones != default_pronouncer().phones or scorer_of(start).stride != 2:
            raise VsrError("adapting starts from an English model of the kind of `standard` or `large`")
        self.languages, self.recipe, self._start, self._seed, self._jobs = languages, recipe, start, seed, jobs
        self._transplants, self.materials = [], []
        for _, clips, pronouncer in languages:
            sounds = [IPA.get(name, name) for name in pronouncer.phones]
            self._transplants.append(transplant(start, pronouncer.phones, sounds))
            sources = Sources(clips, pronouncer, english.rooms, self._transplants[-1].model, few_voices=True)
            self.materials.append(Material(sources, folder, seed, jobs))
        self._mixes = [recipe.mix] * len(languages)
        self._pieces = [*range(len(languages))] * max(1, _OWN_PIECES // len(languages))
        if english.clips:
            self._transplants.append(Transplant(start, np.arange(len(start.hmm.codes))))
            self.materials.append(Material(english, folder, seed, jobs))
            self._mixes.append(RECIPES["standard"].mix)
            self._pieces += [len(languages)] * _ENGLISH_PIECES
        self.total = max(20, recipe.frames // (PIECE_FRAMES * len(self._pieces)))
        corpora = [material.data.corpus.digest for material in self.materials]
        self._checkpoint = self.materials[0].checkpoint("adaptation", corpora, digest_of(start), recipe)

    def _examples(self, alignments: Sequence[Alignment], random: np.random.Generator) -> list[Examples]:
        """All in the surroundings of the last language, which is English if there is any: it has most voices."""
        surroundings = self.materials[-1].surroundings(self.materials[-1].clips, random)
        return [
            material.examples_in(surroundings, alignment, material.clips)(mix)
            for material, alignment, mix in zip(self.materials, alignments, self._mixes, strict=True)
        ]

    def _batches(self, examples: Sequence[Examples], frames: int, random: np.random.Generator) -> list[Batch]:
        delay = scorer_of(self._start).delay
        return [
            take_batch(own.stream(random), material.sample_frames(frames), delay)
            for own, material in zip(examples, self.materials, strict=True)
        ]

    def _begin(self, random: np.random.Generator) -> Progress:
        alignments = [material.first_alignment() for material in self.materials]
        scorers = [scorer_of(model) for model, _ in self._transplants]
        batches, heads, first = self._batches(self._examples(alignments, random), 800_000, random), [], 0
        for scorer, batch in zip(scorers, batches, strict=True):
            unit_first = scorer.mixtures.unit_first
            bigram = count_bigram(scorer.unit_of_key[batch.keys], len(unit_first) - 1)
            heads.append(Head(slice(first, first + unit_first[-1]), unit_first, scorer.unit_of_key, bigram))
            first += unit_first[-1]
        scorer = whitened(_joined(scorers), batches[-1].features)
        return Progress(Learner(scorer, heads[0].bigram, fixed_projection=False), heads, alignments)

    def _code_means(self, progress: Progress, examples: Sequence[Examples], random: np.random.Generator) -> None:
        scorer, batches = progress.learner.as_run(), self._batches(examples, 60_000, random)
        vectors = np.concatenate([scorer.vectors(batch.features, batch.ages)[batch.rows] for batch in batches])
        first_keys = itertools.accumulate((len(head.unit_of_key) for head in progress.heads), initial=0)
        keys = np.concatenate([batch.keys + first for batch, first in zip(batches, first_keys, strict=False)])
        progress.coded = coding.fix_means(progress.learner, vectors, keys, random)

    @staticmethod
    def _gradients(
        learner: Learner, head: Head, examples: Examples, random: np.random.Generator, scorers: list[Scorer]
    ) -> list[Gradients]:
        (scorer,) = scorers
        batch = take_batch(examples.stream(random), PIECE_FRAMES, scorer.delay)
        (gradients, losses), _ = learner.gradients(head.of(scorer), head.bigram, batch)
        for place in range(2 * len(scorer.layers), len(gradients)):
            joined = np.zeros_like(learner.optimiser.parameters[place])
            joined[head.gaussians], gradients[place] = gradients[place], joined
        return [(gradients, losses)]

    def _steps(self, progress: Progress) -> Iterator[Step]:
        learner, random = progress.learner, np.random.default_rng([self._seed, progress.step])
        examples, families = self._examples(progress.alignments, random), _families(self._transplants)
        while (done := progress.step / self.total) < 1:
            if progress.realignments < sum(done >= share for share in _REALIGN_AT):
                scorer = learner.as_run()
                for place in range(len(self.languages)):
                    progress.alignments[place] = self.materials[place].aligned_by(progress.heads[place].of(scorer))
                progress.realignments, examples = progress.realignments + 1, self._examples(progress.alignments, random)
            learner.rounding, rate = done >= _ROUND_AT, self.recipe.rate * (1 - done)
            if done >= _CODE_AT and not progress.coded:
                self._code_means(progress, examples, random)
            if not progress.coded:
                slopes = learner.scorer.mixtures.slopes
                counts, sums = class_sums(slopes, families, families.max() + 1)
                slopes += self.recipe.pull * rate * ((sums / counts[:, None])[families] - slopes)
            examples[0].surroundings.renew(random)
            pieces = zip(self._pieces, random.spawn(len(self._pieces)), strict=True)
            yield Step(
                [
                    functools.partial(self._gradients, learner, progress.heads[own], examples[own], r)
                    for own, r in pieces
                ],
                rate,
                self._checkpoint,
            )

    def learn(self) -> Progress:
        """From the last checkpoint to the end."""
        progress = self.materials[0].stage(self._checkpoint, self._begin)
        take_steps(progress, self._steps(progress), self.total, self._jobs)
        return progress

    def models(self, progress: Progress) -> list[Model]:
        """A model for each language, English too if it was heard, as yet with the English model's confidence."""
        assert progress.coded
        random = np.random.default_rng(self._seed)
        examples = self._examples(progress.alignments, random)
        streams = itertools.cycle([own.stream(random) for own in examples])
        frames = self.materials[0].sample_frames(60_000)
        typical, models = take_batch(map(next, streams), frames, progress.learner.scorer.delay), []
        for head, material, (begun, _) in zip(progress.heads, self.materials, self._transplants, strict=True):
            learner = copy.copy(progress.learner)
            learner.scorer = head.of(learner.scorer)
            model = model_of(learner, progress.coded.part(head.gaussians), typical, material.data, begun.vad)
            models.append(dataclasses.replace(begun, projection=model.projection, hmm=model.hmm))
        return models

    def calibrated(self, models: Sequence[Model], alignments: Sequence[Alignment]) -> list[Model]:
        """One confidence for all, fitted to the held-out speakers of all: each language alone has too few."""
        random, found = np.random.default_rng(self._seed), []
        surroundings = self.materials[-1].surroundings(self.materials[-1].held_out, random)
        for model, material, alignment in zip(models, self.materials, alignments, strict=True):
            examples = material.examples_in(surroundings, alignment, material.held_out)
            count = material.sample_frames(1_000_000) // 70 // len(models)
            found += calibration.trial_outcomes(model, material.sources.pronouncer, examples, count, random)
        fitted = calibration.fitted(models[0], found, random)
        return [
            dataclasses.replace(model, confidence=fitted.confidence, phrase_confidence=fitted.phrase_confidence)
            for model in models
        ]

    def run(self) -> list[Model]:
        """A model for each of the languages."""
        progress = self.learn()
        models = self.calibrated(self.models(progress), progress.alignments)
        return [dataclasses.replace(model, name=own.name) for model, own in zip(models, self.languages, strict=False)]
