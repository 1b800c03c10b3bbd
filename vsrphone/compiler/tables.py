"""From rules to a `Grammar`."""

import heapq
import os
from collections.abc import Sequence
from itertools import accumulate, chain
from pathlib import Path

import numpy as np

from vsrphone.acoustic.emission import SCORES_PER_NAT
from vsrphone.acoustic.model import SILENCE
from vsrphone.compiler.automaton import Automaton, build_automaton
from vsrphone.compiler.grammar import NO_END, Grammar, Tables
from vsrphone.compiler.lexicon import Lexicon
from vsrphone.compiler.lists import Label, compile_list
from vsrphone.compiler.tree import LINK_BITS, LINK_MASK, Tree
from vsrphone.compiler.wordings import Wording
from vsrphone.design.entry import Entry
from vsrphone.design.jsgf_files import parse_rules, read_rules
from vsrphone.design.rules import Listed, Rule, Source
from vsrphone.errors import Skipped, VocabularyError
from vsrphone.language.pronouncer import Pronouncer, default_pronouncer
from vsrphone.limits import MAX_ENTRIES

_MAX_COST = 4095


def read_grammar(path: str | os.PathLike[str], pronouncer: Pronouncer | None = None) -> Grammar:
    """A JSGF file, with all its public rules active. Raises `VocabularyError`, with a mistake's line and column."""
    rules = read_rules(Path(path))
    return compile_rules(rules.public, str(path), pronouncer, rules.skipped)


def parse_grammar(text: str, pronouncer: Pronouncer | None = None) -> Grammar:
    """JSGF from a string, which cannot import."""
    rules = parse_rules(text, "the grammar")
    return compile_rules(rules.public, "the grammar", pronouncer, rules.skipped)


def compile_rules(
    rules: Sequence[Rule], name: str, pronouncer: Pronouncer | None = None, skipped: Sequence[Skipped] = ()
) -> Grammar:
    """A phrase that cannot be said is added to `skipped`, and the sentences that need it are left out."""
    labeller = _Labeller(pronouncer or default_pronouncer(), name, list(skipped))
    automaton = build_automaton(rules, labeller.label, name)
    skipped = tuple(dict.fromkeys(labeller.skipped))
    if not automaton.arcs:
        cause = f" ({skipped[0].text[:40]!r}: {skipped[0].reason})" if skipped else ""
        raise VocabularyError(f"{name}: holds no sentence that can be said{cause}")
    lists = {arc.label.words: arc.label.words.lexicon for arc in automaton.arcs if arc.label.words.lexicon}
    lexicons = list(lists.values())
    first_entries = list(accumulate((len(lexicon.entries) for lexicon in lexicons), initial=0))
    first_stems = list(accumulate((lexicon.stems - 1 for lexicon in lexicons), initial=1))
    places = {words: place for place, words in enumerate(lists)}
    used = np.array([places[arc.label.words] for arc in automaton.arcs])
    sources = [arc.source for arc in automaton.arcs]
    arc_costs, end_costs = _pushed_costs(automaton)
    tables = Tables(
        (1 + np.searchsorted(sources, np.arange(len(automaton.ends) + 1))).astype(np.uint16),
        np.array(end_costs, np.uint16),
        np.array([0, *(arc.target for arc in automaton.arcs)], np.uint16),
        np.array([0, *arc_costs], np.uint16),
        np.append(0, np.take(first_stems, used)).astype(np.uint32),
        np.append(1, np.take(first_stems, used + 1)).astype(np.uint32),
        np.concatenate([np.zeros(1, np.uint8), *(words.stem_costs[1:] for words in lists)]),
    )
    branches = np.array([lexicon.tree.links[0] >> LINK_BITS for lexicon in lexicons])
    return Grammar(
        entries=tuple(chain.from_iterable(lexicon.entries for lexicon in lexicons)),
        spoken=tuple(chain.from_iterable(lexicon.spoken for lexicon in lexicons)),
        skipped=skipped,
        phones=labeller.pronouncer.phones,
        tree=_side_by_side(lexicons, first_entries, first_stems, int(branches.sum())),
        tables=tables,
        fan_out=int(np.bincount(sources, branches[used]).max()),
        automaton=automaton,
        rules=rules,
        first_entry=dict(zip(lists, first_entries, strict=False)),
    )


