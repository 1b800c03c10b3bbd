"""The lists on a grammar's arcs. Each has its own stem tree, which is reused for as long as the list stays the same."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from vsrphone.compiler.lexicon import Lexicon, lexicon_of
from vsrphone.compiler.tree import LINK_BITS
from vsrphone.design.entry import Entry
from vsrphone.design.values import Tag
from vsrphone.errors import VocabularyError
from vsrphone.language.pronouncer import Pronouncer, Spoken

_MAX_COST = 255
Tags = Sequence[tuple[Tag, ...]]


@dataclass(frozen=True, eq=False)
class WordList:
    """`lexicon` is None if nothing can be said. `kept` gives its entries' places in the list as it was given."""

    lexicon: Lexicon | None
    kept: list[int]
    unusable: list[tuple[int, str]]  # a place, and the reason
    least_cost: int
    stem_costs: np.ndarray  # uint8: how much more the cheapest entry below a stem costs than that below its parent
    hashed: deque[tuple[object, np.ndarray]] = field(default_factory=lambda: deque(maxlen=16))  # for `hashes.py`


class Label(NamedTuple):
    """A list on an arc. `tags` and `nats` are for each entry as it was given, or empty."""

    words: WordList
    tags: Tags
    nats: Sequence[float]


class _Key(tuple):
    """Entries, costs and pronouncer. Hashing every entry at each use would take a quarter of an edit."""

    def __hash__(self) -> int:
        return hash((len(self[0]), self[0][:8], self[0][-8:]))


_compiled: WeakValueDictionary[_Key, WordList] = WeakValueDictionary()


def compile_list(entries: tuple[Entry, ...], costs: tuple[int, ...], pronouncer: Pronouncer) -> WordList:
    """`costs` are for each entry, or empty if all are alike. Of entries with one text, the first counts."""
    key = _Key((entries, costs, pronouncer))
    compiled = _compiled.get(key)
    if compiled is None:
        compiled = _compiled[key] = _compile(entries, costs, pronouncer)
    return compiled


def _compile(entries: tuple[Entry, ...], costs: Sequence[int], pronouncer: Pronouncer) -> WordList:
    kept: dict[str, int] = {}
    spoken: list[Spoken] = []
    unusable = []
    for place, entry in enumerate(entries):
        if (text := entry.text.casefold()) not in kept:
            try:
                spoken.append(pronouncer.pronounce(entry, followed=True))
                kept[text] = place
            except VocabularyError as error:
                unusable.append((place, str(error)))
    places = list(kept.values())
    if not places:
        return WordList(None, [], unusable, 0, np.zeros(0, np.uint8))
    lexicon = lexicon_of(tuple([entries[place] for place in places]), spoken, pronouncer.phones)
    if not costs:
        return WordList(lexicon, places, unusable, 0, np.zeros(lexicon.stems, np.uint8))
    own = np.array(costs)[places]
    return WordList(lexicon, places, unusable, int(own.min()), _look_ahead(lexicon, own - own.min()))


def _look_ahead(lexicon: Lexicon, costs: np.ndarray) -> np.ndarray:
    links = lexicon.tree.links
    leaves = links >> LINK_BITS == 0
    least = np.full(lexicon.stems + 1, _MAX_COST)
    least[:-1][leaves] = costs[links[leaves]].clip(max=_MAX_COST)
    subtrees = np.stack([np.arange(lexicon.stems), lexicon.subtree_ends], axis=1)
    below = np.minimum.reduceat(least, subtrees.ravel())[::2]
    return (below - below[lexicon.parents.clip(0)]).astype(np.uint8)
