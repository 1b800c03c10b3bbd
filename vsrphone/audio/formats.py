"""The formats of audio files, as their first bytes show them."""

import re
from typing import NamedTuple

READABLE = "WAV, FLAC, Ogg, MP3, M4A, WebM, AAC, AMR, WMA, AIFF and CAF"
MIN_RATE, MAX_RATE = 4000, 768_000
SIGNATURE_BYTES = 16
ID3 = rb"ID3[\x02-\x04]\0.[\0-\x7f]{4}"
_MP3_SYNC = rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]"


class Format(NamedTuple):
    name: str
    demuxer: str  # FFmpeg's
    signature: bytes
    joint: bytes = b""  # where another file was joined on; it must not occur by chance inside one
    seeks: bool = False  # its index may follow its samples


# Raw samples may begin as these two do.
AAC = Format("AAC", "aac", rb"\xff[\xf0\xf1\xf8\xf9]", ID3)
MP3 = Format("MP3", "mp3", _MP3_SYNC, ID3 + rb"|APETAGEX|" + _MP3_SYNC + rb"....\0{7,32}(Xing|Info)")
_FORMATS = (
    Format("WAV", "wav", rb"R(IF[FX]|F64)....WAVE", rb"R(IF[FX]|F64)....WAVE"),
    Format("FLAC", "flac", rb"fLaC", rb"fLaC[\0\x80]\0\0\x22"),
    Format("Ogg", "ogg", rb"OggS", rb"OggS\0\x02"),
    Format("MP4 (M4A, 3GP, MOV)", "mov", rb"....(ftyp|moov|wide|mdat)", rb"\0\0\0.ftyp", seeks=True),
    Format("WebM or Matroska", "matroska", rb"\x1aE\xdf\xa3", rb"\x1aE\xdf\xa3.{1,8}B\x86\x81\x01"),
    Format("Windows Media", "asf", rb"0&\xb2u\x8ef", rb"0&\xb2u\x8ef\xcf\x11"),
    Format("AMR", "amr", rb"#!AMR", rb"#!AMR(-WB)?\n"),
    Format("WavPack", "wv", rb"wvpk", seeks=True),
    Format("Monkey's Audio", "ape", rb"MAC ", seeks=True),
    Format("AVI", "avi", rb"RIFF....AVI ", rb"RIFF....AVI ", seeks=True),
    Format("AIFF", "aiff", rb"FORM....AIF", rb"FORM....AIF[FC]", seeks=True),
    Format("CAF", "caf", rb"caff\0\x01", rb"caff\0\x01\0\0desc", seeks=True),
    Format("Sun AU", "au", rb"\.snd", rb"\.snd\0\0"),
    Format("Wave64", "w64", rb"riff\.\x91", rb"riff\.\x91\xcf\x11"),
    Format("NIST SPHERE", "nistsphere", rb"NIST_1A", rb"NIST_1A\n"),
    Format("Creative Voice", "voc", rb"Creative Voice", rb"Creative Voice"),
    AAC,
    MP3,
)
# FFmpeg may guess among these alone: left free, it would follow a playlist to other files and hosts.
# A recording of an MP3 stream may begin in the middle of a frame.
GUESSED = "mp3,ircam,pvf,avr"
UNKNOWN = Format("", "", b"")


def by_signature(head: bytes) -> Format | None:
    return next((kind for kind in _FORMATS if re.match(kind.signature, head, re.DOTALL)), None)


def is_placeholder(frames: int) -> bool:
    """An encoder that reads a streamed WAV and writes to a pipe passes its made-up length on, as a count of frames."""
    return any(abs(frames * size - limit) <= 8192 for size in (1, 2, 3, 4, 6, 8) for limit in (1 << 31, 1 << 32))


def has_header(head: bytes) -> bool:
    """Whether a stream that begins so is surely no raw PCM."""
    return by_signature(head) not in (None, AAC, MP3) or bool(re.match(ID3, head, re.DOTALL))


def why_unreadable(head: bytes, piped: bool) -> str:
    """The reason, for a user, why nothing could be decoded of a file that begins so."""
    if not head:
        return "no audio arrived" if piped else "the file is empty"
    if head.startswith(b"MThd"):
        return "MIDI holds notes, not sound"
    if has_header(head) or (by_signature(head) and not piped):
        return f"this {(by_signature(head) or MP3).name} file is cut off, damaged, or in a coding that cannot be read"
    problem = "no header of a known format arrived" if piped else f"not an audio file; {READABLE} can be read"
    return f"{problem}; raw PCM needs standard input and --rate"
