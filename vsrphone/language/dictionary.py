"""A pronouncing dictionary that is searched as it lies in its file, so that loading builds nothing.

`records` is a hash table. A word belongs to bucket `crc32(word) % buckets`, which spans
`records[starts[bucket]:starts[bucket + 1]]`. A record is RECORD, the word in UTF-8, and for each pronunciation VARIANT
and its phone indices. Neither mark occurs in UTF-8 or as a phone, so `bytes.find` does the look-up.
"""

import re
import unicodedata
import zlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from pathlib import Path

import numpy as np

from vsrphone import container
from vsrphone.errors import Skipped, VocabularyError
from vsrphone.limits import MAX_LINES, MAX_PHRASE_PHONES

KIND = container.Kind(b"DICT", "dictionary", 1)
SILENCE = "SIL"
MAX_PHONES = 250
_RECORD, _VARIANT = b"\xfe", b"\xfd"
_WORDS_PER_BUCKET = 4
_VARIANT_NUMBER = re.compile(r"(?<=.)\(\d+\)$")
_COMMENT = re.compile(r"^\s*(?:;;|##|//|#(?!\S))|\s(?:#|//|;;)")
# What may stand between a word and its phones: a table's delimiter, HTK's [output], and Kaldi's probabilities.
_LINE = re.compile(
    r"\s*(?P<word>[^\t]+(?=\t+[^\t]+$)|\w[^\s,;]*(?=[,;])|\S+)\s*(?:[,;=]\s*)?(?:\[[^\]]*\]\s*)?"
    r"(?:(?:\d*\.\d+(?:e-?\d+)?|\d+e-\d+|1(?=\s))\s*)*(?P<phones>.*)"
)
_WORD_POSITION = re.compile(r"[012]?(_[BEIS])?$")  # Kaldi's, after the stress
# The rest of ARPAbet, which older dictionaries use, and HTK's short pause.
_NEAREST = {"AX": "AH", "IX": "IH", "AXR": "ER", "UX": "UW", "DX": "T", "NX": "N", "HV": "HH", "SP": SILENCE}


def is_filler(word: str) -> bool:
    """Whether it is another tool's mark for a sentence's edge, a pause, a noise or an unknown word."""
    return word[:1] + word[-1:] in ("<>", "[]", "++") or word.lower() in (
        "-pau-",
        "!sil",
        "#0",
        "sent-start",
        "sent-end",
    )


def split_line(line: str) -> tuple[str, list[str]]:
    """The word of a dictionary's line, without its variant's number, and its phones. The word is "" in a comment."""
    if comment := _COMMENT.search(line):
        line = line[: comment.start()]
    if not (parts := _LINE.match(line.rstrip().rstrip(",;"))):
        return "", []
    return _VARIANT_NUMBER.sub("", " ".join(parts["word"].split())), parts["phones"].split(maxsplit=MAX_PHRASE_PHONES)


def model_phone(written: str, phones: Sequence[str]) -> str | None:
    """The one of `phones` that `written` stands for."""
    plain = _WORD_POSITION.sub("", written, count=1)
    names = (written.rstrip("012") or written, plain, plain.upper(), _NEAREST.get(plain.upper()))
    return next((name for name in names if name in phones), None)


class _Numbering(dict[str, int]):
    """From a phone as it is written to its place in `phones`, which grows unless it was given."""

    def __init__(self, phones: Sequence[str] | None) -> None:
        self.phones, self._fixed = list(phones or [SILENCE]), bool(phones)

    def __missing__(self, written: str) -> int:
        name = model_phone(written, self.phones) if self._fixed else written.rstrip("012") or written
        if name is None:
            raise VocabularyError(f"{written[:20]!r} is none of the model's phones: {' '.join(self.phones[1:])}")
        if name not in self.phones:
            if len(self.phones) == MAX_PHONES:
                raise OverflowError(f"more than the limit of {MAX_PHONES} different phones")
            self.phones.append(name)
        return self.setdefault(written, self.phones.index(name))


