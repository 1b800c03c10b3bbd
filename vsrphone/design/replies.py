"""A reply or a confirmation with its slots: "Making your {size} {drink} [with {milk}]".

A slot gives the words that were said for it, since a value such as 300 for "five minutes" is for programs. One that
has only a value gives that. A slot that is empty takes the space before it away, or all of its square brackets.
"""

import functools
import re
from collections.abc import Mapping

USUAL = "?"  # as a confirmation, the language's own question
_SLOT = re.compile(r"\{ *([\w.]+) *\}")
_GROUP = re.compile(r"( ?\[[^\[\]]*?\{ *[\w.]+ *\}[^\[\]]*\]| ?\{ *[\w.]+ *\})")


@functools.lru_cache(maxsize=1024)
def groups_of(template: str) -> tuple[tuple[str, ...], ...]:
    """Each is said whole or not at all. It has text and the names of slots in turn, with text at both ends."""
    parts = enumerate(_GROUP.split(" ".join(template.split())))
    return tuple(tuple(_SLOT.split(re.sub(r"[\[\]]", "", part) if at % 2 else part)) for at, part in parts if part)


def slots_in(template: str) -> list[str]:
    return [slot for group in groups_of(template) for slot in group[1::2]]


def filled(template: str, slots: Mapping[str, str]) -> str:
    whole = (group for group in groups_of(template) if all(map(slots.get, group[1::2])))
    return "".join(slots[part] if at % 2 else part for group in whole for at, part in enumerate(group)).lstrip(" ")
