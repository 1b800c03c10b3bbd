"""English text as people say it: numerals, abbreviations, capitals, accents and signs become plain words."""

import re
import unicodedata
from collections.abc import Callable, Iterator

from anyascii import anyascii

from vsrphone.errors import VocabularyError
from vsrphone.language import english_numbers as numbers

Known = Callable[[str], object]


def _table(text: str) -> dict[str, list[str]]:
    return {key: said.split("/") for key, _, said in (item.strip().partition("=") for item in text.split(","))}


_ABBREVIATIONS = _table(
    """dr=doctor/drive, mr=mister, mrs=missus, ms=ms/m. s., prof=professor, st=street/saint, jr=junior, sr=senior,
    ave=avenue, rd=road, blvd=boulevard, ln=lane, hwy=highway, mt=mount, ft=feet/fort/featuring, apt=apartment/apt,
    dept=department, inc=inc/incorporated, ltd=limited, corp=corp/corporation, bros=brothers, vs=versus/v. s.,
    etc=et cetera, approx=approximately, govt=government, intl=international, mgr=manager, msg=message/m. s. g.,
    capt=captain, sgt=sergeant, lt=lieutenant, km=kilometers/k. m., kg=kilograms/k. g., cm=centimeters/c. m.,
    lb=pound/pounds, lbs=pounds, oz=oz/ounces, mph=miles per hour/m. p. h., hz=hertz, khz=kilohertz, mhz=megahertz,
    ghz=gigahertz, feb=february, aug=august, sept=september, oct=october, nov=november, dec=december, tv=t. v."""
)
# These are words or names too, and are short for something only with a full stop.
_DOTTED = _table(
    """no=number, co=company, rev=reverend, gen=general, col=colonel, gov=governor, sen=senator, fr=father, vol=volume,
    tel=telephone, ext=extension, min=minutes/minimum, max=maximum, sec=seconds, hr=hour, feat=featuring, jan=january,
    mar=march, apr=april, jun=june, jul=july, sep=september, mon=monday, tue=tuesday, wed=wednesday, thu=thursday,
    fri=friday, sat=saturday, sun=sunday, univ=university, assn=association, rm=room, fl=floor, ste=suite"""
)
_SIGNS = _table(
    """&=and, +=plus, %=percent, @=at, #=number/hash/pound/sharp, *=star/asterisk, /=/slash, °=degrees/degree,
    $=dollar/dollars, £=pound/pounds, €=euro/euros, ×=times/by, §=section"""
) | {"=": ["equals"]}
_MARKS = _table("dot=dot/, minus=minus/, clipped='n/and")
_STAND_INS = dict.fromkeys("’‘ʼʻ´", "'") | {"µ": " micro ", "℃": "° celsius ", "℉": "° fahrenheit ", "№": " number "}
_WORDS_AND_INITIALS = frozenset({"AC", "AI", "AM", "ER", "ID", "IT", "LA", "OS", "PA", "SAT", "UN", "US", "WHO"})
_LONGEST_INITIALS = 5

_QUANTITY = r"(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)"
_NUMERALS: dict[str, tuple[str, Callable[[str], list[str]]]] = {
    "money": (rf"[$£€]{_QUANTITY}(?:\.\d+)?", numbers.money),
    "phone": (r"(?:\(\d{3}\) ?|\d{1,4}-)*\d{3}-\d{4}(?!\d)", numbers.digit_by_digit),
    "time": (r"\d\d?:[0-5]\d(?!\d)", numbers.clock_time),
    "ordinal": (r"\d+(?i:st|nd|rd|th)\b", numbers.ordinal),
    "decade": (r"(?:\d\d)?\d0'?[sS]\b", numbers.decade),
    "fraction": (r"[1-9]/[2-9](?![\d/])", numbers.fraction),
    "decimal": (rf"(?:{_QUANTITY}|(?<![\w.]))(?:\.\d+)+", numbers.decimal),
    "whole": (_QUANTITY, numbers.whole),
}
_TOKEN = re.compile(
    "".join(f"(?P<{name}>{pattern})|" for name, (pattern, _) in _NUMERALS.items())
    + r"(?P<initials>(?:[A-Za-z]\.){2,}(?![A-Za-z]{2})|[A-Za-z](?:\.[A-Za-z])+\b|[A-Z]{1,2}(?=&[A-Z]\b))"
    r"|(?P<clipped>(?<!\S)'[nN]'?(?!\S))"
    r"|(?P<word>[A-Za-zé]+(?:['-][A-Za-zé]+)*(?:\.(?![A-Za-z]))?)"
    r"|(?P<dot>(?<=\w)\.(?=[A-Za-z]))|(?P<minus>(?<!\S)-(?=\d))|(?P<sign>\S)"
)
_CAMEL_PARTS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z']+")


