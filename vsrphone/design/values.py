"""What a sentence of the phrase language means: its command's action, and the value of each slot.

Both travel as tags. The `Entry` of the command is one tag, and each piece of a slot's value is another.
"""

import functools
import re
import zlib
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import NamedTuple

from vsrphone.design.entry import Entry
from vsrphone.design.hashes import MASK, MATTERS, hash_of

CONTACT, LABEL = "contact", "label"  # the names of slots
UNNAMED = ""  # takes the words of a command that has no action, and so nothing else to mean; it is not reported
MISSING = "?"  # the value of a slot that is still to be asked for
SHOW_CONTACT = "show contact"  # what a contact's name does when it is said alone
# The kinds of piece. A HEAD, such as "-", begins a value and has no space after it. A TAIL, such as ".5", has none
# before it. From MINUTES on, neighbours of a kind add up: to a time of day, to "05-03", or to a whole number.
WORDS, DIGITS, HEAD, TAIL, MINUTES, DATE, NUMBER = range(7)
MONTH_SHIFT = 5  # a DATE's lower bits hold the day
DAY_MINUTES = 24 * 60
_NUMERAL = re.compile(r"(-?)(0|[1-9][0-9]{0,8})(\.[0-9]+)?")


class Value(NamedTuple):
    """A piece of a slot's value. Pieces are joined with spaces, run together, or added up to a time or a number."""

    slot: str
    text: str
    kind: int = WORDS


Tag = str | Value | Entry


def values_of(pieces: Iterable[Value]) -> dict[str, str]:
    slots: dict[str, list[Value]] = {}
    for piece in pieces:
        if piece.slot != UNNAMED:
            slots.setdefault(piece.slot, []).append(piece)
    return {slot: _value(own) for slot, own in slots.items()}


def _value(pieces: list[Value]) -> str:
    text, last = "", HEAD
    for kind, run in groupby(pieces, lambda piece: piece.kind):
        text += " " * (last != HEAD and kind != TAIL) + _joined(kind, [piece.text for piece in run])
        last = kind
    return text


def _joined(kind: int, texts: list[str]) -> str:
    if kind == MINUTES:
        return "{:02}:{:02}".format(*divmod(sum(map(int, texts)) % DAY_MINUTES, 60))
    if kind == DATE:
        return "{:02}-{:02}".format(*divmod(sum(map(int, texts)), 1 << MONTH_SHIFT))
    if kind == NUMBER:
        return str(sum(map(int, texts)))
    return (" " if kind == WORDS else "").join(texts)


def filled_action(entry: Entry, values: Mapping[str, str]) -> str:
    """Such as `brew(drink=latte, size=large)`. The slots are sorted, so the order of speaking does not show."""
    action = entry.action or entry.purpose
    if entry.is_contact:
        action, values = SHOW_CONTACT, {CONTACT: entry.text}
    filling = ", ".join(f"{slot}={value}" for slot, value in sorted(values.items()))
    return f"{action}({filling})" if action and filling else action


@functools.lru_cache(maxsize=1 << 16)
def meaning_of_tags(tags: tuple[Tag, ...]) -> int:
    """A hash as in `hashes.py`. Along a sentence, they add up to one for its filled action."""
    hashes = [_hash(tag) for tag in tags if not isinstance(tag, str)]
    return sum(hashes) & MASK | MATTERS if hashes else 0


@functools.lru_cache(maxsize=1 << 16)
def _hash(tag: Value | Entry) -> int:
    if isinstance(tag, Entry):
        if tag.is_contact:
            return hash_of([SHOW_CONTACT]) + _hash(Value(CONTACT, tag.text))
        return hash_of([tag.purpose]) if tag.purpose else 0 if tag.is_pattern else _hash(Value(UNNAMED, tag.text))
    if tag.kind >= MINUTES:
        return 2 * int(tag.text) * (hash_of([tag.slot]) | 1)
    if tag.kind == WORDS and len(words := tag.text.split()) != 1:
        return sum(_hash(Value(tag.slot, word)) for word in words)
    if tag.kind == WORDS and (found := _NUMERAL.fullmatch(tag.text)):  # it means what its pieces would
        pieces = zip(found.groups(), (HEAD, NUMBER, TAIL), strict=True)
        return sum(_hash(Value(tag.slot, text, kind)) for text, kind in pieces if text is not None)
    parts = tag.text if tag.kind == DIGITS else [tag.text.strip().casefold()]
    # A CRC is linear, so a second one keeps "from a, to b" apart from "from b, to a".
    return hash_of(str(zlib.crc32(f"{tag.slot}={part}".encode(errors="replace"))) for part in parts)
