"""Reading a language model in the ARPA format, plain or compressed, one line at a time."""

import bz2
import gzip
import io
import lzma
import math
import re
import unicodedata
import zlib
from array import array
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from vsrphone.acoustic.emission import SCORES_PER_NAT
from vsrphone.dictation.ngrams import END, MAX_COST, MAX_NGRAMS, MAX_ORDER, START, LanguageModel, build_trie
from vsrphone.errors import Skipped, VocabularyError
from vsrphone.language.dictionary import is_filler
from vsrphone.limits import MAX_ENTRIES
from vsrphone.text import decode_text, encoding_of

_MAX_LINE_CHARACTERS = 4096
_MAX_IDLE_LINES = 100_000  # of comments before the data, or of blank lines in a row
_COUNT = re.compile(r"ngram\s*([0-9]{1,4})\s*=\s*([0-9]{1,18})", re.IGNORECASE)
_OTHER_KINDS = {
    b"Trie Language Model": "a binary PocketSphinx model",
    b"Darpa Trigram LM": "a binary Sphinx model (DMP)",
    b"mmap lm": "a binary KenLM model",
}
_UNPACKERS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_MAX_FAULTS = 100_000  # lines that are left out
_FIELD = re.compile(r"[^ \t\n]+")


class _Order(NamedTuple):
    """The n-grams of one order, sorted."""

    keys: np.ndarray  # int64: the history's place in the order before, times the vocabulary's size, plus the word
    costs: np.ndarray
    backoffs: np.ndarray


def read_arpa(path: Path) -> LanguageModel:
    try:
        with path.open("rb") as file:
            stream = next((unpack(file) for mark, unpack in _UNPACKERS.items() if file.peek().startswith(mark)), file)
            head = stream.peek(4096)
            for signature, kind in _OTHER_KINDS.items():
                if signature in head[:32]:
                    raise VocabularyError(f"{path}: this is {kind}; convert it to ARPA text")
            # The head says nothing of the later words' accents, so these are decoded one by one.
            encoding = wide if (wide := encoding_of(head)).startswith("utf") else "utf-8"
            return _Reader(io.TextIOWrapper(stream, encoding, "surrogateescape"), str(path)).read()
    except (EOFError, zlib.error, lzma.LZMAError, UnicodeError):
        raise VocabularyError(f"{path}: damaged or cut off") from None
    except OSError as error:
        raise VocabularyError(f"{path}: {error.strerror or 'damaged or cut off'}") from None


def _costs(logarithms: array, lowest: int, dtype: type) -> np.ndarray:
    nats = np.frombuffer(logarithms, np.float32).clip(-99, 99) * -math.log(10)
    return np.rint(nats * SCORES_PER_NAT).clip(lowest, MAX_COST).astype(dtype)


