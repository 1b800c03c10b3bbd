"""How a language writes and says things, as `resources/languages/XX/spelling.toml` states it."""

import functools
import re
from dataclasses import dataclass

from vsrphone.language.phones import VOWELS
from vsrphone.language.tables import Rewrites, Ways, items_of, read_table, ways_of

_TABLES = ("abbreviations", "dotted", "signs", "currencies", "terms", "letters", "exceptions")


@dataclass(frozen=True, eq=False)
class Conventions:
    language: str
    alphabet: str  # of the letter-to-sound model
    abbreviations: Ways
    dotted: Ways  # words too, and short for something only before a full stop
    signs: Ways
    currencies: Ways  # beside an amount, where that differs from `signs`; the plural first
    terms: Ways  # the words and forms that numerals need: "point", "minus", "time", and the like
    letters: Ways  # their names, in IPA
    exceptions: Ways  # in IPA; they overrule the teachers
    habits: list[list[tuple[re.Pattern[str], str]]]  # each is one way in which many speakers differ from the dictionary
    tokens: dict[str, str]  # a pattern for each kind of numeral, and for the like; the first that fits counts
    # A dictionary of nearly all words and names, without accents: so a short word that it lacks is initials.
    whole_dictionary: bool
    initials: frozenset[str]  # words that may be initials even in a phrase that is all in capitals
    sounded: Rewrites  # respell a word that the dictionary lacks


@functools.cache
def conventions(language: str) -> Conventions:
    data = read_table(language, "spelling")
    return Conventions(
        language=language,
        alphabet="$'abcdefghijklmnopqrstuvwxyz" + data["accented"],
        habits=[[(phone_rule(pattern), said) for pattern, said in habit] for habit in data["habits"]],
        tokens=data["tokens"],
        whole_dictionary=data.get("whole_dictionary", False),
        initials=frozenset(items_of(data.get("initials", ""))),
        sounded=data.get("sounded", ()),
        **{name: ways_of(data.get(name, "")) for name in _TABLES},
    )


@functools.cache
def phone_rule(pattern: str) -> re.Pattern[str]:
    """A pattern over one word's phones, each followed by a space. `<vowel>` and `<consonant>` match a phone."""
    vowel = f"(?:(?:{'|'.join(sorted(VOWELS))}) )"
    return re.compile(r"(?<!\w)" + pattern.replace("<vowel>", vowel).replace("<consonant>", rf"(?:(?!{vowel})\w+ )"))
