"""A lexicon: usable entries, how they are said, and their stem tree."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from vsrphone.attention import Attention
from vsrphone.compiler.hashes import synonyms_of
from vsrphone.compiler.reading import Reading, reading_of_entry
from vsrphone.compiler.rivals import OwnWords, Rivals, rivals_for
from vsrphone.compiler.tree import LINK_BITS, LINK_MASK, STATES_PER_NODE, Tree, build_tree
from vsrphone.compiler.typed import Phrases, Typed
from vsrphone.design.design import Design, Plan
from vsrphone.design.entry import Entry
from vsrphone.errors import Skipped, VocabularyError
from vsrphone.language.codes import ENGLISH
from vsrphone.language.language import language_for
from vsrphone.language.phones import language_of
from vsrphone.language.pronouncer import PAUSE, Pronouncer, Spoken, default_pronouncer, pronouncer_with
from vsrphone.limits import MAX_ENTRIES


@dataclass(frozen=True, eq=False, repr=False)
class Lexicon:
    """A compiled vocabulary. It suits every model with the same phones."""

    entries: Sequence[Entry]
    spoken: Sequence[Spoken]  # for each entry
    skipped: tuple[Skipped, ...]
    phones: tuple[str, ...]
    tree: Tree
    resting: Attention = field(default=Attention.ATTENTIVE, kw_only=True)  # while nobody has addressed the device
    plan: Plan = field(default=Plan(), kw_only=True)  # of its design
    origin: Design | None = field(default=None, kw_only=True)  # its whole design, if that has screens
    pronouncer: Pronouncer | None = field(default=None, kw_only=True)  # for its rivals, if its phones are no language's
    own_words: OwnWords = field(default=OwnWords(), kw_only=True)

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

    @property
    def rivals(self) -> Rivals:
        own = None if language_of(self.phones) else self.pronouncer
        return rivals_for(own or pronouncer_with(self.phones), self.own_words)

    @functools.cached_property
    def most_phones(self) -> int:
        """Of any sentence without a repeat."""
        return max(len(ways.variants[0].replace(bytes([PAUSE]), b"")) for ways in self.spoken)

    @functools.cached_property
    def synonyms(self) -> np.ndarray:
        return synonyms_of(self.entries)

    @property
    def language(self) -> str:
        return language_of(self.phones) or ENGLISH

    @functools.cached_property
    def phrases(self) -> Phrases:
        return Phrases([entry.text for entry in self.entries], self.language)

    def read(self, text: str | Typed, attention: Attention = Attention.ADDRESSED, asked: int = 0) -> Reading | None:
        """The likeliest meaning of a typed sentence; None if it is not listened for."""
        index = self.phrases.whole(self._typed(text))
        return None if index is None else reading_of_entry(self.entries[index])

    def fitted(self, text: str, attention: Attention = Attention.ADDRESSED, asked: int = 0) -> int:
        """How many words of a text, counted between spaces, begin a sentence."""
        self.read(typed := self._typed(text), attention, asked)
        return typed.places[typed.fitted]

    def _typed(self, text: str | Typed) -> Typed:
        """It may hold the asides that a spoken sentence may."""
        if isinstance(text, Typed):
            return text
        language, own = language_for(self.language), self.own_words.hesitations
        asides = ((*language.hesitations, *language.courtesies), language.openers) if own is None else (own, ())
        return Typed(text, self.language, *asides)

    @property
    def has_free_text(self) -> bool:
        return False

    def question_number(self, entry: Entry, slot: str) -> int:
        """Of the question for a command's slot; 0 if it cannot be asked."""
        return 0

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


def compile_tree(entries: Sequence[Entry], source: str, pronouncer: Pronouncer, skipped: Sequence[Skipped]) -> Lexicon:
    """Each entry is said as it stands. One that another screen's hides is left out, and any other repeat is skipped."""
    if len(entries) > MAX_ENTRIES:
        raise VocabularyError(f"{source}: has more than the limit of {MAX_ENTRIES:,} entries")
    usable: dict[str, Entry] = {}
    screens: dict[str, str] = {}
    spoken, skipped = [], list(skipped)
    for entry in entries:
        if screens.setdefault(entry.text.casefold(), entry.screen) != entry.screen:
            continue
        if earlier := usable.get(entry.text):
            skipped.append(Skipped(None, entry.text, "repeats an earlier entry", lost=entry.purpose != earlier.purpose))
            continue
        try:
            spoken.append(pronouncer.pronounce(entry))
            usable[entry.text] = entry
        except VocabularyError as error:
            skipped.append(Skipped(None, entry.text, str(error)))
    if not usable:
        cause = f"no usable entry ({skipped[0].text[:40]!r}: {skipped[0].reason})" if skipped else "no entries"
        raise VocabularyError(f"{source}: has {cause}")
    return replace(lexicon_of(tuple(usable.values()), spoken, pronouncer.phones, tuple(skipped)), pronouncer=pronouncer)


def lexicon_of(
    entries: Sequence[Entry], spoken: Sequence[Spoken], phones: tuple[str, ...], skipped: tuple[Skipped, ...] = ()
) -> Lexicon:
    variants = [variant for ways in spoken for variant in ways.variants]
    owners = [index for index, ways in enumerate(spoken) for _ in ways.variants]
    return Lexicon(entries, tuple(spoken), skipped, phones, build_tree(variants, owners))


def compile_plain(entries: Iterable[str | Entry], pronouncer: Pronouncer | None = None) -> Lexicon:
    """For texts that are no design's, such as transcripts: signs in them make no patterns."""
    listed = [item if isinstance(item, Entry) else Entry(item) for item in entries]
    return compile_tree(listed, "the vocabulary", pronouncer or default_pronouncer(), ())
