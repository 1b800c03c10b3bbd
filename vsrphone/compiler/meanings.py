"""The one table of what sentences mean. A result's action and slots, the search's hashes and the firmware read it.

A meaning travels in pieces: on each arc before its phrase, with each entry of the arc's list, and at the sentence's
end. A plain list is one arc, whose entries are their own pieces.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from vsrphone.compiler.automaton import Automaton, Mark
from vsrphone.compiler.lists import Label
from vsrphone.compiler.reading import Piece, Pieces, Public, Said
from vsrphone.design.rules import Rule


class Meanings(NamedTuple):
    """For the arcs of an automaton, and for its states."""

    arcs: list[Pieces]
    entries: list[Sequence[Pieces]]  # for each entry as its list was given, or empty if none has any
    ends: list[Pieces]

    def along(self, automaton: Automaton[Label], path: Sequence[tuple[int, int]]) -> Iterator[Pieces]:
        """For each phrase, which is an arc and an entry of its list. The last has those of the sentence's end too."""
        for count, (number, entry) in enumerate(path, 1):
            arc, own = automaton.arcs[number], self.entries[number]
            pieces = self.arcs[number] + (own[arc.label.words.kept[entry]] if own else ())
            yield pieces + self.ends[arc.target] if count == len(path) else pieces


def meanings_of(automaton: Automaton[Label], rules: Sequence[Rule]) -> Meanings:
    def pieces(marks: Iterable[Mark]) -> Iterator[Piece]:
        for kind, value in marks:
            if isinstance(value, int):
                yield from [Public(rules[value].name)] if rules[value].public else ()
            elif kind == "tag":
                yield value

    opened: dict[int, tuple[str, ...]] = dict.fromkeys(automaton.starts, ())
    arcs = []
    for arc in automaton.arcs:  # states are numbered as they are reached
        names = opened[arc.source]
        for kind, name in arc.marks:
            names = (*names, str(name)) if kind == "open" else names[:-1] if kind == "close" else names
        opened.setdefault(arc.target, names)
        arcs.append((*pieces(arc.marks), *map(Said, dict.fromkeys(names))))
    ends = [tuple(pieces(end.marks)) if end else () for end in automaton.ends]
    return Meanings(arcs, [arc.label.tags for arc in automaton.arcs], ends)
