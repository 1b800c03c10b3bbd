"""What fills <contact>: each contact's whole name, and the parts of it that can stand for no one else."""

import functools
from collections import Counter
from collections.abc import Iterable
from itertools import chain

from vsrphone.design.entry import Entry, Role

# Shorter parts of a name ("The", "Li") are too easily heard in other speech to call someone by.
_SHORTEST_ALIAS = 4


def spoken_names(entries: Iterable[Entry]) -> tuple[Entry, ...]:
    contacts = [entry for entry in entries if entry.is_contact]
    parts = [_parts_of(contact.text) for contact in contacts]
    uses = Counter(chain.from_iterable([words for words, _ in parts]))
    aliases = [
        alias
        for contact, (_, own) in zip(contacts, parts, strict=True)
        if not contact.pronunciations
        for word, alias in own
        if uses[word] == 1
    ]
    return (*contacts, *aliases)


def name_of(member: Entry) -> str:
    """The value of a list's member. A part of a contact's name has the whole name as its action."""
    return member.action if member.is_contact and member.action else member.text


@functools.lru_cache(maxsize=1 << 16)
def _parts_of(name: str) -> tuple[tuple[str, ...], tuple[tuple[str, Entry], ...]]:
    """A name's folded words, and those that may stand for it. Each edit of an address book asks for them again."""
    words = name.split()
    ends = (words[0], words[-1]) if len(words) > 1 else ()
    aliases = tuple(
        (word.casefold(), Entry(word, action=name, role=Role.CONTACT)) for word in ends if len(word) >= _SHORTEST_ALIAS
    )
    return tuple({word.casefold() for word in words}), aliases
