"""How a language says clock times, durations and dates, as `resources/languages/XX/times.toml` states it.

A form is the right side of a JSGF rule, whose tags add up to the minutes after midnight, to seconds, or to a date. A
tag that is no number is a word of the value. `<1..59>` is a number, and `<1..59*60>` adds sixty times as much.
"""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from vsrphone.language.tables import Rewrites, read_table

Around = Sequence[tuple[str, str]]  # the forms before and after an hour


@dataclass(frozen=True, eq=False)
class Times:
    one: Sequence[str]  # as an hour
    past: Around  # the hours 1 to 12. A part of the day may follow.
    to: Around  # the same, where they name the coming hour
    late: Around  # the hours 0 and 13 to 24
    parts_of_day: Mapping[str, tuple[int, int]]  # wordings with slashes between; the first and last hour that they mean
    weekdays: Sequence[str]  # from Monday
    months: Sequence[str]
    # Forms by name, which any form may refer to. "time" has the times that name no hour, and "duration" all of those.
    # In "day of month", <day>, <nth> and <month> go together. "date" has the other dates, with <weekday> and <count>.
    forms: Mapping[str, str]
    examples: Mapping[str, str] = field(default_factory=dict)  # for sample sentences, by slot, with slashes between
    late_to: Around = ()
    hour_names: Rewrites = ()  # from a number to an hour, where a word always goes with it
    first_day: Sequence[str] = ()  # as a <day>, besides "one"


@functools.cache
def times_of(language: str) -> Times:
    return Times(**read_table(language, "times"))
