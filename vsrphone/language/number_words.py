"""The names of numbers: CLDR's, and the other forms that `resources/languages/XX/numbers.toml` adds."""

import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from vsrphone.language.tables import Rewrites, read_table, rewritten, with_rewritten

RARE_NATS = 2.3  # a rare form counts as a tenth as likely


class Piece(NamedTuple):
    """Words, and what they add to a value."""

    text: str
    value: int = 0
    nats: float = 0.0


@dataclass(frozen=True, eq=False)
class NumberWords:
    """The fields are the file's keys. Each method gives the ways to say a number, the commonest first."""

    language: str
    cardinal_rules: Sequence[str]  # CLDR's rule sets, without "spellout-"; "fr_CH/" before one names another locale
    ordinal_rules: Sequence[str]
    one: Sequence[str]  # by itself
    respell: Rewrites  # from CLDR's spelling to the words of the dictionary
    feminine_rules: Sequence[str] = ()  # of ordinals
    also: Rewrites = ()  # the other usual forms of a name
    digit_forms: Rewrites = ()  # the other names of digits
    # The least and the most that is said in hundreds, as years are; that reading's rank; its form; that of a round one.
    in_hundreds: Sequence[tuple[int, int, int, str, str]] = ()
    digits_in_pairs: bool = False  # rather than singly
    decimals_as_number: bool = False  # "comma twenty-five" rather than "point two five"
    # The rest is for slots alone.
    minus: Sequence[str] = ()  # all but the first are rare
    article: Sequence[str] = ()  # rare words for just one
    link: str = ""  # may follow hundreds and thousands
    scales: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by size, the word after a multiplier
    ordinal_scales: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the same at the end of an ordinal
    multiplier_rules: Sequence[str] = ()  # where they are not `cardinal_rules`
    named_hundreds: int = 1  # so many have names of their own
    most_hundreds: int = 9  # as in "fifteen hundred"
    most_bare_hundreds: int = 0  # as in "three fifty" and "nineteen eighty"
    ordinal_throughout: bool = False  # each part of an ordinal is one, and not just the last
    ordinal_ends: Rewrites = ()  # what an ordinal below a hundred may become after another part
    spoken: Rewrites = ()  # usual forms that are not written so
    rare: Rewrites = ()
    rare_rules: Sequence[str] = ()
    rare_ordinal_rules: Sequence[str] = ()
    split: Rewrites = ()  # part the compounds that `respell` leaves whole
    seam: str = ""  # matches the two pieces of a split name below a hundred
    units_first: bool = False
    fractions: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by hundredths, after a whole number
    named_fractions: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by hundredths, by themselves
    repeats: Mapping[str, int] = field(default_factory=dict)  # as in "double five"
    pairs: str = ""  # digits come in pairs too: "mixed" with single ones, or "apart" where that would be ambiguous

    def name(self, value: int) -> str:
        return self.named(value, self.cardinal_rules[0])

    def cardinals(self, value: int) -> list[str]:
        """As a count of things, and never digit by digit."""
        if value == 1:
            return list(self.one)
        return with_rewritten((self.named(value, rules) for rules in self.cardinal_rules), self.also)

    def ordinals(self, value: int, feminine: bool = False) -> list[str]:
        chosen = (feminine and self.feminine_rules) or self.ordinal_rules
        return list(dict.fromkeys(self.named(value, rules) for rules in chosen))

    def digits(self, digits: str) -> list[str]:
        """One by one."""
        return with_rewritten([" ".join(self.name(int(digit)) for digit in digits)], self.digit_forms)

    def heard(self, value: int, role: str = "cardinal") -> list[Piece]:
        """All that a slot takes for a number: as a "cardinal", an "ordinal", or a "multiplier" as of thousands."""
        if role == "ordinal":
            usual = self.ordinals(value) + self.ordinals(value, feminine=True)
        elif role == "multiplier" and self.multiplier_rules:
            usual = [self.named(value, rules) for rules in self.multiplier_rules]
        else:
            usual = self.cardinals(value)
        usual = with_rewritten(usual, self.spoken)
        others = self.rare_ordinal_rules if role == "ordinal" else self.rare_rules
        ways = with_rewritten([*usual, *(self.named(value, rules) for rules in others)], self.rare)
        return [Piece(way, value, RARE_NATS * (way not in usual)) for way in ways]

    def in_pieces(self, whole: Piece) -> tuple[Piece, ...]:
        """A number below a hundred as its tens and its units in the order of speaking, or as it is."""
        if not (found := re.fullmatch(self.seam, self.in_parts(whole.text, hyphens=True))):
            return (whole,)
        first = whole.value % 10 if self.units_first else _tens(self)[found[1]]
        return Piece(found[1], first, whole.nats), Piece(found[2], whole.value - first)

    def in_parts(self, text: str, hyphens: bool = False) -> str:
        """Any text in lower case, with its numbers split as slots split them. So "einundzwanzig" finds its pieces."""
        text = rewritten(rewritten(text, self.split), self.respell)
        return " ".join((text if hyphens else text.replace("-", " ")).split())

    def named(self, value: int, rules: str) -> str:
        return _named(self, value, rules)


@functools.cache
def number_words(language: str) -> NumberWords:
    return NumberWords(language, **read_table(language, "numbers"))


@functools.lru_cache(maxsize=1 << 14)
def _named(words: NumberWords, value: int, rules: str) -> str:
    locale, _, rules = rules.rpartition("/")
    text = _engine(locale or words.language).format_number(value, ruleset_names=[f"spellout-{rules}"]).text
    return " ".join(rewritten(text.lower().replace("\N{SOFT HYPHEN}", ""), words.respell).split())


@functools.cache
def _tens(words: NumberWords) -> dict[str, int]:
    """What each first piece stands for: "soixante" begins 79 too, and is still 60."""
    tens: dict[str, int] = {}
    for value in range(10, 100):
        for way in words.heard(value) + words.heard(value, "ordinal"):
            if found := re.fullmatch(words.seam, words.in_parts(way.text, hyphens=True)):
                tens.setdefault(found[1], value // 10 * 10)
    return tens


@functools.cache
def _engine(language: str) -> Any:
    from unicode_rbnf import RbnfEngine  # most vocabularies hold no numeral

    return RbnfEngine.for_language(language)