class _Labeller:
    def __init__(self, pronouncer: Pronouncer, name: str, skipped: list[Skipped]) -> None:
        self.pronouncer, self.skipped = pronouncer, skipped
        self._name = name
        self._entries = 0

    def label(self, phrases: list[Wording] | Listed, source: Source) -> Label | None:
        ways = [] if isinstance(phrases, Listed) else sorted((w for w in phrases if w.text), key=lambda way: way.nats)
        entries = phrases.entries if isinstance(phrases, Listed) else tuple(Entry(way.text) for way in ways)
        self._entries += len(entries)
        if self._entries > MAX_ENTRIES:
            raise VocabularyError(f"{self._name}: has more than the limit of {MAX_ENTRIES:,} phrases")
        if isinstance(phrases, Listed):
            tags, nats = phrases.tags, phrases.nats
        else:
            tags = tuple(way.tags for way in ways)
            nats = tuple(way.nats for way in ways) if ways and ways[-1].nats else ()
        has_values = any(not isinstance(tag, str) for each in tags for tag in each)
        costs = tuple(round(SCORES_PER_NAT * value) for value in nats)
        words = compile_list(entries, costs, self.pronouncer, tags if has_values else ())
        for place, reason in words.unusable:
            line = source.line(ways[place].offset) if ways and source.name else None
            where = f" (in {source.name})" if line and source.name != self._name else ""
            self.skipped.append(Skipped(line, entries[place].text, reason + where))
        return Label(words, tags, nats) if words.lexicon else None


def _pushed_costs(automaton: Automaton[Label]) -> tuple[list[int], list[int]]:
    """Weight look-ahead: the costs of arcs and ends, each less the cheapest way to finish from where it starts."""
    costs = [round(SCORES_PER_NAT * arc.nats) for arc in automaton.arcs]
    ends = [round(SCORES_PER_NAT * end.nats) if end else None for end in automaton.ends]
    arriving: list[list[tuple[int, int]]] = [[] for _ in ends]
    for arc, cost in zip(automaton.arcs, costs, strict=True):
        arriving[arc.target].append((cost + arc.label.words.least_cost, arc.source))
    rest: dict[int, int] = {}
    waiting = sorted((cost, state) for state, cost in enumerate(ends) if cost is not None)
    while waiting:
        total, state = heapq.heappop(waiting)
        if state not in rest:
            rest[state] = total
            for cost, source in arriving[state]:
                heapq.heappush(waiting, (total + cost, source))
    return (
        [
            min(cost + arc.label.words.least_cost + rest[arc.target] - rest[arc.source], _MAX_COST)
            for arc, cost in zip(automaton.arcs, costs, strict=True)
        ],
        [NO_END if cost is None else min(cost - rest[state], _MAX_COST) for state, cost in enumerate(ends)],
    )


def _side_by_side(lexicons: list[Lexicon], first_entries: list[int], first_stems: list[int], branches: int) -> Tree:
    """One tree, whose root takes the place of each list's."""
    trees = [lexicon.tree for lexicon in lexicons]
    sizes = np.diff(first_stems)
    first_nodes = np.cumsum([1, *(len(tree.phones) - 1 for tree in trees)])
    links = np.concatenate([tree.links[1:] for tree in trees]).astype(np.int64)
    links += np.where(links > LINK_MASK, np.repeat(first_stems[:-1], sizes) - 1, np.repeat(first_entries[:-1], sizes))
    nodes = np.concatenate([tree.first_node[1:-1] for tree in trees]) + np.repeat(first_nodes[:-1], sizes) - 1
    return Tree(
        np.concatenate([np.full(1, SILENCE, np.uint8), *(tree.phones[1:] for tree in trees)]),
        np.concatenate([[0], nodes, first_nodes[-1:]]).astype(np.uint32),
        np.append(min(branches, 255) << LINK_BITS | first_stems[-1], links).astype(np.uint32),
    )
