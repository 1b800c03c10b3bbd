"""Merging the states of an automaton from which the same can be said, with the same costs and meanings."""

from collections.abc import Hashable, Iterable, Sequence

from vsrphone.compiler.automaton import Automaton, Label

# Each round looks one phrase further ahead. Only a long chain of equal lists needs more, and it is left as it is.
_MOST_ROUNDS = 100


def numbered(keys: Iterable[Hashable]) -> list[int]:
    """Equal keys get equal numbers, counted from 0 in the order in which they first come."""
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]


def equal_states(own: Iterable[Hashable], targets: Sequence[Sequence[int]]) -> list[int]:
    """Moore's algorithm: states are `numbered` alike if their `own` are equal, and their targets are alike in turn."""
    classes = numbered(own)
    for _ in range(_MOST_ROUNDS):
        finer = numbered((kind, *map(classes.__getitem__, each)) for kind, each in zip(classes, targets, strict=True))
        if finer == classes:
            return classes
        classes = finer
    return list(range(len(classes)))


def merged(automaton: Automaton[Label]) -> Automaton[Label]:
    """Equal labels must be one object. Each state keeps its place, or takes that of the first that equals it."""
    said: list[list[Hashable]] = [[end] for end in automaton.ends]
    targets: list[list[int]] = [[] for _ in said]
    for arc in automaton.arcs:
        said[arc.source].append((id(arc.label), arc.nats, arc.marks))
        targets[arc.source].append(arc.target)
    classes = equal_states(map(tuple, said), targets)
    firsts: dict[int, int] = {}
    for state, kind in enumerate(classes):
        firsts.setdefault(kind, state)
    arcs = [
        arc._replace(source=classes[arc.source], target=classes[arc.target])
        for arc in automaton.arcs
        if firsts[classes[arc.source]] == arc.source
    ]
    ends = [automaton.ends[state] for state in firsts.values()]
    return Automaton(arcs, ends, [classes[start] for start in automaton.starts])
