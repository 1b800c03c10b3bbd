"""Opening a vocabulary for the window: the phone's own, a design, a new one, or a copy of any other file."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from vsrphone.design.design import Note, Plan
from vsrphone.design.store import VocabularyStore
from vsrphone.errors import Skipped
from vsrphone.formats.columns import Layout
from vsrphone.formats.reader import read_vocabulary
from vsrphone.gui.editor.copies import Copy, find_copies, new_copy_path
from vsrphone.language.codes import ENGLISH
from vsrphone.language.pronouncer import pronouncer_for
from vsrphone.paths import config_folder
from vsrphone.phone.defaults import example_designs, open_store
from vsrphone.phone.phone import Phone

UNTITLED = "Untitled"


class Opened(NamedTuple):
    """A vocabulary, ready for use. `name` is its file's, or "" for the phone's own."""

    store: VocabularyStore
    phone: Phone
    name: str = ""
    skipped: tuple[Skipped, ...] = ()
    original: Path | None = None  # the user's list, if edits go to a copy of it
    copies: Sequence[Copy] = ()
    notes: tuple[Note, ...] = ()
    layout: Layout | None = None  # if the list is a table
    states_language: bool = True  # a list is read in the window's


def open_vocabulary(
    path: Path | str | None, copy: Path | None = None, layout: Layout | None = None, language: str = ENGLISH
) -> Opened:
    """Read a file, or an edited `copy` of it, or with None the phone's vocabulary. It takes time for a long list."""
    if path is None:
        return _opened(open_store(language), "")
    path = Path(path)
    is_example = path.resolve() in [example.resolve() for example in example_designs()]
    # Other tools' lists can be JSON too, and must not be taken for a damaged design.
    if path.suffix.lower() == ".json" and path.is_file() and not is_example:
        store = VocabularyStore(path)
        if not store.problem:
            return _opened(store, UNTITLED if is_untitled(path) else path.name)._replace(notes=store.notes)
    vocabulary = read_vocabulary(path, pronouncer_for(language), layout=layout)
    store = VocabularyStore(copy or new_copy_path(path), vocabulary.entries, vocabulary.plan)
    opened = _opened(store, path.name)._replace(original=path, copies=find_copies(path, vocabulary.entries))
    if copy:
        return opened
    return opened._replace(
        skipped=vocabulary.skipped,
        notes=vocabulary.notes,
        layout=vocabulary.layout,
        states_language=vocabulary.states_language,
    )


def new_design(plan: Plan) -> Opened:
    """Its file appears with the first edit, and stays in the configuration folder until it is given a name."""
    path = _untitled_folder() / f"{UNTITLED} {datetime.now():%Y-%m-%d %H.%M.%S.%f}.json"
    return _opened(VocabularyStore(path, (), plan), UNTITLED)


def untitled_designs() -> list[Path]:
    """The newest first."""
    return sorted(_untitled_folder().glob(f"{UNTITLED} *.json"), reverse=True)


def is_untitled(path: Path) -> bool:
    return path.parent == _untitled_folder() and path.name.startswith(f"{UNTITLED} ")


def _untitled_folder() -> Path:
    return config_folder() / "untitled"


def _opened(store: VocabularyStore, name: str) -> Opened:
    return Opened(store, Phone(store.entries, store.plan), name)
