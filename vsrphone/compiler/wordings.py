"""Gathering the plain phrases of an expansion into lists, so that they share one stem tree."""

from collections.abc import Iterable
from typing import NamedTuple

from vsrphone.design.rules import Choice, Expansion, Series, Tagged, Token
from vsrphone.design.values import Tag

# Beyond these, spelling out every combination costs more stems than the arcs that it saves.
_MAX_WORDINGS = 16
_MAX_CHARACTERS = 60


class Wording(NamedTuple):
    """One way through an expansion. `offset` is where its first word stands in the source."""

    text: str
    nats: float
    tags: tuple[Tag, ...]
    offset: int


SILENCE = Wording("", 0.0, (), 0)


class Wordings:
    """`most` is the number of wordings up to which a part is spelt out."""

    def __init__(self, most: int = _MAX_WORDINGS) -> None:
        self._most = most
        self._known: dict[int, list[Wording] | None] = {}

    def of(self, expansion: Expansion) -> list[Wording] | None:
        """Every way to say `expansion`; None if there are many, or if it holds a reference or a repeat."""
        if isinstance(expansion, Token):
            return [Wording(expansion.text, 0.0, (), expansion.offset)]
        if id(expansion) not in self._known:
            self._known[id(expansion)] = self._spell_out(expansion)
        return self._known[id(expansion)]

    def runs(self, parts: Iterable[Expansion]) -> list[list[Wording] | Expansion]:
        """The parts of a series, with neighbours joined where they have few wordings."""
        runs: list[list[Wording] | Expansion] = []
        for part in parts:
            wordings = self.of(part)
            if wordings is not None and runs and isinstance(runs[-1], list):
                joined = self.join(runs[-1], wordings)
                if joined is not None:
                    runs[-1] = joined
                    continue
            runs.append(part if wordings is None else wordings)
        return runs

    def split(self, choice: Choice) -> tuple[list[Wording], list[tuple[Expansion, float]]]:
        """The wordings of the simple branches, and the other branches with their nats."""
        wordings: list[Wording] = []
        others = []
        for branch, nats in zip(choice.branches, choice.nats, strict=True):
            ways = self.of(branch)
            if ways is None:
                others.append((branch, nats))
            else:
                wordings += [way._replace(nats=way.nats + nats) for way in ways] if nats else ways
        return wordings, others

    def _spell_out(self, expansion: Expansion) -> list[Wording] | None:
        match expansion:
            case Series(parts):
                runs = self.runs(parts) or [[SILENCE]]
                return runs[0] if len(runs) == 1 and isinstance(runs[0], list) else None
            case Choice(branches) if len(branches) <= self._most:
                wordings, others = self.split(expansion)
                return None if others or len(wordings) > self._most else wordings
            case Tagged(body, tag):
                ways = self.of(body)
                return ways and [way._replace(tags=(*way.tags, tag)) for way in ways]
        return None

    def join(self, heads: list[Wording], tails: list[Wording] | None) -> list[Wording] | None:
        """Each head with each tail; None if that is too many or too long."""
        if tails is None or len(heads) * len(tails) > self._most:
            return None
        joined = [
            Wording(f"{a.text} {b.text}".strip(), a.nats + b.nats, a.tags + b.tags, (a if a.text else b).offset)
            for a in heads
            for b in tails
        ]
        return joined if all(len(way.text) + len(way.tags) <= _MAX_CHARACTERS for way in joined) else None
