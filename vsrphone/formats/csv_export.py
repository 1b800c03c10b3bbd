"""Writing CSV that a spreadsheet shows as text."""

import csv
import io
import re
from collections.abc import Iterable
from itertools import zip_longest
from pathlib import Path

from vsrphone.design.entry import Entry, Role
from vsrphone.errors import VocabularyError
from vsrphone.storage import write_atomically

COLUMNS = ("phrase", "pronunciations", "action", "screen", "numbers")
_DESIGN_COLUMNS = ("leads to", "addressed")  # written only if an entry needs them
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# What a spreadsheet would turn into a figure, a date, a time or a truth value: 007 into 7, and 1/2 into 2 January.
_VALUE = re.compile(
    r"[$(]?[\d.,]*\d(e[-+]?\d+)?[%)]?|\d{1,4}([-/:]\d\d?){1,2}|(\d\d?[-/]){1,2}\d{4}|true|false", re.IGNORECASE
)


def write_csv(path: Path | str, entries: Iterable[Entry]) -> None:
    """Export entries so that a spreadsheet shows them as text, and `read_table` gets the same back."""
    entries, output = list(entries), io.StringIO()
    titles = COLUMNS + _DESIGN_COLUMNS * any(entry.leads_to or entry.addressed for entry in entries)
    writer = csv.writer(output)
    writer.writerow(titles)
    for entry in entries:
        labelled = zip_longest(entry.numbers, entry.labels[: len(entry.numbers)])
        numbers = " ::: ".join(f"{label}: {number}" if label else number for number, label in labelled)
        cells = [
            entry.text,
            "; ".join(entry.pronunciations),
            entry.purpose * (entry.role is not Role.LIST),
            entry.screen,
            numbers,
        ]
        cells += [entry.leads_to, "yes" * entry.addressed]
        writer.writerow(f"'{cell}" if needs_apostrophe(cell) else cell for cell in cells[: len(titles)])
    try:
        # Without the byte-order mark, Excel reads UTF-8 as the system's code page.
        write_atomically(Path(path), output.getvalue().encode("utf-8-sig", "replace"))
    except OSError as error:
        raise VocabularyError(f"{path}: not saved: {error.strerror}") from None


def csv_cell(text: str) -> str:
    """`text`, with an apostrophe before it if a spreadsheet would run it as a formula."""
    return f"'{text}" if text.lstrip("' ").startswith(_FORMULA_STARTS) else text


def needs_apostrophe(text: str) -> bool:
    """Whether a spreadsheet would run or change an entry's text."""
    bare = text.lstrip("' ")
    return bare.startswith(_FORMULA_STARTS) or (len(bare) < 100 and _VALUE.fullmatch(bare) is not None)
