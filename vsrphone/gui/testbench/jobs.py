"""The test bench's slow work, which reports its progress and can be cancelled. It holds no Qt."""

import dataclasses
import functools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from vsrphone.acoustic.model import Model
from vsrphone.audio.manifest import NEAR_MISS, TALK, Clip
from vsrphone.design.design import Design, Plan
from vsrphone.design.entry import Entry
from vsrphone.errors import VocabularyError, VsrError
from vsrphone.evaluation.conditions import QUIET, Condition, load_condition
from vsrphone.evaluation.prompts import near_misses_of, prompts_of
from vsrphone.evaluation.runs import Run, hear_all
from vsrphone.evaluation.scoring import load_recordings
from vsrphone.evaluation.stage import Stage, dialogue_stage
from vsrphone.evaluation.take_store import TakeStore
from vsrphone.evaluation.takes import read_takes
from vsrphone.evaluation.understanding import MAX_SENTENCE_CHARACTERS
from vsrphone.evaluation.voices import Voice
from vsrphone.phone.dialogues import dialogue_of
from vsrphone.settings import Settings
from vsrphone.text import read_text

MOST_WRITTEN = 2000
Step = TypeVar("Step")


class CancelledError(VsrError):
    pass


@dataclass(eq=False)
class Progress:
    """The job's thread counts, and any other may read or cancel."""

    what: str
    done: int = 0
    total: int = 0  # 0 while it is unknown
    cancelled: bool = False

    def check(self) -> None:
        if self.cancelled:
            raise CancelledError("Cancelled.")

    def follow(self, steps: Iterable[Step], total: int = 0) -> Iterator[Step]:
        self.done, self.total = 0, total
        self.check()
        for step in steps:
            yield step
            self.done += 1
            self.check()


@dataclass(frozen=True)
class Surroundings:
    """`noise` and `room` are names or paths; either may be empty."""

    noise: str = "fan"
    snr_db: float = 15
    room: str = "office"

    def conditions(self) -> list[Condition]:
        return [QUIET, load_condition(self.noise, [self.snr_db], self.room)] if self.noise or self.room else [QUIET]


@dataclass(frozen=True)
class Inputs:
    """All that a run's outcomes depend on."""

    takes: Sequence[Clip]
    entries: Sequence[Entry]
    plan: Plan
    model: Model
    settings: Settings
    surroundings: Surroundings

    def same_as(self, other: "Inputs") -> bool:
        """The sensitivity does not count, as it is applied afterwards."""
        settings = dataclasses.replace(
            self.settings, sensitivity=other.settings.sensitivity, reject=other.settings.reject
        )
        same = self.takes is other.takes and self.entries == other.entries and self.model is other.model
        plan = dataclasses.replace(self.plan, model=other.plan.model, sensitivity=other.plan.sensitivity)
        return same and (plan, settings, self.surroundings) == (other.plan, other.settings, other.surroundings)

    def stage(self) -> Stage:
        return dialogue_stage(dialogue_of(Design(tuple(self.entries), plan=self.plan)), self.model, self.settings)


def run_takes(inputs: Inputs, progress: Progress) -> list[Run]:
    stage = inputs.stage()
    runs = [Run(stage, condition) for condition in inputs.surroundings.conditions()]
    for _ in progress.follow(hear_all(runs, inputs.takes), len(inputs.takes)):
        pass
    for run in runs:
        _ = run.gaps, run.near_misses  # here, and not on the window's thread
    return runs


def import_takes(source: str, as_talk: bool, store: TakeStore, inputs: Inputs, progress: Progress) -> list[Clip]:
    @functools.cache
    def stage() -> Stage | None:
        try:
            return inputs.stage()
        except VocabularyError:  # takes may come before the design
            return None

    def is_entry(text: str) -> bool:
        progress.check()
        return not as_talk and (known := stage()) is not None and known.knows(text)

    clips = read_takes(source, is_entry)
    progress.check()
    return store.add(dataclasses.replace(clip, ignored_as=TALK) if as_talk else clip for clip in clips)


@dataclass(frozen=True)
class Script:
    """What synthetic voices say: by default the design's own sentences."""

    near_misses: bool = False
    file: str = ""  # with a sentence a line

    def sentences(self, inputs: Inputs) -> list[str]:
        if self.file:
            lines = list(dict.fromkeys(filter(None, (" ".join(s.split()) for s in read_text(self.file).splitlines()))))
            if not 0 < len(lines) <= MOST_WRITTEN or max(map(len, lines)) > MAX_SENTENCE_CHARACTERS:
                raise VsrError(f"{self.file}: must hold from 1 to {MOST_WRITTEN:,} sentences, one on each line")
            return lines
        if not self.near_misses:
            return prompts_of(inputs.entries, inputs.plan.language)
        if not (texts := near_misses_of(inputs.entries, inputs.plan.language, inputs.stage().read)):
            raise VsrError("The commands have no near misses: none has a number, a slot or a word with an opposite")
        return texts

    def speaker(self, voice: Voice) -> str:
        return voice.speaker + (", written" if self.file else ", near misses" * self.near_misses)


def synthesise(
    voices: Sequence[Voice], script: Script, store: TakeStore, inputs: Inputs, progress: Progress
) -> list[Clip]:
    """The new takes replace those that these voices made before, of a file only the same sentences.

    A job that ends early leaves nothing behind.
    """
    texts, speakers, made = script.sentences(inputs), set(map(script.speaker, voices)), []
    lines = [(text, voice) for text in texts for voice in voices]
    try:
        for text, voice in progress.follow(lines, len(lines)):
            clip = store.keep_sound(voice.say(text), text, script.speaker(voice))
            made.append(dataclasses.replace(clip, ignored_as=NEAR_MISS * script.near_misses))
        return store.add(made, lambda clip: clip.speaker in speakers and (not script.file or clip.text in texts))
    except VsrError:
        store.delete_sounds(clip.path for clip in made)
        raise


def sound_of(clip: Clip, condition: Condition = QUIET, snr_db: float | None = None) -> np.ndarray:
    """The very samples that a run heard."""
    return condition.apply(next(load_recordings([clip])).samples, snr_db)
