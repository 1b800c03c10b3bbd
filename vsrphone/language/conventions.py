"""How a language writes and says things, as `resources/languages/XX/spelling.toml` states it."""

import functools
import re
import tomllib
from dataclasses import dataclass

from vsrphone.language.phones import VOWELS
from vsrphone.paths import RESOURCES

Ways = dict[str, list[str]]


@dataclass(frozen=True)
class Conventions:
    """In each table, a key has the ways to say it, the commonest first."""

    language: str
    alphabet: str  # of the letter-to-sound model
    abbreviations: Ways
    dotted: Ways  # words too, and short for something only before a full stop
    signs: Ways
    terms: Ways  # the words that numerals need: "point", "minus", "dot", and the like
    letters: Ways  # their names, in IPA
    exceptions: Ways  # in IPA; they overrule the teachers
    habits: list[list[tuple[re.Pattern[str], str]]]  # each is one way in which many speakers differ from the dictionary


@functools.cache
def conventions(language: str) -> Conventions:
    data = tomllib.loads((RESOURCES / "languages" / language / "spelling.toml").read_text(encoding="utf-8"))
    tables = [_ways(data[name]) for name in ("abbreviations", "dotted", "signs", "terms", "letters", "exceptions")]
    abbreviations, dotted, signs, terms, letters, exceptions = tables
    habits = [[(phone_rule(pattern), said) for pattern, said in habit] for habit in data["habits"]]
    alphabet = "$'abcdefghijklmnopqrstuvwxyz" + data["accented"]
    return Conventions(language, alphabet, abbreviations, dotted, signs, terms, letters, exceptions, habits)


@functools.cache
def phone_rule(pattern: str) -> re.Pattern[str]:
    """A pattern over one word's phones, each followed by a space. `<vowel>` and `<consonant>` match a phone."""
    vowel = f"(?:(?:{'|'.join(sorted(VOWELS))}) )"
    return re.compile(r"(?<!\w)" + pattern.replace("<vowel>", vowel).replace("<consonant>", rf"(?:(?!{vowel})\w+ )"))


def _ways(text: str) -> Ways:
    items = (item.strip() for item in text.split(","))
    return {item[: item.index("=", 1)]: item[item.index("=", 1) + 1 :].split("/") for item in items}
