"""A design's takes, kept between runs as a manifest, with the audio that the bench itself has made."""

import contextlib
import hashlib
import io
import os
import re
import uuid
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from vsrphone.audio.convert import RATE
from vsrphone.audio.manifest import Clip, read_manifest
from vsrphone.errors import AudioError
from vsrphone.evaluation.takes import write_manifest
from vsrphone.language.codes import ENGLISH
from vsrphone.paths import config_folder
from vsrphone.storage import write_atomically

MAX_TAKES = 20_000
_LOCK_WAIT_S = 10
_FOLDER = "takes"


@contextlib.contextmanager
def _naming_faults(what: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.strerror else "another window is using them"
        raise AudioError(f"{what}: {cause}") from None


class TakeStore:
    """Each change starts from the manifest on the disk, so that two windows lose none of each other's takes."""

    def __init__(self, folder: Path) -> None:
        self.folder = Path(os.path.abspath(folder))
        self.manifest = self.folder / "takes.jsonl"

    @property
    def title(self) -> str:
        return "The phone" if self.folder.name == _FOLDER else self.folder.name.rpartition("-")[0]

    def load(self) -> list[Clip]:
        return read_manifest(self.manifest) if self.manifest.exists() else []

    def keep_sound(self, samples: np.ndarray, text: str, speaker: str) -> Clip:
        """Write samples at 8 kHz into the folder, as a clip to `add`."""
        name = "-".join(re.findall("[a-z0-9]+", text.lower()))[:40] or "other"
        clip = Clip(self.folder / f"{name}-{uuid.uuid4().hex[:8]}.flac", text=text, speaker=speaker)
        soundfile.write(content := io.BytesIO(), samples, RATE, format="FLAC")
        with _naming_faults("The take was not saved"):
            write_atomically(clip.path, content.getvalue())
        return clip

    def add(self, clips: Iterable[Clip], in_place_of: Callable[[Clip], bool] = lambda _: False) -> list[Clip]:
        """Return all takes. A stretch of audio that is there already only gets its new label."""
        added = [replace(clip, path=Path(os.path.abspath(clip.path))) for clip in clips]
        return self._change(lambda before: [*(clip for clip in before if not in_place_of(clip)), *added])

    def relabel(self, clips: Iterable[Clip], **labels: str) -> list[Clip]:
        chosen, changes = {clip.sound for clip in clips}, dict[str, Any](labels)
        return self._change(lambda before: [replace(c, **changes) if c.sound in chosen else c for c in before])

    def take_from(self, other: "TakeStore") -> list[Clip]:
        """Its takes, with copies of its own audio, so that either may remove them."""
        with _naming_faults("The takes were not copied"):
            return self.add(other._copied_to(self.folder))

    def _change(self, change: Callable[[list[Clip]], list[Clip]]) -> list[Clip]:
        from filelock import FileLock  # it imports asyncio, which would slow every start

        with _naming_faults("The takes were not saved"):
            self.folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / ".lock", _LOCK_WAIT_S):
                before = self.load()
                takes = list({clip.sound: clip for clip in change(before)}.values())
                if len(takes) > MAX_TAKES:
                    raise AudioError(f"That would make {len(takes):,} takes; the test bench holds {MAX_TAKES:,}")
                if takes:
                    write_manifest(self.manifest, takes)
                else:
                    self.manifest.unlink(missing_ok=True)
                self.delete_sounds({clip.path for clip in before} - {clip.path for clip in takes})
        return takes

    def remove(self, unwanted: Callable[[Clip], bool]) -> list[Clip]:
        return self.add((), unwanted)

    def delete_sounds(self, paths: Iterable[Path]) -> None:
        """Only the store's own: a file that the user pointed at is never deleted."""
        for path in filter(self.owns, paths):
            path.unlink(missing_ok=True)

    def export(self, manifest: Path) -> int:
        """Write the takes as a manifest, with the store's own audio in a folder beside it. Returns their number."""
        with _naming_faults("The takes were not saved"):
            write_manifest(manifest, takes := self._copied_to(manifest.with_name(f"{manifest.stem}-audio")))
        return len(takes)

    def _copied_to(self, folder: Path) -> list[Clip]:
        takes = self.load()
        copies = {clip.path: folder / clip.path.name for clip in takes if self.owns(clip.path) and clip.path.exists()}
        for original, copy in copies.items():
            write_atomically(copy, original.read_bytes())
        return [replace(clip, path=copies.get(clip.path, clip.path)) for clip in takes]

    def owns(self, path: Path) -> bool:
        return path.parent == self.folder and bool(re.fullmatch(r".+-[0-9a-f]{8}\.flac", path.name))


def store_for(design: Path | None, language: str) -> TakeStore:
    """Of a file, or with None of the phone. The English phone has the folder that all designs once shared."""
    if design is None and language == ENGLISH:
        return TakeStore(config_folder() / _FOLDER)
    digest = hashlib.sha256(os.fsencode(design.resolve() if design else "")).hexdigest()[:12]
    stem = re.sub(r"[^\w .-]", "", design.stem)[:40].strip(". ") if design else "The phone"
    return TakeStore(config_folder() / _FOLDER / f"{stem} ({language})-{digest}")


def all_stores() -> list[TakeStore]:
    """Those that hold takes."""
    root = config_folder() / _FOLDER
    return [store for store in map(TakeStore, [root, *sorted(root.glob("*/"))]) if store.manifest.exists()]
