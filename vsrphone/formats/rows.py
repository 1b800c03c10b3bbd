"""From CSV text to rows of cells, whatever the delimiter."""

import csv
import re
from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from vsrphone.errors import VocabularyError
from vsrphone.formats.csv_export import needs_apostrophe
from vsrphone.formats.headers import NAMES, Role, role_of

MAX_COLUMNS = 500
MAX_ROW_CHARACTERS = 1 << 20
ROWS_BEFORE_HEADER = 10
_DELIMITERS = ",;\t|"
_HEAD_CHARACTERS = 16384
_ALIGNED_CELL = re.compile(r"\S+(?: \S+)*")
COMMENT = re.compile(r"#+ |// |[=*_~]{3,}$")

Row = tuple[int, list[str]]  # the line on which it starts, and its cells


def has_header(text: str) -> bool:
    """Whether the text begins as a table does, with a row that names several known columns."""
    return any(_header_width(text, delimiter) > 1 for delimiter in _DELIMITERS)


def aligned_with_tabs(text: str) -> str | None:
    """A table whose columns are lined up with spaces under known titles, with tabs instead. None for any other text."""
    head = text[:_HEAD_CHARACTERS].split("\n")[:ROWS_BEFORE_HEADER]
    header = next((line for line in head if known_columns(_ALIGNED_CELL.findall(line)[:MAX_COLUMNS]) > 1), None)
    if header is None:
        return None
    starts = [title.start() for title in _ALIGNED_CELL.finditer(header)]

    def with_tabs(line: str) -> str:
        found = list(islice(_ALIGNED_CELL.finditer(line), MAX_COLUMNS + 1))
        if len(found) >= len(starts):
            return "\t".join(cell[0] for cell in found)
        cells = [""] * len(starts)  # some are empty, and only their places tell which
        for cell in found:
            cells[max(bisect(starts, (cell.start() + cell.end()) // 2) - 1, 0)] += f" {cell[0]}"
        return "\t".join(cells).rstrip()

    return "\n".join(line and with_tabs(line) for line in text.split("\n"))


def known_columns(cells: Sequence[str]) -> int:
    """How many of a row's cells are known titles; 0 unless one of them is for a phrase or a name."""
    roles = [role for role in map(role_of, cells) if role is not Role.UNUSED]
    return len(roles) if NAMES.intersection(roles) else 0


def tidy(cells: Iterable[str]) -> list[str]:
    """With single spaces. A line break stays, since it may part two numbers."""
    tidied = [cell and "\n".join(filter(None, (" ".join(line.split()) for line in cell.split("\n")))) for cell in cells]
    return [cell[1:] if cell[:1] == "'" and needs_apostrophe(cell) else cell for cell in tidied]


def split_rows(text: str, source: str) -> Iterator[Row]:
    """The rows that are not blank."""
    return _rows(text, _find_delimiter(text), source)


def _rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    reader = csv.reader(_lines(text, delimiter, source), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if len(cells) > MAX_COLUMNS:
                raise VocabularyError(f"{source}: line {line} has more than the limit of {MAX_COLUMNS} cells")
            cells = tidy(cells) if any(cells) else []
            ruling = delimiter == "|" and not "".join(cells).strip("-: ")  # under a Markdown table's header
            if any(cells) and not ruling and not (line == 1 and cells[0].lower().startswith("sep=")):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "a quotation mark is stray or not closed"
        raise VocabularyError(f"{source}: line {line}: {cause}") from None


def _lines(text: str, delimiter: str, source: str) -> Iterator[str]:
    padding = re.compile(f'(?<=") +(?={re.escape(delimiter)}|$)')
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > MAX_ROW_CHARACTERS:
            raise VocabularyError(f"{source}: line {number} is longer than {MAX_ROW_CHARACTERS:,} characters")
        yield (padding.sub("", line) if '" ' in line else line) + "\n"


def _header_width(text: str, delimiter: str) -> int:
    width = 0
    try:
        for _, cells in islice(_rows(text[:_HEAD_CHARACTERS], delimiter, ""), ROWS_BEFORE_HEADER):
            width = max(width, known_columns(cells))
    except VocabularyError:
        pass  # the wrong delimiter leaves quotation marks in odd places
    return width


def _find_delimiter(text: str) -> str:
    """The one that yields the most known columns, or else the one on the most lines."""
    lines = re.sub(r'"[^"]*"', "", text[:_HEAD_CHARACTERS]).split("\n")

    def evidence(delimiter: str) -> tuple[int, int]:
        # A bar also stands between words' phones, so only a header can show that it is the delimiter.
        return _header_width(text, delimiter), sum(delimiter in line for line in lines) * (delimiter != "|")

    # Among equals the comma comes last, since it also stands within cells, as in "Lee, Ann;555-0100".
    return max("\t;,|" if any(sign in line for line in lines for sign in "\t;") else _DELIMITERS, key=evidence)
