"""Text as people say it: numerals, abbreviations, capitals and signs become plain words."""

import functools
import re
import unicodedata
from collections.abc import Callable, Iterator

from anyascii import anyascii

from vsrphone.errors import VocabularyError
from vsrphone.language import numbers
from vsrphone.language.conventions import Conventions
from vsrphone.language.tables import rewritten

Known = Callable[[str], object]

_LETTER = r"[^\W\d_ºª]"
_READERS = {
    "money": numbers.money,
    "phone": numbers.digit_by_digit,
    "time": numbers.clock_time,
    "date": numbers.date,
    "ordinal": numbers.ordinal,
    "decade": numbers.decade,
    "fraction": numbers.fraction,
    "decimal": numbers.decimal,
    "dotted": numbers.dotted,
    "whole": numbers.whole,
}
_STAND_INS = dict.fromkeys("’‘ʼʻ´", "'") | {"µ": " micro ", "℃": "° celsius ", "℉": "° fahrenheit ", "№": " number "}
_ROMAN = [ten + one for ten in ("", "X", "XX") for one in ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")]
_LONGEST_INITIALS = 5


def normalise(text: str, rules: Conventions, known: Known) -> list[list[str]]:
    """For each part of `text`, the ways to say it, commonest first, each as lower-case words with spaces between.

    "b." is the letter's name, and "" says nothing. `known(word)` tells whether the dictionary has a word.
    """
    language, parts = rules.language, []
    text = text if text.isascii() else "".join(_folded(each, rules) for each in unicodedata.normalize("NFC", text))
    shouted = text.isupper() and (" " in text or rules.whole_dictionary)
    for match in _tokens(rules).finditer(text):
        kind, token = match.lastgroup, match[0]
        if kind in _READERS:
            ways = _READERS[kind](token, language)
            if kind == "ordinal" and token.endswith((".", "°")):  # or it is a full stop, or degrees
                ways = [*ways, " ".join([numbers.whole(token[:-1], language)[0], *rules.signs.get(token[-1], ())[:1]])]
            parts.append([" ".join(_unhyphenated(way, known)) for way in ways])
        elif kind == "short":
            parts.append(rules.abbreviations[token.lower().replace(" ", "").rstrip(".")])
        elif kind in ("word", "leaning"):
            parts += _word(token, rules, known, shouted)
        elif kind in ("initials", "letters"):
            parts.append([_spelt(token, rules)])
        elif kind in ("dot", "minus", "clipped"):
            parts.append(rules.terms[kind])
        elif token in rules.signs:
            parts.append(rules.signs[token])
    return [list(dict.fromkeys(" ".join(way.split()) for way in ways)) for ways in parts]


@functools.cache
def _tokens(rules: Conventions) -> re.Pattern[str]:
    marked = sorted((key for key in rules.abbreviations if not re.fullmatch(f"{_LETTER}+", key)), key=len)
    short = "|".join(re.escape(key).replace(r"\.", r"\. ?") for key in reversed(marked)) or "(?!)"
    own = {kind: pattern for kind, pattern in rules.tokens.items() if kind not in ("point", "quantity")}
    patterns = {
        "short": rf"(?i:{short})(?:(?<=[°º])|(?![\w/]))\.?",
        **{kind: pattern.replace("<quantity>", f"(?:{rules.tokens['quantity']})") for kind, pattern in own.items()},
        "initials": rf"(?:{_LETTER}\.){{2,}}(?!{_LETTER}{{2}})|{_LETTER}(?:\.{_LETTER})+\b",
        "word": rf"{_LETTER}+(?:['-]{_LETTER}+)*(?:'|\.(?!{_LETTER}))?",
        "dot": rf"(?<=\w)\.(?={_LETTER})",
        "minus": r"(?<!\S)-(?=\d)",
        "sign": r"\S",
    }
    return re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in patterns.items()))


def _folded(character: str, rules: Conventions) -> str:
    """Latin letters keep their accents if the dictionary has such. An "é" always does: it says how a word ends."""
    if character.isascii() or character in rules.signs or character == "é":
        return character
    category, name = unicodedata.category(character), unicodedata.name(character, "unknown")
    plain = unicodedata.normalize("NFKC", character)
    is_latin = category[0] == "L" and name.startswith("LATIN") and plain == character
    if not rules.whole_dictionary and (is_latin or character in "ºª\u00a0\u202f"):
        return character
    if character in _STAND_INS:
        return _STAND_INS[character]
    if category in ("Mn", "Cf") or character in "ːˈˌ":
        return ""
    if category[0] == "L" and "LATIN" not in name and not plain.isascii():
        script = name.split()[0].title().replace("Cjk", "CJK")
        raise VocabularyError(f"cannot pronounce {script} script ({character}); give its phones")
    folded = anyascii(character) if category[0] in "LN" else " "
    return f" {folded}" if "/" in folded else folded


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
    if rules.whole_dictionary or not known(written.lower()):
        written = written.strip("'")
    word = anyascii(written.lower()) if rules.whole_dictionary else written.lower()
    elided, apostrophe, rest = written.partition("'")
    spelt = _spelt(word, rules)
    if word in rules.abbreviations:
        yield rules.abbreviations[word]
    elif word in rules.dotted and token.endswith("."):
        yield [*rules.dotted[word], word if known(word) else spelt]
    elif len(word) == 1:
        ways = [spelt, word] if token.endswith(".") else [word, spelt] if written.isupper() else [word]
        yield ways if known(word) else [spelt]
    elif written in _ROMAN:
        number = [read(str(_ROMAN.index(written)), rules.language)[0] for read in (numbers.whole, numbers.ordinal)]
        itself = [word] if known(word) else [spelt] * rules.whole_dictionary
        yield [*(form.format(*number) for form in rules.terms["roman"]), *itself]
    elif known(word):
        # Capitals mark initials only where the rest of the phrase is not in capitals too.
        initials = written in rules.initials or (written.isupper() and not shouted and len(word) <= 4)
        yield [word, spelt] if initials else [word]
    elif "-" in word:
        for piece in _unhyphenated(token, known):
            yield from _word(piece, rules, known, shouted)
    elif "plural" in rules.terms and re.fullmatch("[A-Z]{2,5}'?s", written):
        yield [_spelt(word[:-1], rules) + rules.terms["plural"][0]]
    elif rest and not rules.whole_dictionary and known(elided.lower() + apostrophe):
        first, *others = _word(rest, rules, known, shouted)
        yield [f"{elided.lower()}'{way}" for way in first]
        yield from others
    elif seam := _seam(written):
        yield from _word(written[:seam], rules, known, shouted)
        yield from _word(written[seam:], rules, known, shouted)
    elif not set(anyascii(word)) & set("aeiouy"):
        yield [spelt]
    else:
        sounded = rewritten(written.lower(), rules.sounded)
        if len(word) <= 3 and (written.isupper() or (rules.whole_dictionary and not written.istitle())):
            yield [spelt, sounded]
        else:
            yield [sounded, spelt] if written.isupper() and len(word) <= _LONGEST_INITIALS else [sounded]


def _seam(written: str) -> int:
    """Where the second part of "YouTube" or "USBStick" begins, or 0."""
    cases = "".join("A" if letter.isupper() else "a" if letter.islower() else letter for letter in written)
    found = re.search("(?<=a)A|(?<=A)Aaa", cases)
    return found.start() if found else 0


def _spelt(word: str, rules: Conventions) -> str:
    letters = "".join(letter if letter in rules.letters else anyascii(letter) for letter in word.lower()).lower()
    return " ".join(f"{letter}." for letter in letters if letter.isalpha())
