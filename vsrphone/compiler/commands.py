"""One entry as branches of a grammar: the wordings that it begins with, and the rest from its first slot on.

Branches with the same rest share one list of beginnings, so a screen of many commands has few stem trees.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

from vsrphone.compiler.binding import Binder
from vsrphone.compiler.slots import Needs
from vsrphone.compiler.wordings import SILENCE, Wordings
from vsrphone.design.entry import Entry
from vsrphone.design.rules import NULL, Expansion, Listed, Series, Token, tagged
from vsrphone.design.syntax import branches_of, parse, references_in, slot_of
from vsrphone.design.values import CONTACT, UNNAMED
from vsrphone.errors import VocabularyError


class Branch(NamedTuple):
    beginnings: Listed
    rest: Expansion
    key: str  # the same for equal rests; "" if there is none


class Pattern(NamedTuple):
    body: Expansion
    branches: list[Branch]
    unbegun: list[tuple[Expansion, float]]  # the ways that start with a slot, with their nats
    needs: Needs
    questions: dict[str, str]  # by slot


@functools.lru_cache(maxsize=1 << 14)
def pattern_of(entry: Entry) -> Pattern:
    """Each way through its branches has the entry as a tag. Raises `VocabularyError`."""
    parsed = parse(entry.text)
    if entry.pronunciations and not isinstance(parsed, Token):
        raise VocabularyError("a phrase with a slot cannot have pronunciations of its own")
    binder = Binder(labels=any(slot_of(each.name).kind == CONTACT for each in references_in(parsed)))
    body = binder.bind(parsed, () if entry.purpose else (UNNAMED,))
    pattern, speller = Pattern(body, [], [], binder.needs, binder.questions), Wordings()
    for branch, nats in branches_of(body):
        parts, ways = list(_in_a_row(branch)), [SILENCE._replace(nats=nats, tags=(entry,))]
        while parts and (longer := speller.join(ways, speller.of(parts[0]))) is not None:
            ways = longer
            del parts[0]
        rest, said = Series(tuple(parts)), [way for way in ways if way.text]
        weights = tuple(way.nats for way in said)
        if said:
            entries, tags = (
                tuple(Entry(way.text, entry.pronunciations) for way in said),
                tuple(way.tags for way in said),
            )
            beginnings = Listed(entries, tags, weights if any(weights) else ())
            pattern.branches.append(Branch(beginnings, rest, repr(rest) if parts else ""))
        silent = [way for way in ways if parts and not way.text]
        pattern.unbegun.extend((Series((tagged(NULL, *way.tags), rest)), way.nats) for way in silent[:1])
    return pattern


def questions_of(entry: Entry) -> dict[str, str]:
    return pattern_of(entry).questions if entry.is_pattern else {}


def _in_a_row(part: Expansion) -> Iterator[Expansion]:
    if isinstance(part, Series):
        for each in part.parts:
            yield from _in_a_row(each)
    else:
        yield part
