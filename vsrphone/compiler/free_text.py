"""The slot <text>, for any words.

In the search it is one vowel between two pauses, which take in speech that they do not know. Its words are put in
afterwards: typed ones by `Grammar.read`, and spoken ones by `search/free_text.py`.
"""

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import cycle

from vsrphone.compiler.binding import Owners
from vsrphone.compiler.reading import Reading
from vsrphone.compiler.typed import Place, Typed
from vsrphone.design.design import Design
from vsrphone.design.entry import Entry
from vsrphone.design.patterns import definition
from vsrphone.design.rules import Listed
from vsrphone.design.syntax import parse, references_in, slot_of
from vsrphone.design.values import TEXT, Value
from vsrphone.errors import VocabularyError
from vsrphone.language.codes import ENGLISH
from vsrphone.language.language import Language

GAP = Entry("…", ("AH", "IH", "IY", "EH", "AE", "AA", "AO", "UW", "ER", "EY", "AY", "OW"))
DESKTOP_ONLY = "<text> is dictation, which runs on the desktop only"
_WORD_NATS = 8.0  # so that a typed word goes to the design's own wording, if it can
_AROUND = re.compile(r"^\W+|[^\w%]+$")


def any_text(owners: Owners, language: Language) -> Listed:
    if language.code != ENGLISH:
        raise VocabularyError("<text> is dictation, which is English only")
    return Listed((GAP,), (tuple(Value(owner, GAP.text) for owner in owners),))


def typed_texts(typed: Typed, place: Place) -> Iterator[tuple[str, Place, float]]:
    """Each run of written words from a place: its text, where it ends, and its nats."""
    for end in range(place.word + 1, len(typed.written) + 1) if not place.left else ():
        typed.fitted = max(typed.fitted, end)
        yield _AROUND.sub("", " ".join(typed.written[place.word : end])), Place(end), _WORD_NATS * (end - place.word)


def with_texts(reading: Reading, texts: Sequence[str]) -> Reading:
    """With its gaps filled, in the order of speaking."""

    def filled(fields: Mapping[str, str]) -> dict[str, str]:
        # A slot within a list's line fills that list's slot too, so its text comes twice.
        turns = {outer: cycle(texts) for outer in (True, False)}
        return {name: _with_next(value, turns["." in name]) for name, value in fields.items()}

    if not texts:
        return reading
    text = filled({"": reading.text})[""]
    entry = Entry(text) if reading.entry == Entry(reading.text) else reading.entry
    return reading._replace(text=text, entry=entry, slots=filled(reading.slots), values=filled(reading.values))


def _with_next(value: str, texts: Iterator[str]) -> str:
    return re.sub(GAP.text, lambda _: next(texts), value)


def users_of_text(design: Design) -> list[Entry]:
    """The entries with a <text> that is not a list of the user's own."""
    if TEXT in design.lists or any((own := definition(e.text)) and own[1].lower() == TEXT for e in design.entries):
        return []
    users = []
    for entry in design.entries if design.plan.language == ENGLISH else ():
        with contextlib.suppress(VocabularyError):  # the compiler names it
            if entry.is_pattern and any(slot_of(each.name).kind == TEXT for each in references_in(parse(entry.text))):
                users.append(entry)
    return users


def without_text(design: Design) -> Design:
    """The wordings that need <text> cannot be said in it."""
    return replace(design, lists={TEXT: (), **design.lists})


def with_empty_text(design: Design) -> Design:
    return replace(design, entries=(*design.entries, Entry(f"<{TEXT}> = <NULL>")))
