"""The confidence: the chance that acting on a result is right, read by two small networks from the search's evidence.

The first judges each phrase: how far its scores fell behind the phone loop's, and how close a rival came. The second
judges the sentence, from the same figures for the whole and from its most doubtful phrases. An entry of a list is a
sentence of one phrase. For the sentence, only a rival that means something else counts (`compiler/hashes.py`).

A model without the first network, as those of format version 1 are, has every rival count, and reads only the first
eight figures of the sentence.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.model import Model
from vsrphone.frontend import network
from vsrphone.frontend.network import Network, NetworkState
from vsrphone.frontend.spectrum import LOG_FRACTIONS
from vsrphone.search.phone_loop import PHONE_PENALTY
from vsrphone.search.utterance import Utterance

MAX_MARGIN = 160  # a rival further behind may have been pruned, so it counts as this far
SURE = 127
ODDS_PER_COST = 2  # a winner is no likelier than its lead makes it: costs are eighths of a nat, and log odds sixteenths


class Phrase(NamedTuple):
    """The evidence for one phrase of the winner. The first three are its shares of the utterance's sums."""

    gap: int
    speech_frames: int
    silence_gap: int
    phones: int
    margin: int  # ahead of the nearest rival
    meaning_margin: int  # ahead of the nearest that means something else
    matters: bool  # to the meaning


class Winner(NamedTuple):
    """The best hypothesis that is complete."""

    score: int  # behind the search's best
    phrases: Sequence[Phrase]


def _octaves(value: int) -> int:
    """16 log2(value), for a value of at least 1."""
    exponent = value.bit_length() - 1
    return 16 * exponent + (LOG_FRACTIONS.item((value << 7 >> exponent) - 128) >> 4)


def _bytes(figures: list[int]) -> np.ndarray:
    return np.array([min(max(figure, -128), 127) for figure in figures], np.int8)


def _fit(gap: int, frames: int, silence_gap: int, phones: int) -> tuple[int, int, int, int, int]:
    """The misfit in all and for each frame, the length, the pace, and how clearly there was speech."""
    misfit, frames, phones = max(gap + PHONE_PENALTY * phones + 32, 1), max(frames, 1), max(phones, 1)
    return (
        2 * _octaves(misfit) - 220,
        8 * misfit // frames - 64,
        2 * _octaves(phones) - 64,
        3 * (_octaves(frames) - _octaves(phones)) - 140,
        2 * max(silence_gap, 0) // frames - 64,
    )


def _logit(layers: Network, state: NetworkState, evidence: np.ndarray) -> int:
    state.steps[0] = 0
    network.step(layers, state, evidence)
    return state.values.item(0)


class Judge:
    """Gives log odds in sixteenths, for the open `utterance` and a vocabulary of so many `entries`.

    Where the vocabulary `overhears` talk that is not meant for it, the same evidence makes a result less likely.
    """

    def __init__(self, model: Model, utterance: Utterance, entries: int, overhears: bool = False) -> None:
        self._utterance, self._size = utterance, (_octaves(min(entries, 1 << 15)) >> 1) - 50
        self.overhears = overhears
        self._sentences = model.confidence, network.fresh_state(model.confidence)
        self._phrases = model.phrase_confidence and (
            model.phrase_confidence,
            network.fresh_state(model.phrase_confidence),
        )

    def _breadth(self) -> int:
        """The units that the phone loop kept alive in a frame of speech: many where the sound is unclear."""
        frames = max(self._utterance.speech_frames, 1)
        return 2 * (_octaves(self._utterance.loop_units + frames) - _octaves(frames)) - 160

    def phrase_evidence(self, score: int, phrase: Phrase, margin: int) -> np.ndarray:
        utterance, frames = self._utterance, max(self._utterance.speech_frames, 1)
        whole = 8 * max(utterance.gap + score + 4 * frames, 0) // frames - 64, 2 * _octaves(frames) - 190
        return _bytes([*_fit(*phrase[:4]), min(margin, MAX_MARGIN) - 80, self._size, self._breadth(), *whole])

    def phrase(self, score: int, phrase: Phrase, margin: int) -> int:
        """That a phrase of a winner with this `score` is right, if its nearest rival is `margin` behind."""
        if not self._phrases:
            return SURE
        return min(_logit(*self._phrases, self.phrase_evidence(score, phrase, margin)), ODDS_PER_COST * margin)

    def sentence_evidence(self, winner: Winner) -> np.ndarray:
        utterance, (score, phrases) = self._utterance, winner
        margins = [min(phrase.meaning_margin if self._phrases else phrase.margin, MAX_MARGIN) for phrase in phrases]
        logits = [self.phrase(score, phrase, phrase.meaning_margin) for phrase in phrases]
        phones = sum(phrase.phones for phrase in phrases)
        misfit, frame_misfit, length, pace, speech = _fit(
            utterance.gap + score, utterance.speech_frames, utterance.silence_gap, phones
        )
        worst_stretch = 2 * _octaves(utterance.worst_stretch_gap + 8) - 190
        return _bytes(
            [
                *(misfit, frame_misfit, worst_stretch, length, pace, min(margins) - 80, self._size, speech),
                2 * _octaves(sum(MAX_MARGIN - margin for margin in margins) + 16) - 200,
                self._breadth(),
                2 * _octaves(len(phrases)) - 64,
                min((logit for logit, phrase in zip(logits, phrases, strict=True) if phrase.matters), default=SURE),
                min(logits),
                2 * _octaves(utterance.missed_frames + 2) - 96,
                2 * _octaves(utterance.imagined_frames + 2) - 96,
                64 * self.overhears,
            ]
        )

    def sentence(self, winner: Winner) -> int:
        logit = _logit(*self._sentences, self.sentence_evidence(winner))
        if not self._phrases:
            return logit
        return min(logit, *(ODDS_PER_COST * phrase.meaning_margin for phrase in winner.phrases))
