"""Adapting an English model to other languages: one network for them all, and Gaussians for each.

There is little speech to learn from, and few voices. So the Gaussians start as English ones, those of one sound in
different languages are drawn towards each other, and English speech stays in the mix.
"""

import copy
import dataclasses
import functools
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.model import Model
from vsrphone.audio.manifest import Clip
from vsrphone.errors import VsrError
from vsrphone.language.phones import IPA
from vsrphone.language.pronouncer import Pronouncer, default_pronouncer
from vsrphone.training.confidence import with_confidence
from vsrphone.training.conversion import model_of, scorer_of
from vsrphone.training.course import Course, Progress, Subject
from vsrphone.training.discriminative import Learner, heads_of, joined
from vsrphone.training.initial import whitened
from vsrphone.training.material import Material, Sources, digest_of
from vsrphone.training.mixtures import class_sums
from vsrphone.training.recipes import ADAPTING, RECIPES, Adaptation
from vsrphone.training.synthesis import MBROLA_VOICES, espeak_voices, mbrola_voices, pico_voices, synthesise
from vsrphone.training.transcripts import as_spoken
from vsrphone.training.transplant import Transplant, transplant
from vsrphone.training.word_choice import even_syllables, unheard_words

_WORDS_PER_ESPEAK_VOICE, _WORDS_OF_PICO, _WORDS_PER_MBROLA_VOICE = 250, 4000, 900
_SYLLABLES = 500  # for each voice
_OWN_PIECES, _ENGLISH_PIECES = 5, 2  # of a step


class Language(NamedTuple):
    name: str
    clips: list[Clip]  # whose texts are the spoken words
    pronouncer: Pronouncer

    def sources(self, rooms: list[Clip], start: Model) -> Sources:
        return Sources(self.clips, self.pronouncer, rooms, start, few_voices=True)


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


class Adapter(Course):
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
        self._languages, self._recipe, self._start = languages, recipe, start
        self._transplants, subjects = [], []
        for language in languages:
            sounds = [IPA.get(name, name) for name in language.pronouncer.phones]
            self._transplants.append(transplant(start, language.pronouncer.phones, sounds))
            sources = language.sources(english.rooms, self._transplants[-1].model)
            pieces = max(1, _OWN_PIECES // len(languages))
            subjects.append(Subject(Material(sources, folder, seed, jobs), recipe.mix, pieces))
        if english.clips:
            self._transplants.append(Transplant(start, np.arange(len(start.hmm.codes))))
            subjects.append(Subject(Material(english, folder, seed, jobs), RECIPES["standard"].mix, _ENGLISH_PIECES))
        self._families = _families(self._transplants)
        super().__init__(subjects, ADAPTING, recipe.frames, recipe.rate, seed, jobs)

    def _checkpoint(self, decaying: bool) -> Path:
        corpora = [subject.material.data.corpus.digest for subject in self.subjects]
        return self.subjects[0].material.checkpoint("adaptation", corpora, digest_of(self._start), self._recipe)

    def _begin(self, random: np.random.Generator) -> Progress:
        alignments = [subject.material.first_alignment() for subject in self.subjects]
        scorers = [scorer_of(model) for model, _ in self._transplants]
        batches = self._batches(self._examples(alignments, random), 800_000, scorers[0].delay, random)
        heads = heads_of(scorers, [batch.keys for batch in batches])
        scorer = whitened(joined(scorers, heads), batches[-1].features)
        return Progress([Learner(scorer, fixed_projection=False)], heads, alignments)

    def _regularise(self, progress: Progress, rate: float) -> None:
        slopes, families = progress.learners[0].scorer.mixtures.slopes, self._families
        counts, sums = class_sums(slopes, families, families.max() + 1)
        slopes += self._recipe.pull * rate * ((sums / counts[:, None])[families] - slopes)

    def models(self) -> list[Model]:
        """A model for each subject, trained to the end, as yet with the English model's confidence."""
        progress, models = self.learn(), []
        (whole,), (coded,), typical = progress.learners, progress.codings, self._typical(progress)
        for head, subject, (begun, _) in zip(progress.heads, self.subjects, self._transplants, strict=True):
            learner = copy.copy(whole)
            learner.scorer = head.of(whole.scorer)
            own = coded.part(head.gaussians(whole.scorer))
            model = model_of(learner, own, typical, subject.material.data, begun.vad)
            models.append(dataclasses.replace(begun, projection=model.projection, hmm=model.hmm))
        return models

    def run(self) -> list[Model]:
        """A model for each of the languages."""
        models = with_confidence(self.models(), [subject.material for subject in self.subjects], self._seed)
        return [dataclasses.replace(model, name=own.name) for model, own in zip(models, self._languages, strict=False)]