def _search(known: np.ndarray, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    places = np.searchsorted(known, keys).clip(max=len(known) - 1)
    return places, known[places] == keys if len(known) else np.zeros(len(keys), bool)


def _number(text: str) -> float:
    """Also as C's `printf` writes it in a German locale, or for minus infinity on Windows."""
    try:
        return float(text)
    except ValueError:
        return float("-inf" if text.upper().startswith("-1.#INF") else text.replace(",", "."))


class _Reader:
    def __init__(self, text: IO[str], source: str) -> None:
        self._source = source
        self._line = 0
        self._rows = self._split(text)
        self._heading = ""
        self._numbers: dict[str, int] = {}
        self._orders: list[_Order] = []
        self._skipped: list[Skipped] = []

    def read(self) -> LanguageModel:
        sizes = self._sizes()
        for order, size in enumerate(sizes, 1):
            if self._heading == f"\\{order}-grams:":
                self._section(order, size, len(sizes))
            elif size:
                raise self._mistake(f"expected \\{order}-grams:" if self._heading else "the file is cut off")
            else:
                self._orders.append(_Order(np.zeros(0, np.int64), np.zeros(0, np.uint8), np.zeros(0, np.int16)))
        if self._heading not in ("", "\\end\\"):
            raise self._mistake("expected \\end\\")
        while not len(self._orders[-1].keys):
            self._orders.pop()
        return self._assemble()

    def _mistake(self, problem: str, line: int = 0) -> VocabularyError:
        return VocabularyError(f"{self._source}: line {line or self._line}: {problem}")

    def _split(self, text: IO[str]) -> Iterator[list[str]]:
        last_row = 0
        for self._line, line in enumerate(iter(partial(text.readline, _MAX_LINE_CHARACTERS), ""), 1):
            if len(line) == _MAX_LINE_CHARACTERS:
                raise self._mistake(f"not an ARPA file: the line is longer than {_MAX_LINE_CHARACTERS} characters")
            # Between tabs, a space that does not break is part of its word.
            if fields := line.split() if line.isascii() or "\t" not in line else _FIELD.findall(line):
                last_row = self._line
                yield fields
            elif self._line > last_row + _MAX_IDLE_LINES:
                raise self._mistake("not an ARPA file: nothing but blank lines")

    def _sizes(self) -> list[int]:
        while (fields := next(self._rows, None)) is None or fields[0].lstrip("\ufeff").lower() != "\\data\\":
            if fields is None or self._line > _MAX_IDLE_LINES:
                raise VocabularyError(f"{self._source}: not an ARPA language model: it has no \\data\\ line")
        sizes: list[int] = []
        for fields in self._rows:
            if fields[0][0] == "\\":
                self._heading = "".join(fields).lower()
                break
            if fields[0][0] == "#":
                continue
            count = _COUNT.fullmatch(" ".join(fields))
            if not count or int(count[1]) != len(sizes) + 1:
                raise self._mistake(f"expected ngram {len(sizes) + 1}=COUNT")
            sizes.append(int(count[2]))
            if sizes[0] > MAX_ENTRIES or sum(sizes) > MAX_NGRAMS or len(sizes) > MAX_ORDER:
                limits = f"{MAX_ENTRIES:,} words, {MAX_NGRAMS:,} n-grams and order {MAX_ORDER}"
                raise self._mistake(f"beyond the limits of {limits}; prune the model")
        if not sizes or not sizes[0]:
            raise self._mistake("the model has no words")
        return sizes

    def _skip(self, line: int, text: str, reason: str) -> None:
        if len(self._skipped) == _MAX_FAULTS:
            raise self._mistake(f"{reason}; more than {_MAX_FAULTS:,} lines have faults", line)
        self._skipped.append(Skipped(line, text[:80].encode(errors="replace").decode(), reason))

    def _section(self, order: int, size: int, highest: int) -> None:
        heading, earlier = self._line, len(self._skipped)
        words, lines, logarithms, backoffs = self._read_rows(order)
        faults = self._skipped[earlier:]
        if len(faults) > len(lines):
            raise self._mistake(faults[0].reason, faults[0].line or 0)
        listed = len(lines) + len(faults)
        if listed < size and not self._heading:
            raise self._mistake(
                f"{listed:,} {order}-grams, but the header declares {size:,}; the file is cut off", heading
            )
        if order == 1 and not lines:
            raise self._mistake("the model has no words", heading)
        unlisted = order == 1 < highest and START not in self._numbers and START.upper() not in self._numbers
        if unlisted:  # it is never predicted, so some tools leave it out
            for column, value in ((words, self._new_word(START)), (lines, heading), (logarithms, -99), (backoffs, 0)):
                column.append(value)
        keys = self._keys(np.frombuffer(words, np.int32).reshape(-1, order))
        del words
        rows = _Order(keys, _costs(logarithms, 0, np.uint8), _costs(backoffs, -MAX_COST, np.int16))
        self._orders.append(kept := self._sorted(rows, lines))
        if size not in (listed, len(kept.keys) - unlisted):
            self._skip(heading, f"ngram {order}={size}", f"there are {listed:,} {order}-grams, and all are read")

    def _read_rows(self, order: int) -> tuple[array, array, array, array]:
        """Up to the next heading: the words' numbers, and each row's line, log probability and back-off weight."""
        self._heading = ""
        words, lines, logarithms, backoffs = array("i"), array("i"), array("f"), array("f")
        number = self._numbers.__getitem__ if order > 1 else self._new_word
        room = MAX_NGRAMS - sum(len(earlier.keys) for earlier in self._orders) if order > 1 else MAX_ENTRIES
        for fields in self._rows:
            if fields[0][0] == "\\":
                self._heading = "".join(fields).lower()
                break
            if len(lines) == room:
                raise self._mistake(f"beyond the limits of {MAX_ENTRIES:,} words and {MAX_NGRAMS:,} n-grams")
            try:
                if not 0 < len(fields) - order <= 2:
                    raise VocabularyError(f"expected a log probability, {order} word(s) and perhaps a back-off weight")
                logarithm, backoff = _number(fields[0]), _number(fields[-1]) if len(fields) > order + 1 else 0.0
                if not logarithm < 0.01 or backoff != backoff:
                    raise VocabularyError("not a logarithm of a probability")
                words.extend([*map(number, fields[1 : order + 1])])
            except VocabularyError as error:
                problem = str(error)
            except ValueError as error:
                problem = f"{str(error).rpartition(': ')[2][:40]} is not a number such as -1.25"
            except KeyError as error:
                problem = f"{str(error)[:40]} is not among the 1-grams"
            else:
                logarithms.append(logarithm)
                backoffs.append(backoff)
                lines.append(self._line)
                continue
            self._skip(self._line, " ".join(fields), problem)
        return words, lines, logarithms, backoffs

    def _new_word(self, word: str) -> int:
        return self._numbers.setdefault(word, len(self._numbers))

    def _keys(self, words: np.ndarray) -> np.ndarray:
        """Pruning may leave an n-gram without its history, which the trie needs: such a history is added."""
        keys = words[:, 0].astype(np.int64)
        for length in range(1, words.shape[1]):
            places, found = _search(self._orders[length - 1].keys, keys)
            if not found.all():
                missing, rows = np.unique(keys[~found], return_index=True)
                self._insert(missing, words[~found][rows, :length])
                places, _ = _search(self._orders[length - 1].keys, keys)
            keys = places * len(self._numbers) + words[:, length]
        return keys

    def _insert(self, keys: np.ndarray, words: np.ndarray) -> None:
        """Each with the cost that backing off gives it, so that no probability changes."""
        length, size = words.shape[1], len(self._numbers)
        old, costs = self._orders[length - 1], self._backed_off(words).clip(0, MAX_COST)
        places = np.searchsorted(old.keys, keys)
        self._orders[length - 1] = _Order(
            np.insert(old.keys, places, keys), np.insert(old.costs, places, costs), np.insert(old.backoffs, places, 0)
        )
        if length < len(self._orders):  # their histories have moved
            longer = self._orders[length].keys
            longer += size * np.searchsorted(places, longer // size, "right")

    def _backed_off(self, words: np.ndarray) -> np.ndarray:
        """The cost of each row's last word after the others."""
        costs = self._orders[0].costs[words[:, -1]].astype(np.int64)
        for length in range(2, words.shape[1] + 1):
            places, found = self._find(words[:, -length:-1])
            costs[found] += self._orders[length - 2].backoffs[places[found]]
            places, found = self._find(words[:, -length:])
            costs[found] = self._orders[length - 1].costs[places[found]]
        return costs

    def _find(self, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row's place in its order, and whether it is there."""
        places, found = np.zeros(len(words), np.int64), np.ones(len(words), bool)
        for order, column in zip(self._orders, words.T, strict=False):
            places, listed = _search(order.keys, places * len(self._numbers) + column)
            found &= listed
        return places, found

    def _sorted(self, rows: _Order, lines: array) -> _Order:
        """Of an n-gram that is listed again, the first counts."""
        ranking = np.argsort(rows.keys, kind="stable")
        keys, costs, backoffs = (column[ranking] for column in rows)
        fresh = np.diff(keys, prepend=-1) != 0
        differs = ~fresh[1:] & ((costs[1:] != costs[:-1]) | (backoffs[1:] != backoffs[:-1]))
        for place in np.flatnonzero(differs):
            first, again = (lines[row] for row in ranking[place : place + 2])
            self._skip(again, "an n-gram", f"the same words have another probability on line {first}")
        return _Order(keys[fresh], costs[fresh], backoffs[fresh])

    def _assemble(self) -> LanguageModel:
        size, orders = len(self._numbers), self._orders
        words = [np.zeros(1, np.int32), *((order.keys % size).astype(np.int32) for order in orders)]
        costs = [np.zeros(1, np.uint8), *(order.costs for order in orders)]
        backoffs = [np.zeros(1, np.int16), *(order.backoffs for order in orders[:-1])]
        counts = [np.bincount(o.keys // size, minlength=len(b)) for o, b in zip(orders, backoffs, strict=True)]
        columns = (np.concatenate(parts) for parts in (words, costs, counts, backoffs))
        return LanguageModel(self._source, self._vocabulary(), build_trie(*columns), tuple(self._skipped))

    def _vocabulary(self) -> list[str]:
        """Many tools write every word in capitals, which is not how anyone wants a message."""
        words = [word if word.isascii() else self._decode(word) for word in self._numbers]
        capitals = "".join(word for word in words if not is_filler(word)).isupper()
        return [word.lower() if capitals or word.lower() in (START, END) else word for word in words]

    def _decode(self, word: str) -> str:
        try:
            return decode_text(word.encode(errors="surrogateescape"), self._source) or word
        except VocabularyError:
            if any(unicodedata.category(character) == "Cs" for character in word):
                raise VocabularyError(f"{self._source}: neither UTF-8 nor Windows-1252; save it as UTF-8") from None
            return word
