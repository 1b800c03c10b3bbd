"""Labelled recordings, listed in NeMo's JSON Lines form: `audio_filepath`, `text`, `offset`, `duration`, `speaker`."""

import functools
import json
import os
import re
import unicodedata
import urllib.parse
import urllib.request
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vsrphone.audio.excerpts import Span, cut_excerpts
from vsrphone.audio.files import AudioFile
from vsrphone.audio.manifest_records import RecordError, records
from vsrphone.errors import AudioError, VocabularyError
from vsrphone.text import read_text

MAX_MANIFEST_BYTES = 256 << 20
TALK, NEAR_MISS = "talk", "near miss"
# Each field's names in other tools' manifests. The first that is there counts.
_PATH = (
    *("audio_filepath", "audio_filename", "audio_file", "audio_path", "wav_filename", "wav_path"),
    *("file_name", "filename", "file_path", "filepath", "path", "audio", "wav", "file"),
)
_TEXT = ("text", "transcript", "transcription", "sentence", "normalized_text", "txt", "label", "command")
_OFFSET = ("offset", "start", "start_time", "begin")
_END = ("end", "end_time", "stop")
_SPEAKER = ("speaker", "speaker_id", "client_id")
# A comma before exactly three digits may mark thousands.
_DECIMAL = re.compile(r"-?(\d+\.?\d*|\.\d+|0,\d+|\d+,(?!\d{3}$)\d+)([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Clip:
    """A stretch of a file, in seconds. Without a duration it runs to the file's end; without a text it is noise."""

    path: Path
    offset: float = 0.0
    duration: float | None = None
    text: str = ""
    speaker: str = ""
    action: str = ""  # that it should have, whatever its words do in a design
    ignored_as: str = ""  # TALK or NEAR_MISS

    @property
    def sound(self) -> tuple[Path, float, float | None]:
        """What stays when it gets another label."""
        return self.path, self.offset, self.duration


def _field(fields: dict[str, Any], names: tuple[str, ...]) -> tuple[str, Any]:
    return next(((name, fields[name]) for name in names if fields.get(name) is not None), (names[0], None))


def _seconds(fields: dict[str, Any], names: tuple[str, ...], unknown: tuple[int, ...] = ()) -> float | None:
    name, value = _field(fields, names)
    seconds = value
    if isinstance(value, str):
        seconds = float(value.replace(",", ".")) if _DECIMAL.fullmatch(value.strip()) else value.strip() or None
    if seconds is None or (type(seconds) is not bool and seconds in unknown):
        return None
    if type(seconds) not in (int, float) or not 0 <= seconds < 1e9:
        raise ValueError(f'"{name}" must be a number of seconds such as 1.25, not {json.dumps(value)[:40]}')
    return seconds


def _locate(written: str, folder: Path) -> Path:
    """The path as written, from the manifest's folder; or else the first other reading of it that names a file."""
    if os.path.lexists(folder / written):
        return folder / written
    name = written.strip().replace("\\", "/")
    if name.startswith("file://"):
        name = urllib.request.url2pathname(urllib.parse.urlsplit(name).path)
    # macOS stores accents apart from their letters, Common Voice keeps its audio in clips/, and NeMo's paths may
    # start at the working folder.
    names = [os.path.expanduser(unicodedata.normalize(form, name)) for form in ("NFC", "NFD")]
    readings = [start / name for start in (folder, folder / "clips", Path()) for name in names]
    return next((path for path in readings if os.path.isfile(path)), folder / written)


def _parse(fields: dict[str, Any], locate: Callable[[str], Path]) -> Clip:
    _, path = _field(fields, _PATH)
    if isinstance(path, dict):  # as Hugging Face's datasets write it
        path = path.get("path")
    name, text = _field(fields, _TEXT)
    if type(text) is int and name != "label":  # a label that is a number stands for a class
        text = str(text)
    for wanted, value in (("audio_filepath", path or None), ("text", text)):
        if not isinstance(value, str) or "\0" in value:
            raise ValueError(f'"{wanted}" is missing or is not a string')
    # Writers that do not know the duration put 0 or -1.
    offset, duration = _seconds(fields, _OFFSET) or 0.0, _seconds(fields, ("duration",), unknown=(0, -1))
    if duration is None and (end := _seconds(fields, _END, unknown=(0, -1))) is not None:
        if end <= offset:
            raise ValueError(f"the clip ends at {end:g} s, which is not after its start")
        duration = end - offset
    _, speaker = _field(fields, _SPEAKER)
    action, ignored_as = (str(fields.get(name) or "").strip() for name in ("expected_action", "ignored_as"))
    if ignored_as.lower() not in ("", TALK, NEAR_MISS):
        raise ValueError(f'"ignored_as" must be "{TALK}" or "{NEAR_MISS}"')
    speaker = "" if speaker is None else str(speaker)
    return Clip(locate(path), offset, duration, " ".join(text.split()), speaker, action, ignored_as.lower())


def read_manifest(path: str | os.PathLike[str]) -> list[Clip]:
    """The clips of a manifest. Relative audio paths start at the manifest's folder."""
    path, clips = Path(path), []
    locate = functools.cache(functools.partial(_locate, folder=path.parent))
    try:
        for line, fields in records(read_text(path, MAX_MANIFEST_BYTES), _PATH):
            try:
                clips.append(_parse(fields, locate))
            except ValueError as error:
                raise RecordError(line, error) from None
    except VocabularyError as error:
        raise AudioError(str(error)) from None
    except RecordError as error:
        raise AudioError(f"{path}, {error}") from None
    if not clips:
        raise AudioError(f"{path}: the manifest lists no clips")
    return clips


def read_manifests(paths: Iterable[str | os.PathLike[str]]) -> list[Clip]:
    return [clip for path in paths for clip in read_manifest(path)]


def group_by_file(clips: Iterable[Clip]) -> list[list[Clip]]:
    """The clips of each file, with the files in the order of their first clips."""
    groups: dict[Path, list[Clip]] = {}
    for clip in clips:
        groups.setdefault(clip.path, []).append(clip)
    return list(groups.values())


def load_clips_or_faults(clips: Iterable[Clip]) -> Iterator[tuple[Clip, np.ndarray, int] | AudioError]:
    """As `load_clips`, with an error in the place of each clip that cannot be read."""
    for group in group_by_file(clips):
        try:
            file = AudioFile(group[0].path)
        except AudioError as error:
            yield from [error] * len(group)
            continue
        with file:
            excerpts = cut_excerpts(file, [Span(clip.offset, clip.duration) for clip in group])
            for clip, excerpt in zip(group, excerpts, strict=True):
                yield excerpt if isinstance(excerpt, AudioError) else (clip, excerpt, file.sample_rate)


def load_clips(clips: Iterable[Clip]) -> Iterator[tuple[Clip, np.ndarray, int]]:
    """Yield each clip with its float32 mono samples and their rate, file by file, decoding each file once."""
    for loaded in load_clips_or_faults(clips):
        if isinstance(loaded, AudioError):
            raise loaded
        yield loaded
