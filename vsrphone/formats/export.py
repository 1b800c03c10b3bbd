"""Writing a vocabulary in the format that a file's name asks for."""

from collections.abc import Sequence
from pathlib import Path

from vsrphone.design.design import Plan
from vsrphone.design.document import write_document
from vsrphone.design.entry import Entry
from vsrphone.errors import Skipped, VocabularyError
from vsrphone.formats.csv_export import write_csv
from vsrphone.formats.jsgf_export import write_jsgf


def export_vocabulary(path: Path, entries: Sequence[Entry], plan: Plan) -> list[Skipped]:
    """Returns the entries that the format cannot hold. Raises `VocabularyError`."""
    match path.suffix.lower():
        case ".gram" | ".jsgf":
            return write_jsgf(path, entries, plan.language)
        case ".csv":
            write_csv(path, entries)
        case ".json":
            write_document(path, entries, plan)
        case _:
            raise VocabularyError(f"{path}: the name must end in .json, .csv or .gram")
    return []
