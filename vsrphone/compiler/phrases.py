"""A grammar from entries in the phrase language. Its sentences are

[wake phrase] [words before] command [words after]

or a decoy by itself.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from vsrphone.compiler.commands import pattern_of
from vsrphone.compiler.grammar import Grammar, Phrases
from vsrphone.compiler.lexicon import Lexicon, compile_lexicon
from vsrphone.compiler.slots import Scope, joined
from vsrphone.compiler.tables import compile_rules
from vsrphone.design.design import Design
from vsrphone.design.entry import FRAMING, Entry, Role
from vsrphone.design.rules import (
    NO_SOURCE,
    NULL,
    Choice,
    Command,
    Expansion,
    Listed,
    Rule,
    Series,
    Tagged,
    optional,
)
from vsrphone.design.values import UNNAMED, Value
from vsrphone.errors import Skipped, VocabularyError
from vsrphone.language.codes import ENGLISH
from vsrphone.language.pronouncer import Pronouncer, pronouncer_for

Lists = Mapping[str, Iterable[Entry | str]]


def compile_vocabulary(vocabulary: Design | Iterable[str | Entry], pronouncer: Pronouncer | None = None) -> Lexicon:
    """A plain list if every entry is said as it stands, and otherwise a `Grammar`.

    An entry that cannot be used is listed in `skipped` with the reason. Raises `VocabularyError` if none is left.
    """
    if not isinstance(vocabulary, Design | str):
        vocabulary = Design(_as_entries(vocabulary))
    if isinstance(vocabulary, str) or not needs_grammar(vocabulary.entries):
        return compile_lexicon(vocabulary, pronouncer)
    pronouncer = pronouncer or pronouncer_for(vocabulary.plan.language)
    grammar = compile_phrases(vocabulary.entries, None, vocabulary.source or "the vocabulary", pronouncer)
    return replace(grammar, skipped=(*vocabulary.skipped, *grammar.skipped))


def needs_grammar(entries: Iterable[Entry]) -> bool:
    return any(entry.role in FRAMING or entry.is_pattern for entry in entries)


def compile_phrases(
    entries: Iterable[Entry | str],
    lists: Lists | None = None,
    source: str = "the phrases",
    pronouncer: Pronouncer | None = None,
    *,
    awake: bool = False,
    at_rest: bool = False,
) -> Grammar:
    """`lists` fill slots, beside those that the entries define. <contact> is by default the contacts among them.

    If an entry is a wake phrase, each sentence begins with it; when `awake`, it only may. A device `at_rest` hears
    mostly talk that is not meant for it, which the confidence allows for. A list is compiled again only if it differs
    from that of every grammar that is still in use.
    """
    members = {name: _as_entries(each) for name, each in (lists or {}).items()}
    phrases = Phrases(_as_entries(entries), members, awake, at_rest)
    root, skipped = sentence_rule(phrases, pronouncer.language if pronouncer else ENGLISH)
    return replace(compile_rules([root], source, pronouncer, skipped), phrases=phrases)


def sentence_rule(phrases: Phrases, language: str = ENGLISH) -> tuple[Rule, list[Skipped]]:
    parts = _Parts(Scope(phrases.entries, phrases.lists, language))
    frame: dict[Role, list[Entry]] = {role: [] for role in FRAMING}
    commands: list[Entry] = []
    for entry in phrases.entries:
        if entry.role is not Role.LIST:
            frame.get(entry.role, commands).append(entry)
    wake, before, after = (parts.words_of(frame[role]) for role in (Role.WAKE, Role.BEFORE, Role.AFTER))
    asleep = bool(frame[Role.WAKE]) and not phrases.awake
    command = Command(parts.choice_of(commands if asleep else commands + frame[Role.WAKE]))
    body: Expansion = Series((optional(before), command, optional(after)))
    if asleep:
        # An empty value changes no meaning, but has the confidence weigh the wake phrase.
        alone = Tagged(NULL, frame[Role.WAKE][0])
        body = Series((parts.words_of(frame[Role.WAKE], Value(UNNAMED, "")), Choice((body, alone), (0.0, 0.0))))
    else:
        body = Series((optional(wake), body))
        # `Command` keeps a decoy's tag out of its word list, so the tag marks the state where the decoy ends.
        if decoys := [Tagged(Command(parts.words_of([entry])), entry) for entry in frame[Role.DECOY]]:
            body = Choice((body, *decoys), (0.0,) * (1 + len(decoys)))
    return Rule("", body, NO_SOURCE, references=parts.references), [*parts.skipped, *parts.scope.skipped]


def _as_entries(items: Iterable[Entry | str]) -> tuple[Entry, ...]:
    return tuple([item if isinstance(item, Entry) else Entry(item) for item in items])


class _Parts:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.references: dict[str, Rule] = {}
        self.skipped: list[Skipped] = []

    def choice_of(self, commands: Iterable[Entry]) -> Choice:
        """Of two commands that are said alike, the earlier counts."""
        whole: list[Listed | Entry] = []
        groups: dict[str, tuple[Expansion, list[Listed]]] = {}
        branches: list[tuple[Expansion, float]] = []
        for entry in commands:
            if not entry.is_pattern:
                whole.append(entry)
            elif self._resolves(entry):
                pattern = pattern_of(entry)
                branches += pattern.unbegun
                for beginnings, rest, key in pattern.branches:
                    (groups.setdefault(key, (rest, []))[1] if key else whole).append(beginnings)
        begun = [Series((joined(beginnings), rest)) for rest, beginnings in groups.values()]
        plain = joined(each if isinstance(each, Listed) else Listed((each,), ((each,),)) for each in whole)
        return Choice(*zip((plain, 0.0), *((each, 0.0) for each in begun), *branches, strict=True))

    def words_of(self, entries: Iterable[Entry], *tags: Value) -> Choice:
        """Any of `entries`, as a part of another command's sentence."""
        bodies: list[Expansion] = []
        for entry in entries:
            if not entry.is_pattern:
                bodies.append(Listed((entry,), (tags,)))
            elif self._resolves(entry):
                body = pattern_of(entry).body
                bodies.append(Tagged(body, *tags) if tags else body)
        return Choice(tuple(bodies), (0.0,) * len(bodies))

    def _resolves(self, entry: Entry) -> bool:
        try:
            self.references |= self.scope.resolve(pattern_of(entry).needs, entry.text)
        except VocabularyError as error:
            self.skipped.append(Skipped(None, entry.text, str(error)))
            return False
        return True
