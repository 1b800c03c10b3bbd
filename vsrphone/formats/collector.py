"""Gathering a file's entries: each is kept once, or listed with its line and the reason why not."""

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from vsrphone.compiler.samples import check
from vsrphone.design.design import Design, Note, Plan
from vsrphone.design.entry import FRAMING, Entry
from vsrphone.errors import Skipped, VocabularyError
from vsrphone.language.pronouncer import Pronouncer, default_pronouncer
from vsrphone.limits import MAX_ENTRIES, MAX_PHRASE_CHARACTERS, MAX_VARIANTS

if TYPE_CHECKING:
    from vsrphone.formats.columns import Layout

MAX_NUMBERS = 32
_SHOWN_CHARACTERS = 80
# No phrase holds the first signs. The others have their uses ("AC/DC", "7:05"), but hardly on most lines of a list.
_MARKUP = re.compile(r"[<>{}\[\]|\\^~`_▁]|\S=|=\S|\w = \w|\$[^\W\d]|\*\*|://|&\w+;| (#|//) ")
_SIGNS = re.compile(r'[/:;*#@$%=()",\u0250-\u02af\u02c8\u02d0]| [-–—] | -?\d*\.\d+$')  # with IPA, glosses and weights
# A word of ESP-SR's phonemes ("TkN nN jc LiT") has small letters, and a capital within that begins no name ("McCoy").
_MIXED_CASE = re.compile(r"\b(?=[A-Z]*[a-z])[A-Za-z]+?[A-Z](?![a-z]{2})")
_COUNTED = (re.compile(r"(?P<id>\d{1,6}) (?P<words>\D+)"), re.compile(r"(?P<words>\D+) (?P<id>\d{1,6})"))


@dataclass(frozen=True)
class FileDesign(Design):
    layout: "Layout | None" = None  # if it was a table


