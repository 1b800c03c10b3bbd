"""Readings of numerals. Each function gives the ways to say its text, the commonest first."""

import functools
import re

from vsrphone.language.conventions import conventions

# A longer run of digits without separators is a phone number or a code, which nobody reads as millions.
_LONGEST_QUANTITY = 6
_LONGEST_NAMED = 12
# These languages write a number as one word. Its parts are in the dictionary, and speakers may pause between them.
_PARTS = {"de": "(hundert|tausend)(?!st)", "nl": "(honderd|duizend)(?!st)", "it": "(mila|mille)"}
# Other usual forms of a number: a pattern over its name, and what replaces it.
_OTHER_FORMS = {
    "de": [("^ein (?=hundert|tausend)", ""), ("^zwei$", "zwo")],
    "es": [("veintiuno$", "veintiún"), (r"\buno$", "un"), ("uno$", "una"), ("ientos", "ientas")],
    "fr": [
        (r"\bun$", "une"),
        ("soixante-dix$", "septante"),
        ("quatre-vingt-dix$", "nonante"),
    ],
    "it": [("uno$", "un")],
    "nl": [(r"\b(honderd|duizend) en ", r"\1 ")],
}
_ORDINAL_ENDINGS = {"de": ("e", "en", "er", "es", "em")}
_FEMININE = {"es": (r"o\b", "a"), "it": ("o$", "a"), "fr": ("ier$", "ière")}
_IN_HUNDREDS = {"de": "hundert", "nl": "honderd"}  # as years are said


def digit_by_digit(text: str, language: str) -> list[str]:
    digits = re.sub(r"\D", "", text)
    readings = [" ".join(name(int(digit), language) for digit in digits)]
    if language == "de":
        readings.append(readings[0].replace("zwei", "zwo"))
    elif language == "fr" and len(digits) % 2 == 0 and len(digits) > 2:
        readings.insert(0, " ".join(whole(pair, language)[0] for pair in re.findall("..", digits)))
    return readings


def whole(text: str, language: str) -> list[str]:
    digits = re.sub(r"\D", "", text)
    grouped, is_round = digits != text, len(digits.rstrip("0")) <= 2
    if digits[0] == "0" or len(digits) > (_LONGEST_NAMED if grouped or is_round else _LONGEST_QUANTITY):
        return digit_by_digit(digits, language)
    value = int(digits)
    readings = quantity(value, language)
    if language in _IN_HUNDREDS and 1100 <= value < 2000 and not grouped:
        rest = name(value % 100, language) if value % 100 else ""
        readings.insert(0, f"{name(value // 100, language)} {_IN_HUNDREDS[language]} {rest}".strip())
    return readings if grouped or len(digits) < 3 else readings + digit_by_digit(digits, language)


def quantity(value: int, language: str) -> list[str]:
    """As a count of things, and never digit by digit."""
    if value < 0:
        return [f"{conventions(language).terms['minus'][0]} {said}" for said in quantity(-value, language)]
    if value == 1:
        return list(conventions(language).terms["one"])
    named = name(value, language)
    return list(dict.fromkeys([named, *(re.sub(pattern, other, named) for pattern, other in _OTHER_FORMS[language])]))


def decimal(text: str, language: str) -> list[str]:
    before, after = text.rsplit(",", 1)
    tails = [digit_by_digit(after, language)[0], whole(after, language)[0]]
    head = whole(before, language)[0]
    points = conventions(language).terms["point"]
    return [f"{head} {point} {tail}" for point in points for tail in (tails if language == "de" else tails[::-1])]


def dotted(text: str, language: str) -> list[str]:
    """A version, a frequency or a date: "2.5", "24.12.2026"."""
    groups = text.rstrip(".").split(".")
    if language == "de" and (len(groups) == 3 or text.endswith(".")) and all(len(g) <= 2 for g in groups[:2]):
        year = whole(groups[2], language)[0] if groups[2:] else ""
        days, months = (ordinal(group, language) for group in groups[:2])
        return [f"{days[form]} {months[form]} {year}".strip() for form in (2, 1)]
    terms = conventions(language).terms
    said = [whole(group, language)[0] for group in groups]
    return [f" {mark} ".join(said) for mark in (*terms["dot"], terms["point"][0])]


def ordinal(text: str, language: str) -> list[str]:
    digits = re.sub(r"\D", "", text)
    if len(digits) > _LONGEST_QUANTITY or not int(digits):
        return digit_by_digit(digits, language)
    named = name(int(digits), language, "ordinal")
    if language in _ORDINAL_ENDINGS:
        return [named[:-1] + ending for ending in _ORDINAL_ENDINGS[language]]
    if text.endswith(("ª", "a", "re")) and language in _FEMININE:
        return [re.sub(*_FEMININE[language], named)]
    return [named, re.sub("(primer|tercer)o$", r"\1", named)] if language == "es" else [named]


def clock_time(text: str, language: str) -> list[str]:
    hours, minutes = (int(part or 0) for part in re.match(r"(\d+)\D*(\d*)", text).groups())  # type: ignore[union-attr]
    hour, minute = name(hours, language), name(minutes, language) if minutes else ""
    if language == "de":
        hour = "ein" if hours == 1 else hour
    elif language != "nl":
        hour = re.sub("uno$", "una", re.sub(r"\bun$", "une", hour))
    forms = conventions(language).terms["time" if minutes else "hour"]
    return [form.format(hour, minute) for form in forms]


def money(text: str, language: str) -> list[str]:
    units = conventions(language).signs[re.sub("[^€$£]", "", text)]
    amount, _, cents = text.strip("€$£ ").partition(",")
    small = name(int(cents), language) if cents.strip("0") else ""
    amounts = whole(amount, language)
    if amount == "1":  # the form that stands before a noun
        amounts, units = amounts[1:2] if language in ("de", "es", "it") else amounts[:1], units[::-1]
    return [f"{big} {unit} {small}".strip() for big in amounts[:2] for unit in units]


@functools.lru_cache(maxsize=4096)
def name(value: int, language: str, form: str = "cardinal") -> str:
    from num2words import num2words  # it loads fifty languages, and most vocabularies hold no numeral

    named = num2words(value, lang=language, to=form).lower()
    if language in _PARTS:
        named = re.sub(_PARTS[language], r" \1 ", named)
    return " ".join("één" if word == "een" else word for word in named.replace(",", " ").split())
