"""Text as people say it: numerals, abbreviations, capitals and signs become plain words. Accents stay."""

import functools
import re
import unicodedata
from collections.abc import Iterator

from anyascii import anyascii

from vsrphone.language import numbers
from vsrphone.language.conventions import Conventions, conventions
from vsrphone.language.english_normalise import Known, fold

_LETTER = r"[^\W\d_ºª]"
_QUANTITY = r"(?:[1-9]\d{0,2}(?:[.\u00a0\u202f']\d{3})+(?!\d)|\d+)"
_ORDINALS = {
    "de": r"\d{1,3}\.(?= +\w)|\d+\.?(?:s?te[mnrs]?)\b",
    "es": r"\d+\.?(?:[ºª]|(?:er|[rdtmvn]?[oa])\b)",
    "fr": r"\d+(?:er|[eè]?re|i?[eè]me|e)s?\b",
    "it": r"\d+[ºª]|\d+°(?= +[a-z]{2})",
    "nl": r"\d+(?:ste|de|e)\b",
}
_TIMES = {
    "de": r"\d\d?(?::[0-5]\d(?!\d)(?: Uhr\b)?|\.[0-5]\d Uhr\b)",
    "fr": r"\d\d?(?::[0-5]\d(?!\d)| ?h(?: ?[0-5]\d)?\b)",
    "nl": r"\d\d?(?::[0-5]\d(?!\d)(?: uur\b)?|\.[0-5]\d uur\b)",
}
_READERS = {
    "money": numbers.money,
    "time": numbers.clock_time,
    "ordinal": numbers.ordinal,
    "decimal": numbers.decimal,
    "dotted": numbers.dotted,
    "whole": numbers.whole,
}
_ROMAN = [ten + one for ten in ("", "X", "XX") for one in ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")]
_LONGEST_INITIALS = 5


def normalise(text: str, language: str, known: Known) -> list[list[str]]:
    """For each part of `text`, the ways to say it, commonest first, each as lower-case words with spaces between.

    "b." is the letter's name, and "" says nothing. `known(word)` tells whether the dictionary has a word.
    """
    rules, parts = conventions(language), []
    text = text if text.isascii() else "".join(map(_keep_latin, unicodedata.normalize("NFC", text)))
    for match in _tokens(language).finditer(text):
        kind, token = match.lastgroup, match[0]
        if kind in _READERS:
            ways = _READERS[kind](token, language)
            if kind == "ordinal" and token.endswith((".", "°")):  # or it is a full stop, or degrees
                ways = [*ways, " ".join([numbers.whole(token[:-1], language)[0], *rules.signs.get(token[-1], ())[:1]])]
            parts.append([" ".join(_unhyphenated(way, known)) for way in ways])
        elif kind == "short":
            parts.append(rules.abbreviations[token.lower().replace(" ", "").rstrip(".")])
        elif kind == "word":
            parts += _word(token, rules, known, shouted=text.isupper() and " " in text)
        elif kind == "initials":
            parts.append([_spelt(token, rules)])
        elif kind in ("dot", "minus"):
            parts.append(rules.terms[kind])
        elif token in rules.signs:
            parts.append(rules.signs[token])
    return [list(dict.fromkeys(" ".join(way.split()) for way in ways)) for ways in parts]


@functools.cache
def _tokens(language: str) -> re.Pattern[str]:
    marked = sorted(
        (key for key in conventions(language).abbreviations if not re.fullmatch(f"{_LETTER}+", key)), key=len
    )
    short = "|".join(re.escape(key).replace(r"\.", r"\. ?") for key in reversed(marked))
    quantity = _QUANTITY.replace("[.", "[ .") if language == "fr" else _QUANTITY
    amount = rf"{quantity}(?:,\d\d)?"
    patterns = {
        "short": rf"(?i:{short})(?:(?<=[°º])|(?![\w/]))\.?",
        "money": rf"[€$£] ?{amount}(?!\d)|{amount} ?[€$£]",
        "time": _TIMES.get(language, r"\d\d?:[0-5]\d(?!\d)"),
        "ordinal": _ORDINALS[language],
        "decimal": rf"{quantity},\d+",
        "dotted": r"\d+(?:\.\d\d?(?!\d))+(?:\.\d+|\.(?= ))?",
        "whole": quantity,
        "initials": rf"(?:{_LETTER}\.){{2,}}(?!{_LETTER}{{2}})|{_LETTER}(?:\.{_LETTER})+\b",
        "word": rf"(?:(?<!\S)'(?=[tsn]\b))?{_LETTER}+(?:['-]{_LETTER}+)*(?:'|\.(?!{_LETTER}))?",
        "dot": rf"(?<=\w)\.(?={_LETTER})",
        "minus": r"(?<!\S)-(?=\d)",
        "sign": r"\S",
    }
    return re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in patterns.items()))


