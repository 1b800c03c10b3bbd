"""Phone numbers as address books and people write them: several in a cell, with labels, or spoilt by a spreadsheet.

The `phonenumbers` library needs a number's country, which address books do not give, and passes over short numbers.
"""

import re
import unicodedata
from collections.abc import Iterator
from urllib.parse import unquote

from vsrphone.formats.headers import LABELS, Role, kind_of, names_a_phone

FULL_DIGITS = 7  # of a number that needs no other to complete it
_MOST_DIGITS = 15  # E.164
_MAX_CELL_CHARACTERS = 4096
_NUMBER = re.compile(r"[-+*#()./ ]*\d[-+*#()./,;=\w ]{0,63}")
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)
_DATE = r"(\d\d?[-./]\d\d?[-./](19|20)\d\d|(19|20)\d\d[-./][01]?\d[-./][0-3]?\d)([ T].*)?"
_SPOILT = re.compile(rf"{_DATE}|\d\d?-[A-Z][a-z]{{2}}(-\d+)?|-\d+")  # +1-202-555-0100 is taken for a subtraction
_PLACEHOLDER = re.compile(r"0|0{4}[-0 ]*|\+\d{1,3}|[-–—?.]+|n/?a|none|null|nan", re.IGNORECASE)
_REMARK = re.compile(
    r"(?<=[\d)])(?: +(?:- )?\(?| *\()(?!(?:x|ext|extension|dw|durchwahl|poste|int|toestel|[pw])[.:= ]*\d)(?=[^\W\d_])",
    re.IGNORECASE,
)
_OTHER_FIGURES = re.compile(
    rf"{_DATE}|-?\d+[.,]\d\d?|-.*"  # or an amount
    r"|\d{1,3}(\.\d{1,3}){2}\.\d\d?|\d{5}-\d{4}"  # an IP address, a ZIP code
)
_RANGE = re.compile(r"\d ?\.\. ?-?\d")
_BETWEEN = re.compile(
    r":::|[\n|&]|(?<!,), +|; +(?!ext)|(?<=[\d)]) +(?:or|and|oder|und|ou|et|of|en|[oye]) +|(?<=\d) +(?=\+)"
)
# A formula or an apostrophe keeps a number as text, a table of floats adds ".0", and people add brackets.
_WRAPPED = re.compile(r"^=\"(.*)\"$|^'(.*)|^(\d{6,})[.,]00?$|^[(<\[]([^()]{7,})[)>\]]$")
_THOUSANDS = re.compile(r"[1-9]\d?(,\d{3}){2,4}(\.00?)?")
_WORD = re.compile(r"\(?\b([^\W\d_]+)\b\)?\.?(:?)")
_FULL_NUMBER = re.compile(rf" [+(]*(\d[-.() ]*){{{FULL_DIGITS}}}")
_INITIALS = {"m": "mobile", "c": "mobile", "h": "home", "w": "work", "o": "work", "f": "fax", "t": "tel", "p": "tel"}


def clean_number(written: str) -> str:
    """Without a `tel:` scheme, and without the direction marks and special hyphens that phones put into numbers."""
    if written[:4].lower() == "tel:":
        written = unquote(written[4:]).partition(";phone-context")[0]
    return " ".join(_plain(written[:200]).split())


def _plain(text: str) -> str:
    if text.isascii():
        return text
    text = unicodedata.normalize("NFKC", text)
    return "".join({"Cf": "", "Pd": "-"}.get(unicodedata.category(character), character) for character in text)


def is_number(text: str) -> bool:
    return not fault_of(text)


def fault_of(number: str) -> str:
    """Why it must not be dialled, or ""."""
    if _ROUNDED.fullmatch(number):
        return "was rounded by a spreadsheet"
    if _SPOILT.fullmatch(number):
        return "is a date or a sum, perhaps made by a spreadsheet"
    if not _NUMBER.fullmatch(number):
        return "is not a phone number"
    # What follows a pause or an "x" is an extension, and two more digits may lead out of the country.
    too_long = _digits(re.split(r"[,;#*a-zA-Z]", number)[0].removeprefix("00").replace("(0)", "")) > _MOST_DIGITS
    return "has too many digits for one number" if too_long else ""


def label_of(kind: str) -> str:
    """ "mobile", "home", "work", "fax" or "", for a label in any of the languages."""
    return LABELS.get(kind_of(kind), "")


