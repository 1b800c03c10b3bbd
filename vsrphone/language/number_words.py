"""The names of numbers: CLDR's, and the other forms that `resources/languages/XX/numbers.toml` adds."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from vsrphone.language.tables import Rewrites, read_table, rewritten, with_rewritten


@dataclass(frozen=True, eq=False)
class NumberWords:
    """The fields are the file's keys. Each method gives the ways to say a number, the commonest first."""

    language: str
    cardinal_rules: Sequence[str]  # CLDR's rule sets, without "spellout-"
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

    def named(self, value: int, rules: str) -> str:
        return _named(self, value, rules)


@functools.cache
def number_words(language: str) -> NumberWords:
    return NumberWords(language, **read_table(language, "numbers"))


@functools.lru_cache(maxsize=1 << 14)
def _named(words: NumberWords, value: int, rules: str) -> str:
    text = _engine(words.language).format_number(value, ruleset_names=[f"spellout-{rules}"]).text
    return " ".join(rewritten(text.lower().replace("\N{SOFT HYPHEN}", ""), words.respell).split())


@functools.cache
def _engine(language: str) -> Any:
    from unicode_rbnf import RbnfEngine  # most vocabularies hold no numeral

    return RbnfEngine.for_language(language)
