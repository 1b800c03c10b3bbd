"""The vocabulary being edited: it hands each edit to the phone, then saves and assesses it in the background."""

import contextlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from vsrphone.compiler.samples import check, check_typed
from vsrphone.compiler.slots import Scope
from vsrphone.design.design import Note, Plan
from vsrphone.design.entry import Entry, Role
from vsrphone.design.screens import Rearranged, add_named_screens
from vsrphone.design.store import VocabularyStore
from vsrphone.errors import Skipped, VocabularyError, VsrError
from vsrphone.formats.collector import FileDesign
from vsrphone.formats.columns import Layout
from vsrphone.formats.export import export_vocabulary
from vsrphone.formats.reader import parse_vocabulary, read_vocabulary
from vsrphone.gui.controller import PhoneController
from vsrphone.gui.editor.assessment import Assessment, assess, describe_growth
from vsrphone.gui.editor.copies import Copy
from vsrphone.gui.editor.merging import Imported, import_entries, replace_entry
from vsrphone.gui.editor.opening import Opened, is_untitled, new_design, open_vocabulary
from vsrphone.gui.worker import Worker
from vsrphone.language.pronouncer import Pronouncer, pronouncer_for
from vsrphone.phone.defaults import default_vocabulary, with_shipped_wordings

_POLL_MS = 3000


