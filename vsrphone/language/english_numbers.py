"""English readings of numerals. Each function gives the ways to say its text, the commonest first."""

import re

_DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_CURRENCIES = {"$": ("dollar", "cent"), "£": ("pound", "pence"), "€": ("euro", "cent")}
_ROMAN = [tens + units for tens in ("", "X") for units in ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")]
# A longer run of digits without commas is a phone number or a code, which nobody reads as millions.
_LONGEST_QUANTITY = 6
_LONGEST_NAMED = 15


def digit_by_digit(text: str) -> list[str]:
    said = " ".join(_DIGITS[int(digit)] for digit in text if digit.isdigit())
    return [said, said.replace("zero", "oh")]


def whole(text: str) -> list[str]:
    digits = text.replace(",", "")
    is_round = len(digits.rstrip("0")) <= 2
    if digits[0] == "0" or len(digits) > (_LONGEST_NAMED if "," in text or is_round else _LONGEST_QUANTITY):
        return digit_by_digit(digits)
    named = _name(int(digits))
    readings = [named.replace(" and ", " "), named]
    if named.startswith("one ") and is_round:
        readings.append("a" + named.removeprefix("one"))
    if "," in text or len(digits) < 3:
        return readings
    if len(digits) <= 4 and digits[-2:] != "00":
        in_pairs = f"{_name(int(digits[:-2]))} {_pair(digits[-2:])}"
        readings.insert(0 if len(digits) == 4 else 1, in_pairs)
    elif len(digits) == 4 and digits[1] != "0":
        readings.insert(0, f"{_name(int(digits[:2]))} hundred")
    return readings + digit_by_digit(digits)


def quantity(value: int) -> list[str]:
    """A number that is said as an amount, and never digit by digit."""
    named = _name(value)
    readings = [named.replace(" and ", " "), named]
    if named.startswith(("one hundred", "one thousand")):
        readings.append("a" + named.removeprefix("one"))
    return list(dict.fromkeys(readings))


def decimal(text: str) -> list[str]:
    before, *after = text.split(".")
    tails = [" point ".join(digit_by_digit(part)[way] for part in after) for way in (0, 1)]
    tails.append(" point ".join(whole(part)[0] for part in after))
    heads = whole(before)[:2] if before else [""]
    return [f"{head} point {tail}" for tail in tails for head in heads]


def ordinal(text: str) -> list[str]:
    digits = text[:-2]
    if len(digits) > _LONGEST_NAMED:
        return digit_by_digit(digits)
    named = _name(int(digits), "ordinal")
    return [named.replace(" and ", " "), named]


def decade(text: str) -> list[str]:
    said = whole(text.rstrip("'sS"))[0]
    return [said[:-1] + "ies" if said.endswith("y") else said + "s"]


def clock_time(text: str) -> list[str]:
    hours, minutes = text.split(":")
    hour = _name(int(hours))
    return [f"{hour} o'clock", hour, f"{hour} hundred"] if minutes == "00" else [f"{hour} {_pair(minutes)}"]


def money(text: str) -> list[str]:
    unit, small_unit = _CURRENCIES[text[0]]
    amount, _, fraction = text[1:].partition(".")
    unit += "" if text[1:] == "1" or (amount == "1" and len(fraction) == 2) else "s"
    if len(fraction) != 2 or fraction == "00":
        return [f"{said} {unit}" for said in (decimal(text[1:]) if fraction.strip("0") else whole(amount)[:3])]
    big, small = whole(amount)[0], _name(int(fraction))
    small_unit += "s" if small_unit == "cent" and fraction != "01" else ""
    return [f"{big} {unit} {small}", f"{big} {_pair(fraction)}", f"{big} {unit} and {small} {small_unit}"]


def fraction(text: str) -> list[str]:
    top, bottom = map(int, text.split("/"))
    part = {2: "half", 4: "quarter"}.get(bottom) or _name(bottom, "ordinal")
    readings = [f"a {part}", f"one {part}", part] if top == 1 else [f"{_name(top)} {part}s"]
    return [*(readings if top < bottom else []), f"{_name(top)} {_name(bottom)}"]


def roman(text: str) -> list[str]:
    """Nothing unless `text` is a Roman numeral of several letters, up to XIX."""
    if len(text) < 2 or text not in _ROMAN:
        return []
    value = _ROMAN.index(text)
    return [_name(value), f"the {_name(value, 'ordinal')}"]


def _pair(digits: str) -> str:
    return f"oh {_DIGITS[int(digits)]}" if digits[0] == "0" else _name(int(digits))


def _name(value: int, form: str = "cardinal") -> str:
    from num2words import num2words  # it loads fifty languages, and most vocabularies hold no numeral

    return re.sub("[-, ]+", " ", num2words(value, to=form))
