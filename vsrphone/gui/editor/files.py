"""The File menu's work: another vocabulary takes the document's place, or the document goes to another file."""

import contextlib
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from vsrphone.design.design import FIRST_SCREEN, PRODUCT, Plan
from vsrphone.errors import VocabularyError
from vsrphone.formats.columns import Layout
from vsrphone.formats.export import export_vocabulary
from vsrphone.gui.editor.document import Document, count_entries
from vsrphone.gui.editor.opening import Opened, is_untitled, new_design, open_vocabulary


class Files:
    def __init__(self, document: Document) -> None:
        self.document, self._worker = document, document.autosave.worker
        self._phone_language = document.language

    def new(self) -> None:
        self._go_over(partial(new_design, self.document.tuned(Plan(PRODUCT, (FIRST_SCREEN,), self.document.language))))

    def open(
        self, path: Path | str | None, copy: Path | None = None, layout: Layout | None = None, language: str = ""
    ) -> None:
        """See `open_vocabulary`. By default a list is read in this language, and the phone has the one it last had."""
        language = language or (self.document.language if path else self._phone_language)
        self._go_over(partial(open_vocabulary, path, copy, layout, language))

    def ask_about_columns(self) -> None:
        """If the open list is a table that left a doubt. Until the answer comes, the guess is listened for."""
        document = self.document
        if document.layout and document.layout.doubt:
            document.columns_unclear.emit(document.name, document.layout, partial(self.open, document.original, None))

    def export(self, path: str) -> None:
        document, entries = self.document, self.document.entries

        def done(losses: Sequence[str]) -> None:
            document.report(f"Wrote {count_entries(len(entries))} to {Path(path).name}.", *losses)

        write = partial(export_vocabulary, Path(path), entries, document.plan)
        self._worker.submit(f"export {path}", write, done, document.refuse)

    def save_as(self, path: Path | str) -> None:
        """Further edits go to `path`. The file that they went to stays, unless it had no name."""
        document = self.document
        document.finish_typing()
        store, before, edited, target = document.store, document.store.path, document.autosave.edited, Path(path)

        def save() -> None:
            if target.suffix.lower() != ".json":
                raise VocabularyError(f"{target.name}: a design's name ends in .json; Export writes other formats")
            with contextlib.suppress(VocabularyError):  # a file that cannot be written is a reason to choose another
                if edited:
                    store.save()
            if not store.plan.model:
                store.change_plan(document.tuned)
            store.save_as(target)
            if is_untitled(before) and before.resolve() != target.resolve():
                with contextlib.suppress(OSError):
                    before.unlink(missing_ok=True)

        def go_on(_: None) -> None:
            if store is document.store:
                document.rename(target.name)
                document.report(f"Saved as {target.name}. Each edit goes there at once.")

        self._worker.submit("save as", save, go_on, document.refuse)

    def _go_over(self, read: Callable[[], Opened]) -> None:
        """Edits that cannot be saved keep this vocabulary open."""
        document = self.document
        document.finish_typing()
        store, edited, entries = document.store, document.autosave.edited, document.entries

        def save_and_open() -> Opened:
            if edited:
                store.save()
            return read()

        def go_over(opened: Opened) -> None:
            if not document.finish_typing():
                document.refuse("Not opened: first correct the cell that you were typing in, or press Esc in it.")
            elif document.entries is not entries and document.store is store:  # edited while the other was being read
                self._go_over(read)
            else:
                self._phone_language = self._phone_language if opened.name else opened.store.plan.language
                document.adopt(opened)

        self._worker.submit("open", save_and_open, go_over, document.refuse)
