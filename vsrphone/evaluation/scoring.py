"""Errors, false accepts, calibration, latency and confusions of a recogniser on labelled recordings."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vsrphone.audio.convert import RATE, Converter, to_float
from vsrphone.audio.manifest import Clip, load_clips
from vsrphone.evaluation.answers import bare_words, comparable
from vsrphone.evaluation.signals import room_sound, speech_span
from vsrphone.evaluation.word_errors import edits
from vsrphone.live import StreamingRecognizer
from vsrphone.result import Result

NOTHING, SEVERAL, FOREIGN = "(nothing)", "(several)", "(no entry)"
_CONFIDENCE_EDGES = (0.0, 0.2, 0.4, 0.6, 0.75, 0.85, 0.95, 1.0)
_LATENCY_BLOCK = 80  # 10 ms
_LATENCY_WAIT_S = 2.0


@dataclass(frozen=True)
class Recording:
    text: str  # comparable
    samples: np.ndarray  # float32 at 8 kHz
    speaker: str = ""


@dataclass(frozen=True)
class Trial:
    """What was said, with "" for something outside the vocabulary, and every result that it caused."""

    said: str
    results: Sequence[Result]
    synonyms: frozenset[str] = frozenset()  # comparable texts that mean the same
    conversation: bool = False  # its results are joined into one, and each decided what was heard next

    def is_right(self, text: str) -> bool:
        return bool(self.said) and (comparable(text) == self.said or comparable(text) in self.synonyms)

    def heard(self, rejecting: bool) -> str:
        """`said` if it is right. A second result is an insertion, which makes the whole trial wrong."""
        results = [result for result in self.results if result.accepted or not rejecting]
        if len(results) != 1:
            return SEVERAL if results else NOTHING
        return self.said if self.is_right(results[0].text) else comparable(results[0].text)

    def among_best(self, count: int) -> bool:
        return len(self.results) == 1 and any(self.is_right(item.text) for item in self.results[0].nbest[:count])


def to_recording(clip: Clip, samples: np.ndarray, rate: int) -> Recording:
    converter = Converter(rate)
    samples = to_float(np.concatenate([converter.feed(samples), converter.finish()]))
    return Recording(comparable(clip.text), samples, clip.speaker)


def load_recordings(clips: Iterable[Clip]) -> Iterator[Recording]:
    return (to_recording(*loaded) for loaded in load_clips(clips))


def spread(items: Sequence[Any], count: int) -> list[Any]:
    """At most `count` items, each from the middle of its share of the list."""
    count = min(count, len(items))
    return [items[(2 * index + 1) * len(items) // (2 * count)] for index in range(count)]


def percent(flags: Sequence[bool] | np.ndarray) -> float | None:
    return round(100 * float(np.mean(flags)), 1) if len(flags) else None


def error_among_best(trials: Sequence[Trial], count: int) -> float | None:
    return percent([not trial.among_best(count) for trial in trials if trial.said])


def error_rates(trials: Sequence[Trial]) -> dict[str, Any]:
    spoken = [trial for trial in trials if trial.said]
    return {
        "clips": len(spoken),
        "error": percent([trial.heard(rejecting=False) != trial.said for trial in spoken]),
        "error_top5": error_among_best(trials, 5),
        "error_with_rejection": percent([trial.heard(rejecting=True) != trial.said for trial in spoken]),
    }


def wrong_accepts(trials: Sequence[Trial]) -> float | None:
    """Of the clips of entries, those on which a device would do something else."""
    return percent([trial.heard(rejecting=True) not in (NOTHING, trial.said) for trial in trials if trial.said])


def word_error(trials: Sequence[Trial]) -> dict[str, Any]:
    """With nothing rejected, and the results of a clip joined."""
    said = [bare_words(trial.said).split() for trial in trials]
    heard = [bare_words(" ".join(result.text for result in trial.results)).split() for trial in trials]
    words, counts = sum(map(len, said)), list(map(edits, said, heard))
    substituted, deleted, inserted = (sum(count[kind] for count in counts) for kind in range(3))
    return {
        "words": words,
        "word_error": round(100 * (substituted + deleted + inserted) / words, 1) if words else None,
        "word_edits": {"substituted": substituted, "deleted": deleted, "inserted": inserted},
    }


def false_accepts(trials: Sequence[Trial]) -> dict[str, Any]:
    accepted = [trial.heard(rejecting=True) != NOTHING for trial in trials if not trial.said]
    return {"foreign_clips": len(accepted), "false_accepts": percent(accepted)}


def calibration(trials: Sequence[Trial]) -> list[dict[str, Any]]:
    """For each band of confidence with results: their number, their mean confidence, and the share that is right."""
    confidence = np.array([result.confidence for trial in trials for result in trial.results])
    right = np.array([trial.is_right(result.text) for trial in trials for result in trial.results])
    bands = np.digitize(confidence, _CONFIDENCE_EDGES[1:-1])
    return [
        {
            "from": _CONFIDENCE_EDGES[band],
            "to": _CONFIDENCE_EDGES[band + 1],
            "results": int((bands == band).sum()),
            "confidence": round(float(confidence[bands == band].mean()), 2),
            "right": round(float(right[bands == band].mean()), 2),
        }
        for band in np.unique(bands)
    ]


def confusions(trials: Sequence[Trial]) -> list[dict[str, Any]]:
    """Wrong first choices, and accepted results for foreign clips; the commonest first."""
    pairs = Counter((trial.said or FOREIGN, trial.heard(rejecting=not trial.said)) for trial in trials)
    return [
        {"said": said, "heard": heard, "count": count}
        for (said, heard), count in sorted(pairs.items(), key=lambda pair: (-pair[1], pair[0]))
        if said != heard and (said, heard) != (FOREIGN, NOTHING)
    ]


def latency_s(
    recognizer: StreamingRecognizer[Result], recording: Recording, synonyms: Collection[str] = ()
) -> float | None:
    """The audio time from the word's end to the right result, with the room's sound going on after the clip.

    None where the word's end is unclear or the result is wrong. A result that never comes counts as the whole wait.
    """
    span = speech_span(recording.samples)
    if not span or span[1] * RATE > len(recording.samples) - 2 * _LATENCY_BLOCK:
        return None
    room = room_sound(recording.samples, _LATENCY_WAIT_S, np.random.default_rng(0))
    samples = np.concatenate([recording.samples, room])
    results: list[Result] = []
    position = 0
    while position < len(samples) and not results:
        results = recognizer.feed(samples[position : position + _LATENCY_BLOCK])
        position += _LATENCY_BLOCK
    results += recognizer.finish()
    right = results and comparable(results[0].text) in (recording.text, *synonyms)
    return position / RATE - span[1] if right else None


def latency_figures(latencies_s: Iterable[float | None]) -> dict[str, Any]:
    known = [1000 * latency for latency in latencies_s if latency is not None]
    median, late = (round(float(value)) for value in np.percentile(known, [50, 95])) if known else (None, None)
    return {"clips": len(known), "median_ms": median, "p95_ms": late}
