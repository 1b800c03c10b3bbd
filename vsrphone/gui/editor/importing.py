"""Adding the entries of a file or the clipboard to the document."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from vsrphone.design.design import Plan
from vsrphone.design.entry import Entry
from vsrphone.design.screens import Rearranged, add_named_screens
from vsrphone.errors import VocabularyError
from vsrphone.formats.collector import FileDesign
from vsrphone.formats.columns import Layout
from vsrphone.formats.reader import parse_vocabulary, read_vocabulary
from vsrphone.gui.editor.document import Document, count_entries
from vsrphone.gui.editor.merging import Imported, import_entries


def paste(document: Document, text: str) -> None:
    read = partial(parse_vocabulary, text, "the clipboard", document.pronouncer)
    _import(document, f"paste {text}", "the clipboard", read)


def import_file(document: Document, path: str) -> None:
    document.report(f"Reading {Path(path).name}…")
    _import(document, f"import {path}", Path(path).name, partial(read_vocabulary, path, document.pronouncer))


def _import(
    document: Document, job: str, name: str, read: Callable[..., FileDesign], layout: Layout | None = None
) -> None:
    def take(vocabulary: FileDesign) -> None:
        if vocabulary.layout and vocabulary.layout.doubt:
            document.report("Nothing is added until the columns are chosen.")
            document.columns_unclear.emit(name, vocabulary.layout, partial(_import, document, job, name, read))
        else:
            _merge(document, vocabulary)

    document.autosave.worker.submit(job, partial(read, layout=layout), take, document.refuse)


def _merge(document: Document, vocabulary: FileDesign) -> None:
    imported = Imported([], [], [], [])

    def merge(entries: Sequence[Entry], plan: Plan) -> Rearranged:
        nonlocal imported
        imported = import_entries(entries, vocabulary.entries)
        return add_named_screens(imported.added, imported.entries, plan)

    try:
        document.store.rearrange(merge)
    except VocabularyError as error:
        document.refuse(str(error))
        return
    document.skipped, document.notes = (*vocabulary.skipped, *imported.skipped), vocabulary.notes
    counts = (("updated", len(imported.updated)), ("skipped", len(document.skipped)))
    summary = f"Added {count_entries(len(imported.added))}" + "".join(f", {what} {n:,}" for what, n in counts if n)
    if recent := imported.added + imported.updated:
        document.note_edit(summary, recent, " ".join(f"⚠ {note}." for note in document.notes if note.warning))
    else:
        document.reported.emit(f"{summary}.", "warn")
    document.assessed.emit()
