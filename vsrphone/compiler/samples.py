"""Checking a phrase as it is typed, and sentences that show what it accepts."""

import random
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from vsrphone.compiler.binding import Binder
from vsrphone.compiler.commands import pattern_of
from vsrphone.compiler.examples import Step, examples_of
from vsrphone.compiler.reading import Reading, interpret, reading_of_entry
from vsrphone.compiler.slots import Needs, Scope
from vsrphone.design.entry import Entry
from vsrphone.design.patterns import definition
from vsrphone.design.rules import (
    NO_SOURCE,
    NULL,
    Choice,
    Expansion,
    Listed,
    Mistake,
    Reference,
    Repeat,
    Rule,
    Series,
    Tagged,
    Token,
)
from vsrphone.design.syntax import branches_of, parse, references_in, slot_of, walk
from vsrphone.design.values import MISSING, Tag, Value
from vsrphone.errors import Skipped, VocabularyError
from vsrphone.language.codes import ENGLISH
from vsrphone.language.pronouncer import Pronouncer, pronouncer_for

_CLOSING = {"(": ")", "[": "]", "<": ">", "{": "}"}
_PLAIN, _FULL, _ANY = range(3)  # a sample without optional words, with them all, or as chance has it
_REPEATS = 4
_MOST_STEPS = 400  # of a sentence
_MOST_CUTS = 30
_MOST_SHORT = 1000


class Preview(NamedTuple):
    problem: str  # "" if the phrase can be used
    offset: int  # of the problem; -1 if it has no one place
    samples: list[Reading]  # of the phrase, or of as much as is right


def check(entry: Entry, scope: Scope | None = None, pronouncer: Pronouncer | None = None) -> None:
    """Raise `VocabularyError` if the entry cannot be used. Without a `scope`, its slots are taken on trust."""
    pronouncer = pronouncer or pronouncer_for(scope.language if scope else ENGLISH)
    if not entry.is_pattern:
        pronouncer.pronounce(entry)
        return
    parsed = parse(entry.text)
    if found := definition(entry.text):
        binder = Binder()
        binder.bind(parsed, ())
        needs: Needs = binder.needs
        for reference in references_in(parsed):
            if slot_of(reference.name).kind == found[1].lower():
                raise Mistake(f"<{found[1]}> holds itself; repeat with + instead", reference.offset)
    else:
        needs = pattern_of(entry).needs
    if scope:
        scope.resolve(needs, entry.text)
    for token in walk(parsed):
        if isinstance(token, Token):
            try:
                pronouncer.pronounce(Entry(token.text, entry.pronunciations))
            except VocabularyError as error:
                if any(map(str.isalnum, token.text)):  # punctuation between words is silent
                    raise Mistake(str(error), token.offset) from None


def mistakes(entries: Sequence[Entry], language: str = ENGLISH) -> list[Skipped]:
    scope, found = Scope(entries, None, language), []
    for entry in entries:
        try:
            check(entry, scope)
        except VocabularyError as error:
            found.append(Skipped(None, entry.text, str(error)))
    return found


def check_typed(entry: Entry, scope: Scope | None = None, pronouncer: Pronouncer | None = None) -> None:
    """Like `check`. A bracket that is left open is a mistake too, though in a file it would be punctuation."""
    if not entry.is_pattern and not entry.is_contact and not entry.pronunciations:
        for offset in _open_brackets(entry.text)[:1]:
            raise Mistake(f"this {entry.text[offset]} is never closed", offset)
    check(entry, scope, pronouncer)


def preview(entry: Entry, scope: Scope, count: int = 3) -> Preview:
    problem, offset = "", -1
    try:
        check_typed(entry, scope)
    except Mistake as mistake:
        problem, offset = mistake.problem, mistake.offset
    except VocabularyError as error:
        problem = str(error)
    for text in _mended(entry.text) if problem else [entry.text]:
        try:
            check_typed(right := replace(entry, text=text), scope)
            return Preview(problem, offset, samples(right, scope, count))
        except VocabularyError:
            continue
    return Preview(problem, offset, [])


def samples(entry: Entry, scope: Scope, count: int) -> list[Reading]:
    """Up to `count` different sentences, always the same: a plain one, then a full one. Raises `VocabularyError`."""
    if not entry.is_pattern:
        return [reading_of_entry(entry)]
    if found := definition(entry.text):
        scope, entry = scope.with_only(entry), Entry(f"<{found[1]}>")
    pattern = pattern_of(entry)
    rules, chance = scope.resolve(pattern.needs, entry.text), random.Random(0)
    for key, (need, _) in pattern.needs.items():
        if not scope.is_list(need.kind) and (ways := examples_of(need.kind, rules[key], scope.language)):
            rules[key] = Rule("", Choice(tuple(map(_as_part, ways)), (0.0,) * len(ways)), NO_SOURCE)
    readings: dict[str, Reading] = {}
    for turn in range(8 * count):
        steps = [
            step
            for _, step in zip(range(_MOST_STEPS), _steps(pattern.body, rules, chance, min(turn, _ANY)), strict=False)
        ]
        if None not in steps and (reading := _reading(entry, filter(None, steps))).text:
            readings.setdefault(reading.text, reading)
        if len(readings) == count:
            break
    return list(readings.values())


