"""Recordings with a vocabulary: their errors in Python, and their clocks on the C core."""

import dataclasses
import os
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vsrphone.acoustic.model import Model
from vsrphone.audio.manifest import read_manifests
from vsrphone.compiler.lexicon import Lexicon, compile_plain
from vsrphone.design.entry import Entry
from vsrphone.errors import VsrError
from vsrphone.evaluation.answers import comparable
from vsrphone.evaluation.scenes import Scene
from vsrphone.evaluation.scoring import Recording, Trial, error_rates, load_recordings, percent, spread
from vsrphone.language.pronouncer import Pronouncer, default_pronouncer, pronouncer_with
from vsrphone.profiling.profile import Profile
from vsrphone.recognizer import Recognizer
from vsrphone.settings import NO_PRUNING, Settings
from vsrphone.simulator.boards import ARM9_BOARDS, Board
from vsrphone.text import read_text


def padded(texts: Iterable[str], fillers: Iterable[str], entries: int) -> list[str]:
    """The distinct texts, and the first fillers that bring them up to `entries`, if there are enough."""
    distinct = dict.fromkeys(texts)
    for filler in fillers:
        if len(distinct) >= entries:
            break
        distinct[comparable(filler)] = None
    return list(distinct)


@dataclass(frozen=True)
class Task:
    recordings: Sequence[Recording]
    lexicon: Lexicon

    def padded(self, fillers: Sequence[str], entries: int) -> "Task":
        texts = padded((entry.text for entry in self.lexicon.entries), fillers, entries)
        return Task(self.recordings, self._compiled(texts))

    def _compiled(self, entries: Iterable[str | Entry]) -> Lexicon:
        return compile_plain(entries, pronouncer_with(self.lexicon.phones))

    def _trials(self, model: Model, settings: Settings) -> list[Trial]:
        recognizer = Recognizer(self.lexicon, model, dataclasses.replace(settings, reject=False))
        return Scene(recognizer).trials(self.recordings)

    def errors(self, model: Model, settings: Settings) -> dict[str, Any]:
        """In percent, with nothing rejected."""
        rates = error_rates(self._trials(model, settings))
        return {name: rates[name] for name in ("clips", "error", "error_top5")}

    def lost_to_pruning(self, model: Model, settings: Settings) -> float | None:
        """The percentage of clips that are wrong with these settings, and right without any pruning."""
        entries = {entry.text: entry for entry in self.lexicon.entries}
        whole = dataclasses.replace(settings, beam=NO_PRUNING, max_active=len(self.lexicon.tree.phones))

        def right(recording: Recording, lexicon: Lexicon) -> bool:
            return Task([recording], lexicon)._trials(model, whole)[0].heard(rejecting=False) == recording.text

        def lost(recording: Recording, trial: Trial) -> bool:
            if trial.heard(rejecting=False) == recording.text:
                return False
            # Searching a long list whole is slow, and needless if what was said loses even among these few.
            few = {recording.text, *(result.text for result in trial.results)}
            return right(recording, self._compiled(map(entries.__getitem__, sorted(few)))) and right(
                recording, self.lexicon
            )

        return percent(list(map(lost, self.recordings, self._trials(model, settings))))

    def profile(self, model: Model, settings: Settings, boards: Sequence[Board] = ARM9_BOARDS) -> Profile:
        """Each recording starts from a fresh state."""
        profile = Profile(model, boards)
        recognizer = Recognizer(self.lexicon, model, settings, observer=profile.count)
        for recording in self.recordings:
            recognizer.feed(recording.samples)
            recognizer.finish()
        return profile


def load_task(
    manifests: Sequence[str | os.PathLike[str]], most_clips: int | None = None, pronouncer: Pronouncer | None = None
) -> Task:
    """The vocabulary is all that the manifests' clips say. Clips without a text that can be said are left out."""
    clips = [clip for clip in read_manifests(manifests) if comparable(clip.text)]
    if not clips:
        raise VsrError(f"{', '.join(map(str, manifests))}: no clip has a text")
    lexicon = compile_plain(sorted({comparable(clip.text) for clip in clips}), pronouncer)
    usable = {entry.text for entry in lexicon.entries}
    clips = [clip for clip in clips if comparable(clip.text) in usable]
    return Task(list(load_recordings(spread(clips, most_clips or len(clips)))), lexicon)


def load_fillers(path: Path | None, pronouncer: Pronouncer | None = None) -> list[str]:
    """A word list's lines, or else the dictionary's plain words in a fixed shuffled order."""
    if path:
        return [line for line in read_text(path).splitlines() if line.strip()]
    words = (word for word, _ in (pronouncer or default_pronouncer()).dictionary.items() if word.isalpha())
    return sorted(words, key=lambda word: zlib.crc32(word.encode()))
