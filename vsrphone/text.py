"""Text as people save it: the one place where a file's bytes become a string."""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import chardet

from vsrphone.errors import VocabularyError

MAX_TEXT_BYTES = 64 << 20

_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
_OTHER_KINDS = {
    b"PK\x03\x04": "a ZIP archive or an Office document",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "rich text (RTF)",
    b"\x1f\x8b": "a gzip archive",
    b"VSRP": "a compiled vsrphone file",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
# What other code pages look like when read as Windows-1252: Cyrillic, Greek or Asian text gives runs of accented
# letters; Mac Roman, DOS and Central European text puts signs and capitals inside words.
_NOT_WESTERN = re.compile("[\xa1-\xff]{4}|[a-z][À-ÖØ-ÞŽŠŒŸ‚ƒ†‡ˆ‰˜]|[A-Za-z][¡-¬¯-³µ¶¸-¿„‹›][a-z]")


def read_bytes(path: Path | str, limit_bytes: int = MAX_TEXT_BYTES) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(limit_bytes + 1)
    except OSError as error:
        raise VocabularyError(f"{path}: {error.strerror}") from None
    if len(data) > limit_bytes:
        raise VocabularyError(f"{path}: larger than the limit of {limit_bytes >> 20} MB")
    return data


def read_text(path: Path | str, limit_bytes: int = MAX_TEXT_BYTES) -> str:
    return decode_text(read_bytes(path, limit_bytes), str(path))


def encoding_of(data: bytes) -> str:
    """A codec's name. charset-normalizer would take short Windows-1252 text, such as "café", for UTF-16."""
    data = data.removesuffix(b"\x1a")
    found = chardet.detect(data, max_bytes=len(data) + 1, include_encodings=_ENCODINGS, compat_names=False)
    return found["encoding"] or "utf-8"


def decode_text(data: bytes, source: str) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252 as composed Unicode, with "\\n" ending lines. `source` names the file."""
    for signature, kind in _OTHER_KINDS.items():
        if data.startswith(signature):
            raise VocabularyError(f"{source}: this is {kind}; save it as plain text or CSV")
    encoding = encoding_of(data)
    try:
        text = "".join(_western_lines(data, source)) if encoding == "cp1252" else data.decode(encoding)
    except UnicodeDecodeError as error:
        problem = f"not valid {encoding.upper()} at byte {error.start}; the file is damaged, cut off or not text"
        raise VocabularyError(f"{source}: {problem}") from None
    # Joined files carry a mark at each seam, and DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\x00").replace("\r\r\n", "\n").replace("\r\n", "\n")
    text = text.replace("\r", "\n")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise VocabularyError(f"{source}: not a text file: line {line} holds the control code {ord(control[0])}")
    return unicodedata.normalize("NFC", text)


def _western_lines(data: bytes, source: str) -> Iterator[str]:
    """Line by line, because a UTF-8 file to which an old editor added a line holds both encodings."""
    for number, raw in enumerate(data.splitlines(keepends=True), 1):
        encoding = "ascii" if raw.isascii() else encoding_of(raw)
        line = raw.decode(encoding, "replace")
        if "\ufffd" in line or (encoding == "cp1252" and _NOT_WESTERN.search(line)):
            raise VocabularyError(f"{source}: line {number} is neither UTF-8 nor Windows-1252; save the file as UTF-8")
        yield line
