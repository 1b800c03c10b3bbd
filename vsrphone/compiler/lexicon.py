"""From a vocabulary to a lexicon: its usable entries, how they are said, and their stem tree."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from vsrphone.compiler.tree import LINK_BITS, LINK_MASK, STATES_PER_NODE, Tree, build_tree
from vsrphone.design.design import Design
from vsrphone.design.entry import Entry
from vsrphone.design.hashes import has_action, meaning_of
from vsrphone.errors import Skipped, VocabularyError
from vsrphone.language.pronouncer import PAUSE, Pronouncer, Spoken, pronouncer_for
from vsrphone.limits import MAX_ENTRIES


@dataclass(frozen=True, eq=False, repr=False)
class Lexicon:
    """A compiled vocabulary. It suits every model with the same phones."""

    entries: Sequence[Entry]
    spoken: Sequence[Spoken]  # for each entry
    skipped: tuple[Skipped, ...]
    phones: tuple[str, ...]
    tree: Tree

    def __repr__(self) -> str:
        return f"<Lexicon of {len(self.entries)} entries in {self.stems} stems>"

    @property
    def stems(self) -> int:
        return len(self.tree.links)

    @property
    def states(self) -> int:
        return STATES_PER_NODE * len(self.tree.phones)

    @property
    def bytes(self) -> int:
        """Of the tree in flash. The entries' texts are not part of it."""
        return sum(array.nbytes for array in self.tree)

    @functools.cached_property
    def synonyms(self) -> np.ndarray:
        """uint16: for each entry, a hash that those with one action share. Empty if no two have the same."""
        actions = [entry.action for entry in self.entries if entry.action and has_action(entry)]
        return np.array([*map(meaning_of, self.entries)] if len(set(actions)) < len(actions) else [], np.uint16)

    @functools.cached_property
    def subtree_ends(self) -> np.ndarray:
        """For each stem, the first stem that is not below it."""
        links = self.tree.links.astype(np.int64)
        return np.where(links >> LINK_BITS, links & LINK_MASK, np.arange(1, self.stems + 1))

    @functools.cached_property
    def parents(self) -> np.ndarray:
        """For each stem; -1 for the root."""
        stems = np.arange(self.stems)
        depths = stems - np.cumsum(np.bincount(self.subtree_ends, minlength=self.stems))[: self.stems]
        ranked = np.sort(depths * self.stems + stems)  # a parent is the last stem before, one level up
        parents = ranked[np.searchsorted(ranked, (depths - 1) * self.stems + stems) - 1] % self.stems
        parents[0] = -1
        return parents

    def path(self, stem: int) -> list[int]:
        """The stems from the root down to this one."""
        stems = [int(stem)]
        while stems[-1]:
            stems.append(int(self.parents[stems[-1]]))
        return stems[::-1]

    def stem_phones(self, stem: int) -> list[str]:
        """Its phones' names, with "|" for an optional pause."""
        nodes = self.tree.phones[self.tree.first_node[stem] : self.tree.first_node[stem + 1]].tolist()
        single = [phone for before, phone in zip([0, *nodes], nodes, strict=False) if before != PAUSE]
        return ["|" if phone == PAUSE else self.phones[phone] for phone in single]

    def entries_below(self, stem: int) -> np.ndarray:
        """The indices of the entries that pass through a stem."""
        links = self.tree.links[stem : self.subtree_ends[stem]]
        return np.unique(links[links >> LINK_BITS == 0]).astype(np.int64)


def compile_lexicon(vocabulary: Design | Iterable[str | Entry], pronouncer: Pronouncer | None = None) -> Lexicon:
    """An entry that cannot be said, or repeats another's text, is listed in `skipped` with the reason.

    Raises `VocabularyError` if no entry is left.
    """
    if isinstance(vocabulary, str):
        raise VocabularyError(f"a vocabulary is a list of phrases, not the one string {vocabulary[:40]!r}")
    if not isinstance(vocabulary, Design):
        vocabulary = Design(tuple(item if isinstance(item, Entry) else Entry(item) for item in vocabulary))
    source = vocabulary.source or "the vocabulary"
    if len(vocabulary.entries) > MAX_ENTRIES:
        raise VocabularyError(f"{source}: has more than the limit of {MAX_ENTRIES:,} entries")
    pronouncer = pronouncer or pronouncer_for(vocabulary.plan.language)
    usable: dict[str, Entry] = {}
    spoken, skipped = [], list(vocabulary.skipped)
    for entry in vocabulary.entries:
        try:
            if entry.text in usable:
                raise VocabularyError("repeats an earlier entry")
            spoken.append(pronouncer.pronounce(entry))
            usable[entry.text] = entry
        except VocabularyError as error:
            skipped.append(Skipped(None, entry.text, str(error)))
    if not usable:
        cause = f"no usable entry ({skipped[0].text[:40]!r}: {skipped[0].reason})" if skipped else "no entries"
        raise VocabularyError(f"{source}: has {cause}")
    variants = [variant for ways in spoken for variant in ways.variants]
    owners = [index for index, ways in enumerate(spoken) for _ in ways.variants]
    return Lexicon(
        tuple(usable.values()), tuple(spoken), tuple(skipped), pronouncer.phones, build_tree(variants, owners)
    )
