"""Running labelled clips through a recogniser: the core of `vsrphone evaluate` and of the window's test bench."""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from vsrphone.audio.convert import RATE
from vsrphone.audio.manifest import Clip, load_clips_or_faults
from vsrphone.errors import AudioError
from vsrphone.evaluation import scoring
from vsrphone.evaluation.answers import REJECT, Answer, AnswerKey
from vsrphone.evaluation.conditions import Condition
from vsrphone.evaluation.scoring import Trial, to_recording
from vsrphone.evaluation.takes import is_synthetic
from vsrphone.recognizer import Recognizer
from vsrphone.result import Hypothesis, Result


class Scene:
    """What is listened for on one screen, or without screens all that there is."""

    def __init__(self, recognizer: Recognizer) -> None:
        self.recognizer, self.key = recognizer, AnswerKey(recognizer.lexicon, recognizer.attention)

    def trial(self, samples: np.ndarray, answer: Answer) -> Trial:
        results = self.recognizer.feed(samples) + self.recognizer.finish()
        if self.key.is_dictation and len(results) > 1:
            results = [_joined(results, self.recognizer.settings.threshold)]
        return Trial(answer.text, results, self.key.synonyms(answer, results))


def _joined(results: Sequence[Result], threshold: float) -> Result:
    """A pause splits dictation into several results, which is no error."""
    text, confidence = " ".join(result.text for result in results), min(result.confidence for result in results)
    nbest = (Hypothesis(text, sum(result.nbest[0].score for result in results)),)
    changes: dict[str, Any] = {"text": text, "confidence": confidence, "accepted": confidence >= threshold}
    return dataclasses.replace(results[0], end=results[-1].end, nbest=nbest, words=(), **changes)


def scenes_for(text: str, scenes: Sequence[Scene]) -> list[tuple[Scene, Answer]]:
    """For each command that the text is a wording of, the first scene that has it.

    What can be said on none should be rejected on the first.
    """
    found: dict[str, tuple[Scene, Answer]] = {}
    for scene in scenes:
        if (answer := scene.key.answer(text)).text:
            found.setdefault(answer.command, (scene, answer))
    return list(found.values()) or [(scenes[0], REJECT)]


class Outcome(NamedTuple):
    clip: Clip
    answer: Answer
    trial: Trial
    scene: Scene
    snr_db: float | None
    audio_s: float
    latency_s: float | None


@dataclass
class Run:
    """All clips in one condition."""

    scenes: Sequence[Scene]
    condition: Condition
    timed: bool = False  # measuring the latency recognises each clip a second time
    outcomes: list[Outcome] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # one for each clip that could not be read

    def add(self, clip: Clip, samples: np.ndarray) -> None:
        snr_db = self.condition.snr_db(len(self.outcomes))
        samples = self.condition.apply(samples, snr_db)
        for scene, answer in scenes_for(clip.text, self.scenes):
            trial, latency_s = scene.trial(samples, answer), None
            if self.timed and answer.text and not scene.key.is_dictation:
                latency_s = scoring.latency_s(scene.recognizer, scoring.Recording(answer.text, samples), trial.synonyms)
            self.outcomes.append(Outcome(clip, answer, trial, scene, snr_db, len(samples) / RATE, latency_s))

    @property
    def trials(self) -> list[Trial]:
        return [outcome.trial for outcome in self.outcomes]

    def figures(self) -> dict[str, Any]:
        """As `evaluate --json` prints them, with rates in percent."""
        trials, first = self.trials, self.scenes[0]
        nbest, by_snr = first.recognizer.settings.nbest, dict[float, list[Trial]]()
        for outcome in self.outcomes:
            if outcome.snr_db is not None:
                by_snr.setdefault(outcome.snr_db, []).append(outcome.trial)
        worded = [each.trial for each in self.outcomes if each.answer.text and not each.answer.slots]
        return {
            **scoring.error_rates(trials),
            **({f"error_top{nbest}": scoring.error_among_best(trials, nbest)} if nbest > 5 else {}),
            "wrong_accepts": scoring.wrong_accepts(trials),
            **(scoring.word_error(worded) if any(scene.key.is_connected for scene in self.scenes) else {}),
            **scoring.false_accepts(trials),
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
