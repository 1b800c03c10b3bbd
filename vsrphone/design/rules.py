"""A grammar as it was written: rules and their expansions."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from vsrphone.design.entry import Entry
from vsrphone.design.values import Sign, Tag
from vsrphone.errors import VocabularyError


class Mistake(VocabularyError):
    """A problem at one place in a text."""

    def __init__(self, problem: str, offset: int = 0, place: str | None = None) -> None:
        super().__init__(f"column {offset + 1}: {problem}" if place is None else place + problem)
        self.problem, self.offset = problem, offset


@dataclass(frozen=True, eq=False)
class Source:
    """A text and its name in messages. A phrase from the editor has no name, and only one line."""

    name: str
    text: str = field(repr=False)

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.text))]

    def line(self, offset: int) -> int:
        return bisect_right(self._line_starts, offset)

    def mistake(self, offset: int, problem: str) -> Mistake:
        line = self.line(offset)
        place = f"{self.name}: line {line}, " if self.name else ""
        return Mistake(problem, offset, f"{place}column {offset - self._line_starts[line - 1] + 1}: ")


NO_SOURCE = Source("", "")


@dataclass(frozen=True, slots=True)
class Token:
    text: str
    offset: int


@dataclass(frozen=True, slots=True)
class Reference:
    name: str
    offset: int


@dataclass(frozen=True, slots=True)
class Series:
    """One part after the other. With no parts it is `<NULL>`."""

    parts: tuple["Expansion", ...]


@dataclass(frozen=True, slots=True)
class Choice:
    """One of the branches. With no branches it is `<VOID>`. `nats` say how much less likely each is than the best."""

    branches: tuple["Expansion", ...]
    nats: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Repeat:
    """Once or more, with `between` before each further time."""

    body: "Expansion"
    between: "Expansion" = Series(())


@dataclass(frozen=True, slots=True)
class Tagged:
    body: "Expansion"
    tag: Tag


@dataclass(frozen=True, slots=True)
class Listed:
    """One of a list of entries, such as the contacts. `tags` are for each entry; so are `nats`, unless all are 0."""

    entries: tuple[Entry, ...]
    tags: tuple[tuple[Tag, ...], ...]
    nats: tuple[float, ...] = ()


@dataclass(frozen=True, slots=True)
class Marker:
    """A sign that stays on the automaton, where a tag might go into a list of wordings."""

    sign: Sign


@dataclass(frozen=True, slots=True)
class Shared:
    """The end of several sentences, which the automaton holds once."""

    body: "Expansion"


Expansion = Token | Reference | Series | Choice | Repeat | Tagged | Listed | Marker | Shared
NULL, VOID = Series(()), Choice((), ())


def optional(body: Expansion) -> Choice:
    return Choice((body, NULL), (0.0, 0.0))


def any_of(ways: Iterable[Expansion]) -> Expansion:
    """In its shortest form, like `in_turn`."""
    flat = (each for way in ways for each in _even_branches(way))
    branches = dict.fromkeys(inner for each in flat for inner in _even_branches(each))
    if NULL in branches and len(branches) > 1:
        said = tuple(branch for branch in branches if branch != NULL)
        return optional(Choice(said, (0.0,) * len(said)) if said[1:] else said[0])
    return Choice(tuple(branches), (0.0,) * len(branches)) if len(branches) != 1 else next(iter(branches))


def _even_branches(part: Expansion) -> tuple[Expansion, ...]:
    return part.branches if isinstance(part, Choice) and not any(part.nats) else (part,)


def in_turn(*parts: Expansion) -> Expansion:
    flat = tuple(each for part in parts for each in (part.parts if isinstance(part, Series) else (part,)))
    return VOID if VOID in flat else flat[0] if len(flat) == 1 else Series(flat)


def tagged(body: Expansion, *tags: Tag) -> Expansion:
    for tag in tags:
        body = Tagged(body, tag)
    return body


@dataclass(eq=False)
class Rule:
    """`references` gives the rule that each name in `body` stands for."""

    name: str
    body: Expansion
    source: Source
    offset: int = 0
    public: bool = False
    references: dict[str, "Rule"] = field(default_factory=dict, repr=False)
