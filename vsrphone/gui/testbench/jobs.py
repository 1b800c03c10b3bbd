"""The test bench's slow work, which reports its progress and can be cancelled. It holds no Qt."""

import dataclasses
import functools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from vsrphone.acoustic.model import Model
from vsrphone.audio.manifest import Clip
from vsrphone.design.design import Plan
from vsrphone.design.entry import Entry
from vsrphone.errors import VocabularyError, VsrError
from vsrphone.evaluation.conditions import QUIET, Condition, load_condition
from vsrphone.evaluation.runs import Run, Scene, hear_all
from vsrphone.evaluation.scoring import load_recordings
from vsrphone.evaluation.take_store import TakeStore
from vsrphone.evaluation.takes import read_takes
from vsrphone.evaluation.voices import Voice
from vsrphone.gui.testbench.design import prompts_of, scenes_of
from vsrphone.settings import Settings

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

    def scenes(self) -> Iterator[Scene]:
        return scenes_of(self.entries, self.plan, self.model, self.settings)


def run_takes(inputs: Inputs, progress: Progress) -> list[Run]:
    scenes = list(progress.follow(inputs.scenes()))
    runs = [Run(scenes, condition) for condition in inputs.surroundings.conditions()]
    for _ in progress.follow(hear_all(runs, inputs.takes), len(inputs.takes)):
        pass
    return runs


def import_takes(source: str, store: TakeStore, inputs: Inputs, progress: Progress) -> list[Clip]:
    @functools.cache
    def scenes() -> list[Scene]:
        try:
            return list(inputs.scenes())
        except VocabularyError:  # takes may come before the design
            return []

    def is_entry(text: str) -> bool:
        progress.check()
        return any(scene.key.is_entry(text) for scene in scenes())

    clips = read_takes(source, is_entry)
    progress.check()
    return store.add(clips)


def synthesise(voices: Sequence[Voice], store: TakeStore, inputs: Inputs, progress: Progress) -> list[Clip]:
    """The new takes replace those that these voices made before. A job that ends early leaves nothing behind."""
    lines = [(text, voice) for text in prompts_of(inputs.entries, inputs.plan.language) for voice in voices]
    speakers, made = {voice.speaker for voice in voices}, []
    try:
        for text, voice in progress.follow(lines, len(lines)):
            made.append(store.keep_sound(voice.say(text), text, voice.speaker))
        return store.add(made, lambda clip: clip.speaker in speakers)
    except VsrError:
        store.delete_sounds(clip.path for clip in made)
        raise


def sound_of(clip: Clip, condition: Condition = QUIET, snr_db: float | None = None) -> np.ndarray:
    """The very samples that a run heard."""
    return condition.apply(next(load_recordings([clip])).samples, snr_db)
