"""The vocabulary being edited: undo and redo, and saving that loses nobody's work."""

import glob
import threading
from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import compress, count
from operator import is_not
from pathlib import Path
from typing import NamedTuple

from vsrphone.design.design import Note, Plan
from vsrphone.design.document import NewerFormatError, Stored, format_document, parse_document
from vsrphone.design.entry import Entry
from vsrphone.errors import VocabularyError
from vsrphone.limits import MAX_ENTRIES
from vsrphone.storage import write_atomically
from vsrphone.text import MAX_TEXT_BYTES, decode_text, read_bytes

UNDO_STEPS = 100
_LOCK_WAIT_SECONDS = 10

Entries = tuple[Entry, ...]


class _Edit(NamedTuple):
    """At `row`, `old` gave way to `new`. `plans` are those before and after, if the plan changed too."""

    row: int
    old: Entries
    new: Entries
    plans: tuple[Plan, Plan] | None = None

    def reversed(self) -> "_Edit":
        return _Edit(self.row, self.new, self.old, self.plans and self.plans[::-1])


class VocabularyStore:
    """Edits change `entries` at once, in memory. `save` writes them, and may run on another thread.

    If the file cannot be read, `problem` says why and the store starts from `default_entries`. The first save then
    moves a damaged file aside. A file from a newer release is left where it is, and nothing is saved.
    """

    def __init__(self, path: Path | str, default_entries: Iterable[Entry] = (), plan: Plan | None = None) -> None:
        self.path = Path(path)
        self.problem: str | None = None
        self.entries: Entries = tuple(default_entries)
        self.plan = plan or Plan()
        self.notes: tuple[Note, ...] = ()  # on the file as it was opened
        self.migrated = False  # whether the file was of version 1
        self._undo: deque[_Edit] = deque(maxlen=UNDO_STEPS)
        self._redo: list[_Edit] = []
        self._editing = threading.RLock()
        self._saving = threading.Lock()
        self._saved_bytes: bytes | None = None
        try:
            if (data := self._read()) is not None:
                (self.entries, stored, self.notes), self._saved_bytes = self._parse(data), data
                self.plan, self.migrated = stored or self.plan, not stored
        except VocabularyError as error:
            self.problem = f"{error}. The file is kept, and the default vocabulary is in use."
        self._saved_entries, self._saved_plan = self.entries, self.plan

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

    def add(self, entries: Iterable[Entry]) -> int:
        """Append those that are not there yet, as one step, and return how many."""
        with self._editing:
            fresh = dict.fromkeys(entries)
            texts = {entry.text for entry in fresh}
            for known in [entry for entry in self.entries if entry.text in texts]:
                fresh.pop(known, None)
            self._do(_Edit(len(self.entries), (), tuple(fresh)))
            return len(fresh)

    def replace(self, row: int, entry: Entry) -> None:
        with self._editing:
            self._do(_Edit(row, (self.entries[row],), (entry,)))

    def remove(self, rows: Iterable[int]) -> None:
        with self._editing:
            if gone := set(rows):
                span = range(min(gone), max(gone) + 1)
                kept = tuple(self.entries[row] for row in span if row not in gone)
                self._do(_Edit(span.start, self.entries[span.start : span.stop], kept))

    def set_entries(self, entries: Iterable[Entry]) -> None:
        with self._editing:
            self._do(_difference(self.entries, tuple(entries)))

    def update(self, change: Callable[[Entries], Iterable[Entry]]) -> None:
        """Set the entries to what `change` makes of them. No save can bring in another window's edits in between."""
        with self._editing:
            self.set_entries(change(self.entries))

    def rearrange(self, change: Callable[[Entries, Plan], tuple[Iterable[Entry], Plan]]) -> None:
        """Like `update`, for a change of the screens too, in one step."""
        with self._editing:
            entries, plan = change(self.entries, self.plan)
            plans = (self.plan, plan) if plan != self.plan else None
            self._do(_difference(self.entries, tuple(entries))._replace(plans=plans))

    def change_plan(self, change: Callable[[Plan], Plan]) -> None:
        """Without a step to undo."""
        with self._editing:
            self.plan = change(self.plan)

    def undo(self) -> None:
        with self._editing:
            if self._undo:
                self._redo.append(self._undo.pop())
                self._take(self._redo[-1].reversed())

    def redo(self) -> None:
        with self._editing:
            if self._redo:
                self._undo.append(self._redo.pop())
                self._take(self._undo[-1])

    def save(self) -> bool:
        """Write the entries, and return whether edits from another window were merged into them first.

        Raises `VocabularyError` if it cannot. The file is then as it was, and the edits wait for the next save.
        """
        from filelock import FileLock, Timeout  # it imports asyncio, which would slow every start

        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self._saving, FileLock(f"{self.path.resolve()}.lock", timeout=_LOCK_WAIT_SECONDS):
                merged = self._merge_file()
                self._write()
                return merged
        except Timeout:
            raise VocabularyError(f"{self.path}: not saved: another window is holding the file") from None
        except OSError as error:
            raise VocabularyError(f"{self.path}: not saved: {error.strerror}") from None

    def save_as(self, path: Path | str) -> None:
        """Write the entries over whatever is at `path`, and go on there. Raises `VocabularyError` if it cannot."""
        with self._saving:
            before = self.path, self._saved_bytes
            self.path, self._saved_bytes = Path(path), None
            try:
                self._write()
            except (OSError, VocabularyError) as error:
                self.path, self._saved_bytes = before
                raise VocabularyError(
                    f"{path}: not saved: {error.strerror}" if isinstance(error, OSError) else str(error)
                ) from None
            self.problem = None

    def _take(self, edit: _Edit) -> None:
        self.entries = _apply(edit, self.entries)
        if edit.plans:
            self.plan = _merge_plans(*edit.plans, self.plan)

    def _do(self, edit: _Edit) -> None:
        if len(self.entries) + len(edit.new) - len(edit.old) > MAX_ENTRIES:
            raise VocabularyError(f"a vocabulary holds at most {MAX_ENTRIES:,} entries")
        if edit.old != edit.new or edit.plans:
            self._take(edit)
            self._undo.append(edit)
            self._redo.clear()

    def _read(self) -> bytes | None:
        try:
            return read_bytes(self.path) if self.path.exists() else None
        except OSError as error:
            raise VocabularyError(f"{self.path}: {error.strerror}") from None

    def _parse(self, data: bytes) -> Stored:
        return parse_document(decode_text(data, str(self.path)), str(self.path))

    def _merge_file(self) -> bool:
        data = self._read()
        if data is None or data == self._saved_bytes:
            self._saved_bytes = data
            return False
        try:
            theirs, plan, _ = self._parse(data)
        except NewerFormatError:
            raise
        except VocabularyError as error:
            names = (self.path.with_name(f"{self.path.name}.damaged-{n}") for n in count(1))
            kept = self.path.resolve().rename(next(name for name in names if not name.exists()))
            self.problem, self._saved_bytes = f"{error}. The file is kept as {kept.name}.", None
            return False
        with self._editing:
            self.entries = _merge(self._saved_entries, self.entries, theirs)
            plan = plan or self._saved_plan
            self.plan = _merge_plans(self._saved_plan, self.plan, plan)
            self._saved_entries, self._saved_plan, self._saved_bytes = theirs, plan, data
        return True

    def _write(self) -> None:
        with self._editing:
            entries, plan = self.entries, self.plan
        if entries is self._saved_entries and plan == self._saved_plan and self._saved_bytes is not None:
            return
        data = format_document(entries, plan)
        if len(data) > MAX_TEXT_BYTES or len(entries) > MAX_ENTRIES:
            limits = f"{MAX_ENTRIES:,} entries or {MAX_TEXT_BYTES >> 20} MB"
            raise VocabularyError(f"{self.path}: not saved: past the limit of {limits}")
        # Under the lock, a temporary file can only be left over from a process that was killed.
        for leftover in self.path.parent.glob(f".{glob.escape(self.path.name)}.*.tmp"):
            leftover.unlink(missing_ok=True)
        write_atomically(self.path, data)
        self._saved_entries, self._saved_plan, self._saved_bytes = entries, plan, data


