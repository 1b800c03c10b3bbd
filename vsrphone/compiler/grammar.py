"""A compiled grammar: the automaton's tables, beside the stem trees of its lists.

The lists' trees lie one after the other below one root, so that they also make a lexicon that the panels can draw.
The automaton is not composed with them: an arc only names a range of stems, and many arcs may name the same.
"""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vsrphone.compiler.automaton import Automaton, Mark
from vsrphone.compiler.lexicon import Lexicon
from vsrphone.compiler.lists import Label, WordList, plain_text
from vsrphone.compiler.meanings import Meanings, meanings_by_values, meanings_of
from vsrphone.compiler.reading import Reading, interpret
from vsrphone.design.entry import Entry, Role
from vsrphone.design.rules import Rule

NO_END = 0xFFFF
Path = Sequence[tuple[int, int]]  # an arc of the tables and an entry of the lexicon, for each phrase


class Tables(NamedTuple):
    """Costs are pushed towards the start: each is what a choice adds to the cheapest sentence that was still open.

    Arc 0 is the silence before the sentence, and leads to state 0.
    """

    first_arc: np.ndarray  # uint16 (states + 1,)
    end_costs: np.ndarray  # uint16 (states,); NO_END where a sentence cannot end
    targets: np.ndarray  # uint16 (arcs,)
    costs: np.ndarray  # uint16 (arcs,)
    first_stem: np.ndarray  # uint32 (arcs,): the arc's list is the stems from here
    end_stem: np.ndarray  # uint32 (arcs,): up to here
    stem_costs: np.ndarray  # uint8 (stems,)


class Phrases(NamedTuple):
    """What `compile_phrases` was given."""

    entries: Sequence[Entry]
    lists: Mapping[str, Sequence[Entry]]
    awake: bool = False
    at_rest: bool = False

    @property
    def asleep(self) -> bool:
        return not self.awake and any(entry.role is Role.WAKE for entry in self.entries)


@dataclass(frozen=True, eq=False, repr=False)
class Grammar(Lexicon):
    """Its `entries` are the phrases of all lists. `fan_out` is the most stems that can follow one phrase."""

    tables: Tables
    fan_out: int
    automaton: Automaton[Label]
    rules: Sequence[Rule]
    first_entry: dict[WordList, int]
    phrases: Phrases | None = None  # None for JSGF

    def __repr__(self) -> str:
        return f"<Grammar of {len(self.automaton.arcs)} arcs over {len(self.entries)} entries>"

    @property
    def bytes(self) -> int:
        return super().bytes + sum(array.nbytes for array in self.tables)

    @cached_property
    def meanings(self) -> Meanings:
        if self.phrases:
            return meanings_by_values(self.automaton, self.first_entry, self.phrases.asleep, self.phrases.at_rest)
        return meanings_of(self.automaton, self.rules, self.first_entry)

    def reading_of(self, path: Path) -> Reading:
        return interpret(self._steps(path), self.rules)

    def read(self, text: str) -> Reading | None:
        """The likeliest meaning of a sentence, in any letter case; None if the grammar does not hold it."""
        words, first_arc = plain_text(text, self.phones).split(), self.tables.first_arc
        # A place beyond the last word stands for the sentence's end.
        waiting: list[tuple[float, int, int, tuple[tuple[int, int], ...]]] = [(0.0, 0, 0, ())]
        seen = set()
        while waiting:
            nats, place, state, path = heapq.heappop(waiting)
            if place > len(words):
                return self.reading_of(path)
            if (place, state) in seen:
                continue
            seen.add((place, state))
            if place == len(words) and (end := self.automaton.ends[state]):
                heapq.heappush(waiting, (nats + end.nats, place + 1, state, path))
            for number in range(first_arc[state], first_arc[state + 1]):
                arc = self.automaton.arcs[number - 1]
                listed = arc.label.words
                for last in range(place + 1, min(place + listed.most_words, len(words)) + 1):
                    if (index := listed.by_text.get(" ".join(words[place:last]))) is not None:
                        own = arc.label.nats[listed.kept[index]] if arc.label.nats else 0.0
                        step = number, self.first_entry[listed] + index
                        heapq.heappush(waiting, (nats + arc.nats + own, last, arc.target, (*path, step)))
        return None

    def _steps(self, path: Path) -> Iterator[Mark | Entry]:
        for number, entry in path:
            arc = self.automaton.arcs[number - 1]
            yield from arc.marks
            yield self.entries[entry]
            if arc.label.tags:
                place = arc.label.words.kept[entry - self.first_entry[arc.label.words]]
                yield from (Mark("tag", tag) for tag in arc.label.tags[place])
        if end := self.automaton.ends[arc.target]:
            yield from end.marks
