"""Contacts from vCard 2.1, 3.0 and 4.0.

It works on bytes, because each property may have its own charset and a fold may split a character. vobject (0.9.12)
takes only decoded text, runs words together at a 2.1 fold, and loses the rest of a file after a card that is cut off.
"""

import binascii
import codecs
import contextlib
import re
import unicodedata
from collections.abc import Iterator

from vsrphone.errors import VocabularyError
from vsrphone.formats.collector import Collector
from vsrphone.formats.contacts import Card, add_contacts
from vsrphone.formats.phone_numbers import label_of
from vsrphone.text import decode_text, encoding_of

MAX_VCARD_BYTES = 256 << 20  # photos make these files large
_MAX_PROPERTY_BYTES = 8192
_MAX_NUMBERS_READ = 1000
_MAX_PROPERTIES = 2_000_000

_BEGINNING = re.compile(rb"^(?:\xef\xbb\xbf)?[ \t]*BEGIN *: *VCARD", re.IGNORECASE | re.MULTILINE)
# Only the properties that we use are matched, so a photo costs no more than a scan. So are all in quoted-printable,
# whose further lines are not indented, and may look like properties.
_PROPERTY_START = re.compile(
    rb"^(?:\xef\xbb\xbf)?(?:([\w-]{1,40})\.)?(BEGIN|END|VERSION|FN|N|NICKNAME|ORG|TEL|X-ABLABEL|KIND|X-ABSHOWAS"
    rb"|X-PHONETIC-(?:FIRST|LAST)-NAME"
    rb"|(?P<unused>[\w-]{1,60})(?=;(?:[^:\n]|\n[ \t]){0,200}?QUOTED-PRINTABLE))(?= ?[;:])",
    re.IGNORECASE | re.MULTILINE,
)
_PROPERTY_END = re.compile(rb"\n(?![ \t])|\Z")
_QUOTED_PRINTABLE_END = re.compile(rb"(?<!=)\n(?![ \t])|\n(?=END:VCARD\s*(?:\Z|BEGIN:VCARD))|\Z", re.IGNORECASE)
_PARAMETERS = re.compile(rb'((?:"[^"]*"|[^:])*+):')
_PARTICLE = re.compile(rb"(?:van|von|der|den|de|del|di|da|du|la|le) ")
_INDENTED = re.compile(rb"(?:[ \t]*\n)*+([ \t]+)BEGIN:VCARD *\n\1", re.IGNORECASE)
_CUSTOM_LABEL = re.compile(r"x-custom\((?:[^(),]*,)*+([^()]*)\)")
_BASE64 = re.compile(r";(encoding=b|(encoding=)?base64)\b")
_CHARSET = re.compile(r'charset="?([\w-]+)')
_COMPONENT = re.compile(r"((?:\\.?|[^;\\])*+)(?:;|$)", re.DOTALL)


def is_vcard(data: bytes) -> bool:
    head = data[:4096].replace(b"\x00", b"").replace(b"\r", b"\n").lstrip(b"\xff\xfe")
    return _BEGINNING.search(head) is not None


def read_vcards(data: bytes, collector: Collector) -> None:
    add_contacts(collector, _cards(data, collector.source))


def _cards(data: bytes, source: str) -> Iterator[Card]:
    recoded = encoding_of(data[:4096]).startswith(("utf-16", "utf-32"))
    if recoded:
        data = decode_text(data, source).encode()
    data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = re.sub(rb"=[ \t]+\n", b"=\n", data)  # padding after a soft line break
    if indent := _INDENTED.match(data):  # as a whole, when it was pasted from a mail or a web page
        data = data.replace(b"\n" + indent[1], b"\n").removeprefix(indent[1])
    cards: list[Card] = []
    groups: list[bytes] = []  # of the card's numbers
    labels: dict[bytes, str] = {}  # by group
    for line, group, name, parameters, raw in _properties(data, source):
        if name == "BEGIN":
            if cards and parameters != "agent":
                yield from _abandon(cards)
            cards.append(Card(line))
            if len(cards) == 1:
                groups, labels = [], {}
        elif name == "END" and cards:
            card = cards.pop()
            if not cards:  # a card inside another is its owner's secretary, not a contact
                card.numbers = [
                    (number, _kind(parameters, labels.get(group, "")))
                    for (number, parameters), group in zip(card.numbers, groups, strict=True)
                ]
                yield card
        elif name == "TEL" and not cards:
            yield Card(line, numbers=[(raw.decode("ascii", "ignore"), "")], problem="the number is outside any card")
        elif name == "TOO LONG" and cards:
            cards[-1].problem = f"line {line} is longer than the limit of {_MAX_PROPERTY_BYTES:,} bytes"
        elif len(cards) == 1:
            card = cards[0]
            try:
                value = _decode(raw, parameters, recoded)
            except VocabularyError:
                card.problem = f"line {line} is neither UTF-8 nor Windows-1252, and names no charset that fits"
                continue
            if name == "TEL":
                if len(card.numbers) == _MAX_NUMBERS_READ:
                    raise VocabularyError(f"{source}: line {line}: over {_MAX_NUMBERS_READ:,} numbers in a card")
                groups.append(group)
                card.numbers.append((_unescape(value), parameters))
            elif name == "X-ABLABEL" and group:
                labels[group] = value
            else:
                _take_name(card, name, value)
    yield from _abandon(cards)


def _kind(parameters: str, label: str) -> str:
    """Apple keeps a label in a property of its own, and Android in a parameter. A fax's label outweighs any type."""
    if custom := _CUSTOM_LABEL.search(parameters):
        label = binascii.a2b_qp(custom[1].encode("latin-1")).decode("utf-8", "replace")
        parameters = parameters.replace(custom[0], "")
    return label if label_of(label) == "fax" else f"{parameters} {label}"