class Dictionary:
    def __init__(self, phones: Sequence[str], starts: Sequence[int], records: bytes) -> None:
        self.phones = tuple(phones)
        self.skipped: tuple[Skipped, ...] = ()  # the lines of its text that have a fault
        self._starts = starts
        self._buckets = len(starts) - 1
        self._records = records

    @classmethod
    def build(cls, phones: Sequence[str], words: Mapping[str, Sequence[bytes]]) -> "Dictionary":
        buckets = [bytearray() for _ in range(len(words) // _WORDS_PER_BUCKET + 1)]
        for word, variants in words.items():
            key = word.encode()
            buckets[zlib.crc32(key) % len(buckets)] += _RECORD + _VARIANT.join([key, *variants])
        return cls(phones, [0, *accumulate(map(len, buckets))], b"".join(buckets) + _RECORD)

    @classmethod
    def parse(cls, text: str, source: str, phones: Sequence[str] | None = None) -> "Dictionary":
        """From CMUdict's format: a word, or `word(2)`, and its phones on each line. Stress digits are dropped.

        With `phones`, which are a model's, no others may occur. Without, the phone set is what the text uses.
        A line with a fault is left out, unless most have one.
        """
        if text.count("\n") > MAX_LINES:
            raise VocabularyError(f"{source}: has more than the limit of {MAX_LINES:,} lines")
        numbering = _Numbering(phones)
        words: dict[str, list[bytes]] = {}
        skipped = []
        for number, line in enumerate(text.split("\n"), 1):
            word, written = split_line(line)
            if not word or (phones and is_filler(word)):
                continue
            try:
                if not 0 < len(written) <= MAX_PHRASE_PHONES:
                    raise VocabularyError(f"{word[:40]!r} needs from 1 to {MAX_PHRASE_PHONES} phones")
                # Silence ends a word in the tree, so it cannot stand within one, and "<sil> SIL" is no word.
                if variant := bytes(map(numbering.__getitem__, written)).replace(b"\0", b""):
                    words.setdefault(unicodedata.normalize("NFC", word.lower()), []).append(variant)
            except VocabularyError as error:
                skipped.append(Skipped(number, word[:80], str(error)))
            except OverflowError as error:
                raise VocabularyError(f"{source}: line {number}: {error}") from None
        if len(skipped) > sum(map(len, words.values())):
            raise VocabularyError(f"{source}: line {skipped[0].line}: {skipped[0].reason}")
        if not words:
            raise VocabularyError(f"{source}: holds no pronunciations")
        phones = phones or [SILENCE, *sorted(numbering.phones[1:])]
        table = bytes(map(phones.index, numbering.phones)).ljust(256, b"\0")
        for variants in words.values():
            variants[:] = [variant.translate(table) for variant in dict.fromkeys(variants)]
        dictionary = cls.build(phones, words)
        dictionary.skipped = tuple(skipped)
        return dictionary

    @classmethod
    def load(cls, path: Path) -> "Dictionary":
        contents = container.read(KIND, path)
        phones = contents.names("phones", MAX_PHONES)
        starts = contents.array("starts", np.uint32, None)
        records = contents.array("records", np.uint8, None).tobytes()
        contents.require(len(phones) > 1 < len(starts) and records.endswith(_RECORD), "the table is incomplete")
        unsound = rb"\xfd(?![\x01-\x%02x]{1,%d}+[\xfd\xfe])" % (len(phones) - 1, MAX_PHRASE_PHONES)
        contents.require(not re.search(unsound, records), "a pronunciation is out of range")
        return cls(phones, starts.tolist(), records)

    def to_bytes(self, notice: str) -> bytes:
        starts, records = np.array(self._starts, np.uint32), np.frombuffer(self._records, np.uint8)
        return container.pack(KIND, {"phones": self.phones, "notice": notice}, {"starts": starts, "records": records})

    def lookup(self, word: str) -> tuple[bytes, ...]:
        """The pronunciations of a word in any letter case, each as phone indices; none if it is not listed."""
        key = word.lower().encode("utf-8", "replace")
        bucket = zlib.crc32(key) % self._buckets
        records = self._records
        start = records.find(_RECORD + key + _VARIANT, self._starts[bucket], self._starts[bucket + 1])
        if start < 0:
            return ()
        start += len(key) + 2
        return tuple(records[start : records.find(_RECORD, start)].split(_VARIANT))

    def items(self) -> Iterator[tuple[str, tuple[bytes, ...]]]:
        for record in self._records.split(_RECORD)[1:-1]:
            word, *variants = record.split(_VARIANT)
            yield word.decode(errors="replace"), tuple(variants)
