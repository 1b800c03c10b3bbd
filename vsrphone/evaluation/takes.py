"""Takes, which are labelled clips: reading them from a folder, and writing them as a manifest."""

import json
import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path

from vsrphone.audio.manifest import Clip, read_manifest, read_manifests
from vsrphone.errors import AudioError
from vsrphone.storage import write_atomically
from vsrphone.text import read_text

MAX_FOLDER_FILES, MAX_FOLDER_DEPTH = 200_000, 8
SYNTHETIC = "synthetic"  # a synthetic voice's `speaker` begins so
_AUDIO = re.compile(r"\.(wav|flac|ogg|oga|opus|mp3|m4a|webm|aac|amr|wma|aiff?|caf)", re.IGNORECASE)
_LISTING = re.compile(r".*\.jsonl|metadata\.csv", re.IGNORECASE)
_TRANSCRIPTS = (".txt", ".lab", ".TXT")
_MAX_TRANSCRIPT_BYTES = 1 << 20


def is_synthetic(clip: Clip) -> bool:
    return clip.speaker.startswith(SYNTHETIC)


def place_of(clip: Clip) -> str:
    """Enough to find it by, without the path of the user's folders."""
    return f"{clip.path.name} at {clip.offset:.1f} s" if clip.offset else clip.path.name


def name_of(clip: Clip) -> str:
    return f"{clip.speaker}: {place_of(clip)}" if clip.speaker else place_of(clip)


def read_takes(source: str | os.PathLike[str], is_entry: Callable[[str], bool] = lambda _: False) -> list[Clip]:
    """From a manifest, or from a folder. `is_entry` decides between the texts that a file's path could stand for."""
    source = Path(source)
    if not source.is_dir():
        return read_manifest(source)
    files = list(islice(_files_in(source), MAX_FOLDER_FILES + 1))
    if len(files) > MAX_FOLDER_FILES:
        raise AudioError(f"{source}: holds more than the limit of {MAX_FOLDER_FILES:,} files")
    if listings := [path for path in files if path.parent == source and _LISTING.fullmatch(path.name)]:
        return read_manifests(listings)
    present, sounds = set(files), [path for path in files if _AUDIO.fullmatch(path.suffix)]
    if not sounds:
        raise AudioError(f"{source}: holds no audio files")
    return [Clip(path, text=_text_of(path, source, present, is_entry)) for path in sounds]


def _files_in(folder: Path) -> Iterator[Path]:
    """Without the hidden ones, such as the `._` file that macOS puts beside each."""

    def refuse(error: OSError) -> None:
        raise AudioError(f"{error.filename}: {error.strerror}")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        if len(Path(parent).relative_to(folder).parts) > MAX_FOLDER_DEPTH:
            raise AudioError(f"{parent}: lies deeper than the limit of {MAX_FOLDER_DEPTH} folders")
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (Path(parent, name) for name in sorted(names) if not name.startswith("."))


def _text_of(path: Path, root: Path, present: set[Path], is_entry: Callable[[str], bool]) -> str:
    if transcript := next((each for each in map(path.with_suffix, _TRANSCRIPTS) if each in present), None):
        return " ".join(read_text(transcript, _MAX_TRANSCRIPT_BYTES).split())
    unnumbered = re.sub(r"(?<=\S)([-_ ]+\d+|\s*\(\d+\))$", "", path.stem)
    names = [path.stem, unnumbered, path.stem.rstrip("0123456789"), path.stem.split(".")[0]]
    readings = [way for name in [*names, path.absolute().parent.name] for way in (name, _spaced(name))]
    return next(filter(is_entry, readings), _spaced(unnumbered if path.parent == root else path.parent.name))


def _spaced(name: str) -> str:
    return " ".join(re.sub("[-_]", " ", unicodedata.normalize("NFC", name)).split())


def write_manifest(path: Path, clips: Iterable[Clip]) -> None:
    """Audio within the manifest's folder is named from there, so that the folder can be moved. Raises `OSError`."""
    folder, lines = Path(os.path.abspath(path.parent)), []
    for clip in clips:
        audio = Path(os.path.abspath(clip.path))
        written = audio.relative_to(folder) if audio.is_relative_to(folder) else audio
        optional = {"offset": clip.offset, "duration": clip.duration, "speaker": clip.speaker}
        optional |= {"expected_action": clip.action, "ignored_as": clip.ignored_as}
        fields = {"audio_filepath": written.as_posix(), "text": clip.text}
        lines.append(json.dumps(fields | {name: value for name, value in optional.items() if value}) + "\n")
    write_atomically(path, "".join(lines).encode())
