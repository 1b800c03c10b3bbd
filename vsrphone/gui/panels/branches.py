"""Which part of a stem tree is drawn: the branches that matter most in one frame, as many as there are rows for."""

import weakref
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np

from vsrphone.compiler.lexicon import Lexicon
from vsrphone.compiler.tree import LINK_BITS
from vsrphone.trace.record import Search, Trace
from vsrphone.trace.vocabulary import kind_of

FADE_FRAMES = 30
_MEMORY_FRAMES = 200
_BEST_OF_EACH_FRAME = 32
_SCORES_PER_FRAME_OF_AGE = 5
_MOST_CANDIDATES = 160
_MOST_RIVALS = 300
_OUTLINE_LEAVES = 160


class Shape:
    """Where each stem lies in a picture of the whole tree: across by phones from the root, down by its leaves."""

    def __init__(self, lexicon: Lexicon) -> None:
        ends, self.parents = lexicon.subtree_ends, lexicon.parents
        lengths = np.diff(lexicon.tree.first_node.astype(np.int64))
        reach = np.cumsum(lengths - np.bincount(ends, lengths, lexicon.stems + 1)[:-1])
        self.leaves_before = np.append(0, np.cumsum(lexicon.tree.links >> LINK_BITS == 0)).astype(np.int32)
        above, below = self.leaves_before[:-1], self.leaves_before[ends]
        self.down = ((above + below) / (2 * self.leaves_before[-1])).astype(np.float32)
        leaves = np.flatnonzero(np.diff(self.leaves_before))
        level = leaves[np.linspace(0, len(leaves) - 1, min(len(leaves), _OUTLINE_LEAVES)).astype(int)]
        self.right = np.minimum((reach - 1) / max(np.percentile(reach[level], 90), 1), 1).astype(np.float32)
        # The outline is the paths to evenly spaced leaves.
        levels = [level]
        while len(level := np.unique(self.parents[level[level > 0]])):
            levels.append(level)
        self.outline = np.unique(np.concatenate(levels))

    def lines(self, stems: np.ndarray) -> np.ndarray:
        """(n, 4): from the end of each stem's parent to its own end, within the unit square."""
        parents = self.parents[stems].clip(0)
        return np.stack([self.right[parents], self.down[parents], self.right[stems], self.down[stems]], axis=1)


_shapes: "weakref.WeakKeyDictionary[Lexicon, Shape]" = weakref.WeakKeyDictionary()


def shape_of(lexicon: Lexicon) -> Shape:
    """It takes some 30 ms for 77,000 entries, so a worker asks first."""
    if lexicon not in _shapes:
        _shapes[lexicon] = Shape(lexicon)
    return _shapes[lexicon]


@dataclass
class Branch:
    """A drawn stem. It is active if it has a `score`, and else was pruned `age` frames ago, if that is known."""

    stem: int
    parent: int
    score: int | None
    age: int | None
    winning: bool
    children: list[int] = field(default_factory=list)
    row: float = 0.0


def is_leaf(lexicon: Lexicon, stem: int) -> bool:
    return not lexicon.tree.links[stem] >> LINK_BITS


def leaf_text(lexicon: Lexicon, stem: int) -> str:
    return lexicon.entries[lexicon.tree.links[stem]].text


def words_below(lexicon: Lexicon, stem: int, most: int) -> tuple[list[str], int]:
    """The first few entries that pass through a stem, and how many do."""
    entries = lexicon.entries_below(stem)
    return [lexicon.entries[entry].text for entry in entries[:most]], len(entries)


def resting_branches(lexicon: Lexicon, rows: int, marked: str = "") -> dict[int, Branch]:
    """The tree while nothing is searched. The paths to the entry with the `marked` text are drawn as winning."""
    entries = lexicon.entries if marked and kind_of(lexicon) != "dictation" else ()
    found = next((index for index in reversed(range(len(entries))) if entries[index].text == marked), None)
    leaves = [] if found is None else np.flatnonzero(lexicon.tree.links == found).tolist()
    paths = {stem for leaf in leaves for stem in lexicon.path(leaf)}
    return _arrange(lexicon, _grow(lexicon, leaves, rows), {}, {}, paths)