def _difference(old: Entries, new: Entries) -> _Edit:
    shortest = min(len(old), len(new))
    head = next(compress(count(), map(is_not, old, new)), shortest)
    tail = min(next(compress(count(), map(is_not, reversed(old), reversed(new))), shortest), shortest - head)
    return _Edit(head, old[head : len(old) - tail], new[head : len(new) - tail])


def _apply(edit: _Edit, entries: Entries) -> Entries:
    end = edit.row + len(edit.old)
    if entries[edit.row : end] == edit.old:
        return (*entries[: edit.row], *edit.new, *entries[end:])  # a new tuple, by which an edit is noticed
    # Another window's edits have moved the rows, so go by content.
    return _merge(edit.old, edit.new, entries)


def _merge(base: Sequence[Entry], mine: Sequence[Entry], theirs: Sequence[Entry]) -> Entries:
    """`theirs`, changed as `base` was changed into `mine`. If both changed one entry, both versions stay."""
    before, after, merged = Counter(base), Counter(mine), list(theirs)
    other = Counter(theirs)
    removed = (before - after) - (before - other)
    added = (after - before) - (other - before)
    if removed:
        merged = [entry for entry in merged if not _take(removed, entry)]
    for row, entry in enumerate(mine):
        if _take(added, entry):
            merged.insert(row if row < len(base) else len(merged), entry)
    return tuple(merged)


def _merge_plans(base: Plan, mine: Plan, theirs: Plan) -> Plan:
    if theirs == base or mine == base:
        return mine if theirs == base else theirs
    kept = [name for name in mine.screens if name in theirs.screens or name not in base.screens]
    added = [name for name in theirs.screens if name not in base.screens and name not in kept]
    changed = {name: value for name, value in vars(mine).items() if value != getattr(base, name)}
    return replace(replace(theirs, **changed), screens=(*kept, *added) or mine.screens)


def _take(stock: Counter[Entry], entry: Entry) -> bool:
    if not stock.get(entry):
        return False
    stock[entry] -= 1
    return True
