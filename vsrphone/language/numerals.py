"""How each language says digits, numbers and clock times, for the slots of the phrase language."""

import functools
from collections.abc import Callable, Mapping
from typing import NamedTuple

from vsrphone.language import numbers
from vsrphone.language.codes import ENGLISH
from vsrphone.language.conventions import conventions
from vsrphone.language.number_words import number_words


class Numerals(NamedTuple):
    digits: Mapping[str, str]  # by their words
    pairs: Mapping[str, str]  # for a language whose phone numbers are said two digits at a time
    cardinal: Callable[[int], list[str]]
    ordinal: Callable[[int], list[str]]
    clock: Callable[[], str]  # the right side of a JSGF rule, whose tags add up to the minutes after midnight


class _Clock(NamedTuple):
    """In a form, H stands for the hour, M for 1 to 59 minutes, F for 5 to 25 of them, and B for as many before."""

    one: str  # as an hour
    of_24_hours: str
    past: tuple[str, ...]
    to: tuple[str, ...]  # the forms that name the coming hour
    am: str
    pm: str
    after_twelve: tuple[str, str]  # at noon, and at midnight
    whole: str  # the times that have names


_CLOCKS = {
    "de": _Clock(
        "(ein | eins)",
        "H uhr [M]",
        ("H [uhr [M]]", "(F [minuten] | viertel {15}) nach H"),
        ("(B [minuten] | viertel {-15}) vor H", "halb {-30} H"),
        "(morgens | früh | vormittags | nachts)",
        "(mittags | nachmittags | abends)",
        ("mittags", "nachts"),
        "mittag {720} | mitternacht",
    ),
    "es": _Clock(
        "una",
        "[las] H [[y] M | horas]",
        ("[la | las] H [[y] M | y cuarto {15} | y media {30} | en punto]",),
        ("[la | las] H menos (B | cuarto {-15})",),
        "de la (mañana | madrugada)",
        "de la (tarde | noche)",
        ("del mediodía", "de la noche"),
        "mediodía {720} | medianoche",
    ),
    "fr": _Clock(
        "une",
        "H heures [M]",
        ("H heures [M | et quart {15} | et demie {30}]",),
        ("H heures moins (B | le quart {-15})",),
        "du matin",
        "(de l'après-midi | du soir)",
        ("", ""),
        "(midi {720} | minuit) [M | et quart {15} | et demi {30}]"
        " | (midi {720} | minuit {1440}) moins (B | le quart {-15})",
    ),
    "it": _Clock(
        "(una | l'una)",
        "[le] H [e M]",
        ("[le] H [e M | e un quarto {15} | e (mezza | mezzo) {30} | in punto]",),
        ("[le] H meno (B | un quarto {-15})",),
        "(di mattina | del mattino | di notte)",
        "(del pomeriggio | di sera)",
        ("", "di notte"),
        "(mezzogiorno {720} | mezzanotte) [e M | e un quarto {15} | e (mezza | mezzo) {30}]",
    ),
    "nl": _Clock(
        "één",
        "H uur [M]",
        ("H uur [M]", "(F | kwart {15}) over H"),
        ("(B | kwart {-15}) voor H", "[(vijf {5} | tien {10}) over | (vijf {-5} | tien {-10}) voor] half {-30} H"),
        "'s (ochtends | morgens | nachts)",
        "'s (middags | avonds)",
        ("'s middags", "'s nachts"),
        "middernacht",
    ),
}


@functools.cache
def numerals_of(language: str) -> Numerals:
    digits = {word: digit for digit in "0123456789" for word in numbers.digit_by_digit(digit, language)}
    if language == ENGLISH:
        digits |= {f"double {word}": 2 * digit for word, digit in digits.items()}
    twos = [f"{value:02}" for value in range(100)] if language == "fr" else []
    return Numerals(
        digits,
        {numbers.whole(pair, language)[0]: pair for pair in twos},
        functools.partial(_cardinal, language=language),
        functools.partial(_ordinal, language=language),
        _english_clock if language == ENGLISH else functools.partial(_clock, language),
    )


