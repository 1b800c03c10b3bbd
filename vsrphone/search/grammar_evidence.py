"""The evidence for each phrase of a grammar's best sentence, read from its backtrace."""

from typing import NamedTuple

from vsrphone.compiler.grammar import Grammar
from vsrphone.compiler.hashes import MASK, MATTERS
from vsrphone.compiler.tree import phones_up_to
from vsrphone.search.confidence import MAX_MARGIN, Phrase
from vsrphone.search.grammar_backtrace import POINTER_BITS, POINTER_MASK, Backtrace, meaning_after

Rivals = list[tuple[int, int]]  # the leaf of each, and how far it was behind


class Ending(NamedTuple):
    """A path in a sentence's closing silence."""

    token: int  # behind the search's best, with the cost of ending
    arc: int
    leaf: int


def _meaning(grammar: Grammar, backtrace: Backtrace, ending: Ending) -> int:
    so_far = meaning_after(backtrace, ending.token & POINTER_MASK, ending.arc, grammar.tree.links.item(ending.leaf))
    return (so_far + grammar.hashes.ends.item(grammar.tables.targets[ending.arc])) & MASK


def _since(now: int, before: int) -> int:
    """The difference of two sums that are kept in 16 bits."""
    return (now - before + 0x8000) % 0x10000 - 0x8000


def evidence_of(grammar: Grammar, backtrace: Backtrace, endings: list[Ending]) -> tuple[list[Phrase], list[Rivals]]:
    """For the first of `endings`, which are sorted, in the order of speaking."""
    best, entries, utterance = endings[0], grammar.tree.links, backtrace.utterance
    score, meaning = best.token >> POINTER_BITS, _meaning(grammar, backtrace, best)
    behind = [(other, (other.token >> POINTER_BITS) - score) for other in endings[1:]]
    rivals = [(other.leaf, gap) for other, gap in behind if entries[other.leaf] != entries[best.leaf]]
    margin = rivals[0][1] if rivals else MAX_MARGIN
    meaning_margin = next((gap for other, gap in behind if _meaning(grammar, backtrace, other) != meaning), MAX_MARGIN)
    arc, leaf, number = best.arc, best.leaf, best.token & POINTER_MASK
    sums = utterance.gap + score, utterance.speech_frames, utterance.silence_gap
    phrases, all_rivals = [], []
    while True:
        before = backtrace.pointers[number]
        earlier = before.gap, before.speech_frames, before.silence_gap
        gap, frames, silence_gap = map(_since, sums, earlier)
        matters = bool(grammar.hashes.arc_flags[arc] & MATTERS)
        phones = phones_up_to(grammar.tree, leaf)
        phrases.append(Phrase(gap, frames, silence_gap, phones, margin, meaning_margin, matters))
        all_rivals.append(rivals)
        if not number:
            return phrases[::-1], all_rivals[::-1]
        arc, leaf, number, sums = before.arc, before.leaf, before.before, earlier
        margin, meaning_margin = before.margin, before.meaning_margin
        rivals = [
            pair for pair in zip(before.rival_leaves.tolist(), before.rival_gaps.tolist(), strict=True) if pair[0]
        ]


def word_margins(grammar: Grammar, leaf: int, margin: int, rivals: Rivals) -> list[int]:
    """For each written word of a phrase: how close a rival came that lacks it."""

    def words(stem: int) -> list[str]:
        return grammar.entries[grammar.tree.links[stem]].text.casefold().split()

    # Where the nearest rival is not among those that were kept, it may lack any word.
    unknown = margin if not rivals or margin < rivals[0][1] else MAX_MARGIN
    near = [(words(rival), gap) for rival, gap in rivals if gap < unknown]
    return [next((gap for others, gap in near if word not in others), unknown) for word in words(leaf)]