def _keep_latin(character: str) -> str:
    if character in "ºª\u00a0\u202f" or (character.isalpha() and character.isprintable() and _is_latin(character)):
        return character
    return "" if character in "ːˈˌ" else fold(character)


def _is_latin(letter: str) -> bool:
    return unicodedata.name(letter, "").startswith("LATIN") and unicodedata.normalize("NFKC", letter) == letter


def _unhyphenated(text: str, known: Known) -> Iterator[str]:
    """The words of a text, with hyphens left only in the words that the dictionary has so."""
    for word in text.split():
        pieces = word.split("-")
        while pieces:
            size = next((n for n in range(min(len(pieces), 4), 1, -1) if known("-".join(pieces[:n]))), 1)
            yield "-".join(pieces[:size])
            del pieces[:size]


def _word(token: str, rules: Conventions, known: Known, shouted: bool) -> Iterator[list[str]]:
    written = token.rstrip(".")
    word = written.lower()
    if not known(word):
        written, word = written.strip("'"), word.strip("'")
    elided, apostrophe, rest = written.partition("'")
    if word in rules.abbreviations:
        yield rules.abbreviations[word]
    elif word in rules.dotted and token.endswith("."):
        yield [*rules.dotted[word], word if known(word) else _spelt(word, rules)]
    elif len(word) == 1:
        spelt = _spelt(word, rules)
        ways = [spelt, word] if token.endswith(".") else [word, spelt] if written.isupper() else [word]
        yield ways if known(word) else [spelt]
    elif written in _ROMAN:
        digits = str(_ROMAN.index(written))
        ways = [numbers.whole(digits, rules.language)[0], numbers.ordinal(digits, rules.language)[0]]
        yield [*ways, *(f"{the} {ways[1]}" for the in rules.terms.get("the", ())), *[word] * bool(known(word))]
    elif known(word):
        # Capitals mark initials only where the rest of the phrase is not in capitals too.
        yield [word, _spelt(word, rules)] if written.isupper() and not shouted and len(word) <= 4 else [word]
    elif "-" in word:
        for piece in _unhyphenated(token, known):
            yield from _word(piece, rules, known, shouted)
    elif rest and known(elided.lower() + apostrophe):
        first, *others = _word(rest, rules, known, shouted)
        yield [f"{elided.lower()}'{way}" for way in first]
        yield from others
    elif seam := next((at for at in range(1, len(written)) if written[at - 1].islower() and written[at].isupper()), 0):
        yield from _word(written[:seam], rules, known, shouted)
        yield from _word(written[seam:], rules, known, shouted)
    elif not set(anyascii(word)) & set("aeiouy"):
        yield [_spelt(word, rules)]
    elif written.isupper() and len(word) <= _LONGEST_INITIALS:
        yield [_spelt(word, rules), word] if len(word) <= 3 else [word, _spelt(word, rules)]
    else:
        yield [word]


def _spelt(word: str, rules: Conventions) -> str:
    letters = "".join(letter if letter in rules.letters else anyascii(letter) for letter in word.lower()).lower()
    return " ".join(f"{letter}." for letter in letters if letter in rules.letters)