def holds_numbers(cell: str, digits: int = FULL_DIGITS) -> bool:
    """Whether a cell looks like phone numbers, rather than like a date, an amount or text with figures in it."""
    if _digits(cell) < min(digits, 3) or _OTHER_FIGURES.fullmatch(cell) or _RANGE.search(cell):
        return False
    return any(
        _ROUNDED.fullmatch(number) or (is_number(number) and _digits(re.split("[a-zA-Z]", number)[0]) >= digits)
        for number, _ in split_numbers(cell)
    )


def split_numbers(cell: str) -> list[tuple[str, str]]:
    """Each number in a cell, with the label that is written beside it, or "". It may still have a `fault_of`."""
    if re.match(r"tel:\S+$", cell, re.IGNORECASE):
        return [(clean_number(cell), "")]
    cell = _WRAPPED.sub(r"\1\2\3\4", _plain(cell[:_MAX_CELL_CHARACTERS]).strip())
    if _THOUSANDS.fullmatch(cell):
        cell = cell.replace(",", "").partition(".")[0]
    return [
        (number, label)
        for part in _BETWEEN.split(cell)
        for text, label in _labelled(part)
        for joined in _at_signs(text.strip(" ,;/:"))
        for bare in _without_remark(" ".join(joined.split()))
        for number in _at_a_space(bare)
        if number
    ]


def is_placeholder(cell: str) -> bool:
    """What forms and people put where there is no number. 000 is Australia's emergency number."""
    return _PLACEHOLDER.fullmatch(cell.strip()) is not None


def _without_remark(text: str) -> list[str]:
    """The 6 of "555-0100 after 6pm" must not be dialled. A remark that may hide a number is kept, to be reported."""
    remark = _REMARK.search(text)
    if not remark or _digits(text[: remark.start()]) < FULL_DIGITS:
        return [text]
    rest = text[remark.end() :]
    return [text[: remark.start()], *[rest] * (_digits(rest) >= FULL_DIGITS)]


def _digits(text: str) -> int:
    return sum(map(str.isdigit, text))


def _labelled(text: str) -> Iterator[tuple[str, str]]:
    """ "Tel 555-0100 Fax 555-0109" has its labels before the numbers, and "555-0109 (fax)" after."""
    pieces, start = [], 0
    labels: list[str] = []
    for word in _WORD.finditer(text):
        marked = word[2] or word[0][0] == "(" or _FULL_NUMBER.match(text, word.end())
        label = _INITIALS.get(word[1].lower(), word[1]) if marked else word[1]
        if names_a_phone(label) or kind_of(label) is not Role.PHONE:
            piece, start = text[start : word.start()], word.end()
            if labels and not _digits(piece):  # "work fax" is one label
                labels[-1] += f" {label}"
            else:
                pieces.append(piece)
                labels.append(label)
    pieces.append(text[start:])
    yield from zip(pieces, ["", *labels] if _digits(pieces[-1]) else [*labels, ""], strict=True)


def _at_signs(text: str) -> Iterator[str]:
    """A slash may also follow an area code, and a comma or a semicolon may be a pause before an extension."""
    number, *rest = re.split(r"(/|[,;]+)", text)
    for place in range(0, len(rest), 2):
        sign, piece = rest[place : place + 2]
        whole = _digits(number) >= FULL_DIGITS + 2 * number.lstrip().startswith(("+", "00"))
        if sign == "/":
            twins = _digits(number) == _digits(piece) and number.endswith(" ") and number.lstrip()[:1] not in "0+("
            apart = twins or (whole and _digits("".join(rest[place:])) >= FULL_DIGITS)
            if whole and not apart and "/" not in number:  # "555-0100/01" is the end of a second number
                piece, apart = f"…/{piece.strip()}", True
        else:
            apart = len(sign) == 1 and _digits(number) >= FULL_DIGITS <= _digits(piece) and not re.search("[#=]", piece)
        if apart:
            yield number
        number = piece if apart else number + sign + piece
    yield number


def _at_a_space(text: str) -> list[str]:
    """Numbers with only a space between them are told apart by having one shape, or by being too long for one."""
    for space in re.finditer(" ", text[:64]) if _digits(text) >= 2 * FULL_DIGITS else ():
        first, rest = text[: space.start()], text[space.end() :].removeprefix("- ")
        if min(_digits(first), _digits(rest)) >= FULL_DIGITS:
            alike = re.sub(r"\d", "0", f"{rest} ").startswith(re.sub(r"\d", "0", f"{first} "))
            if alike or (_digits(text) > _MOST_DIGITS + 2 and _digits(first) > 8 and re.match(r"\(|0[1-9]\d", rest)):
                return [first, *_at_a_space(rest)] if len(rest) < 1024 else [first, rest]
    return [text]
