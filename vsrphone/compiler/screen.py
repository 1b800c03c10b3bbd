"""The compiler's one way in: from a design and a screen to a stem tree, or to a grammar where a tree will not do."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from vsrphone.attention import Attention
from vsrphone.design.contacts import spoken_names
from vsrphone.design.design import FIRST_SCREEN, LIST, Design
from vsrphone.design.entry import FRAMING, MANNERS, Entry, Role
from vsrphone.design.screens import CHOICE, named_screens, names_in, screen_names
from vsrphone.design.values import CONTACT
from vsrphone.errors import VocabularyError

if TYPE_CHECKING:
    from vsrphone.compiler.lexicon import Lexicon
    from vsrphone.language.pronouncer import Pronouncer

Words = Design | Iterable[str | Entry]


def as_design(words: Words) -> Design:
    if isinstance(words, str):
        raise VocabularyError(f"a vocabulary is a list of phrases, not the one string {words[:40]!r}")
    return words if isinstance(words, Design) else Design(_as_entries(words))


def _as_entries(items: Iterable[Entry | str]) -> tuple[Entry, ...]:
    return tuple([item if isinstance(item, Entry) else Entry(item) for item in items])


def screens_of(design: Design) -> tuple[str, ...]:
    """All that it has. It starts on the first."""
    return tuple(dict.fromkeys((*screen_names(design.plan), *named_screens(design.entries))))


class Screen:
    """What is heard on the screens `names` together, or without any, all that the design holds."""

    def __init__(self, design: Design, names: Collection[str] = ()) -> None:
        self.design, self.names = design, frozenset(names)
        self._compiled: Lexicon | None = None

    @classmethod
    def named(cls, design: Design, name: str = "") -> "Screen":
        """Raises `VocabularyError` if there is no such screen."""
        known = screens_of(design) if name else ()
        if name and name.lower() not in (*known, *[FIRST_SCREEN] * (design.plan.kind == LIST)):
            raise VocabularyError(f"there is no screen {name[:40]!r}; the screens are {', '.join(known)}")
        return cls(design, [name.lower()] if name else ())

    @cached_property
    def entries(self) -> list[Entry]:
        """In order of precedence: those of the best five, the screen's own, the global ones."""
        alive = [entry for entry in self.design.entries if entry.is_command or entry.role in FRAMING]
        if not self.names:
            return alive
        known = {*screens_of(self.design), CHOICE}

        def rank(screens: str) -> int:
            named = known.intersection(names_in(screens))
            here = named & self.names
            return 3 if not named else 1 if CHOICE in here else 2 if here else 0

        ranks = {screens: rank(screens) for screens in {entry.screen for entry in alive}}
        return sorted((entry for entry in alive if ranks[entry.screen]), key=lambda entry: ranks[entry.screen])

    @property
    def has_commands(self) -> bool:
        return bool(self.design.rules) or any(entry.is_command for entry in self.entries)

    @cached_property
    def commands(self) -> frozenset[Entry]:
        return frozenset(entry for entry in self.entries if entry.is_command)

    @cached_property
    def wake_phrase(self) -> Entry | None:
        return next((entry for entry in self.entries if entry.role is Role.WAKE), None)

    @cached_property
    def resting(self) -> Attention:
        """While nobody has addressed the device."""
        if self.wake_phrase:
            return Attention.ASLEEP
        first = FIRST_SCREEN if self.names == {FIRST_SCREEN} and self.design.plan.kind == LIST else None
        at_first = bool(self.names) and self.names == {first or screens_of(self.design)[0]}
        return Attention.OVERHEARING if at_first else Attention.ATTENTIVE

    def heard(self, attention: Attention) -> list[Entry]:
        """Its `entries` that can be said now, be it after the wake phrase."""
        every = attention is Attention.ADDRESSED or self.wake_phrase
        return self.entries if every else [entry for entry in self.entries if not entry.addressed]

    def compile(self, pronouncer: "Pronouncer | None" = None) -> "Lexicon":
        """An entry that cannot be used is listed in `skipped`. Raises `VocabularyError` if none is left.

        It takes time for a long list. A list of a grammar is compiled again only if no grammar in use has it.
        """
        if self._compiled is None:
            origin = self.design if self.names or named_screens(self.design.entries) else None
            self._compiled = replace(
                self._compile(pronouncer), resting=self.resting, plan=self.design.plan, origin=origin
            )
        return self._compiled

    def _compile(self, pronouncer: "Pronouncer | None") -> "Lexicon":
        # These load numba, which the window must not wait for before it appears.
        from vsrphone.compiler.lexicon import compile_tree
        from vsrphone.compiler.rivals import own_words
        from vsrphone.compiler.sentences import sentences_of
        from vsrphone.compiler.tables import compile_rules
        from vsrphone.language.pronouncer import pronouncer_for

        design, entries = self.design, self.entries
        pronouncer, source = pronouncer or pronouncer_for(design.plan.language), design.source or "the vocabulary"
        if design.rules:
            return compile_rules([design.rules] * 2, source, pronouncer, design.skipped)
        manners = [entry for entry in design.entries if entry.role in MANNERS]
        own = own_words(manners)
        if not any(entry.role in FRAMING or entry.addressed or entry.confirm or entry.is_pattern for entry in entries):
            return replace(compile_tree(entries, source, pronouncer, design.skipped), own_words=own)
        lists = [entry for entry in design.entries if entry.role is Role.LIST]
        members = {CONTACT: spoken_names(design.entries), **design.lists}
        heard = replace(design, entries=(*entries, *lists, *manners), lists=members)
        starts, questions, skipped = sentences_of(heard, pronouncer, own.corrections)
        grammar = compile_rules([[rule] for rule in starts], source, pronouncer, (*design.skipped, *skipped))
        return replace(grammar, questions=questions, design=heard, own_words=own)


def compile_design(words: Words, pronouncer: "Pronouncer | None" = None, *, screen: str = "") -> "Lexicon":
    """For one screen, or without one for all entries together. See `Screen.compile`."""
    return Screen.named(as_design(words), screen).compile(pronouncer)


def compile_phrases(
    entries: Iterable[Entry | str],
    lists: Mapping[str, Iterable[Entry | str]] | None = None,
    source: str = "the phrases",
    pronouncer: "Pronouncer | None" = None,
) -> "Lexicon":
    """`lists` fill slots, beside those that the entries define. <contact> is by default the contacts among them."""
    members = {name: _as_entries(each) for name, each in (lists or {}).items()}
    return compile_design(Design(_as_entries(entries), source=source, lists=members), pronouncer)
