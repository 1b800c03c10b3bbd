"""The confidence: the chance that acting on a result is right, read by two small networks from the evidence.

The first judges each word, from what the review found (`review.py`): how far its scores fell behind the phone loop's,
and what another word, an opposite or no word at all would have gained. The second judges the sentence, from the same
figures for the whole and from its most doubtful words. Among the design's own sentences, only one that means
something else is a rival (`compiler/hashes.py`). All are log odds in sixteenths.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.model import Model
from vsrphone.attention import Attention
from vsrphone.frontend import network
from vsrphone.frontend.spectrum import LOG_FRACTIONS
from vsrphone.search.phone_loop import PHONE_PENALTY

SURE = 127
ODDS_PER_COST = 2  # a winner is no likelier than its lead makes it: costs are eighths of a nat
KIN_COST = 24  # people say the opposite of a command, or another number, this much less often than the command
OTHER_COST = 280  # no accent and no noise make a word fit this much worse than another
DOUBT_LOGIT = 80


class Circumstances(NamedTuple):
    """What holds for the whole utterance."""

    entries: int
    attention: Attention
    score: int  # of the winner, behind the search's best
    speech_frames: int
    silence_gap: int
    loop_units: int


class WordEvidence(NamedTuple):
    """From one join of the review to the next. What comes before the first word counts as a word without phones."""

    gap: int
    frames: int
    phones: int
    other: int  # the three lanes' gains
    kin: int
    missing: int
    margin: int  # of its phrase, ahead of the nearest sentence that means something else
    slight: bool
    tells: bool  # its phrase was chosen among others that mean something else


def _octaves(value: int) -> int:
    """16 log2(value), for a value of at least 1."""
    exponent = value.bit_length() - 1
    return 16 * exponent + (LOG_FRACTIONS.item((value << 7 >> exponent) - 128) >> 4)


def _bytes(figures: Sequence[int]) -> np.ndarray:
    return np.array([min(max(figure, -128), 127) for figure in figures], np.int8)


def _gain(gain: int) -> int:
    return 3 * gain >> 3


def _fit(words: Sequence[WordEvidence]) -> tuple[int, int, int, int]:
    """The misfit in all and for each frame, the length, and the pace."""
    gap, frames, phones = (sum(column) for column in list(zip(*words, strict=True))[:3])
    misfit, frames = max(gap + PHONE_PENALTY * phones + 32, 1), max(frames, 1)
    length = _octaves(phones + 1)
    return 2 * _octaves(misfit) - 220, 8 * misfit // frames - 64, 2 * length - 80, 3 * (_octaves(frames) - length) - 128


def _setting(around: Circumstances) -> tuple[int, int, int]:
    """The vocabulary's size, how clearly there was speech, and how many units the phone loop needed for it."""
    frames = max(around.speech_frames, 1)
    return (
        (_octaves(min(around.entries, 1 << 15)) >> 1) - 50,
        2 * max(around.silence_gap, 0) // frames - 64,
        2 * (_octaves(around.loop_units + frames) - _octaves(frames)) - 160,
    )


def word_inputs(around: Circumstances, words: Sequence[WordEvidence]) -> list[np.ndarray]:
    common = *_setting(around), *_fit(words)[1:3], 64 * (around.attention is Attention.ASLEEP)

    def inputs(word: WordEvidence) -> np.ndarray:
        kind = 64 * (word.slight - (not word.phones))
        return _bytes([*_fit([word]), *map(_gain, word[3:6]), word.margin - 80, kind, 64 * word.tells, *common])

    return [*map(inputs, words)]


def sentence_inputs(around: Circumstances, words: Sequence[WordEvidence], logits: Sequence[int]) -> np.ndarray:
    return _bytes(
        [
            *_fit(words),
            *_setting(around),
            *(_gain(max(word.other for word in words)), _gain(max(word.missing for word in words))),
            min(word.margin for word in words) - 80,
            *sorted([*logits, SURE])[:2],
            2 * _octaves(sum(max(DOUBT_LOGIT - logit, 0) for logit in logits) + 8) - 190,
            2 * _octaves(len(words)) - 80,
            2 * _octaves(around.score + 8) - 128,
            64 * (min(around.attention, Attention.ATTENTIVE) - 1),
        ]
    )


def _limit(word: WordEvidence) -> int:
    return ODDS_PER_COST * min(word.margin, KIN_COST - word.kin, OTHER_COST - word.other)


class Confidence:
    def __init__(self, model: Model) -> None:
        self._layers = model.word_confidence, model.confidence
        self._states = [network.fresh_state(layers) for layers in self._layers]

    def _logit(self, which: int, inputs: np.ndarray, limit: int) -> int:
        state = self._states[which]
        state.steps[0] = 0
        network.step(self._layers[which], state, inputs)
        return max(min(state.values.item(0), limit), -128)

    def of_words(self, around: Circumstances, words: Sequence[WordEvidence]) -> list[int]:
        return [self._logit(0, own, _limit(word)) for own, word in zip(word_inputs(around, words), words, strict=True)]

    def of_sentence(self, around: Circumstances, words: Sequence[WordEvidence], logits: Sequence[int]) -> int:
        return self._logit(1, sentence_inputs(around, words, logits), min(map(_limit, words)))