class Collector:
    def __init__(self, source: str, pronouncer: Pronouncer) -> None:
        self.source = source
        self.pronouncer = pronouncer
        self.layout: Layout | None = None
        self.plan = Plan()
        self._notes: list[Note] = []
        self._entries: dict[str, Entry] = {}
        self._lines: dict[str, int] = {}
        self._skipped: list[Skipped] = []

    def add(self, line: int, entry: Entry, quietly: bool = False) -> None:
        """With `quietly`, it is not reported if the entry is there already."""
        text = entry.text
        if (entry.pronunciations or len(text) > MAX_PHRASE_CHARACTERS) and not self._can_be_said(line, entry):
            return
        key = f"{text}\n{entry.screen}\n{entry.role * (entry.role in FRAMING)}".lower()
        if key in self._entries:
            if not quietly:
                self._merge(key, line, entry)
        elif len(self._entries) == MAX_ENTRIES:
            raise VocabularyError(f"{self.source}: holds more than the limit of {MAX_ENTRIES:,} entries")
        else:
            self._entries[key], self._lines[key] = entry, line

    def skip(self, line: int, text: str, reason: str) -> None:
        if len(self._skipped) == MAX_ENTRIES:
            raise VocabularyError(f"{self.source}: holds more than {MAX_ENTRIES:,} repeated or unusable entries")
        text = text.replace("\n", " ")
        shown = text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "..."
        self._skipped.append(Skipped(line, shown, reason))

    def note(self, line: int | None, text: str, warning: bool = False) -> None:
        self._notes.append(Note(line, text, warning))

    def vocabulary(self) -> FileDesign:
        # Only now, so that a file past the limit is refused before any time goes into pronouncing it.
        entries = tuple(
            entry
            for line, entry in zip(self._lines.values(), self._entries.values(), strict=True)
            if (self.pronouncer is default_pronouncer() and _is_surely_sayable(entry)) or self._can_be_said(line, entry)
        )
        skipped = tuple(sorted(self._skipped, key=lambda item: item.line or 0))
        if entries:
            self._warn_of_markup()
            plan = replace(self.plan, language=self.pronouncer.language)
            return FileDesign(entries, skipped, self.source, plan, tuple(self._notes), self.layout)
        if not skipped:
            raise VocabularyError(f"{self.source}: holds no entries")
        raise VocabularyError(f"{self.source}: holds no usable entries; line {skipped[0].line}: {skipped[0].reason}")

    def _warn_of_markup(self) -> None:
        """Another tool's syntax would be pronounced as words, and then nobody's speech would match it."""
        texts = [
            (line, entry.text)
            for line, entry in zip(self._lines.values(), self._entries.values(), strict=True)
            if not (entry.pronunciations or entry.is_pattern)
        ]
        marked = [(line, text) for line, text in texts if _MARKUP.search(text)]
        signed = [(line, text) for line, text in texts if _SIGNS.search(text) or _MARKUP.search(text)]
        if suspects := signed if 2 * len(signed) >= len(texts) else marked:
            line, text = (marked or suspects)[0]
            others = f", as {len(suspects) - 1:,} more do" * (len(suspects) > 1)
            problem = "holds signs that look like markup" + others + ". All of it is taken as words to be said"
            self.note(line, f"“{text[:_SHOWN_CHARACTERS]}” {problem}", warning=True)
        elif 2 * len(mixed := [(line, text) for line, text in texts if _is_in_mixed_case(text)]) > len(texts):
            problem = "looks like phonemes, as most lines do. It is taken as words to be said; write the words instead"
            self.note(mixed[0][0], f"“{mixed[0][1][:_SHOWN_CHARACTERS]}” {problem}", warning=True)
        elif _are_counted([text for _, text in texts[:200]]):
            problem = "has a number that may be an id, as the other lines have. It is taken as a word to be said"
            self.note(texts[0][0], f"“{texts[0][1][:_SHOWN_CHARACTERS]}” {problem}", warning=True)

    def _can_be_said(self, line: int, entry: Entry) -> bool:
        try:
            check(entry, None, self.pronouncer)
        except VocabularyError as error:
            self.skip(line, entry.text, str(error))
            return False
        return True

    def _merge(self, key: str, line: int, entry: Entry) -> None:
        first = merged = self._entries[key]
        if entry.numbers:
            numbers = _labelled(first)
            numbers |= {number: label for number, label in _labelled(entry).items() if number not in numbers}
            merged = with_numbers(merged, numbers)
        if entry.pronunciations and entry.pronunciations != first.pronunciations:
            both = dict.fromkeys(self._pronunciations(first) + entry.pronunciations)
            merged = replace(merged, pronunciations=tuple(both)[:MAX_VARIANTS])
        self._entries[key] = merged
        reason = f"repeats line {self._lines[key]}"
        if merged != first:
            reason += f", which takes its {'numbers' if merged.numbers != first.numbers else 'pronunciations'}"
        elif entry.purpose != first.purpose:
            reason += " with another action"
        self.skip(line, entry.text, reason)

    def _pronunciations(self, entry: Entry) -> tuple[str, ...]:
        try:
            return tuple(map(self.pronouncer.spell, self.pronouncer.pronounce(entry).variants))
        except VocabularyError:
            return ()


def _is_in_mixed_case(text: str) -> bool:
    return not text.islower() and len(_MIXED_CASE.findall(text)) > 1


def _are_counted(texts: list[str]) -> bool:
    """Rising numbers, each beside other words. "Channel 1" and "channel 2", or "2 minutes", are phrases."""
    for pattern in _COUNTED:
        found = [parts for text in texts if (parts := pattern.fullmatch(text))]
        ids, words = [int(parts["id"]) for parts in found], {parts["words"].rstrip("s") for parts in found}
        if len(words) == len(texts) > 2 and ids == sorted(ids):
            return True
    return False


def _is_surely_sayable(entry: Entry) -> bool:
    """Trying such a phrase would only cost time. The compiler still lists it if it fails after all."""
    text = entry.text
    return len(text) <= 24 and text.isascii() and text[:1].isalpha() and not entry.is_pattern


def with_numbers(entry: Entry, numbers: dict[str, str]) -> Entry:
    """`numbers` maps each number to its label."""
    labels = tuple(numbers.values())[:MAX_NUMBERS]
    return replace(entry, numbers=tuple(numbers)[:MAX_NUMBERS], labels=labels if any(labels) else ())


def _labelled(entry: Entry) -> dict[str, str]:
    return dict(zip(entry.numbers, entry.labels or [""] * len(entry.numbers), strict=True))
