"""vsrphone's own vocabulary file: JSON with one entry a line, so that it can be read, edited and compared."""

import functools
import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from json.encoder import encode_basestring
from pathlib import Path
from typing import Any, NamedTuple

from vsrphone.design.design import KINDS, LIST, PRODUCT, Note, Plan
from vsrphone.design.entry import FRAMING, Entry, Role
from vsrphone.design.patterns import quoted
from vsrphone.design.screens import as_name, screen_names, strange_screens, with_plain_names, with_screens
from vsrphone.errors import VocabularyError
from vsrphone.language.codes import ENGLISH, NAMES
from vsrphone.language.pronouncer import pronouncer_for
from vsrphone.limits import MAX_ENTRIES, MAX_SCREENS
from vsrphone.storage import write_atomically

FORMAT = "vsrphone vocabulary"
VERSION = 3
_STRINGS = ("text", "action", "screen", "leads_to", "role", "reply", "confirm")
_LISTS = ("pronunciations", "numbers", "labels")
_FIELDS = (*_STRINGS, *_LISTS, "addressed")
_PLAN = ("language", "kind", "screens", "model", "sensitivity")
_TEXT_FIELD = re.compile(r'(?<!\\)"text"\s*:')
_TOUCHING = re.compile(r"""("(?:[^"\\]|\\.)*"|\{[^}]*\}|<[^>]*>?)|(\w+)([)\]]*)(?=(?<=[)\]])[(\[]*(\w+)|[(\[]+(\w+))""")
_RELEASED_SLOT = re.compile("<contact>|<number>", re.IGNORECASE)
_WORD_WITH_SIGNS = re.compile(r'(?<![^\s(\[|])[^\s<>()\[\]{}|"/]+[;=*+/][^\s<>()\[\]{}|"]*(?![^\s)\]|])')


class Stored(NamedTuple):
    entries: tuple[Entry, ...]
    plan: Plan | None  # version 1 has none
    notes: tuple[Note, ...] = ()


class NewerFormatError(VocabularyError):
    """The file is sound, but a later release wrote it."""


def format_document(entries: Iterable[Entry], plan: Plan | None = None) -> bytes:
    plan = plan or Plan()
    head = {"format": FORMAT, "version": VERSION, **plan_fields(plan)}
    rows = ",\n".join(map(_format_entry, entries))
    text = f'{json.dumps(head, ensure_ascii=False)[:-1]}, "entries": [\n{rows}\n]}}\n'
    # Half a surrogate pair, which a clipboard can deliver, becomes its JSON escape.
    return text.encode("utf-8", "backslashreplace")


def plan_fields(plan: Plan) -> dict[str, Any]:
    return {name: value for name in _PLAN if (value := getattr(plan, name)) not in ("", None)}


def write_document(path: Path, entries: Iterable[Entry], plan: Plan) -> None:
    try:
        write_atomically(path, format_document(entries, plan))
    except OSError as error:
        raise VocabularyError(f"{path}: not saved: {error.strerror}") from None


def _format_entry(entry: Entry) -> str:
    does_something = entry.purpose or entry.screen or entry.leads_to or entry.addressed or entry.reply or entry.confirm
    if not (does_something or entry.pronunciations or entry.numbers or entry.labels):
        return f'{{"text": {encode_basestring(entry.text)}}}'  # ten times faster, and most of a long list
    fields = {name: getattr(entry, name) for name in _FIELDS if name == "text" or getattr(entry, name)}
    if entry.role in (Role.COMMAND, Role.LIST):  # the text tells these two apart
        del fields["role"]
    return json.dumps(fields, ensure_ascii=False)


def parse_document(text: str, source: str) -> Stored:
    # Counted before parsing, which would take gigabytes for a file full of empty brackets.
    if text.count("{") + text.count("[") + text.count(",") > 32 * MAX_ENTRIES:
        raise VocabularyError(f"{source}: holds more than the limit of {MAX_ENTRIES:,} entries")
    try:
        document = json.loads(text, object_pairs_hook=functools.partial(_without_repeats, source))
    except json.JSONDecodeError as error:
        raise VocabularyError(f"{source}: damaged or cut off at line {error.lineno}: {error.msg}") from None
    except (ValueError, RecursionError):
        raise VocabularyError(f"{source}: damaged: a number is too long or the nesting too deep") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise VocabularyError(f"{source}: JSON, but not a {FORMAT}")
    version, rows = document.get("version"), document.get("entries")
    if type(version) is int and version > VERSION:
        raise NewerFormatError(f"{source}: vocabulary format {version} needs a newer vsrphone (this reads {VERSION})")
    if version not in range(1, VERSION + 1) or not isinstance(rows, list):
        raise VocabularyError(f"{source}: damaged: the version or the list of entries is missing")
    if len(rows) > MAX_ENTRIES:
        raise VocabularyError(f"{source}: holds more than the limit of {MAX_ENTRIES:,} entries")
    # Before version 3, a role stood in the action's place.
    role = None if version in (1, 2) else Role.COMMAND
    entries = tuple(_parse_entry(row, role, number, source) for number, row in enumerate(rows, 1))
    if version == 1:
        return Stored(tuple(map(migrated, entries)), None)
    plan = parse_plan(document, source)
    if version == 2:
        entries = tuple(with_words_apart(entry, plan.language) for entry in entries)
    strays = [name[:40] for name in document if name not in ("format", "version", "entries", *_PLAN)]
    notes = [Note(None, f"the field “{name}” is not known, and is passed over", True) for name in strays[:10]]
    return _with_all_screens(with_plain_names(entries, screen_names(plan), True), plan, notes, text, source)


