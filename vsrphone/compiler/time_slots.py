"""Clock times, durations and dates, from a language's forms (`language/times.py`)."""

import re
from collections.abc import Iterator, Mapping, Sequence

from vsrphone.compiler.binding import Owners
from vsrphone.compiler.number_slots import Composer, in_a_row, one_of
from vsrphone.design.entry import Entry
from vsrphone.design.jsgf import parse_expansion
from vsrphone.design.rules import NULL, Choice, Expansion, Listed, Reference, Series, Source, Tagged, optional, tagged
from vsrphone.design.values import DATE, MINUTES, MONTH_SHIFT, NUMBER, WORDS
from vsrphone.language.language import Language
from vsrphone.language.number_words import Piece
from vsrphone.language.tables import rewritten
from vsrphone.language.times import Around

_NUMBERS = re.compile(r"(\d+)\.\.(\d+)(?:\*(-?\d+))?")
_PLAIN_HOURS = 1, 12  # with no part of the day, "twelve" is noon and "ten to one" is just after it
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTH_DAYS = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def any_time(owners: Owners, language: Language) -> Expansion:
    forms, times = _Forms(language, owners, MINUTES), language.times
    return forms.begun(
        one_of(
            *forms.around(times.past, range(1, 13), coming=False),
            *forms.around(times.to, range(1, 13), coming=True),
            *forms.around(times.late, [0, *range(13, 25)], coming=False),
            *forms.around(times.late_to, range(13, 25), coming=True),
            forms.named("time"),
        )
    )


def any_duration(owners: Owners, language: Language) -> Expansion:
    forms = _Forms(language, owners, NUMBER)
    return forms.begun(forms.named("duration"))


def any_date(owners: Owners, language: Language) -> Expansion:
    forms, times = _Forms(language, owners, DATE), language.times
    months: dict[int, list[Piece]] = {}
    for number, (names, length) in enumerate(zip(times.months, _MONTH_DAYS, strict=True), 1):
        months.setdefault(length, []).extend(Piece(name, number << MONTH_SHIFT) for name in names.split("/"))
    branches = []
    for days in (range(1, 30), range(30, 31), range(31, 32)):
        first = forms.listed(Piece(word, 1) for word in times.first_day if 1 in days)
        given = {
            "day": one_of(forms.positive((days,)), first),
            "nth": forms.positive((days,), "ordinal"),
            "month": one_of(*(forms.listed(names) for length, names in months.items() if length >= days[-1])),
        }
        branches.append(forms.of(times.forms["day of month"], given))
    weekdays = Listed(tuple(map(Entry, times.weekdays)), tuple(forms.tags(day, WORDS) for day in _WEEKDAYS))
    count = forms.begun(Composer(language, owners).positive((range(2, 32),)))
    given = {"weekday": weekdays, "count": count}
    return forms.begun(one_of(forms.of(times.forms["date"], given), *branches))


class _Forms(Composer):
    def named(self, name: str) -> Expansion:
        return self.of(self.language.times.forms[name])

    def of(self, form: str, given: Mapping[str, Expansion] | None = None) -> Expansion:
        return self._filled(parse_expansion(Source("", form), slots=True)[0], given or {}) if form else NULL

    def around(self, forms: Around, hours: Sequence[int], coming: bool) -> Iterator[Expansion]:
        """The hours that each part of the day moves alike make one branch."""
        times, classes = self.language.times, dict[tuple[Piece, ...], list[Piece]]()
        for hour in hours:
            is_late = not 1 <= hour <= 12
            plain = hour if is_late and coming else hour % 24 if is_late else _hour_in(hour, _PLAIN_HOURS, coming) or 0
            parts = tuple(
                Piece(words, 60 * (meant - plain))
                for wordings, span in times.parts_of_day.items()
                if not is_late and (meant := _hour_in(hour, span, coming)) is not None
                for words in wordings.split("/")
            )
            names = map(Piece, times.one) if hour == 1 else self.language.numbers.heard(hour)
            classes.setdefault(parts, []).extend(
                Piece(rewritten(name.text, times.hour_names), 60 * plain, name.nats) for name in names
            )
        for before, after in forms:
            minutes = self.of(after)
            ends = (
                in_a_row(self.listed(names, zeros=True), minutes, optional(self.listed(parts)) if parts else NULL)
                for parts, names in classes.items()
            )
            yield in_a_row(self.of(before), one_of(*ends))

    def _filled(self, part: Expansion, given: Mapping[str, Expansion]) -> Expansion:
        match part:
            case Reference(name) if found := _NUMBERS.fullmatch(name):
                return self.positive((range(int(found[1]), int(found[2]) + 1),), scale=int(found[3] or 1))
            case Reference(name):
                return given.get(name) or self.named(name)
            case Tagged(body, str(tag)):
                return tagged(self._filled(body, given), *self.tags(tag, None if tag[-1].isdigit() else WORDS))
            case Series(parts) if parts:
                return Series(tuple(self._filled(each, given) for each in parts))
            case Choice(branches, nats):
                return Choice(tuple(self._filled(each, given) for each in branches), nats)
        return part


def _hour_in(hour: int, span: tuple[int, int], coming: bool) -> int | None:
    """Which hour of 24 an hour of 12 is in a part of the day, if any. A coming one is from 1 to 24.

    Where a span holds both, as the Spanish morning does, twelve is noon and ten to one is at night.
    """
    first, last = span
    both = (hour, hour + 12) if coming else (hour % 12 + 12, hour % 12)
    return next((each for each in both if (each - coming - first) % 24 <= (last - first) % 24), None)