def _as_part(steps: Sequence[Step]) -> Series:
    return Series(tuple(Listed((Entry(text),), (tags,)) for text, tags in steps))


def _reading(entry: Entry, steps: Iterable[Step]) -> Reading:
    return interpret([("", (entry,)), *steps])


def _steps(part: Expansion, rules: Mapping[str, Rule], chance: random.Random, style: int) -> Iterator[Step | None]:
    """One way through `part`. None stands for a list that is empty."""
    match part:
        case Token(text):
            yield text, ()
        case Listed(entries, tags) if entries:
            index = 0 if style == _PLAIN else chance.randrange(len(entries))
            yield entries[index].text, tags[index]
        case Reference(name):
            yield from _steps(rules[name].body, rules[name].references, chance, style)
        case Series(parts):
            for each in parts:
                yield from _steps(each, rules, chance, style)
        case Choice(branches) if usable := [b for b in branches if not isinstance(b, Listed) or b.entries]:
            wordy = style == _PLAIN and NULL in usable and not references_in(part)
            said = [branch for branch in usable if branch != NULL or style != _FULL] or usable
            branch = (NULL if wordy else usable[0]) if style == _PLAIN else chance.choice(said)
            yield from _steps(branch, rules, chance, style)
        case Repeat(body):
            for _ in range(_REPEATS if style == _PLAIN else chance.randint(1, _REPEATS)):
                yield from _steps(body, rules, chance, _ANY)
        case Tagged(body, tag):
            yield from _steps(body, rules, chance, style)
            yield "", (tag,)
        case _:
            yield None


def short_wordings(entry: Entry, scope: Scope) -> list[Entry]:
    """A command as a plain list: of its first alternative, the first wording for each filled action.

    There are none for a string of digits, or if there would be more than a thousand. Raises `VocabularyError`.
    """
    if not entry.is_pattern:
        return [entry]
    pattern = pattern_of(entry)
    ways = _ways(branches_of(pattern.body)[0][0], scope.resolve(pattern.needs, entry.text))
    readings = [_reading(entry, steps) for steps in ways.values()]
    complete = [reading for reading in readings if reading.text and MISSING not in reading.values.values()]
    return [replace(entry, text=reading.text, action=reading.action) for reading in complete]


def _ways(part: Expansion, rules: Mapping[str, Rule]) -> dict[tuple[Tag, ...], tuple[Step, ...]]:
    """The steps of one way for each sequence of values."""
    ways: dict[tuple[Tag, ...], tuple[Step, ...]] = {}
    match part:
        case Token(text):
            return {(): ((text, ()),)}
        case Reference(name):
            return _ways(rules[name].body, rules[name].references)
        case Tagged(body, Value() as value):
            return {(*key, value): (*steps, ("", (value,))) for key, steps in _ways(body, rules).items()}
        case Tagged(body):
            return _ways(body, rules)
        case Listed(entries, tags) if len(entries) <= _MOST_SHORT:
            for entry, own in zip(entries, tags, strict=True):
                values = tuple(tag for tag in own if isinstance(tag, Value))
                ways.setdefault(values, ((entry.text, values),))
        case Choice(branches):
            for branch in sorted(branches, key=lambda branch: branch != NULL):
                for key, steps in _ways(branch, rules).items():
                    ways.setdefault(key, steps)
        case Series(parts):
            ways = {(): ()}
            for each in parts:
                tails = _ways(each, rules)
                if len(ways) * len(tails) > _MOST_SHORT:
                    return {}
                ways = {a + b: head + tail for a, head in ways.items() for b, tail in tails.items()}
    return ways


def _open_brackets(text: str) -> list[int]:
    offsets: list[int] = []
    for offset, sign in enumerate(text):
        if sign in _CLOSING and (sign != "<" or text[offset + 1 : offset + 2] != " "):
            offsets.append(offset)
        elif offsets and sign == _CLOSING[text[offsets[-1]]]:
            offsets.pop()
    return offsets


def _mended(text: str) -> Iterator[str]:
    """Ever shorter beginnings of a text, with their brackets closed."""
    cuts = [found.end() for found in re.finditer(r"[^\s|(\[<{=]+", text)]
    for cut in cuts[: -_MOST_CUTS - 1 : -1]:
        yield text[:cut] + "".join(_CLOSING[text[offset]] for offset in reversed(_open_brackets(text[:cut])))