class Document(QObject):
    opened = Signal()
    changed = Signal()
    assessed = Signal()
    reported = Signal(str, str)  # a line about the last edit, and the role of its label
    columns_unclear = Signal(str, object, object)  # a table's name, the guessed Layout, and what takes the right one
    saving_problem = Signal(str)  # "" once a save has succeeded again

    entries: tuple[Entry, ...]
    original: Path | None
    copies: Sequence[Copy]
    skipped: tuple[Skipped, ...]
    notes: tuple[Note, ...]
    _layout: Layout | None
    _scope: Scope | None
    _edited: bool

    def __init__(self, controller: PhoneController, opened: Opened) -> None:
        super().__init__(controller)
        self._controller = controller
        self._assessor, self._files = Worker("assessor", self), Worker("files", self)
        self._saving_problem = ""
        # The table's: it takes the text of an open cell, and is false if that has a mistake.
        self.finish_typing: Callable[[], bool] = lambda: True
        self._phone_language = opened.store.plan.language
        self._adopt(opened)
        controller.listening_for.connect(self._follow_up)
        controller.compile_failed.connect(self._follow_up)
        self._poll = QTimer(self, interval=_POLL_MS)
        self._poll.timeout.connect(self._poll_file)
        self._poll.start()

    @property
    def idle(self) -> bool:
        return not self._due and self._assessor.idle and self._files.idle

    @property
    def last_edited(self) -> str:
        """The phrase of the last edit, if that was of one entry."""
        return self._recent[0].text if len(self._recent) == 1 else ""

    @property
    def is_edited_copy(self) -> bool:
        return bool(self.original) and (self._edited or any(copy.path == self.store.path for copy in self.copies))

    @property
    def language(self) -> str:
        return self.plan.language

    @property
    def pronouncer(self) -> Pronouncer:
        return pronouncer_for(self.language)

    @property
    def scope(self) -> Scope:
        """The lists that a phrase can name."""
        self._scope = self._scope or Scope(self.entries, None, self.plan.language)
        return self._scope

    @property
    def wake_phrase(self) -> Entry | None:
        return next((entry for entry in self.entries if entry.role is Role.WAKE), None)

    def add_phrase(self, text: str, screen: str = "", role: Role = Role.COMMAND) -> bool:
        entry = Entry(" ".join(text.split()), role=role)
        entry, folded = entry if entry.role is Role.LIST else replace(entry, screen=screen), entry.text.casefold()
        if any(
            known.text.casefold() == folded
            and known.screen in ("", screen)
            and known.role not in (Role.BEFORE, Role.AFTER)
            for known in self.entries
        ):
            self.reported.emit(f"“{entry.text}” is there already.", "warn")
            return False
        return bool(entry.text) and self._edit(f"Added “{entry.text}”", lambda: self.store.add([entry]), entry)

    def set_wake_phrase(self, text: str) -> None:
        """With "", the phone listens all the time."""
        if (old := self.wake_phrase) is None:
            self.add_phrase(text, role=Role.WAKE)
        elif text:
            new = replace(old, text=text, pronunciations=())
            self._edit(f"Changed “{text}”", partial(self.store.update, lambda now: replace_entry(now, old, new)), new)
        else:
            self.remove(entry for entry in self.entries if entry.role is Role.WAKE)

    def replace(self, old: Entry, new: Entry, warning: str = "") -> None:
        """Raises `VocabularyError` if `new` cannot be used, so that whoever has its text can keep it."""
        if old != new:
            (check if new.text == old.text else check_typed)(new, None, self.pronouncer)
            self.store.rearrange(lambda entries, plan: add_named_screens([new], replace_entry(entries, old, new), plan))
            self._note_edit(f"Changed “{new.text}”", (new,), warning)

    def rearrange(self, summary: str, change: Callable[[Sequence[Entry], Plan], Rearranged]) -> bool:
        """An edit of the screens. False if it was refused, which is reported."""
        return self.finish_typing() and self._edit(summary, partial(self.store.rearrange, change))

    def remove(self, entries: Iterable[Entry]) -> None:
        if gone := set(map(id, entries)):
            rows = [row for row, entry in enumerate(self.store.entries) if id(entry) in gone]
            self._edit(f"Deleted {_count(len(rows))}", lambda: self.store.remove(rows))

    def undo(self) -> None:
        self._edit("Undone", self.store.undo)

    def redo(self) -> None:
        self._edit("Redone", self.store.redo)

    def restore_defaults(self) -> None:
        shipped = default_vocabulary(self.language)
        self.rearrange("Restored the shipped phrases", lambda *_: (shipped.entries, shipped.plan))

    def update_shipped(self) -> None:
        change = partial(with_shipped_wordings, language=self.language)
        self._edit("Added the shipped wordings", partial(self.store.update, change))

    def paste(self, text: str) -> None:
        self._import(
            f"paste {text}", "the clipboard", partial(parse_vocabulary, text, "the clipboard", self.pronouncer)
        )

    def import_file(self, path: str) -> None:
        self.reported.emit(f"Reading {Path(path).name}…", "muted")
        self._import(f"import {path}", Path(path).name, partial(read_vocabulary, path, self.pronouncer))

    def ask_about_columns(self) -> None:
        """If the open list is a table that left a doubt. Until the answer comes, the guess is listened for."""
        if self._layout and self._layout.doubt:
            self.columns_unclear.emit(self.name, self._layout, partial(self.open, self.original, None))

    def export(self, path: str) -> None:
        entries, name = self.entries, Path(path).name

        def done(left_out: Sequence[Skipped]) -> None:
            warnings = [f"“{each.text}” is left out: {each.reason}." for each in left_out[:1]]
            self._report(f"Wrote {_count(len(entries) - len(left_out))} to {name}.", *warnings)

        self._files.submit(
            f"export {path}", partial(export_vocabulary, Path(path), entries, self.plan), done, self._refuse
        )

    def save_as(self, path: Path | str) -> None:
        """Further edits go to `path`. The file that they went to stays, unless it had no name."""
        self.finish_typing()
        store, before, edited, target = self.store, self.store.path, self._edited, Path(path)

        def save() -> None:
            if target.suffix.lower() != ".json":
                raise VocabularyError(f"{target.name}: a design's name ends in .json; Export writes other formats")
            with contextlib.suppress(VocabularyError):  # a file that cannot be written is a reason to choose another
                if edited:
                    store.save()
            store.save_as(target)
            if is_untitled(before) and before.resolve() != target.resolve():
                with contextlib.suppress(OSError):
                    before.unlink(missing_ok=True)

        def go_on(_: None) -> None:
            if store is self.store:
                self.name, self.original, self.copies, self._stamp = target.name, None, (), _stamp(target)
                self.skipped, self.notes, self._layout = (), (), None
                self.changed.emit()
                self.opened.emit()
                self._report_saving("")
                self._report(f"Saved as {target.name}. Each edit goes there at once.")

        self._files.submit("save as", save, go_on, self._refuse)

    def new(self) -> None:
        self._go_over(partial(new_design, self.language))

    def open(
        self, path: Path | str | None, copy: Path | None = None, layout: Layout | None = None, language: str = ""
    ) -> None:
        """See `open_vocabulary`. By default a list is read in this language, and the phone has the one it last had."""
        language = language or (self.language if path else self._phone_language)
        self._go_over(partial(open_vocabulary, path, copy, layout, language))

    def _go_over(self, read: Callable[[], Opened]) -> None:
        """Edits that cannot be saved keep this vocabulary open."""
        self.finish_typing()
        store, edited, entries = self.store, self._edited, self.entries

        def save_and_open() -> Opened:
            if edited:
                store.save()
            return read()

        def go_over(opened: Opened) -> None:
            if not self.finish_typing():
                self._refuse("Not opened: first correct the cell that you were typing in, or press Esc in it.")
            elif self.entries is not entries and self.store is store:  # edited while the other was being read
                self._go_over(read)
            else:
                self._adopt(opened)

        self._files.submit("open", save_and_open, go_over, self._refuse)

    def save_now(self) -> str:
        """Wait for the save, and return the problem with it, or ""."""
        try:
            if self._edited:
                self.store.save()
        except VsrError as error:
            return str(error)
        return ""

    def close(self) -> bool:
        """False if a job is still running."""
        self._poll.stop()
        return self._files.close() & self._assessor.close()

    def _adopt(self, opened: Opened) -> None:
        self.store, self.name, self.skipped = opened.store, opened.name, opened.skipped
        self.entries, self.original, self.copies = opened.store.entries, opened.original, opened.copies
        self.plan, self.notes, self._layout = opened.store.plan, opened.notes, opened.layout
        self.states_language = opened.states_language
        self._phone_language = self._phone_language if opened.name else self.language
        self.assessment: Assessment | None = None
        self._scope = None
        self._edited = False  # until then the file is left alone: it may be read-only, or damaged and being mended
        self._stamp = _stamp(opened.store.path)
        self._summary, self._warning, self._due = "", "", True
        self._recent: Sequence[Entry] = ()
        self._controller.use_phone(opened.phone)
        self.changed.emit()
        self.opened.emit()
        self.reported.emit("", "muted")
        self._report_saving(opened.store.problem or "")

    def _import(self, job: str, name: str, read: Callable[..., FileDesign], layout: Layout | None = None) -> None:
        def take(vocabulary: FileDesign) -> None:
            if vocabulary.layout and vocabulary.layout.doubt:
                self.reported.emit("Nothing is added until the columns are chosen.", "muted")
                self.columns_unclear.emit(name, vocabulary.layout, partial(self._import, job, name, read))
            else:
                self._merge(vocabulary)

        self._files.submit(job, partial(read, layout=layout), take, self._refuse)

    def _merge(self, vocabulary: FileDesign) -> None:
        imported = Imported([], [], [], [])

        def merge(entries: Sequence[Entry], plan: Plan) -> Rearranged:
            nonlocal imported
            imported = import_entries(entries, vocabulary.entries)
            return add_named_screens(imported.added, imported.entries, plan)

        try:
            self.store.rearrange(merge)
        except VocabularyError as error:
            self._refuse(str(error))
            return
        self.skipped, self.notes = (*vocabulary.skipped, *imported.skipped), vocabulary.notes
        counts = (("updated", len(imported.updated)), ("skipped", len(self.skipped)))
        summary = f"Added {_count(len(imported.added))}" + "".join(f", {what} {n:,}" for what, n in counts if n)
        if recent := imported.added + imported.updated:
            self._note_edit(summary, recent, " ".join(f"⚠ {note}." for note in self.notes if note.warning))
        else:
            self.reported.emit(f"{summary}.", "warn")
        self.assessed.emit()

    def _report(self, summary: str, *warnings: str) -> None:
        self.reported.emit(" ".join(filter(None, (summary, *warnings))), "warn" if any(warnings) else "muted")

    def _refuse(self, problem: str) -> None:
        self.reported.emit(problem, "bad")

    def _edit(self, summary: str, change: Callable[[], object], entry: Entry | None = None) -> bool:
        try:
            if entry:
                check_typed(entry, None, self.pronouncer)
            change()
        except VocabularyError as error:
            self._refuse(f"“{entry.text}” cannot be used: {error}" if entry else str(error))
            return False
        self._note_edit(summary, (entry,) if entry else ())
        return True

    def _note_edit(self, summary: str, recent: Sequence[Entry], warning: str = "") -> None:
        if self._is_behind():
            self._edited, self._recent = True, recent
            self._publish(summary, warning)

    def _is_behind(self) -> bool:
        return self.store.entries is not self.entries or self.store.plan != self.plan

    def _publish(self, summary: str, warning: str = "") -> None:
        self._warning, self._scope, self.plan = warning, None, self.store.plan
        self.entries, self._summary, self._due = self.store.entries, summary, True
        self._controller.set_entries(self.entries, self.plan)
        self.changed.emit()
        self._report(f"{summary}…", warning)

    def _follow_up(self) -> None:
        """Saving and assessing wait until the recogniser has the edit, or they would take its share of the GIL."""
        if not self._due:
            return
        self._due = False
        if self._edited:
            self._save()
        entries, recent, model = self.entries, self._recent, self._controller.recognizer.model
        listening = self._controller.phone.listening()
        self._assessor.submit("assess", lambda: assess(entries, listening, model, recent), self._show, self._refuse)

    def _show(self, assessment: Assessment) -> None:
        if assessment.entries is not self.entries:
            return
        before, self.assessment = self.assessment, assessment
        if self._summary:
            summary = f"{self._summary}: {describe_growth(before, assessment)}." if before else f"{self._summary}."
            sound_alike = assessment.sound_alikes.get(self.last_edited)
            self._report(summary, self._warning, f"It sounds like “{sound_alike}”." if sound_alike else "")
        self.assessed.emit()

    def _poll_file(self) -> None:
        """A save also brings in another window's edits, and one that failed is tried again."""
        stamp = _stamp(self.store.path)
        if self._files.idle and (stamp != self._stamp or (self._edited and self._saving_problem)):
            self._stamp = stamp
            self._save()

    def _save(self) -> None:
        store = self.store
        self._files.submit("save", store.save, lambda _: self._saved(store), self._report_saving)

    def _saved(self, store: VocabularyStore) -> None:
        if store is self.store:
            self._report_saving(store.problem or "")
            if self._is_behind():
                self._recent = ()
                self._publish("Took in another window's edits")

    def _report_saving(self, problem: str) -> None:
        if problem != self._saving_problem:
            self._saving_problem = problem
            self.saving_problem.emit(problem)


def _stamp(path: Path) -> tuple[int, ...]:
    """Something that changes when the file does."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_ino, status.st_mtime_ns, status.st_size


def _count(entries: int) -> str:
    return "1 entry" if entries == 1 else f"{entries:,} entries"
