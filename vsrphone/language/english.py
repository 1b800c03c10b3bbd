"""The English words that the phrase language itself knows: digits, numbers, clock times and kinds of phone number."""

from vsrphone.language import english_numbers as numbers

_DIGITS = {numbers.digit_by_digit(digit)[0]: digit for digit in "0123456789"} | {"oh": "0"}
DIGITS = _DIGITS | {f"double {word}": 2 * digit for word, digit in _DIGITS.items()}
# In a phrase with <contact>, these words choose among the contact's numbers.
LABELS = {"mobile": "mobile", "cell": "mobile", "home": "home", "work": "work", "office": "work"}
QUESTION = "Which {slot}?"


def cardinal(value: int) -> list[str]:
    return numbers.quantity(value)


def ordinal(value: int) -> list[str]:
    return numbers.ordinal(f"{value}th")


def clock() -> str:
    """A time of day as the right side of a JSGF rule. A sentence's tags add up to its minutes after midnight."""

    def any_of(values: range, minutes_each: int, before: str = "") -> str:
        return "(" + " | ".join(f"{before}{cardinal(value)[0]} {{{value * minutes_each}}}" for value in values) + ")"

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
