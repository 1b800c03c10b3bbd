"""Meanings as 16-bit hashes, by which the confidence tells a rival from another wording of the same command.

A sentence's hash is the sum of its parts', so it does not depend on how the words were split into phrases.
"""

import zlib
from collections.abc import Iterable

from vsrphone.design.entry import Entry

MASK = 0xFFFE
MATTERS = 1  # the free bit: an entry or an arc that has it gives a phrase a meaning
SETTLED = 1  # the same bit of a grammar's state: no more is waited for there
REJECTED = 0xFFFF  # in place of a state's hash: a sentence that ends there is a decoy, and has no confidence
BY_ACTION = 1  # the same bit of a grammar's first arc: with any model, only another meaning is a rival
OVERHEARS = 2  # the next bit of that arc: most of what the grammar hears is talk that is not meant for it
OPENINGS_SHIFT = 2  # its other bits hold the entries that a sentence of one phrase is chosen from; 0 is all


def hash_of(parts: Iterable[str]) -> int:
    return sum(zlib.crc32(part.encode(errors="replace")) for part in parts) & MASK


def has_action(entry: Entry) -> bool:
    """Whether its action tells all that it means. A contact's does not say who is meant."""
    return bool(entry.purpose) and not entry.is_contact and not entry.numbers


def meaning_of(entry: Entry) -> int:
    """Its action, which matters wherever it is said, or else its words."""
    return hash_of([entry.purpose]) | MATTERS if has_action(entry) else hash_of(entry.text.casefold().split())