def _without_repeats(source: str, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        place = f" in the entry {str(fields['text'])[:40]!r}" if "text" in fields else ""
        raise VocabularyError(f"{source}: damaged: the field {name[:40]!r} is there twice{place}")
    return fields


def _with_all_screens(entries: Sequence[Entry], plan: Plan, notes: list[Note], text: str, source: str) -> Stored:
    """A product gains a screen that it does not list, so that what is meant for one screen is not heard on all."""
    sure = screen_names(plan)
    strange = [] if plan.kind == LIST else list(islice(strange_screens(entries, sure), MAX_SCREENS + 1))
    fields = [found.start() for found in _TEXT_FIELD.finditer(text)] if strange else []
    for place, name, like in strange:
        line = text.count("\n", 0, fields[place]) + 1 if place < len(fields) else None
        advice = f"; is “{like}” meant?" if like else ""
        notes.append(Note(line, f"“{name[:40]}” is none of the design's screens{advice}", True))
    if plan.kind == PRODUCT:
        plan = with_screens(plan, [name for _, name, _ in strange], source)
    return Stored(tuple(entries), plan, tuple(notes))


def with_words_apart(entry: Entry, language: str) -> Entry:
    """Up to version 2, a bracket began a new word. `[please]stop` stays two words, and `light[s]` becomes one."""

    def apart(found: re.Match[str]) -> str:
        if found[1]:
            return found[0]
        lookup, first, second = pronouncer_for(language).lookup, found[2], found[4] or found[5]
        return found[0] + " " * bool(
            len(second) > 1 and lookup(first) and lookup(second) and not lookup(first + second)
        )

    text = _TOUCHING.sub(apart, entry.text) if entry.is_pattern else entry.text
    return entry if text == entry.text else replace(entry, text=text)


def migrated(entry: Entry) -> Entry:
    """An entry of version 1, where signs meant something only beside <contact> or <number>. They get quotes.

    An action that has since come to shape sentences was the user's own, and gets another name.
    """
    if entry.role in FRAMING:
        entry = replace(entry, action=f"own {entry.role}", role=Role.COMMAND)
    if not entry.is_pattern:
        return entry
    if not _RELEASED_SLOT.search(entry.text):
        return replace(entry, text=quoted(entry.text))
    if "<number>" in entry.text.lower():  # it was read as JSGF
        return entry
    return replace(entry, text=_WORD_WITH_SIGNS.sub(lambda word: quoted(word[0]), entry.text))


def parse_plan(document: dict[str, Any], source: str) -> Plan:
    kind, screens = str(document.get("kind", Plan.kind)).strip().lower(), document.get("screens", [])
    if kind not in KINDS:
        raise VocabularyError(f"{source}: damaged: its kind must be one of {', '.join(KINDS)}")
    names = isinstance(screens, list) and all(isinstance(n, str) and as_name(n) for n in screens)
    if not names or len(screens) > MAX_SCREENS or (kind == PRODUCT and not screens):
        rule = f"up to {MAX_SCREENS} names, and for a product at least one"
        raise VocabularyError(f"{source}: damaged: its screens must be {rule}")
    if (language := str(document.get("language", ENGLISH)).strip().lower()) not in tuple(NAMES):
        raise VocabularyError(f"{source}: its language must be one of {', '.join(NAMES)}")
    model, sensitivity = document.get("model", ""), document.get("sensitivity")
    if not isinstance(model, str):
        raise VocabularyError(f"{source}: damaged: its model must be a name or a file")
    if sensitivity is not None and (type(sensitivity) not in (int, float) or not 0 <= sensitivity <= 1):
        raise VocabularyError(f"{source}: damaged: its sensitivity must be from 0 to 1")
    return Plan(kind, tuple(dict.fromkeys(map(as_name, screens))), language, model, sensitivity)


def _parse_entry(row: Any, role: Role | None, number: int, source: str) -> Entry:
    if not isinstance(row, dict) or "text" not in row:
        raise VocabularyError(f"{source}: damaged: entry {number} has no text")
    for name, value in row.items():
        if name in _LISTS and isinstance(value, list) and all(isinstance(item, str) for item in value):
            row[name] = tuple(value)
        elif name not in _FIELDS or name in _LISTS or not isinstance(value, str if name in _STRINGS else bool):
            raise VocabularyError(f"{source}: damaged: entry {number} has an unknown or mistyped field {name[:40]!r}")
    if row.setdefault("role", role) not in (role, *Role):
        raise VocabularyError(f"{source}: the role of entry {number} must be one of {', '.join(Role)}")
    return Entry(**row)
