"""Whether the words that were said in a slot's place are a number outside its range."""

import functools

from vsrphone.compiler.built_in import range_of
from vsrphone.compiler.commands import pattern_of
from vsrphone.design.entry import Entry
from vsrphone.design.syntax import RANGE
from vsrphone.language.language import language_for

_NAMED = range(1001)  # the numbers that two rival words can make


@functools.cache
def _numbers(code: str) -> dict[str, int]:
    words = language_for(code).numbers
    return {way.text.casefold(): value for value in reversed(_NAMED) for way in words.heard(value)}


def bounds_if_outside(words: str, entry: Entry, slot: str, code: str) -> tuple[int, str, str] | None:
    """The number, and the range's ends as they are written."""
    needs = pattern_of(entry).needs.values() if entry.is_pattern else ()
    kind = next((need.kind for need, _ in needs if need.slot == slot), "")
    written, own = RANGE.fullmatch(kind), range_of(kind)
    if not written or not own or (number := _numbers(code).get(words.casefold())) is None:
        return None
    is_inside = own.values.start <= number * (100 if own.hundredths else 1) < own.values.stop
    return None if is_inside else (number, written[1], written[3])
