"""What each part of a grammar adds to a sentence's meaning, as hashes (`design/hashes.py`).

In the phrase language the meaning is the action with its slots' values (`values.py`). In JSGF it is the rule, the tags,
and the words in slots; a tag stands for the words that carry it. Other words matter only on an arc that a sentence
without tag or slot can take, since such a sentence has nothing else to mean.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from vsrphone.compiler.automaton import COMMAND_ENDS, Automaton, End, Mark
from vsrphone.compiler.lists import Label, WordList
from vsrphone.design.entry import Entry, Role
from vsrphone.design.hashes import BY_ACTION, MASK, MATTERS, OPENINGS_SHIFT, OVERHEARS, REJECTED, SETTLED, hash_of
from vsrphone.design.rules import Rule
from vsrphone.design.values import Tag, meaning_of_tags


class Meanings(NamedTuple):
    """uint16. A phrase adds its arc's hash, and its entry's if either has `MATTERS`."""

    entries: np.ndarray
    arcs: np.ndarray
    ends: np.ndarray  # for each state; with `SETTLED` if only words such as "please" can follow


def meanings_by_values(automaton: Automaton[Label], lists: Iterable[WordList], asleep: bool, at_rest: bool) -> Meanings:
    """`lists` are in the order of the grammar's entries.

    In a long vocabulary, other talk more easily fits something. While `asleep`, a sentence of one phrase is the wake
    phrase, so the confidence judges it as that of a vocabulary which holds nothing else.
    """

    def of_marks(marks: Iterable[Mark]) -> int:
        tags = tuple(mark.value for mark in marks if mark.kind == "tag" and not isinstance(mark.value, int))
        return meaning_of_tags(tags) & MASK

    unsettled = {arc.source for arc in automaton.arcs if COMMAND_ENDS not in arc.marks}

    def of_end(state: int, end: End) -> int:
        if any(isinstance(mark.value, Entry) and mark.value.role is Role.DECOY for mark in end.marks):
            return REJECTED
        meaning = of_marks(end.marks) | SETTLED * (state not in unsettled)
        return meaning - 2 if meaning == REJECTED else meaning  # a command's hash must not mark it as a decoy

    ends = [of_end(state, end) if end else 0 for state, end in enumerate(automaton.ends)]
    # Every phrase of a command tells which it is, so the confidence must weigh it, even if it adds no hash.
    hashes = (of_marks(arc.marks) | MATTERS * (COMMAND_ENDS not in arc.marks) for arc in automaton.arcs)
    entries = [words.meanings if words.meant else np.zeros(len(words.kept), np.uint16) for words in lists]
    openings = sum(len(arc.label.words.kept) for arc in automaton.arcs if not arc.source) * asleep
    arcs = [min(openings, MASK >> OPENINGS_SHIFT) << OPENINGS_SHIFT | OVERHEARS * at_rest | BY_ACTION, *hashes]
    return Meanings(np.concatenate(entries), np.array(arcs, np.uint16), np.array(ends, np.uint16))


def _of_marks(marks: Iterable[Mark], rules: Sequence[Rule]) -> int:
    return hash_of(
        rules[mark.value].name if isinstance(mark.value, int) else f"{mark.kind} {mark.value}"
        for mark in marks
        if mark.kind != "close"
    )


def _reached(starts: Iterable[int], steps: Iterable[tuple[int, int]]) -> set[int]:
    following: dict[int, list[int]] = {}
    for source, target in steps:
        following.setdefault(source, []).append(target)
    waiting = list(starts)
    reached = set(waiting)
    while waiting:
        fresh = set(following.get(waiting.pop(), ())) - reached
        reached |= fresh
        waiting += fresh
    return reached


def _words_matter(automaton: Automaton[Label]) -> list[bool]:
    """For each arc."""

    def is_bare(marks: Iterable[Mark]) -> bool:
        return all(mark.kind == "rule" for mark in marks)

    open_slots = {0: 0}
    for arc in automaton.arcs:  # states are numbered as they are reached
        change = sum((mark.kind == "open") - (mark.kind == "close") for mark in arc.marks)
        open_slots.setdefault(arc.target, open_slots[arc.source] + change)
    bare = [is_bare(arc.marks) and not (arc.label.tags and all(arc.label.tags)) for arc in automaton.arcs]
    steps = [(arc.source, arc.target) for arc, own in zip(automaton.arcs, bare, strict=True) if own]
    ends = (state for state, end in enumerate(automaton.ends) if end and is_bare(end.marks))
    started, finishing = _reached([0], steps), _reached(ends, (step[::-1] for step in steps))
    return [
        open_slots[arc.target] > 0 or (own and arc.source in started and arc.target in finishing)
        for arc, own in zip(automaton.arcs, bare, strict=True)
    ]


def meanings_of(automaton: Automaton[Label], rules: Sequence[Rule], lists: Iterable[WordList]) -> Meanings:
    """`lists` are in the order of the grammar's entries."""
    entries = {words: words.meanings.astype(np.int64) for words in lists}
    tagged: dict[tuple[WordList, int], set[tuple[Tag, ...]]] = {}  # arcs with other tags may share a list
    for label in {id(arc.label): arc.label for arc in automaton.arcs if any(arc.label.tags)}.values():
        for index, place in enumerate(label.words.kept):
            if label.tags[place]:
                tagged.setdefault((label.words, index), set()).add(label.tags[place])
    for (words, index), sets in tagged.items():
        entries[words][index] = hash_of(f"tag {tag}" for tags in sets for tag in tags) | MATTERS
    matter = _words_matter(automaton)
    arcs = [_of_marks(arc.marks, rules) | MATTERS * own for arc, own in zip(automaton.arcs, matter, strict=True)]
    ends = [_of_marks(end.marks, rules) if end else 0 for end in automaton.ends]
    return Meanings(
        *(np.array(hashes, np.uint16) for hashes in (np.concatenate([*entries.values()]), [0, *arcs], ends))
    )
