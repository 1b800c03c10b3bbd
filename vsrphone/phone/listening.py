"""What the phone listens for in one situation."""

import contextlib
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from vsrphone.compiler.reading import Reading
from vsrphone.compiler.samples import samples, short_wordings
from vsrphone.compiler.slots import Scope
from vsrphone.design.design import Design
from vsrphone.design.entry import FRAMING, Entry, Role
from vsrphone.design.screens import CHOICE, PHONE_SCREENS, named_screens, names_in, screen_names
from vsrphone.design.syntax import outline
from vsrphone.design.values import CONTACT
from vsrphone.errors import VocabularyError
from vsrphone.language.codes import ENGLISH
from vsrphone.language.pronouncer import pronouncer_for
from vsrphone.phone.texts import with_slots_translated

if TYPE_CHECKING:
    from vsrphone.compiler.lexicon import Lexicon
    from vsrphone.language.pronouncer import Pronouncer

MAX_HINTS = 60
_ANSWER_SAMPLES = 8  # the shortest of them is shown


class Situation(NamedTuple):
    contexts: frozenset[str] = frozenset()  # screens, and the best-five list; with none, all entries are alive
    addressed: bool = False  # after the wake phrase, or with push-to-talk
    answer: Entry | None = None  # to the question that has been asked
    dictating: bool = False


class Hint(NamedTuple):
    entry: Entry
    wording: str  # with ‹names› for its slots
    example: Reading | None

    @property
    def has_slots(self) -> bool:
        return "‹" in self.wording and self.wording != self.entry.text


