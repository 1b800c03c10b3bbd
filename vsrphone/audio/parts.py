"""Where each file in a stream of bytes ends. FFmpeg would stop at a wrong length or a joined file without a word."""

import contextlib
import io
import re
import struct
import tempfile
from collections.abc import Iterator

from vsrphone.audio.formats import ID3, UNKNOWN, by_signature
from vsrphone.errors import AudioError

_MAX_SPOOLED_BYTES = 4 << 30
_READ_BYTES = 1 << 16
_HEAD_BYTES = 192
_LONGEST_JOINT = 48
_MP3_DECODER_DELAY = 529
_LONGEST_HEADER = 16 << 20
_LONGEST_TRAILER = 256
# Programs that write a header before they know the length put in a number near 2**31 or 2**32, or -1.
_PLACEHOLDERS = (range(2_000_000_000, 1 << 32), range(1 << 62, 1 << 64))
_NO_LENGTH = 4 * b"\xff"
# A tag, or a chunk's name, to which a size under 16 MB is added. Samples hardly ever look like that.
_METADATA = rb"ID3|TAG|APETAGEX|[A-Za-z_(][\w )]{3}"
# Each container's chunk that describes the samples, and the one that holds them.
_CHUNKS = {"wav": (b"fmt ", b"data"), "aiff": (b"COMM", b"SSND"), "mov": (b"moov", b"mdat")}
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_RAW_NAMES = {(_PCM, 8): "u8", (_PCM, 16): "s16", (_PCM, 24): "s24", (_PCM, 32): "s32", (_FLOAT, 32): "f32"}


class ByteStream:
    """A file or pipe with look-ahead. A pipe is never asked for more than is needed, so it stays live."""

    def __init__(self, file: io.BufferedIOBase) -> None:
        self.file, self.ahead = file, bytearray()

    def peek(self, count: int, offset: int = 0) -> bytes:
        """Bytes that stay unread; fewer than `count` only at the end."""
        while len(self.ahead) < offset + count and (data := self.file.read1(_READ_BYTES)):
            self.ahead += data
        return bytes(self.ahead[offset : offset + count])

    def read1(self, count: int = _READ_BYTES, before: bytes = b"") -> bytes:
        """What has arrived, up to `count` bytes and up to the next match of the pattern `before`."""
        if len(self.peek(_LONGEST_JOINT if before else 1)) == _LONGEST_JOINT:
            count = min(count, len(self.ahead) - _LONGEST_JOINT + 1)
        if before and (found := re.compile(before, re.DOTALL).search(self.ahead, 0, count + _LONGEST_JOINT)):
            count = min(count, found.start())
        data = self.peek(min(count, len(self.ahead)))
        del self.ahead[:count]
        return data

    def skip_to(self, pattern: bytes) -> None:
        """Or to the end."""
        while self.read1(before=pattern):
            pass

    def skip_tags(self) -> None:
        """Taggers put ID3 and APE tags before and after any kind of file."""
        while re.match(ID3 + b"|APETAGEX|TAG", head := self.peek(10), re.DOTALL):
            if head.startswith(b"ID3"):
                size = sum(byte << 7 * place for place, byte in enumerate(head[:5:-1])) + (20 if head[5] & 16 else 10)
            elif head.startswith(b"APE"):  # a header states what follows it, and a footer what came before
                size = 32 + int.from_bytes(self.peek(4, 12), "little") * (self.peek(1, 23) >= b"\xa0")
            else:
                size = 128
            while size and (data := self.read1(size)):
                size -= len(data)
            if self.peek(4) == bytes(4):  # padding that the tag does not count
                self.skip_to(rb"[^\0]")


def _as_raw(coding: bytes, little: bool) -> dict[str, str]:
    """A WAV's plain samples in the terms of FFmpeg's raw demuxers, from its `fmt ` chunk; nothing for other codings.

    FFmpeg's WAV demuxer holds a live pipe back for 64 KB, and takes big-endian samples for little-endian ones.
    """
    tag, channels, rate, frame_bytes, bits, extended = struct.unpack(
        "<>"[not little] + "HHI4xHH8xH", coding.ljust(26, b"\0")
    )
    name = _RAW_NAMES.get((extended if tag == _EXTENSIBLE else tag, bits))
    if not name or not rate or not 0 < channels * bits == 8 * frame_bytes:
        return {}
    order = "" if bits == 8 else "le" if little else "be"
    return {"format": name + order, "sample_rate": str(rate), "ch_layout": f"{channels}C"}


class _Stretch:
    """Part of a file, as a file of its own."""

    def __init__(self, file: io.BufferedIOBase, start: int, size: int) -> None:
        self._file, self._start, self._size, self._place = file, start, size, 0

    def tell(self) -> int:
        return self._place

    def seek(self, offset: int, whence: int) -> int:
        self._place = max(0, offset + (0, self._place, self._size)[whence])
        return self._place

    def read(self, count: int) -> bytes:
        self._file.seek(self._start + min(self._place, self._size))
        data = self._file.read(max(0, min(count, self._size - self._place)))
        self._place += len(data)
        return data


