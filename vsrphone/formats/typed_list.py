"""Lists as people type or paste them: one entry on a line, perhaps after a bullet, or a name with its numbers."""

import re

from vsrphone.design.document import with_words_apart
from vsrphone.design.entry import Entry
from vsrphone.design.patterns import MAX_PATTERN_CHARACTERS, as_it_stands
from vsrphone.formats.collector import Collector
from vsrphone.formats.contacts import Card, add_contacts
from vsrphone.formats.headers import Role, kind_of, names_a_phone
from vsrphone.formats.phone_numbers import holds_numbers
from vsrphone.formats.rows import COMMENT

_SAMPLE_CHARACTERS = 16384
_LONGEST_CONTACT = 400  # characters
_INDENT = r"^[ \t\xa0]*+"
_GAP = r"[ \t\xa0]+(?=\S)"
# Word's bullets come as characters of its Symbol and Wingdings fonts, or as an "o" and a tab.
_BULLET = re.compile(
    rf"{_INDENT}(?:[•◦‣⁃▪▫■□●○◆◇►▶➢➤→✓✔☐☑·①-⑳\uf000-\uf0ff][ \t\xa0]*|(?:[-–—>]|[o§Ø](?=\t)){_GAP})", re.M
)
# These may be words too ("* key", "1. FC Köln", "A. Lincoln"). Each comes with how a list of them begins.
_MARKERS = [
    (re.compile(rf"{_INDENT}{pattern}", re.MULTILINE), start)
    for pattern, start in (
        (
            rf"[(\[#]?(\d{{1,6}})(?:(?:\.\d{{1,3}})*(?:\.?\)|[.:\]]| [-–—])(?:{_GAP}|(?=[^\W\d_]))|(?:\.\d{{1,3}})+\t)",
            "1 2",
        ),
        (rf"(\d\d?(?:\.\d\d?)+){_GAP}", "1.1 1.2"),
        (rf"([*+]){_GAP}", "* *"),
        (r"([-*])(?=[^\W\d_][^*\n]*$)", "- -"),
        (rf"\(?([ivx]{{1,6}}|[IVX]{{1,6}})[.)]{_GAP}", "i ii"),
        (rf"\(?([a-zA-Z])[.)]{_GAP}", "a b"),
    )
]
_CHECK_BOX = re.compile(rf"{_INDENT}\[[ xX]\]{_GAP}", re.MULTILINE)
_WRAPPED = re.compile(r'\*\*([^*]+)\*\*|`([^`]+)`|"([^"]+)"|“([^“”]+)”|\'([^\']+)\'')
_NAME_AND_NUMBERS = re.compile(r"([^\W\d_][^\d:=+(]*?)(\s*[:=,]\s*|\s+[-–—]\s+| ?[._…]{2,} ?|\s+)(<?[+(]*\d.*)")
_NUMBER_AND_NAME = re.compile(r"([+(]*\d[-\d ()./]*\d)(?: ?[:=,] ?| [-–—] | )([^\W\d_][^\d]*)")
_VERBS = ("call", "dial", "ring", "phone", "text")


def without_markers(text: str, collector: Collector) -> str:
    """Without a pasted list's bullets and numbers. Every line stays in its place."""
    plain = _CHECK_BOX.sub("", _BULLET.sub("", text))
    sample = plain[:_SAMPLE_CHARACTERS]
    lines = sum(bool(line.strip()) and not line.rstrip().endswith(":") for line in sample.split("\n"))
    for marker, start in _MARKERS:
        found = [mark.lower() for mark in marker.findall(sample)]
        if found[:2] == start.split() or (not start[0].isalpha() and "." not in start and 2 * len(found) > lines):
            plain = marker.sub("", plain)
    if plain != text:
        line = next(n for n, (a, b) in enumerate(zip(text.split("\n"), plain.split("\n"), strict=True), 1) if a != b)
        collector.note(line, "the list's numbers and bullets are dropped")
    return plain


def read_list(text: str, collector: Collector) -> None:
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        # A spreadsheet leaves its delimiter at the end of each line. The limit spares splitting a huge one.
        phrase = " ".join(line.strip().split(maxsplit=MAX_PATTERN_CHARACTERS)).rstrip(";, ")
        if not phrase:
            continue
        if not phrase[0].isalnum() and (wrapped := _WRAPPED.fullmatch(phrase)):
            inner = wrapped[wrapped.lastindex or 0].strip() or phrase
            phrase = inner if phrase[0] in "*`" else as_it_stands(inner)
        if COMMENT.match(phrase) or phrase.endswith(":"):
            collector.skip(number, phrase, "is taken as a title or a comment", lost=False)
        else:
            lines.append((number, phrase))
    stacked = _numbers_under_names(lines)
    sample = [_card(number, phrase, 7) for number, phrase in (stacked or lines)[:200]]
    if 2 * sum(bool(card.numbers) for card in sample) > len(sample):
        collector.note(lines[0][0], "took the lines as names and their phone numbers")
        add_contacts(collector, (_card(number, phrase, 3) for number, phrase in stacked or lines))
    else:
        for number, phrase in lines:
            collector.add(number, with_words_apart(Entry(phrase), collector.pronouncer.language))


def _numbers_under_names(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Each name with the numbers from the lines below it, if the list begins so and half of its lines are numbers."""
    dialled = [holds_numbers(text) for _, text in lines[:200]]
    if dialled[:2] != [False, True] or 5 * sum(dialled) < 2 * len(dialled) or dialled.count(False) < 2:
        return []
    contacts: list[tuple[int, str, list[str]]] = []
    for number, text in lines:
        if contacts and holds_numbers(text, 3):
            contacts[-1][2].append(text)
        else:
            contacts.append((number, text, []))
    return [(number, "\n".join([name, *numbers])) for number, name, numbers in contacts]


def _card(line: int, text: str, digits: int) -> Card:
    """From "Ann Lee: 555-0100", or with the number first or below. "Dial 555-0100" and "order 4711001" are phrases."""
    text, *below = text.split("\n")
    if below:
        return Card(line, display=text, numbers=[(number, "") for number in below])
    if (
        len(text) <= _LONGEST_CONTACT
        and (turned := _NUMBER_AND_NAME.fullmatch(text))
        and holds_numbers(turned[1], digits)
    ):
        text = f"{turned[2]} {turned[1]}"
    parts = _NAME_AND_NUMBERS.fullmatch(text[: _LONGEST_CONTACT + 1])
    if not parts or len(text) > _LONGEST_CONTACT or not holds_numbers(parts[3], digits):
        return Card(line, display=text)
    *name, last = parts[1].split()
    marked = parts[2].strip() or parts[1][0].isupper() or not re.fullmatch(r"[1-9]\d{6,}", parts[3])
    if not marked or (parts[1].lower().partition(" ")[0] in _VERBS and not parts[2].strip()):
        return Card(line, display=text)
    if name and (names_a_phone(last) or (kind_of(last) is not Role.PHONE and last.islower())):
        return Card(line, display=" ".join(name).rstrip(",:"), numbers=[(parts[3], last)])
    return Card(line, display=parts[1], numbers=[(parts[3], "")])
