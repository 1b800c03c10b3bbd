"""Edited copies of a user's list, which has no room for all that the editor adds and is left as it is.

A copy is named `STEM-DATE-TIME-PLACE.json`, where PLACE is a digest of the list's path. Release 9cad8fa left PLACE out.
"""

import hashlib
import os
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from vsrphone.design.entry import Entry
from vsrphone.design.store import VocabularyStore
from vsrphone.paths import config_folder

_STAMP = "%Y%m%d-%H%M%S"
_MOST_READ = 20


class Copy(NamedTuple):
    path: Path
    saved: datetime
    difference: str  # from the list as it is now

    @property
    def caption(self) -> str:
        return f"{self.saved.day} {self.saved:%b %Y, %H:%M}: {self.difference}"


def new_copy_path(original: Path) -> Path:
    """A name that no copy has yet. The file appears with the first edit."""
    stem = os.fsencode(original.stem[:100])[:200].decode(errors="ignore")  # a name has 255 bytes
    moment = datetime.now()
    while (path := _folder() / f"{stem}-{moment:{_STAMP}}-{_place(original)}.json").exists():
        moment += timedelta(seconds=1)
    return path


def find_copies(original: Path, entries: Sequence[Entry]) -> list[Copy]:
    """The copies that differ from the list's `entries`, the last edited first."""
    stems = {original.stem[:100], new_copy_path(original).name.rsplit("-", 3)[0]}
    pattern = re.compile(rf"(?:{'|'.join(map(re.escape, stems))})-\d{{8}}-\d{{6}}(?:-([0-9a-f]{{8}}))?\.json")
    try:
        named = [(path, match[1]) for path in _folder().iterdir() if (match := pattern.fullmatch(path.name))]
        dated = sorted(((path.stat().st_mtime, path, place or "") for path, place in named), reverse=True)
    except OSError:
        return []
    copies, present = [], {(entry.text, entry.screen): entry for entry in entries} if dated else {}
    for saved_s, path, place in dated[:_MOST_READ]:
        store = VocabularyStore(path)
        edited = {(entry.text, entry.screen): entry for entry in store.entries}
        common = edited.keys() & present.keys()
        # A copy from another folder is this list's only if the list seems to have been moved.
        ours = place in ("", _place(original)) or 2 * len(common) > len(present)
        counts = {
            "added": len(edited) - len(common),
            "changed": sum(edited[key] != present[key] for key in common),
            "deleted": len(present) - len(common),
        }
        if ours and not store.problem and any(counts.values()):
            difference = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
            copies.append(Copy(path, datetime.fromtimestamp(saved_s), difference))
    return copies


def _folder() -> Path:
    return config_folder() / "edited"


def _place(original: Path) -> str:
    return hashlib.sha256(os.fsencode(original.resolve())).hexdigest()[:8]