class Part:
    """The next file of a stream, for PyAV to read."""

    def __init__(self, stream: ByteStream) -> None:
        self._stream, self.head = stream, stream.peek(_HEAD_BYTES)
        kind = by_signature(self.head) or UNKNOWN
        self.demuxer, self._joint, self._seeks = kind.demuxer, kind.joint, kind.seeks
        self.cut_off = False
        self.opening: dict[str, str] = {"format": self.demuxer} if self.demuxer else {}  # what FFmpeg is told
        self._sure_bytes = 1  # that are this file's, whatever they look like
        self._trailer = b""  # what ends it after those, where its header states a length
        self._tail = b""
        self._interruption: BaseException | None = None
        if self.demuxer in _CHUNKS and not (self.demuxer == "mov" and stream.file.seekable()):
            self._find_samples()
        while self.demuxer == "ogg" and stream.peek(6, self._sure_bytes - 1) == b"OggS\0\2":
            self._sure_bytes += 28 + sum(stream.peek(1, self._sure_bytes + 26))  # each track has a first page

    @contextlib.contextmanager
    def opened(self) -> Iterator[object]:
        """Itself, or where FFmpeg has to seek, its place in the file or a copy of what the pipe brings."""
        file, blocks = self._stream.file, iter(lambda: self._read(_READ_BYTES), b"")
        if not self._seeks:
            yield self
        elif file.seekable():
            start = file.tell() - len(self._stream.ahead)
            size, resume = sum(map(len, blocks)), file.tell()
            try:
                yield _Stretch(file, start, size)
            finally:
                file.seek(resume)
        else:
            with tempfile.TemporaryFile() as copy:
                for block in blocks:
                    copy.write(block)
                    if copy.tell() > _MAX_SPOOLED_BYTES:
                        raise AudioError(f"a pipe in this format may have {_MAX_SPOOLED_BYTES >> 30} GB; name the file")
                yield _Stretch(copy, 0, copy.tell())

    def read(self, count: int) -> bytes:
        try:
            data = b"" if self._interruption else self._read(count)
        except BaseException as error:  # Ctrl+C would be lost on its way through FFmpeg
            self._interruption, data = error, b""
        if self.demuxer == "ogg":
            self._tail = self._tail[-_READ_BYTES:] + data
        return data

    def finish(self) -> bool:
        """Go on to the next file. Returns whether there is one."""
        if self._interruption:
            raise self._interruption
        if page := self._last_ogg_page():
            lacing = page[27 : 27 + sum(page[26:27])]
            self.cut_off |= len(page) < 27 + sum(page[26:27]) + sum(lacing)
        if not self.demuxer:  # a pipe of raw samples may never end
            return False
        self._stream.skip_to(self._joint)
        self._stream.skip_tags()
        return bool(self._stream.peek(1))

    def mp3_length(self) -> tuple[int, int]:
        """Its Xing header's count of frames and of padding samples. FFmpeg drops them where it cannot seek."""
        if not (found := re.search(rb"(?:Xing|Info)\0\0\0\x0f(....).{130}(..)", self.head, re.DOTALL)):
            return 0, 0
        return int.from_bytes(found[1]), max(0, int.from_bytes(found[2]) % 4096 - _MP3_DECODER_DELAY)

    def ogg_granule(self) -> int:
        """The samples up to the end of the last page that was read."""
        return int.from_bytes(self._last_ogg_page()[6:14], "little", signed=True)

    def _last_ogg_page(self) -> bytes:
        return b"".join(self._tail.rpartition(b"OggS\0")[1:])

    def _find_samples(self) -> None:
        """A writer that streams, or is killed, leaves a wrong length. So FFmpeg is told none, and `_read` judges."""
        stream, boxes = self._stream, self.demuxer == "mov"
        description, samples = _CHUNKS[self.demuxer]
        little, place, long_size = self.head.startswith((b"RIFF", b"RF64")), 0 if boxes else 12, 0
        coding = b""
        while place < _LONGEST_HEADER and len(chunk := stream.peek(8, place)) == 8:
            name, place = chunk[4:] if boxes else chunk[:4], place + 8
            size = int.from_bytes(chunk[:4] if boxes else chunk[4:], "little" if little else "big")
            self._seeks &= name != description
            if name in (samples, b"moov"):
                break
            if name == b"fmt ":
                coding = stream.peek(26, place)
            if name == b"ds64":
                long_size = int.from_bytes(stream.peek(8, place + 8), "little")
            place += max(0, size - 8) if boxes else size + size % 2
        if boxes or self._seeks or len(chunk) < 8 or name != samples:
            return
        self._sure_bytes, size = place, long_size or size
        if not any(size in placeholders for placeholders in _PLACEHOLDERS):
            self._sure_bytes += size
            self._trailer = rb"\0?(%b|%b)" % (_METADATA + (rb"...\0" if little else rb"\0"), self._joint)
        if raw := _as_raw(coding, little):
            self.opening, self._sure_bytes = raw, self._sure_bytes - place
            del stream.ahead[:place]
        else:
            stream.ahead[:8] = self.head[:4].replace(b"RF64", b"RIFF") + _NO_LENGTH
            stream.ahead[place - 4 : place] = _NO_LENGTH

    def _read(self, count: int) -> bytes:
        stream = self._stream
        if self._sure_bytes:
            data = stream.read1(min(count, self._sure_bytes))
            self._sure_bytes -= len(data)
            self.cut_off = not data and self._sure_bytes > 1  # some writers count a pad byte that they leave out
            return data
        if self._trailer:
            following = stream.peek(_LONGEST_TRAILER)
            if len(following) < _LONGEST_TRAILER or re.match(self._trailer, following, re.DOTALL):
                return b""
            self._trailer = b""
        return stream.read1(count, self._joint)