class Listening:
    """The entries that are alive in a situation. `screens` are all that there are."""

    def __init__(
        self,
        entries: Sequence[Entry],
        situation: Situation | None = None,
        screens: Sequence[str] = PHONE_SCREENS,
        source: str = "the phone",
        language: str = ENGLISH,
    ) -> None:
        self.language = language
        self.situation = situation or Situation()
        self._entries, self._screens, self._source = entries, screens, source
        self._compiled: Lexicon | None = None

    @property
    def asleep(self) -> bool:
        return not self.situation.addressed and self.wake_phrase is not None

    @property
    def at_rest(self) -> bool:
        """Most of what is heard is talk: the device is asleep, or waits on its first screen and is not spoken to."""
        return self.asleep or self.situation == Situation(frozenset(self._screens[:1]))

    @property
    def has_commands(self) -> bool:
        return self.situation.dictating or any(entry.is_command for entry in self._alive)

    @cached_property
    def wake_phrase(self) -> Entry | None:
        return next((entry for entry in self._alive if entry.role is Role.WAKE), None)

    @cached_property
    def wake_wording(self) -> str:
        return next((hint.wording for hint in islice(self._hints(), 1) if hint.entry is self.wake_phrase), "")

    @cached_property
    def hints(self) -> list[Hint]:
        """One for each command; the wake phrase comes first."""
        return list(islice(self._hints(), MAX_HINTS))

    def phrases(self) -> dict[Entry, Entry]:
        """The commands as a plain list, with one wording for each filled action, each with the entry that it is of."""
        contacts = [entry for entry in self._entries if entry.is_contact]
        scope, found = Scope(self._entries, {CONTACT: contacts}, self.language), dict[str, tuple[Entry, Entry]]()
        for entry in self._alive:
            if entry.is_command and not entry.addressed:
                with contextlib.suppress(VocabularyError):  # compiling reports it
                    for wording in short_wordings(entry, scope):
                        found.setdefault(wording.text.casefold(), (wording, entry))
        return dict(found.values())

    def command(self, text: str) -> Reading | None:
        """What a recognised text stands for here."""
        from vsrphone.compiler.grammar import Grammar

        if not self._needs_grammar:
            entry = self._by_text.get(text.casefold())
            return Reading(entry.text, "", entry, (), {}, {}) if entry else None
        with contextlib.suppress(VocabularyError):
            if isinstance(grammar := self.compile(), Grammar):
                reading = grammar.read(text)
                return reading if reading and reading.entry.role is not Role.DECOY else None
        return None

    def compile(self, pronouncer: "Pronouncer | None" = None) -> "Lexicon":
        """What to give to `Recognizer.set_vocabulary`. It takes time for a long list, so call it off the GUI thread."""
        # These load numba, which the window must not wait for before it appears.
        from vsrphone.compiler.lexicon import compile_lexicon
        from vsrphone.compiler.phrases import compile_phrases
        from vsrphone.design.contacts import spoken_names
        from vsrphone.dictation.lexicon import load_dictation

        if self._compiled is not None:
            return self._compiled
        pronouncer = pronouncer or pronouncer_for(self.language)
        if self.situation.dictating:
            self._compiled = load_dictation()
        elif self._needs_grammar:
            entries, lists = [*self._alive, *self._definitions], {CONTACT: spoken_names(self._entries)}
            self._compiled = compile_phrases(
                entries, lists, self._source, pronouncer, awake=self.situation.addressed, at_rest=self.at_rest
            )
        else:
            self._compiled = compile_lexicon(Design(tuple(self._by_text.values()), (), self._source), pronouncer)
        return self._compiled

    @cached_property
    def _definitions(self) -> list[Entry]:
        return [entry for entry in self._entries if "=" in entry.text and entry.role is Role.LIST]

    @cached_property
    def _alive(self) -> list[Entry]:
        """In order of precedence: the answer, the best-five list's, the screen's, the global ones."""
        contexts, addressed, answer, dictating = self.situation
        if dictating:
            return []
        alive = [entry for entry in self._entries if "=" not in entry.text or entry.role is not Role.LIST]
        if contexts:
            ranks = {screens: self._rank(screens) for screens in {entry.screen for entry in alive}}
            alive = sorted((entry for entry in alive if ranks[entry.screen]), key=lambda entry: ranks[entry.screen])
        if not addressed and not any(entry.role is Role.WAKE for entry in alive):
            alive = [entry for entry in alive if not entry.addressed]
        return [answer, *alive] if answer else alive

    def _rank(self, screens: str) -> int:
        # An entry whose screen is misspelt is heard everywhere, which is noticed sooner than nowhere.
        named = set(names_in(screens)).intersection((*self._screens, CHOICE))
        here = named & self.situation.contexts
        return 3 if not named else 1 if CHOICE in here else 2 if here else 0

    @cached_property
    def _needs_grammar(self) -> bool:
        return any(entry.role in FRAMING or entry.is_pattern for entry in self._alive)

    @cached_property
    def _by_text(self) -> dict[str, Entry]:
        commands: dict[str, Entry] = {}
        for entry in self._alive:
            commands.setdefault(entry.text.casefold(), entry)
        return commands

    def _hints(self) -> Iterator[Hint]:
        scope, wake = Scope(self._entries, None, self.language), self.wake_phrase
        shown = set[str]()
        usual = {entry.action for entry in self._alive if entry.action and not entry.addressed}
        for entry in [wake, *self._alive] if wake else self._alive:
            if (entry.role is not Role.COMMAND and entry is not wake) or (entry.addressed and entry.action in usual):
                continue
            with contextlib.suppress(VocabularyError):  # the editor lists it, with the reason
                wording = with_slots_translated(self.language, outline(entry.text)) if entry.is_pattern else entry.text
                if wording not in shown:
                    shown.add(wording)
                    some = samples(entry, scope, _ANSWER_SAMPLES if entry is self.situation.answer else 1)
                    yield Hint(entry, wording, min(some, key=lambda sample: sample.text.count(" "), default=None))


def listening_on(design: Design, screen: str = "", addressed: bool = False) -> Listening:
    """For one screen of a design, or without one for all together. Raises `VocabularyError` if there is no such."""
    screens = tuple(dict.fromkeys((*screen_names(design.plan), *named_screens(design.entries))))
    if screen and screen.lower() not in screens:
        raise VocabularyError(f"there is no screen {screen[:40]!r}; the screens are {', '.join(screens)}")
    situation = Situation(frozenset([screen.lower()] if screen else ()), addressed)
    return Listening(design.entries, situation, screens, design.source or "the vocabulary", design.plan.language)


def compile_screen(
    design: Design, screen: str = "", pronouncer: "Pronouncer | None" = None, addressed: bool = False
) -> "Lexicon":
    """What a recogniser needs to listen as the handset does on a screen. Each result then has its `action`."""
    return listening_on(design, screen, addressed).compile(pronouncer)
