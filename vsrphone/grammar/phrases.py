"""A grammar from entries in the phrase language. Its sentences are

[wake phrase] [words before] command [words after]

or a decoy by itself.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from vsrphone.errors import VocabularyError
from vsrphone.grammar.commands import pattern_of
from vsrphone.grammar.compiled import Grammar, Phrases
from vsrphone.grammar.compiler import compile_rules
from vsrphone.grammar.rules import (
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
from vsrphone.grammar.slots import Scope, joined
from vsrphone.grammar.values import UNNAMED, Value
from vsrphone.languages import ENGLISH
from vsrphone.lexicon.compiler import Lexicon, compile_lexicon
from vsrphone.lexicon.languages.pronouncer import pronouncer_for
from vsrphone.lexicon.patterns import is_definition, is_pattern
from vsrphone.lexicon.pronouncer import Pronouncer
from vsrphone.lexicon.vocabulary import AFTER, BEFORE, DECOY, FRAME_ACTIONS, WAKE, Entry, Skipped, Vocabulary

Lists = Mapping[str, Iterable[Entry | str]]


def compile_vocabulary(vocabulary: Vocabulary | Iterable[str | Entry], pronouncer: Pronouncer | None = None) -> Lexicon:
    """A plain list if every entry is said as it stands, and otherwise a `Grammar`.

    An entry that cannot be used is listed in `skipped` with the reason. Raises `VocabularyError` if none is left.
    """
    if not isinstance(vocabulary, Vocabulary | str):
        vocabulary = Vocabulary(_as_entries(vocabulary))
    if isinstance(vocabulary, str) or not needs_grammar(vocabulary.entries):
        return compile_lexicon(vocabulary, pronouncer)
    pronouncer = pronouncer or pronouncer_for(vocabulary.plan.language)
    grammar = compile_phrases(vocabulary.entries, None, vocabulary.source or "the vocabulary", pronouncer)
    return replace(grammar, skipped=(*vocabulary.skipped, *grammar.skipped))


def needs_grammar(entries: Iterable[Entry]) -> bool:
    return any(entry.action in FRAME_ACTIONS or is_pattern(entry) for entry in entries)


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
    frame: dict[str, list[Entry]] = {action: [] for action in FRAME_ACTIONS}
    commands: list[Entry] = []
    for entry in phrases.entries:
        if not is_definition(entry):
            frame.get(entry.action, commands).append(entry)
    wake, before, after = (parts.words_of(frame[action]) for action in (WAKE, BEFORE, AFTER))
    asleep = bool(frame[WAKE]) and not phrases.awake
    command = Command(parts.choice_of(commands if asleep else commands + frame[WAKE]))
    body: Expansion = Series((optional(before), command, optional(after)))
    if asleep:
        # An empty value changes no meaning, but has the confidence weigh the wake phrase.
        alone = Tagged(NULL, frame[WAKE][0])
        body = Series((parts.words_of(frame[WAKE], Value(UNNAMED, "")), Choice((body, alone), (0.0, 0.0))))
    else:
        body = Series((optional(wake), body))
        # `Command` keeps a decoy's tag out of its word list, so the tag marks the state where the decoy ends.
        if decoys := [Tagged(Command(parts.words_of([entry])), entry) for entry in frame[DECOY]]:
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
            if not is_pattern(entry):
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
            if not is_pattern(entry):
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