def is_plain_word(text: str) -> bool:
    """Whether `text`, if the dictionary has it, needs no normalising. Nearly all of a long list is such words."""
    return text.isalpha() and not text.isupper() and text.lower() not in _ABBREVIATIONS


def normalise(text: str, known: Known) -> list[list[str]]:
    """For each part of `text`, the ways to say it, commonest first, each as lower-case words with spaces between.

    "b." is the letter's name, and "" says nothing. `known(word)` tells whether the dictionary has a word.
    """
    parts: list[list[str]] = []
    text = text if text.isascii() else "".join(map(fold, unicodedata.normalize("NFC", text)))
    for match in _TOKEN.finditer(text):
        kind, token = match.lastgroup, match[0]
        if kind in _NUMERALS:
            parts.append(_NUMERALS[kind][1](token))
        elif kind == "word":
            parts += _word(token, known, shouted=text.isupper())
        elif kind == "initials":
            parts.append([_spelt(token)])
        elif kind in _MARKS:
            parts.append(_MARKS[kind])
        elif token in _SIGNS:
            parts.append(_SIGNS[token])
    return [list(dict.fromkeys(ways)) for ways in parts]


def fold(character: str) -> str:
    """Latin letters without their accents. An "é" stays, as it says how a word ends."""
    if character.isascii() or character in _SIGNS or character == "é":
        return character
    if character in _STAND_INS:
        return _STAND_INS[character]
    category, name = unicodedata.category(character), unicodedata.name(character, "unknown")
    if category[0] == "L" and "LATIN" not in name and not unicodedata.normalize("NFKC", character).isascii():
        script = name.split()[0].title().replace("Cjk", "CJK")
        raise VocabularyError(f"cannot pronounce {script} script ({character}); give its phones")
    if category[0] in "LN":
        folded = anyascii(character)
        return f" {folded}" if "/" in folded else folded
    return "" if category in ("Mn", "Cf") else " "


def _word(token: str, known: Known, shouted: bool) -> Iterator[list[str]]:
    written = token.rstrip(".")
    word = written.lower().replace("é", "e")
    if word in _ABBREVIATIONS:
        yield _ABBREVIATIONS[word]
    elif word in _DOTTED and token.endswith("."):
        yield _DOTTED[word] + [word if known(word) else _spelt(word)]
    elif numerals := numbers.roman(written):
        yield [*numerals, word if known(word) else _spelt(word)]
    elif known(word):
        # Capitals mark initials only where the rest of the phrase is not in capitals too.
        initials = written in _WORDS_AND_INITIALS or (written.isupper() and not shouted and len(word) <= 4)
        yield [word, _spelt(word)] if initials else [word]
    elif "-" in written:
        for piece in token.split("-"):
            yield from _word(piece, known, shouted)
    elif re.fullmatch("[A-Z]{2,5}'?s", written):
        yield [f"{_spelt(written[:-1])}'s"]
    elif re.search("[a-z][A-Z]|[A-Z]{2}[a-z]{2}", written):
        for piece in _CAMEL_PARTS.findall(written.replace("é", "e")):
            yield from _word(piece, known, shouted) if piece.strip("'") else ()
    elif not set(word) & set("aeiouy"):
        yield [_spelt(word)]
    else:
        sounded = re.sub("ée?$", "ay", written.lower()).replace("é", "e")
        if len(word) <= 3 and not written.istitle():
            yield [_spelt(word), sounded]
        else:
            yield [sounded, _spelt(word)] if written.isupper() and len(word) <= _LONGEST_INITIALS else [sounded]


def _spelt(word: str) -> str:
    return " ".join(f"{letter}." for letter in word.lower() if letter.isalpha())
