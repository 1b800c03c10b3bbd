"""How a flash image is laid out: headers of 32-bit words, and then the arrays and columns that they point to."""

import struct
import zlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

VERSION = 4
WIDTH_BITS = 5
_PREFIX = struct.Struct("<4s3I")  # the tag, the version, the length and the checksum
_LEAD_WORDS = 6  # with the phones' count and checksum


class Column(NamedTuple):
    """Numbers from 0 up, each in as many bits as the largest needs."""

    part: str
    values: Sequence[int] | np.ndarray


# A word of a header: a number, a column, or an array with the part of the flash that it counts for.
Field = int | Column | tuple[str, np.ndarray | bytes]


@dataclass(frozen=True)
class Image:
    data: bytes
    parts: dict[str, int] = field(compare=False)  # they add up to the length of `data`
    header_bytes: int = field(compare=False)  # from one header to the next


def c_string(text: str) -> bytes:
    return text.replace("\0", " ").encode(errors="replace") + b"\0"


def text_pool(texts: Iterable[str]) -> tuple[bytes, list[int]]:
    """With where each starts. A text that ends another lies within it."""
    strings, pool, starts = list(map(c_string, texts)), bytearray(), dict[bytes, int]()
    for string in sorted(set(strings), key=lambda each: each[::-1], reverse=True):
        if not pool.endswith(string):
            pool += string
        starts[string] = len(pool) - len(string)
    return bytes(pool), [starts[string] for string in strings]


def _packed(values: np.ndarray) -> tuple[bytes, int]:
    width = max(int(values.max(initial=0)).bit_length(), 1)
    bits = np.unpackbits(values.view(np.uint8).reshape(-1, 4), axis=1, bitorder="little")[:, :width]
    return np.packbits(bits, bitorder="little").tobytes(), width


def lay_out(tag: bytes, phones: Sequence[str], header_part: str, *headers: Sequence[Field]) -> Image:
    """A field that is the same object in several headers is stored once. From each header on, it is an image too."""
    header_bytes = 4 * (_LEAD_WORDS + len(headers[0]))
    data, parts = bytearray(header_bytes * len(headers)), Counter({header_part: header_bytes * len(headers)})
    places: dict[int, tuple[int, int]] = {}  # each field's offset, and a column's width
    for each in (each for fields in headers for each in fields if isinstance(each, tuple)):
        if id(each) not in places:
            if isinstance(each, Column):
                contents, width = _packed(np.array(each.values, "<u4"))
            else:
                contents, width = each[1] if isinstance(each[1], bytes) else each[1].tobytes(), 0
            places[id(each)] = len(data), width
            data += contents + bytes(-len(contents) % 4)
            parts[each[0]] += len(data) - places[id(each)][0]
    if any(width for _, width in places.values()):  # the core reads the word after a cell too
        data += bytes(4)
        parts[header_part] += 4

    def word(each: Field, start: int) -> int:
        if not isinstance(each, tuple):
            return each
        offset, width = places[id(each)]
        return (offset - start) // 4 << WIDTH_BITS | width - 1 if width else offset - start

    for number, fields in reversed(list(enumerate(headers))):
        start = number * header_bytes
        words = len(phones), zlib.crc32(" ".join(phones).encode()), *(word(each, start) for each in fields)
        struct.pack_into(f"<{len(words)}I", data, start + _PREFIX.size, *words)
        _PREFIX.pack_into(data, start, tag, VERSION, len(data) - start, zlib.crc32(data[start + _PREFIX.size :]))
    return Image(bytes(data), dict(+parts), header_bytes)
