"""From a table's rows to entries: vocabularies, and the address books that mail programs and people keep."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, pairwise, takewhile
from typing import NamedTuple

from vsrphone.errors import VocabularyError
from vsrphone.formats.collector import Collector
from vsrphone.formats.columns import SAMPLE_ROWS, Layout, column_name, decide_layout
from vsrphone.formats.contacts import Card, add_contacts
from vsrphone.formats.headers import LABELS, NAMES, NUMBERS, Role, is_main, is_remote, shares_a_fax, words_of
from vsrphone.formats.phone_numbers import label_of, split_numbers
from vsrphone.formats.phrase_table import read_phrases
from vsrphone.formats.rows import COMMENT, Row
from vsrphone.language.dictionary import model_phone

_CARD_FIELDS = {
    Role.NAME: "display",
    Role.GIVEN: "given",
    Role.MIDDLE: "middle",
    Role.FAMILY: "family",
    Role.TITLE: "title",
    Role.SUFFIX: "suffix",
    Role.NICKNAME: "nickname",
    Role.ORGANISATION: "organisation",
}
_ERROR = re.compile(r"#(N/A|NV|[A-Z]{3,8}[!?]|DIV/0!)")  # as a spreadsheet shows a formula that failed
_DIALLING_ORDER = (Role.MOBILE, Role.HOME, Role.WORK, Role.PHONE, Role.FAX)


class _NumberColumn(NamedTuple):
    place: int
    kind: str  # as its title names it
    label: int | None  # the place of the column that names each number's kind
    codes: tuple[int, ...]  # the places of its area and country code, the nearest first
    then_fax: bool  # whether a second number in a cell is a fax


def read_table(rows: Iterator[Row], collector: Collector, chosen: Layout | None = None) -> None:
    """`chosen` is the user's word on the columns, in place of a guess."""
    first = list(islice(rows, SAMPLE_ROWS))
    if not first:
        return
    layout = replace(chosen, doubt="") if chosen else decide_layout(first, lambda cell: _are_phones(collector, cell))
    if layout.doubt and len(first) == 1 and Role.PHRASE in layout.roles and layout.header is None:
        raise VocabularyError(
            f"{collector.source}: line {first[0][0]} has several cells, but no header names the column of phrases;"
            " put one entry on each line"
        )
    if not NAMES.intersection(layout.roles):
        raise VocabularyError(f"{collector.source}: line {first[0][0]}: no column holds phrases or names")
    collector.layout = layout
    _name_columns(layout, first, collector)
    start = 0 if layout.header is None else layout.header + 1
    for line, cells in first[: layout.header or 0]:
        collector.skip(
            line, " ".join(filter(None, cells)), "stands above the header, and is taken as a title", lost=False
        )
    body = _fitting(chain(first[start:], rows), layout, collector)
    if layout.is_address_book:
        numbers = _number_columns(layout)
        add_contacts(collector, (_card(line, cells, layout.roles, numbers) for line, cells in _singly(body, layout)))
    else:
        read_phrases(body, layout, collector)


def _are_phones(collector: Collector, text: str) -> bool:
    names = re.findall(r"[^\s|;,]+", text)
    return len(names) > text.islower() + text.istitle() and all(
        model_phone(n, collector.pronouncer.phones) for n in names
    )


def _name_columns(layout: Layout, rows: Sequence[Row], collector: Collector) -> None:
    """Unless the table is a plain vocabulary that leaves nothing to decide."""
    if not layout.first_rows or (layout.header is not None and not layout.is_address_book and not layout.doubt):
        return
    body = rows[0 if layout.header is None else layout.header + 1 :]
    filled = {place for _, cells in body for place, cell in enumerate(cells) if cell}
    taken = ", ".join(
        f"{column_name(place, title)} as {role}"
        for place, (title, role) in enumerate(zip(layout.titles, layout.roles, strict=True))
        if role is not Role.UNUSED and place in filled
    )
    advice = f"; {layout.doubt}. Titles such as phrase, name, mobile and fax settle it" if layout.doubt else ""
    collector.note(rows[layout.header or 0][0], f"took {taken}{advice}", warning=bool(layout.doubt))


