"""The lists on a grammar's arcs. Each has its own stem tree, which is reused for as long as the list stays the same."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from vsrphone.compiler.lexicon import Lexicon
from vsrphone.compiler.tree import LINK_BITS, build_tree
from vsrphone.design.entry import Entry
from vsrphone.design.hashes import meaning_of
from vsrphone.design.values import Tag, meaning_of_tags
from vsrphone.errors import VocabularyError
from vsrphone.language.codes import ENGLISH
from vsrphone.language.number_words import number_words
from vsrphone.language.phones import language_of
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
    meant: Tags = ()  # for each entry as it was given, where tags and not words are the meaning

    @cached_property
    def by_text(self) -> dict[str, int]:
        entries, phones = (self.lexicon.entries, self.lexicon.phones) if self.lexicon else ((), ())
        return {plain_text(entry.text, phones): index for index, entry in reversed(list(enumerate(entries)))}

    @cached_property
    def meanings(self) -> np.ndarray:
        if self.meant:
            return np.array([meaning_of_tags(self.meant[place]) for place in self.kept], np.uint16)
        return np.array([meaning_of(entry) for entry in (self.lexicon.entries if self.lexicon else ())], np.uint16)

    @cached_property
    def most_words(self) -> int:
        return max(text.count(" ") for text in self.by_text) + 1


class Label(NamedTuple):
    """A list on an arc. `tags` and `nats` are for each entry as it was given, or empty."""

    words: WordList
    tags: Tags
    nats: Sequence[float]


class _Key(tuple):
    """Entries, costs, pronouncer and tags. Hashing every entry at each use would take a quarter of an edit."""

    def __hash__(self) -> int:
        return hash((len(self[0]), self[0][:8], self[0][-8:]))


_compiled: WeakValueDictionary[_Key, WordList] = WeakValueDictionary()


def plain_text(text: str, phones: Sequence[str]) -> str:
    """As typed text is matched in the language of `phones`."""
    return number_words(language_of(phones) or ENGLISH).in_parts(text.lower()).casefold()


def compile_list(
    entries: tuple[Entry, ...], costs: tuple[int, ...], pronouncer: Pronouncer, meant: Tags = ()
) -> WordList:
    """`costs` are for each entry, or empty if all are alike. Of entries with one text, the first counts."""
    key = _Key((entries, costs, pronouncer, meant))
    compiled = _compiled.get(key)
    if compiled is None:
        compiled = _compiled[key] = replace(_compile(entries, costs, pronouncer), meant=meant)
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
    variants = [variant for ways in spoken for variant in ways.variants]
    tree = build_tree(variants, [index for index, ways in enumerate(spoken) for _ in ways.variants])
    lexicon = Lexicon(tuple([entries[place] for place in places]), tuple(spoken), (), pronouncer.phones, tree)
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
