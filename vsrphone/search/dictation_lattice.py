"""Dictated sentences from the search's backpointers: the best, and its alternatives."""

from typing import NamedTuple

import numpy as np

from vsrphone.dictation.lexicon import Dictation
from vsrphone.dictation.ngrams import follow

_REJOIN_WORDS = 4  # how far back a rival may have left the best path


class Sentence(NamedTuple):
    score: int
    leaves: tuple[int, ...]


class Rival(NamedTuple):
    """A sentence that differs from the best in the words from `first` up to `last`."""

    sentence: Sentence
    first: int
    last: int


class Lattice:
    """`pointers` are in the order of their frames. `language` multiplies costs, and is in sixteenths."""

    def __init__(self, dictation: Dictation, pointers: np.ndarray, language: int) -> None:
        self._dictation, self._language = dictation, language
        self._leaves, self._before = pointers["leaf"], pointers["before"]
        self._frames, self._scores = pointers["frame"], pointers["score"]

    def backtrace(self, pointer: int) -> list[int]:
        """The backpointers of the words and pauses that lead to `pointer`."""
        chain = []
        while pointer:
            chain.append(pointer)
            pointer = self._before.item(pointer)
        return chain[::-1]

    def leaves(self, pointer: int) -> tuple[int, ...]:
        return tuple(filter(None, self._leaves[self.backtrace(pointer)].tolist()))

    def words(self, leaves: tuple[int, ...]) -> list[int]:
        return self._dictation.leaves.words[list(leaves)].tolist()

    def text(self, leaves: tuple[int, ...]) -> str:
        return " ".join(self._dictation.language_model.vocabulary[word] for word in self.words(leaves))

    def rivals(self, best: Sentence, pointer: int) -> list[Rival]:
        """Where another path ended a word or pause together with the best, it is given the rest of the best's words."""
        chain, rivals = self.backtrace(pointer), []
        counts = np.cumsum(self._leaves[chain] > 0).tolist()
        words_up_to = {0: 0} | dict(zip(chain, counts, strict=True))
        words, frames = self.words(best.leaves), np.ascontiguousarray(self._frames)
        bounds = np.searchsorted(frames, frames[chain] + np.arange(2)[:, None]).T.tolist()
        for own, last, (low, high) in zip(chain, counts, bounds, strict=True):
            tried = set()
            for other in range(low, high):
                detour: list[int] = []
                back = other
                while back not in words_up_to and len(detour) <= _REJOIN_WORDS:
                    detour += filter(None, [self._leaves.item(back)])
                    back = self._before.item(back)
                first, said = words_up_to.get(back), self.words(tuple(detour[::-1]))
                if first is None or said == words[first:last] or (first, *said) in tried:
                    continue
                tried.add((first, *said))
                before, after = words[:first], words[last:]
                gap = int(self._scores[other] - self._scores[own]) + self._cost(before + said, after)
                gap -= self._cost(words[:last], after)
                leaves = (*best.leaves[:first], *detour[::-1], *best.leaves[last:])
                rivals.append(Rival(Sentence(best.score + max(gap, 0), leaves), first, last))
        return rivals

    def rival_ending(self, best: Sentence, other: Sentence) -> list[Rival]:
        """`other` as a rival for the best's last words, unless it has the same."""
        words, said = self.words(best.leaves), self.words(other.leaves)
        first = next((place for place, (a, b) in enumerate(zip(words, said, strict=False)) if a != b), len(said))
        return [] if said == words else [Rival(other, first, len(words))]

    def _cost(self, before: list[int], after: list[int]) -> int:
        """Of those words `after` that a trigram lets depend on `before`."""
        dictation, trie, cost = self._dictation, self._dictation.language_model.trie, 0
        history = dictation.start if len(before) < 2 else 0
        for word in before[-2:]:
            history = follow(trie, history, word)[0]
        for word in [*after, dictation.end][:2]:
            if word >= 0:
                history, more = follow(trie, history, word)
                cost += more
        return cost * self._language >> 4