def _fitting(rows: Iterator[Row], layout: Layout, collector: Collector) -> Iterator[Row]:
    width, titles = len(layout.roles), layout.titles
    for line, cells in rows:
        if any(cells[width:]):
            reason = "has more cells than the table has columns; put quotes round text that holds the delimiter"
            collector.skip(line, ", ".join(cells), reason)
        elif COMMENT.match(cells[0]) and not any(cells[1:]):
            collector.skip(line, cells[0], "is taken as a title or a comment", lost=False)
        elif cells == titles:
            collector.skip(line, ", ".join(cells), "repeats the header", lost=False)
        elif failed := [c for c, role in zip(cells, layout.roles, strict=False) if _is_error(c, role)]:
            collector.skip(line, ", ".join(filter(None, cells)), f"a cell holds the spreadsheet's error {failed[0]}")
        else:
            yield line, cells + [""] * (width - len(cells))


def _is_error(cell: str, role: Role) -> bool:
    """In a column of numbers, it is told like any other text, and the contact's other numbers are kept."""
    return cell[:1] == "#" and role not in (Role.UNUSED, Role.FAX, *NUMBERS) and _ERROR.fullmatch(cell) is not None


def _singly(rows: Iterator[Row], layout: Layout) -> Iterator[Row]:
    """A list that is laid out for printing repeats its columns side by side, and so has several contacts in a row."""
    columns = list(zip(layout.titles, layout.roles, strict=True))
    first = next(column for column in columns if column[1] in NAMES)
    starts = [place for place, column in enumerate(columns) if column == first]
    blocks = list(pairwise([0, *starts[1:], len(columns)]))
    if len(blocks) == 1 or not all(NUMBERS.intersection(layout.roles[start:end]) for start, end in blocks):
        yield from rows
        return
    for line, cells in rows:
        for start, end in blocks:
            if any(cells[start:end]):
                yield line, [cell if start <= place < end else "" for place, cell in enumerate(cells)]


def _number_columns(layout: Layout) -> list[_NumberColumn]:
    """In the order of dialling."""
    titles, roles = layout.titles, layout.roles
    figures = [[word for word in words_of(title) if word.isdigit()] for title in titles]
    labels = [place for place, role in enumerate(roles) if role is Role.LABEL]
    columns = []
    for place, role in enumerate(roles):
        if role in NUMBERS or role is Role.FAX:
            kind = LABELS.get(role, "") + " pref" * is_main(titles[place]) + " pager" * is_remote(titles[place])
            fitting = [label for label in labels if figures[label] == figures[place] and role is Role.PHONE]
            label = min(fitting, key=lambda label: abs(label - place + 0.1), default=None)
            codes = tuple(takewhile(lambda before: roles[before] is Role.CODE, reversed(range(place))))
            columns.append(_NumberColumn(place, kind, label, codes, shares_a_fax(titles[place])))
    if not labels:  # columns named for a kind of number come in any order, which must not decide what "call" dials
        columns.sort(key=lambda column: (_DIALLING_ORDER.index(roles[column.place]), figures[column.place]))
    return columns


def _card(line: int, cells: list[str], roles: Sequence[Role], numbers: Sequence[_NumberColumn]) -> Card:
    card = Card(line)
    for role, cell in zip(roles, cells, strict=False):
        if cell and role in _CARD_FIELDS and not getattr(card, _CARD_FIELDS[role]):
            setattr(card, _CARD_FIELDS[role], cell)
    for place, kind, label, codes, then_fax in numbers:
        if not (cell := cells[place]):
            continue
        if then_fax:
            cell = next((number for number, text in split_numbers(cell) if label_of(text) != "fax"), cell)
        for code in codes:
            if cell[0] in "123456789":  # with a plus, a zero or a bracket it has its codes already
                cell = f"{cells[code]} {cell}".strip()
        # Google joins the numbers of one label, or else as many labels as numbers, and stars the preferred one.
        parts, labels = cell.split(":::"), [""] if label is None else cells[label].split(":::")
        for part, text in zip(parts, labels if len(labels) == len(parts) else labels[:1] * len(parts), strict=True):
            if part.strip():
                card.numbers.append((part, f"{kind} {text}" + " pref" * text.lstrip().startswith("*")))
    return card
