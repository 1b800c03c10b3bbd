"""The rows of an Excel workbook, as its cells are shown."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from vsrphone.errors import VocabularyError
from vsrphone.formats.collector import Collector
from vsrphone.formats.rows import MAX_COLUMNS, ROWS_BEFORE_HEADER, Row, known_columns, tidy
from vsrphone.limits import MAX_LINES

MAX_UNPACKED_BYTES = 256 << 20
_MAX_SHEETS = 100
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

Sheet = tuple[str, Iterable[Iterable[str]]]


def is_workbook(data: bytes) -> bool:
    """Other Office documents are packed alike, but lack the workbook's part."""
    if data.startswith(_ZIP):
        return b"xl/workbook.xml" in data
    return data.startswith(_COMPOUND) and "Workbook".encode("utf-16-le") in data


def workbook_rows(data: bytes, collector: Collector) -> Iterator[Row]:
    """Of the first visible sheet with a known header, or else of the first that is not empty."""
    try:
        sheets = _xlsx_sheets(data, collector.source) if data.startswith(_ZIP) else _xls_sheets(data)
        begun = [(name, list(islice(rows := _filled(cells), ROWS_BEFORE_HEADER)), rows) for name, cells in sheets]
        begun = [sheet for sheet in begun if sheet[1]]
        begun.sort(key=lambda sheet: not any(known_columns(cells) for _, cells in sheet[1]))
        if len(begun) > 1:
            others = ", ".join(f"“{name}”" for name, _, _ in begun[1:6])
            collector.note(None, f"read the sheet “{begun[0][0]}”, and not {others}", warning=True)
        for _, first, rest in begun[:1]:
            yield from chain(first, rest)
    except (VocabularyError, MemoryError):
        raise
    except Exception:  # the readers raise whatever a damaged part happens to cause
        raise VocabularyError(f"{collector.source}: the workbook is damaged, or locked with a password") from None


def _filled(rows: Iterable[Iterable[str]]) -> Iterator[Row]:
    for line, cells in enumerate(islice(rows, MAX_LINES), 1):
        if any(row := tidy(islice(cells, MAX_COLUMNS))):
            while not row[-1]:
                row.pop()
            yield line, row


def _xlsx_sheets(data: bytes, source: str) -> Iterator[Sheet]:
    import openpyxl  # slow to import, and seldom needed

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise VocabularyError(f"{source}: unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB")
    with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which hold no entries
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets[:_MAX_SHEETS]:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # some writers declare one cell, whatever the sheet holds
            yield sheet.title, (map(_xlsx_cell, row) for row in sheet.iter_rows())


def _xlsx_cell(cell: Any) -> str:
    if cell.value is None or cell.data_type == "e":
        return ""
    return _shown(cell.value, cell.number_format if cell.data_type == "n" and cell.has_style else "")


def _xls_sheets(data: bytes) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def shown(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        return "" if cell.ctype == xlrd.XL_CELL_ERROR else _shown(value, style.format_str if style else "")

    for sheet in book.sheets()[:_MAX_SHEETS]:
        if not sheet.visibility:
            yield sheet.name, (map(shown, row) for row in sheet.get_rows())


def _shown(value: object, number_format: str) -> str:
    """A phone number is often stored as a figure, with its plus and its leading zeros only in the cell's format."""
    if isinstance(value, bool) or not isinstance(value, int | float) or value % 1:
        return str(value).replace("_x000D_", "").replace("\r", "")
    pattern = re.sub(r'[\\"]', "", number_format)
    if not re.fullmatch(r"[-+0-9# ()/]+", pattern):
        return str(int(value))
    literal = re.match(r'"([^"]*)"|(?:\\.)*', number_format)
    prefix = re.sub(r'[\\"]', "", literal[0]) if literal else ""
    rest = pattern[len(prefix) :]
    width = len(re.findall("[0#]", rest.lstrip("+#( ")))
    return prefix + "+" * rest.startswith("+") + str(int(value)).zfill(width if rest.lstrip("+( ")[:1] == "0" else 0)
