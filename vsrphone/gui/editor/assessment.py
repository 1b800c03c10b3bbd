"""What the editor tells about the whole vocabulary: its size, what cannot be used, and what sounds alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from vsrphone.acoustic.model import Model
from vsrphone.compiler.confusion import confusable_pairs
from vsrphone.compiler.grammar import Grammar
from vsrphone.compiler.lexicon import compile_plain
from vsrphone.compiler.samples import mistakes, samples
from vsrphone.compiler.screen import Screen
from vsrphone.compiler.slots import Scope
from vsrphone.design.entry import Entry
from vsrphone.errors import Skipped, VocabularyError
from vsrphone.language.pronouncer import pronouncer_for

# In a longer vocabulary, only this many entries of the last edit are compared with the rest.
MOST_COMPARED = 500


@dataclass(frozen=True)
class Assessment:
    entries: Sequence[Entry]
    stems: int
    bytes: int
    unusable: Sequence[Skipped]
    pairs: Sequence[tuple[str, str]]  # phrases that the model may confuse, the closest first
    sources: Mapping[str, str]  # the pattern that each of these is a wording of, if any

    @cached_property
    def reasons(self) -> dict[str, str]:
        return {each.text: each.reason for each in self.unusable}

    @cached_property
    def sound_alikes(self) -> dict[str, str]:
        """For each entry with a phrase in a pair, the closest other phrase."""
        both_ways = (way for pair in reversed(self.pairs) for way in (pair, pair[::-1]))
        return {self.sources.get(one, one): other for one, other in both_ways}


def assess(entries: Sequence[Entry], in_use: Screen, model: Model, recent: Sequence[Entry]) -> Assessment:
    """`in_use` saves a compilation if it holds all of `entries`. `recent` are those of the last edit."""
    language = in_use.design.plan.language
    whole = Screen(replace(in_use.design, entries=tuple(entries))) if in_use.names else in_use
    try:
        lexicon = whole.compile()
    except VocabularyError:  # a design that has only been begun
        return Assessment(entries, 0, 0, mistakes(entries, language), [], {})
    commands = _commands(entries, lexicon.skipped, language) if isinstance(lexicon, Grammar) else {}
    if commands:  # a grammar's own entries are only pieces of sentences
        edited = set(recent[:MOST_COMPARED])
        recent = [wording for wording, entry in commands.items() if entry in edited]
    compared = compile_plain(commands, pronouncer_for(language)) if commands else lexicon
    among = None if len(compared.entries) <= MOST_COMPARED else recent[:MOST_COMPARED]
    found = confusable_pairs(compared, model, among) if commands or not isinstance(lexicon, Grammar) else []
    pairs = [(pair.first.text, pair.second.text) for pair in found]
    sources = {wording.text: entry.text for wording, entry in commands.items() if wording is not entry}
    return Assessment(entries, lexicon.stems, lexicon.bytes, lexicon.skipped, pairs, sources)


def _commands(entries: Sequence[Entry], unusable: Sequence[Skipped], language: str) -> dict[Entry, Entry]:
    """One wording of each command, with its entry. The ranking by risk looks at more of them."""
    scope, faulty, commands = Scope(entries, None, language), {each.text for each in unusable}, {}
    for entry in entries:
        if entry.text in faulty or not entry.is_command:
            continue
        if not entry.is_pattern:
            commands[entry] = entry
        else:
            commands |= {replace(entry, text=each.text, action=each.action): entry for each in samples(entry, scope, 1)}
    return commands


def describe_growth(before: Assessment, after: Assessment) -> str:
    return f"{after.stems - before.stems:+,} stems, {after.bytes - before.bytes:+,} bytes"
