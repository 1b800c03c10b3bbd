"""Readings of written numerals. Each function gives the ways to say its text, the commonest first."""

import re

from vsrphone.language.conventions import conventions
from vsrphone.language.number_words import number_words

# A longer run of digits without separators is a phone number or a code, which nobody reads as millions.
_LONGEST_QUANTITY = 6
_LONGEST_NAMED = 15


def digit_by_digit(text: str, language: str) -> list[str]:
    words, digits = number_words(language), re.sub(r"\D", "", text)
    if words.digits_in_pairs and len(digits) % 2 == 0 and len(digits) > 2:
        return [" ".join(whole(pair, language)[0] for pair in re.findall("..", digits)), *words.digits(digits)]
    return words.digits(digits)


def whole(text: str, language: str) -> list[str]:
    words, digits = number_words(language), re.sub(r"\D", "", text)
    grouped, is_round = digits != text, len(digits.rstrip("0")) <= 2
    if digits[0] == "0" or len(digits) > (_LONGEST_NAMED if grouped or is_round else _LONGEST_QUANTITY):
        return digit_by_digit(digits, language)
    readings = words.cardinals(value := int(digits))
    if grouped or len(digits) < 3:
        return readings
    for least, most, rank, form, round_form in words.in_hundreds:
        if least <= value <= most and value % 1000:
            said = (form if value % 100 else round_form).format(words.name(value // 100), _pair(value % 100, language))
            readings.insert(rank, said or readings[0])
    return readings + digit_by_digit(digits, language)


def decimal(text: str, language: str) -> list[str]:
    before, *after = text.split(conventions(language).tokens["point"])
    heads = whole(before, language)[:2] if before else [""]
    singly, named = ([read(part, language) for part in after] for read in (digit_by_digit, whole))
    tails = [[ways[0] for ways in singly], [ways[-1] for ways in singly]]
    tails.insert(0 if number_words(language).decimals_as_number else 2, [ways[0] for ways in named])
    points = conventions(language).terms["point"]
    return [f" {point} ".join([head, *tail]) for point in points for tail in tails for head in heads]


def dotted(text: str, language: str) -> list[str]:
    """A version or a frequency, where the decimal mark is a comma."""
    terms, said = conventions(language).terms, [whole(group, language)[0] for group in text.rstrip(".").split(".")]
    return [f" {mark} ".join(said) for mark in (*terms["dot"], terms["point"][0])]


def date(text: str, language: str) -> list[str]:
    """Such as "24.12.2026". The language's forms choose among the endings of the two ordinals."""
    day, month, year = text.split(".")
    parts = ordinal(day, language), ordinal(month, language), whole(year, language)[0] if year else ""
    return [form.format(*parts) for form in conventions(language).terms["date"]]


def ordinal(text: str, language: str) -> list[str]:
    digits = re.sub(r"\D", "", text)
    if len(digits) > _LONGEST_NAMED or not int(digits):
        return digit_by_digit(digits, language)[:1] * len(number_words(language).ordinal_rules)
    return number_words(language).ordinals(int(digits), feminine=text.endswith(("ª", "a", "re")))


def decade(text: str, language: str) -> list[str]:
    return [re.sub("y$", "ie", whole(text.rstrip("'sS"), language)[0]) + "s"]


def fraction(text: str, language: str) -> list[str]:
    words, terms = number_words(language), conventions(language).terms
    top, bottom = map(int, text.split("/"))
    part = terms.get(f"1/{bottom}", words.ordinals(bottom))[0]
    forms = terms["part" if top == 1 else "parts"] if top < bottom else []
    return [*(form.format(words.name(top), part) for form in forms), f"{words.name(top)} {words.name(bottom)}"]


def clock_time(text: str, language: str) -> list[str]:
    hours, minutes = map(int, [*re.findall(r"\d+", text), "0"][:2])
    terms = conventions(language).terms
    hour = terms.get(f"{hours}h", [number_words(language).name(hours)])[0]
    return [form.format(hour, _pair(minutes, language)) for form in terms["time" if minutes else "hour"]]


def money(text: str, language: str) -> list[str]:
    rules, words, sign = conventions(language), number_words(language), re.sub("[^€$£]", "", text)
    units, number = rules.currencies.get(sign) or rules.signs[sign], text.strip("€$£ ")
    amount, _, cents = number.partition(rules.tokens["point"])
    amounts = whole(amount, language)
    if cents.strip("0") and len(cents) != 2:
        amounts, cents = decimal(number, language), ""
    elif amount == "1":
        amounts, units = rules.terms.get("1€", amounts[:1]), units[::-1]
    if not cents.strip("0"):
        return [f"{big} {unit}" for big in amounts[:3] for unit in units]
    small = {"cents": words.name(int(cents)), "pair": _pair(int(cents), language), "coin": rules.terms.get(sign)}
    forms = rules.terms.get("money", ["{} {} {cents}"])
    return [form.format(big, unit, **small) for big in amounts[:2] for unit in units for form in forms]


def _pair(value: int, language: str) -> str:
    """The last two digits of a year or a time."""
    zero = conventions(language).terms.get("0", [""])[0] if value < 10 else ""
    return f"{zero} {number_words(language).name(value)}".strip()
