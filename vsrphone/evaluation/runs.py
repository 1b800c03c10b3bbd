"""Running labelled clips through a recogniser: the core of `vsrphone evaluate` and of the window's test bench."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from vsrphone.audio.convert import RATE
from vsrphone.audio.manifest import Clip, load_clips_or_faults
from vsrphone.compiler.typed import Typed
from vsrphone.errors import AudioError
from vsrphone.evaluation import scoring
from vsrphone.evaluation.answers import Answer, bare_words
from vsrphone.evaluation.conditions import Condition
from vsrphone.evaluation.gaps import Gap
from vsrphone.evaluation.scenes import Scene
from vsrphone.evaluation.scoring import Trial, to_recording
from vsrphone.evaluation.stage import Stage
from vsrphone.evaluation.takes import is_synthetic
from vsrphone.language.language import language_for
from vsrphone.result import Result

MOST_GAPS = 300


class Outcome(NamedTuple):
    clip: Clip
    answer: Answer
    trial: Trial
    scene: Scene
    snr_db: float | None
    audio_s: float
    latency_s: float | None
    threshold: float  # that the results were accepted at

    def is_right(self, result: Result) -> bool:
        """The recogniser forgives a "the" more or less, so that is no wrong command, though the design lacks it."""
        if self.answer.text or not self.answer.lacking:
            return self.trial.is_right(result.text)
        language = language_for(self.scene.key.lexicon.language)
        slight = {*language.slight_words, *language.courtesies}
        said, heard = (bare_words(Typed(text, language.code).said()).split() for text in (self.clip.text, result.text))
        return [word for word in said if word not in slight] == [word for word in heard if word not in slight]


@dataclass
class Run:
    """All clips in one condition."""

    stage: Stage
    condition: Condition
    timed: bool = False  # measuring the latency recognises each clip a second time
    outcomes: list[Outcome] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # one for each clip that could not be read

    def add(self, clip: Clip, samples: np.ndarray) -> None:
        snr_db = self.condition.snr_db(len(self.outcomes))
        samples = self.condition.apply(samples, snr_db)
        for scene, answer in self.stage.places(clip):
            trial, latency_s = scene.trial(samples, answer), None
            if self.timed and answer.text and not scene.key.is_dictation:
                scene.reset()
                latency_s = scoring.latency_s(scene, scoring.Recording(answer.text, samples), trial.synonyms)
            threshold = self.stage.recognizer.settings.threshold
            self.outcomes.append(Outcome(clip, answer, trial, scene, snr_db, len(samples) / RATE, latency_s, threshold))

    @property
    def trials(self) -> list[Trial]:
        return [outcome.trial for outcome in self.outcomes]

    @cached_property
    def gaps(self) -> list[tuple[Gap, list[Outcome]]]:
        """Of a finished run: the sentences that the design lacks, the most often said first, each with its takes."""
        return self._by_sentence(outcome for outcome in self.outcomes if outcome.answer.lacking)

    @cached_property
    def near_misses(self) -> list[tuple[Gap, list[Outcome]]]:
        """Likewise, each with the decoy that would refuse it."""
        near = self._by_sentence(outcome for outcome in self.outcomes if outcome.answer.near_miss)
        return [(gap.as_decoy(), takes) for gap, takes in near]

    @property
    def rests_on_sensitivity(self) -> bool:
        """Whether its results themselves might differ at another, and not only which of them are accepted."""
        return any(trial.conversation for trial in self.trials)

    def _by_sentence(self, outcomes: Iterable[Outcome]) -> list[tuple[Gap, list[Outcome]]]:
        takes: dict[tuple[str, str], list[Outcome]] = {}
        for outcome in outcomes:
            takes.setdefault((bare_words(outcome.clip.text), outcome.clip.action), []).append(outcome)
        commonest = sorted(takes.values(), key=len, reverse=True)[:MOST_GAPS]
        return [(self.stage.gap(each[0].clip.text, each[0].clip.action), each) for each in commonest]

    def figures(self) -> dict[str, Any]:
        """As `evaluate --json` prints them, with rates in percent."""
        trials = self.trials
        nbest, by_snr = self.stage.recognizer.settings.nbest, dict[float, list[Trial]]()
        for outcome in self.outcomes:
            if outcome.snr_db is not None:
                by_snr.setdefault(outcome.snr_db, []).append(outcome.trial)
        worded = [
            each.trial for each in self.outcomes if each.answer.text and not (each.answer.slots or each.answer.given)
        ]
        return {
            **scoring.error_rates(trials),
            **({f"error_top{nbest}": scoring.error_among_best(trials, nbest)} if nbest > 5 else {}),
            "wrong_accepts": scoring.wrong_accepts(trials),
            **(scoring.word_error(worded) if any(scene.key.is_connected for scene in self.stage.scenes) else {}),
            **scoring.false_accepts(trials),
            "lacking_clips": sum(outcome.answer.lacking for outcome in self.outcomes),
            "synthetic_clips": sum(is_synthetic(outcome.clip) for outcome in self.outcomes),
            "unread_clips": len(self.faults),
            "condition": self.condition.name,
            **({"by_snr": [_at_snr(*pair) for pair in sorted(by_snr.items())]} if len(by_snr) > 1 else {}),
            "audio_s": round(sum(outcome.audio_s for outcome in self.outcomes), 1),
            "latency": scoring.latency_figures(outcome.latency_s for outcome in self.outcomes),
            "calibration": scoring.calibration(trials),
            "confusions": scoring.confusions(trials),
        }


def hear_all(runs: Sequence[Run], clips: Iterable[Clip]) -> Iterator[None]:
    """Recognise each clip from a fresh state, and yield after each, for the caller to show progress or stop."""
    for loaded in load_clips_or_faults(clips):
        if isinstance(loaded, AudioError):
            for run in runs:
                run.faults.append(str(loaded))
        else:
            samples = to_recording(*loaded).samples
            for run in runs:
                run.add(loaded[0], samples)
        yield


def _at_snr(snr_db: float, trials: Sequence[Trial]) -> dict[str, Any]:
    return {"snr_db": snr_db, **scoring.error_rates(trials), **scoring.false_accepts(trials)}