def searched_branches(trace: Trace, place: int, rows: int) -> dict[int, Branch]:
    """The tree in one frame, in depth-first order. It depends on nothing but the trace, so scrubbing repeats it."""
    now, lexicon = trace.searches[place], trace.searches[place].setup.lexicon
    past = trace.searches[max(trace.search_began(place), place - _MEMORY_FRAMES) : place + 1][::-1]
    past = [search for search in past if search.setup.lexicon is lexicon]
    stems = np.concatenate([search.stems[:_BEST_OF_EACH_FRAME] for search in past])
    scores = np.concatenate([search.scores[:_BEST_OF_EACH_FRAME] for search in past])
    ages = np.repeat(np.arange(len(past)), [min(len(search.stems), _BEST_OF_EACH_FRAME) for search in past])
    wanted = list(dict.fromkeys(stems[np.argsort(scores + _SCORES_PER_FRAME_OF_AGE * ages, kind="stable")].tolist()))
    winners = _winners(trace, place, wanted, stems[scores == 0].tolist())
    sound_alikes = _leaves_of(now, [each.text for each in (now.result.nbest if now.result else now.nbest[:3])[:rows]])
    drawn = _grow(lexicon, chain(winners, sound_alikes, wanted[:_MOST_CANDIDATES]), rows)
    recent = past[: FADE_FRAMES + 1]
    all_stems = np.concatenate([*(search.stems for search in recent), stems])
    all_ages = np.append(np.repeat(np.arange(len(recent)), [len(search.stems) for search in recent]), ages)
    is_drawn = np.zeros(lexicon.stems, bool)
    is_drawn[list(drawn)] = True
    found = np.flatnonzero(is_drawn[all_stems])
    found = found[np.argsort(-all_ages[found])]
    last_seen = dict(zip(all_stems[found].tolist(), all_ages[found].tolist(), strict=True))
    lit = is_drawn[now.stems]
    active = dict(zip(now.stems[lit].tolist(), now.scores[lit].tolist(), strict=True))
    return _arrange(lexicon, drawn, active, last_seen, {stem for end in winners for stem in lexicon.path(end)})


def _leaves_of(search: Search, texts: list[str]) -> list[int]:
    """For those of the texts that are entries, the best of their active leaves."""
    lexicon, best = search.setup.lexicon, dict.fromkeys(texts, -1)
    leaves = search.stems[lexicon.tree.links[search.stems] >> LINK_BITS == 0][:_MOST_RIVALS][::-1]
    for stem, entry in zip(leaves.tolist(), lexicon.tree.links[leaves].tolist(), strict=True):
        if lexicon.entries[entry].text in best:
            best[lexicon.entries[entry].text] = stem
    return [stem for stem in best.values() if stem >= 0]


def _winners(trace: Trace, place: int, wanted: list[int], leaders: list[int]) -> list[int]:
    """The ends of the winning path: one stem, or for a sentence of a grammar, one for each of its phrases."""
    search, best = trace.searches[place], int(trace.rows["best_stem"][place])
    lexicon, result = search.setup.lexicon, search.result
    if not result:
        return [best] if best >= 0 else []
    for stem in chain(search.stems.tolist(), wanted):
        if is_leaf(lexicon, stem) and leaf_text(lexicon, stem) == result.text:
            return [stem]
    phrases: dict[str, int] = {}
    for stem in chain(dict.fromkeys(leaders), wanted):
        if is_leaf(lexicon, stem) and f" {leaf_text(lexicon, stem)} " in f" {result.text} ":
            phrases.setdefault(leaf_text(lexicon, stem), stem)
    whole = [stem for text, stem in phrases.items() if not any(f" {text} " in f" {o} " for o in phrases if o != text)]
    return whole or ([best] if best >= 0 else [])


def _children(lexicon: Lexicon, stem: int) -> Iterator[int]:
    child = stem + 1
    while child < lexicon.subtree_ends[stem]:
        yield child
        child = int(lexicon.subtree_ends[child])


def _grow(lexicon: Lexicon, wanted: Iterable[int], rows: int) -> dict[int, list[int]]:
    """Each drawn stem's drawn children: the paths to the wanted stems while rows last, then the tree from its root."""
    parents, free = lexicon.parents, rows - 1
    drawn: dict[int, list[int]] = {0: []}

    def add(stem: int) -> None:
        nonlocal free
        path = []
        while stem not in drawn:
            path.append(stem)
            stem = int(parents[stem])
        if path and (free or not drawn[stem]):  # going on from the end of a row takes no new one
            free -= bool(drawn[stem])
            for child in reversed(path):
                drawn[stem].append(child)
                drawn[child], stem = [], child

    for stem in wanted:
        add(stem)
    waiting = [0]
    for stem in waiting:
        for child in islice(_children(lexicon, stem), rows):
            if free or child in drawn:
                add(child)
                waiting.append(child)
    return drawn


def _arrange(
    lexicon: Lexicon, drawn: dict[int, list[int]], scores: dict[int, int], ages: dict[int, int], winning: set[int]
) -> dict[int, Branch]:
    branches = {
        stem: Branch(stem, int(lexicon.parents[stem]), scores.get(stem), ages.get(stem), stem in winning, sorted(below))
        for stem, below in sorted(drawn.items())
    }
    for row, branch in enumerate(branch for branch in branches.values() if not branch.children):
        branch.row = row
    for branch in reversed(branches.values()):
        if branch.children:
            branch.row = (branches[branch.children[0]].row + branches[branch.children[-1]].row) / 2
    return branches