def _abandon(cards: list[Card]) -> Iterator[Card]:
    if cards:
        cards[0].problem = "the card is cut off: it has no END:VCARD"
        yield cards[0]
        cards.clear()


def _properties(data: bytes, source: str) -> Iterator[tuple[int, bytes, str, str, bytes]]:
    """Line, group, name, lower-case parameters and unfolded value of each property that we use."""
    line, counted, position, keeps_spaces = 1, 0, 0, False
    for _ in range(_MAX_PROPERTIES):
        start = _PROPERTY_START.search(data, position)
        if not start:
            return
        line, counted = line + data.count(b"\n", counted, start.start()), start.start()
        body = _up_to(_PROPERTY_END, data, start.end())
        if printable := b"quoted-printable" in body.partition(b":")[0].lower():
            body = _up_to(_QUOTED_PRINTABLE_END, data, start.end())
        position = start.end() + len(body)
        if start["unused"]:
            continue
        if len(body) > _MAX_PROPERTY_BYTES:
            yield line, b"", "TOO LONG", "", b""
            continue
        body = _join_soft_lines(body) if printable else body
        # Version 2.1 folds before a space that belongs to the text; later ones add the space.
        body = body.replace(b"\n", b"") if keeps_spaces else body.replace(b"\n ", b"").replace(b"\n\t", b"")
        if not (parameters := _PARAMETERS.match(body)):
            continue
        name, value = start[2].decode().upper(), body[parameters.end() :]
        if name == "VERSION":
            keeps_spaces = value.strip() == b"2.1"
        elif name not in ("BEGIN", "END"):
            yield line, (start[1] or b"").lower(), name, parameters[1].decode("latin-1").lower(), value
        elif value.strip().upper().startswith(b"VCARD"):
            is_agent = data[max(0, start.start() - 16) : start.start()].rstrip().upper().endswith(b"AGENT:")
            yield line, b"", name, "agent" if is_agent else "", value
            if name == "END" and _BEGINNING.match(value.strip()[5:]):  # joined files, of which one lacked its last "\n"
                yield line, b"", "BEGIN", "", value
    raise VocabularyError(f"{source}: holds more than the limit of {_MAX_PROPERTIES:,} names and numbers")


def _join_soft_lines(body: bytes) -> bytes:
    """Some writers indent the line after a soft break. Such a space is the text's only where a new word begins."""
    joined, *lines = body.split(b"=\n")
    for line in lines:
        rest = line.lstrip(b" \t")
        letter = binascii.a2b_qp(rest[:12]).decode("utf-8", "replace")[:1]
        new_word = letter.isupper() and (rest[:1] != b"=" or joined[-1:].islower())
        joined += line if b"=20" not in body and (new_word or _PARTICLE.match(rest)) else rest
    return joined.removesuffix(b"=")


def _up_to(end: re.Pattern[bytes], data: bytes, start: int) -> bytes:
    found = end.search(data, start)
    return data[start : found.start() if found else start]


def _decode(raw: bytes, parameters: str, recoded: bool) -> str:
    parameters = _CUSTOM_LABEL.sub("", parameters)  # its encoding is the label's, not the value's
    escaped = "quoted-printable" in parameters and raw.isascii()
    if "quoted-printable" in parameters:
        raw = binascii.a2b_qp(raw)
    elif _BASE64.search(parameters):
        with contextlib.suppress(binascii.Error):
            raw, escaped = binascii.a2b_base64(raw), True
    charset = _CHARSET.search(parameters)
    # An editor that saves the file again changes its bytes, but not the charsets that it declares.
    if charset and (escaped or not (recoded or raw.isascii() or encoding_of(raw) == "utf-8")):
        try:
            if codecs.lookup(charset[1]).name not in ("iso8859-1", "unicode-escape", "raw-unicode-escape", "utf-7"):
                return unicodedata.normalize("NFC", raw.decode(charset[1]))
        except (LookupError, ValueError):
            pass
    return decode_text(raw, "")


def _take_name(card: Card, name: str, value: str) -> None:
    first, *others = [*(_unescape(part) for part in _COMPONENT.findall(value)), "", "", "", ""][:5]
    # A name may be there in several scripts, and only a Latin one can be pronounced.
    if name == "N" and _is_better(first + others[0], card.family + card.given):
        card.family, card.given, card.middle, card.title, card.suffix = (n.replace(",", " ") for n in (first, *others))
    elif name == "FN" and _is_better(value, card.display):
        card.display = _unescape(value)
    elif name == "X-PHONETIC-FIRST-NAME" and card.given and _is_better(first, card.given):
        card.given = first
    elif name == "X-PHONETIC-LAST-NAME" and card.family and _is_better(first, card.family):
        card.family = first
    elif name == "NICKNAME":
        card.nickname = card.nickname or first.partition(",")[0]
    elif name in ("KIND", "X-ABSHOWAS"):
        card.is_organisation = first.lower() in ("org", "company", "group", "location")
    elif name == "ORG":
        card.organisation = card.organisation or first


def _is_better(name: str, known: str) -> bool:
    return not known or (bool(name) and _is_latin(name) and not _is_latin(known))


def _is_latin(text: str) -> bool:
    return text.isascii() or all(unicodedata.name(c, "").startswith("LATIN") for c in text if c.isalpha())


def _unescape(text: str) -> str:
    return re.sub(r"\\(.)", lambda match: " " if match[1] in "nN" else match[1], text).strip()
