"""Words and phrases cut out of the aligned corpus, each with its own pace and its own room sound around it.

Most of the corpus is read sentences and commands are not, so a word from a sentence is slowed and set in silence.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from vsrphone.frontend.spectrum import SHIFT_SAMPLES
from vsrphone.training.alignment import Alignment
from vsrphone.training.bootstrap import Transcribed

SPOKEN_ALONE, CUT_WORD, PHRASE = range(3)
_STRETCHES = (0.7, 1.3), (1.0, 1.8), (0.82, 1.35)
_SLOWEST_WITHOUT_WORDS = 2.4  # of a cut word, where no real voice says words by themselves
_FEWEST_TO_SHORTEN = 19  # frames
_FADE_IN = np.linspace(0, 1, SHIFT_SAMPLES, dtype=np.float32)
_FADE_OUT = np.linspace(1, 0, 3 * SHIFT_SAMPLES, dtype=np.float32)


class Cut(NamedTuple):
    samples: np.ndarray  # float32, a whole number of the corpus' frames
    places: np.ndarray  # for each frame to be analysed, where it lies in `samples`, in frames
    keys: np.ndarray  # the label of each of those
    text: str


class _Words(NamedTuple):
    """Every spoken word of the clips."""

    clip: np.ndarray
    start: np.ndarray  # frames of the corpus
    end: np.ndarray
    left: np.ndarray  # words that follow in the clip
    text: list[str]


def _list_words(data: Transcribed, alignment: Alignment, clips: list[int]) -> _Words:
    rows, texts = [], []
    for clip in clips:
        words = alignment.words[data.rows(clip)]
        edges = np.flatnonzero(np.diff(words, prepend=-1, append=-1))
        spoken = data.corpus.clips[clip].text.lower().split()
        first = data.corpus.starts[clip]
        for start, end in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True):
            if words[start] >= 0:
                rows.append((clip, first + start, first + end, len(spoken) - 1 - words[start]))
                texts.append(spoken[words[start]])
    columns = np.array(rows, np.int64).reshape(-1, 4).T
    return _Words(columns[0], columns[1], columns[2], columns[3], texts)


def _frequencies(items: list[str], among: np.ndarray) -> np.ndarray:
    counts = Counter(item for item, counted in zip(items, among, strict=True) if counted)
    return np.array([max(counts[item], 1) for item in items])


def _draw(cumulative: np.ndarray, random: np.random.Generator) -> int:
    return int(np.searchsorted(cumulative, random.random() * cumulative[-1], side="right"))


def joined(cuts: list[Cut]) -> Cut:
    starts = np.cumsum([0, *(len(cut.samples) // SHIFT_SAMPLES for cut in cuts[:-1])])
    places = np.concatenate([start + cut.places for start, cut in zip(starts, cuts, strict=True)])
    samples, keys = np.concatenate([cut.samples for cut in cuts]), np.concatenate([cut.keys for cut in cuts])
    return Cut(samples, places, keys, " ".join(cut.text for cut in cuts))


def shortened(keys: np.ndarray, random: np.random.Generator, both_ends: bool) -> tuple[slice, np.ndarray]:
    """The frames that are left of speech that loses its very start, or both ends, and their labels.

    The search must still pass through the first and last segments, so those crowd into what is left.
    """
    if len(keys) < _FEWEST_TO_SHORTEN:
        return slice(0, len(keys)), keys
    most = min(len(keys) // 7, 6) + 1
    early, late = random.integers(most, size=2) * (1, both_ends)
    kept = np.arange(early, len(keys) - late)
    knees = [0, 2 * most, len(kept) - 1 - most, len(kept) - 1]
    aligned = np.interp(np.arange(len(kept)), knees, [0, *kept[knees[1:3]], len(keys) - 1])
    return slice(early, len(keys) - late), keys[(aligned + 0.5).astype(np.int64)]


def trimmed_into(cut: Cut, random: np.random.Generator) -> Cut:
    """Without the very ends of a cut that has no silence."""
    kept, keys = shortened(cut.keys, random, both_ends=True)
    return cut._replace(places=cut.places[kept], keys=keys)


class Cutter:
    def __init__(self, data: Transcribed, alignment: Alignment, clips: list[int], few_voices: bool = False) -> None:
        self._corpus, self._keys, self._phones = data.corpus, alignment.keys, len(data.phones)
        self._words = words = _list_words(data, alignment, [clip for clip in clips if clip in data.graphs])
        self._pauses: dict[int, slice] = {}
        self._stretches = [*_STRETCHES]
        if few_voices:
            self._stretches[CUT_WORD] = _STRETCHES[CUT_WORD][0], _SLOWEST_WITHOUT_WORDS

        alone = np.array([" " not in clip.text for clip in data.corpus.clips])[words.clip]
        speakers = [data.corpus.clips[clip].speaker for clip in words.clip]
        synthetic = np.array([speaker.startswith("synthetic") for speaker in speakers], bool)
        frames = words.end - words.start
        after_pause = self._keys[words.start - 1] <= 0
        before_pause = self._keys[np.minimum(words.end, len(self._keys) - 1)] <= 0
        # No word and no voice may take over: a model leans towards what it hears most.
        spoken_alone = _frequencies(words.text, alone) ** -0.47 * np.where(synthetic, 0.3, 1)
        spoken_alone *= np.minimum(1, 500 / _frequencies(speakers, alone)) ** 0.6
        cut = _frequencies(words.text, ~alone) ** -0.5 * np.clip((frames - 7) / 8, 0, 1) / frames
        edges = (1 + after_pause) * (1 + 3 * before_pause)
        known = np.array([bool(speaker) for speaker in speakers], bool)
        reader = np.minimum(1, 300 / _frequencies(speakers, known & ~alone)) ** (0.7 if few_voices else 0.4)
        weights = [
            alone * spoken_alone,
            ~alone * cut * edges * reader,
            (words.left > 0) * (1 + 3 * after_pause) * reader,
        ]
        self._first_words = [np.cumsum(weight) for weight in weights]
        self._endings = 1 + 4 * before_pause
        self.has_kind = [bool(weight.sum() > 0) for weight in weights]

    def _longest_pause(self, clip: int) -> slice:
        """Without the ends that touch speech."""
        if clip not in self._pauses:
            rows = self._corpus.rows(clip)
            runs = np.flatnonzero(np.diff(self._keys[rows] == 0, prepend=False, append=False)).reshape(-1, 2)
            start, end = runs[np.argmax(runs[:, 1] - runs[:, 0])] if len(runs) else (0, 0)
            self._pauses[clip] = slice(rows.start + start + 5, rows.start + max(start + 5, end - 3))
        return self._pauses[clip]

    def _samples(self, clip: int, start: int, end: int, lead: int, trail: int, bare: bool) -> np.ndarray:
        """The words, with their real pauses as far as those go, and beyond them to and fro in the clip's longest."""
        rows, pause = self._corpus.rows(clip), self._corpus.sound(self._longest_pause(clip))
        length = (lead + end - start + trail) * SHIFT_SAMPLES
        samples = np.zeros(length, np.float32) if bare else np.resize(np.append(pause, pause[::-1]), length)
        first = start - int(np.append(self._keys[max(start - lead, rows.start) : start][::-1], 1).astype(bool).argmax())
        last = end + int(np.append(self._keys[end : min(end + trail, rows.stop)], 1).astype(bool).argmax())
        own, at = self._corpus.sound(slice(first, last)), (lead + first - start) * SHIFT_SAMPLES
        behind = samples[at : at + len(own)]
        if first > rows.start:
            own[: len(_FADE_IN)] *= _FADE_IN
            own[: len(_FADE_IN)] += behind[: len(_FADE_IN)] * (1 - _FADE_IN)
        if last < rows.stop:
            own[-len(_FADE_OUT) :] *= _FADE_OUT
            own[-len(_FADE_OUT) :] += behind[-len(_FADE_OUT) :] * (1 - _FADE_OUT)
        behind[:] = own
        return samples / (np.abs(own).max() + np.float32(1e-6))

    def cut(self, kind: int, most_words: int, lead: int, trail: int, random: np.random.Generator) -> Cut:
        """A random word or phrase, with `lead` and `trail` frames of silence."""
        words, phones = self._words, self._phones
        first = last = _draw(self._first_words[kind], random)
        if kind == PHRASE:  # it ends at a pause if it can
            last += 1 + _draw(
                self._endings[first + 1 : first + 1 + min(words.left[first], most_words - 1)].cumsum(), random
            )
        start, end = int(words.start[first]), int(words.end[last])
        keys = self._keys[start:end].copy()
        # Its ends now border on silence.
        segments = keys // phones
        head, tail = (segments % 3 == 2).argmax(), len(keys) - (segments[::-1] != segments[-1]).argmax()
        keys[:head], keys[tail:] = segments[:head] * phones, segments[tail:] * phones

        (lowest, highest), chance = self._stretches[kind], random.random(3)
        steps = np.linspace(0, 1, max(4, round(len(keys) * lowest * (highest / lowest) ** chance[0])))
        slowing = 0.6 * chance[1] - 0.1 if kind == CUT_WORD else 0.3 * chance[1] - 0.15  # a lone word ends slowly
        spoken = (len(keys) - 1) * steps * (1 + slowing * (1 - steps))
        places = np.concatenate([np.arange(lead), lead + spoken, lead + len(keys) + np.arange(trail)])
        labels = np.zeros(len(places), np.int32)
        labels[lead : lead + len(spoken)] = keys[(spoken + 0.5).astype(np.int64)]
        samples = self._samples(words.clip[first], start, end, lead, trail, chance[2] < 0.1)
        return Cut(samples, places, labels, " ".join(words.text[first : last + 1]))
