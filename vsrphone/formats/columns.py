"""Deciding what each column of a table holds, from its title and from its cells."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from vsrphone.design.entry import Role as EntryRole
from vsrphone.formats.headers import (
    NAMES,
    NUMBERS,
    Role,
    is_about_a_phone,
    is_any_name,
    is_remote,
    kind_of,
    names_a_code,
    names_a_phone,
    names_other_figures,
    role_of,
    words_of,
)
from vsrphone.formats.phone_numbers import FULL_DIGITS, holds_numbers
from vsrphone.formats.rows import COMMENT, ROWS_BEFORE_HEADER, Row, known_columns

SAMPLE_ROWS = 500
OWN_ORDER = (Role.PHRASE, Role.PRONUNCIATIONS, Role.ACTION, Role.SCREEN, Role.PHONE)
_SHOWN_ROWS = ROWS_BEFORE_HEADER + 6
_HAND_MADE_COLUMNS = 15  # a wider table is a program's export, whose titles can be trusted
_UNTITLED = "no title says which column holds"
_CODE = re.compile(r"\(?\+?[0-9]{1,5}\)?")
_PERSONS = {Role.NAME, Role.GIVEN, Role.FAMILY}


@dataclass(frozen=True)
class Layout:
    """`header` is the place of the titles among the rows that are not blank, or None if there are no titles."""

    roles: tuple[Role, ...]
    header: int | None
    first_rows: tuple[Row, ...] = ()
    doubt: str = ""  # why the user should look at it

    @property
    def titles(self) -> list[str]:
        titles = [] if self.header is None else self.first_rows[self.header][1]
        return [*titles, *[""] * len(self.roles)][: len(self.roles)]

    @property
    def is_address_book(self) -> bool:
        return Role.PHRASE not in self.roles and bool({*NUMBERS, Role.FAX, Role.GIVEN, Role.FAMILY} & set(self.roles))


def column_name(place: int, title: str) -> str:
    return f"“{' '.join(title.split())[:40]}”" if title else f"column {place + 1}"


@dataclass
class _Column:
    place: int
    title: str
    cells: list[str]  # those that are filled
    role: Role

    def mostly(self, test: Callable[[str], object]) -> bool:
        cells = self.cells[:50]
        return bool(cells) and 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)

    def holds_numbers(self, digits: int = FULL_DIGITS) -> bool:
        return self.mostly(lambda cell: holds_numbers(cell, digits))

    @property
    def holds_text(self) -> bool:
        return self.mostly(lambda cell: re.search(r"[^\W\d_]", cell) and "@" not in cell and not holds_numbers(cell))

    @property
    def is_bare(self) -> bool:
        """Figures with nothing that marks a phone number: no plus, leading zero, space or hyphen."""
        return all(re.fullmatch("[1-9][0-9]{0,17}|0", cell) for cell in self.cells)

    @property
    def counts_rows(self) -> bool:
        figures = [cell.strip("#.") for cell in self.cells]
        if not (figures and all(re.fullmatch("[0-9]{1,6}", each) for each in figures)):
            return False
        return int(figures[0]) <= 1 or (self.place == 0 and all(int(a) + 1 == int(b) for a, b in pairwise(figures)))

    @property
    def name(self) -> str:
        return column_name(self.place, self.title)


def decide_layout(rows: Sequence[Row], are_phones: Callable[[str], bool]) -> Layout:
    """From the first `SAMPLE_ROWS` rows. `are_phones` tells whether a cell is a pronunciation."""
    header = _find_header(rows)
    titles, body = ([], rows) if header is None else (rows[header][1], rows[header + 1 :])
    by_column = list(zip_longest(titles, *(cells for _, cells in body), fillvalue=""))[: len(titles) or None]
    columns = [
        _Column(place, title, [cell for cell in cells if cell and cell != title], role_of(title))
        for place, (title, *cells) in enumerate(by_column)
    ]
    if header is None and _in_own_order(columns, are_phones):
        return Layout(OWN_ORDER, None)
    if header is None and all(2 * len(column.cells) < len(columns[0].cells) for column in columns[1:]):
        return Layout((Role.PHRASE,), None)  # a few of its phrases hold a comma, and lack their quotes
    _check_titled_numbers(columns, are_phones, complete=len(rows) < SAMPLE_ROWS)
    doubts = [_choose_phrases(columns), _find_numbers(columns), _find_names(columns), _doubt_short(columns)]
    roles = tuple(column.role for column in columns)
    doubt = "; ".join(filter(None, doubts)).replace(f"; {_UNTITLED}", " or")
    return Layout(roles, header, tuple(rows[:_SHOWN_ROWS]), doubt)


def _find_header(rows: Sequence[Row]) -> int | None:
    first = rows[:ROWS_BEFORE_HEADER]
    dialled = [any(holds_numbers(cell) for cell in cells) for _, cells in first]
    widths = [0 if numbers else known_columns(cells) for (_, cells), numbers in zip(first, dialled, strict=True)]
    filled = [sum(map(bool, cells)) for _, cells in first]
    if any(widths):
        header = widths.index(max(widths))
        # A lone "text" or "name" further down a plain list is an entry, unless only narrower titles are above it.
        apart = header == 1 and first[1][0] > first[0][0] + 1
        at_top = all(COMMENT.match(cells[0]) for _, cells in first[:header])
        if widths[header] > 1 or at_top or max(filled[:header]) < filled[header] or apart:
            return header
    # Titles in another language: a full row of words just above the first number.
    above = dialled.index(True) - 1 if any(dialled) else -1
    if above >= 0 and filled[above] >= max(2, filled[above + 1]):
        return above if not any(re.search(r"\d\d|@", cell) for cell in first[above][1]) else None
    return None


def _in_own_order(columns: Sequence[_Column], are_phones: Callable[[str], bool]) -> bool:
    """A list of phrases alone, or rows as the editor shows them."""
    if not columns[0].cells or any(column.cells for column in columns[len(OWN_ORDER) :]):
        return False
    _, phones, actions, screens, numbers = [*(column.cells for column in columns), [], [], [], [], []][:5]
    named = all(re.match("[a-z]", cell) and "@" not in cell for cell in (*actions, *screens))
    return named and 2 * sum(map(are_phones, phones)) >= len(phones) and bool(actions or not numbers)


def _check_titled_numbers(columns: Sequence[_Column], are_phones: Callable[[str], bool], complete: bool) -> None:
    """ "Number" may count the rows, "Office" may be a room, "Phone" a model, and "Phones" either kind."""
    has_phrases = any(column.role is Role.PHRASE for column in columns)
    dialled = [column for column in columns if column.role in NUMBERS and column.holds_numbers()]
    plain_ones = any(not is_about_a_phone(column.title) for column in dialled)
    for column in columns:
        if names_a_code(column.title) and column.mostly(_CODE.fullmatch):
            column.role = Role.CODE
        elif column.role in NUMBERS and plain_ones and is_about_a_phone(column.title):
            if column not in dialled or column.is_bare:
                column.role = Role.UNUSED
        elif column.role is Role.PRONUNCIATIONS and column.holds_numbers(3):
            column.role = Role.PHONE
        elif column.role is Role.ROLE:  # it may as well be a person's job
            if not has_phrases or (
                column.cells and not column.mostly(lambda cell: " ".join(words_of(cell)) in tuple(EntryRole))
            ):
                column.role = Role.UNUSED
        elif column.role is Role.ORGANISATION and column.holds_numbers():
            column.role = Role.WORK
        elif column.role is Role.LABEL and len(words_of(column.title)) == 1:
            if not column.mostly(lambda cell: names_a_phone(cell) or kind_of(cell) is not Role.PHONE):
                column.role = Role.UNUSED
        elif column.role in NUMBERS and has_phrases and column.mostly(are_phones):
            column.role = Role.PRONUNCIATIONS
        elif column.role in NUMBERS and column.holds_text and not any(holds_numbers(c, 3) for c in column.cells):
            column.role = Role.UNUSED
    certain = any(column.role in NUMBERS and column.cells and names_a_phone(column.title) for column in columns)
    for column in columns:
        if column.role in NUMBERS and not names_a_phone(column.title):
            if has_phrases and words_of(column.title) == ("numbers",):  # our own
                continue
            plain = column.role is Role.PHONE and not is_remote(column.title)
            if certain:
                fits = column.holds_numbers(6) and not (plain and column.is_bare)
            else:
                fits = column.holds_numbers(3) and not column.counts_rows
            if not fits and (column.cells or complete):
                column.role = Role.UNUSED


def _doubt_short(columns: Sequence[_Column]) -> str:
    """A few figures under "Number" or "Office" may be an extension, or as well a house or a room."""
    numbers = [column for column in columns if column.role in NUMBERS and column.cells]
    if any(c.role is Role.PHRASE for c in columns) or any(c.holds_numbers(6) or not c.title for c in numbers):
        return ""
    vague = [column for column in numbers if not (names_a_phone(column.title) or is_about_a_phone(column.title))]
    return f"the figures in {vague[0].name} are short for phone numbers" if vague and vague == numbers else ""


def _choose_phrases(columns: Sequence[_Column]) -> str:
    """Beside names and numbers, "Text" or "Word" is a remark, such as whether the contact takes text messages."""
    roles = {column.role for column in columns}
    phrases = [column for column in columns if column.role is Role.PHRASE]
    phrases.sort(key=lambda column: not column.title.lower().startswith("phrase"))
    if not phrases:
        return ""
    own = phrases[0].title.lower().startswith("phrase") or roles & {Role.ACTION, Role.PRONUNCIATIONS}
    remarks = not own and roles & _PERSONS and (roles & NUMBERS or any(column.holds_numbers() for column in columns))
    for column in phrases[0 if remarks else 1 :]:
        column.role = Role.UNUSED
    rivals = [column for column in columns if column.cells and (column in phrases[1:] or column.role in _PERSONS)]
    return f"{rivals[0].name} might hold the phrases" if rivals and not (own or remarks) else ""


def _find_numbers(columns: Sequence[_Column]) -> str:
    """Among the columns that no title explains."""
    if any(column.role is Role.PHRASE for column in columns):
        return ""
    unused = [c for c in columns if c.role is Role.UNUSED and not names_other_figures(c.title) and not c.counts_rows]
    found = [column for column in unused if column.holds_numbers()]
    if any(column.role in NUMBERS and column.cells for column in columns):
        found = [column for column in found if not column.is_bare]
        asked = found and len(columns) <= _HAND_MADE_COLUMNS
        return f"{found[0].name} seems to hold phone numbers too" if asked else ""
    found = [column for column in found if not column.is_bare] or found
    short = [column for column in unused if not column.title and column.holds_numbers(3)]
    for column in found or short:
        column.role = kind_of(column.title)
    if len(found) == 1 and not found[0].title and not found[0].is_bare:
        return ""
    return f"{_UNTITLED} the phone numbers" if found or short else ""


def _find_names(columns: Sequence[_Column]) -> str:
    roles = [column.role for column in columns]
    for column in columns:
        if is_any_name(column.title) and (Role.GIVEN in roles) != (Role.FAMILY in roles):
            column.role = Role.FAMILY if Role.GIVEN in roles else Role.GIVEN
            break
    if {Role.PHRASE, *_PERSONS}.intersection(roles):
        return ""
    texts = [column for column in columns if column.role is Role.UNUSED and column.holds_text]
    if NAMES.intersection(roles):  # a firm's name will do, unless a column before it may name a person
        texts = [c for c in texts if c.place < min(place for place, role in enumerate(roles) if role in NAMES)]
    if not texts:
        return ""
    if not NUMBERS.intersection(roles):
        texts[0].role = Role.PHRASE
        return f"{_UNTITLED} the phrases" if len(texts) > 1 else ""
    for column in texts[1:]:
        if column.mostly(lambda cell: len(words_of(cell)) < 3 and kind_of(cell) is not Role.PHONE):
            column.role = Role.LABEL
    texts = [column for column in texts if column.role is Role.UNUSED]
    if len(texts) > 1 and texts[1].place == texts[0].place + 1 and texts[0].mostly(lambda cell: " " not in cell):
        texts[0].role, texts[1].role = Role.GIVEN, Role.FAMILY
    else:
        texts[0].role = Role.NAME
    return f"{_UNTITLED} the names" if len(texts) > 1 else ""
