"""Writing a design in the format that a file's name asks for."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from vsrphone.design.design import Plan
from vsrphone.design.document import write_document
from vsrphone.design.entry import Entry
from vsrphone.errors import VocabularyError
from vsrphone.formats.csv_export import format_csv
from vsrphone.formats.jsgf_export import format_jsgf
from vsrphone.formats.losses import loss
from vsrphone.formats.reader import parse_vocabulary
from vsrphone.storage import write_atomically


def export_vocabulary(path: Path, entries: Sequence[Entry], plan: Plan) -> list[str]:
    """Returns a sentence for each thing that the format loses. Raises `VocabularyError`."""
    match path.suffix.lower():
        case ".gram" | ".jsgf":
            text, losses = format_jsgf(entries, path.stem, plan)
        case ".csv":
            text = format_csv(entries, plan)
            # Without the byte-order mark, Excel reads UTF-8 as the system's code page.
            text, losses = f"\ufeff{text}", _lost_in_a_table(entries, text, path.name)
        case ".json":
            write_document(path, entries, plan)
            return []
        case _:
            raise VocabularyError(f"{path}: the name must end in .json, .csv or .gram")
    try:
        write_atomically(path, text.encode("utf-8", "replace"))
    except OSError as error:
        raise VocabularyError(f"{path}: not saved: {error.strerror}") from None
    return losses


def _lost_in_a_table(entries: Sequence[Entry], text: str, name: str) -> list[str]:
    """Found by reading it back: a table's reader merges repeated entries, and skips those with a mistake."""
    try:
        again = parse_vocabulary(text, name).entries
    except VocabularyError:
        again = ()
    kept, by_text = set(again), {entry.text: entry for entry in again}
    causes: dict[str, list[Entry]] = {}
    for entry in (entry for entry in entries if entry not in kept):
        other = by_text.get(entry.text)
        differing = [
            each.name for each in fields(Entry) if getattr(entry, each.name) != getattr(other, each.name, None)
        ]
        cause = f"with other {differing[0].replace('_', ' ')}" if other else "changed or not at all"
        causes.setdefault(cause, []).append(entry)
    return [
        sentence
        for cause, lost in causes.items()
        for sentence in loss(f"Read back from the table {cause}", [entry.text for entry in lost])
    ]