def _ordinal(value: int, language: str) -> list[str]:
    return numbers.ordinal(str(value), language) + numbers.ordinal(f"{value}ª", language)


def _clock(language: str) -> str:
    clock = _CLOCKS[language]

    def any_of(values: range, minutes_each: int) -> str:
        def said(value: int) -> str:
            name = number_words(language).name(value)
            if minutes_each == 60 and value == 1:
                return clock.one
            return f"({' | '.join(_cardinal(value, language))})" if value % 10 == 1 and value > 20 else f"({name})"

        return "(" + " | ".join(f"{said(value)} {{{value * minutes_each}}}" for value in values) + ")"

    minutes = {"M": any_of(range(1, 60), 1), "F": any_of(range(5, 30, 5), 1), "B": any_of(range(5, 30, 5), -1)}

    def filled(forms: tuple[str, ...], hours: str = "") -> str:
        parts = {ord(letter): text for letter, text in (minutes | {"H": hours}).items()}
        return "(" + " | ".join(forms).translate(parts) + ")"

    noon, midnight = clock.after_twelve
    twelve = " | ".join(filter(None, (noon, midnight and f"{midnight} {{720}}")))
    half_day = f"[{clock.am} | {clock.pm} {{720}}]"
    return " | ".join(
        [
            f"{filled(clock.past, any_of(range(1, 12), 60))} {half_day}",
            f"{filled(clock.to, any_of(range(2, 12), 60))} {half_day}",
            # Just before one is after noon, unless it is said to be at night.
            f"{filled(clock.to, any_of(range(1, 2), 60))} ([{clock.pm}] {{720}} | {clock.am})",
            filled(clock.past + clock.to, any_of(range(12, 13), 60)) + (twelve and f" [{twelve}]"),
            filled((clock.of_24_hours,), f"({any_of(range(13, 24), 60)} | {number_words(language).name(0)})"),
            filled((clock.whole,)),
        ]
    )


def _cardinal(value: int, language: str) -> list[str]:
    sign = f"{conventions(language).terms['minus'][0]} " if value < 0 else ""
    return [sign + said for said in number_words(language).cardinals(abs(value))]


def _english_clock() -> str:
    """A time of day as the right side of a JSGF rule. A sentence's tags add up to its minutes after midnight."""

    def any_of(values: range, minutes_each: int, before: str = "") -> str:
        return (
            "("
            + " | ".join(f"{before}{_cardinal(value, ENGLISH)[0]} {{{value * minutes_each}}}" for value in values)
            + ")"
        )

    am, pm = "(a.m. | in the morning)", "(p.m. | in the afternoon | in the evening | at night)"
    half_day, midday = f"[{am} | {pm} {{720}}]", "(p.m. | in the afternoon)"
    minutes = f"({any_of(range(1, 10), 1, 'oh ')} | {any_of(range(10, 60), 1)} | o'clock)"
    twelve = "(twelve {720} | noon {720} | midday {720} | midnight"
    past = f"({any_of(range(5, 30, 5), 1)} [minutes] | [a] quarter {{15}} | half {{30}}) (past | after)"
    to = f"({any_of(range(5, 30, 5), -1)} [minutes] | [a] quarter {{-15}}) to"
    return f"""
        {any_of(range(1, 12), 60)} [{minutes}] {half_day}
        | twelve [{minutes}] ([{midday}] {{720}} | a.m. | at night)
        | noon {{720}} | midday {{720}} | midnight
        | {any_of(range(13, 24), 60)} ({minutes} | hundred)
        | {past} ({any_of(range(1, 12), 60)} {half_day} | {twelve}))
        | {to} ({any_of(range(2, 12), 60)} {half_day} | one ([{midday}] {{780}} | {am} {{60}}) | {twelve} {{1440}}))
    """
