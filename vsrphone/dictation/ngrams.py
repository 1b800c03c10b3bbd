"""A back-off n-gram model of any order as one trie, and its compact file.

Node 0 is the empty history, node `1 + word` a unigram, and each longer order follows the one before. A node's
successors are the nodes from `first[node]` to `first[node + 1]`, in the order of their words. Nodes of the highest
order have none, so the arrays that describe histories end before them. Costs are 8 to the nat.
"""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vsrphone import container
from vsrphone.errors import FormatError, Skipped
from vsrphone.jit.kernels import inline_kernel, kernel
from vsrphone.limits import MAX_ENTRIES
from vsrphone.paths import MODELS

KIND = container.Kind(b"NGRM", "language model", 1)
LANGUAGE_MODEL_PATH = MODELS / "english.vsrn"
START, END = "<s>", "</s>"
MAX_NGRAMS = 25_000_000
MAX_ORDER = 16
MAX_COST = 255  # 32 nats: what is rarer than that is never said
_PIECE_BYTES = 1 << 16


class Trie(NamedTuple):
    words: np.ndarray  # int32 (nodes,): the last word
    costs: np.ndarray  # uint8 (nodes,)
    first: np.ndarray  # int32 (histories + 1,)
    backoffs: np.ndarray  # int16 (histories,)
    suffixes: np.ndarray  # int32: what `shorter` gives for the histories of three words and more


@inline_kernel
def shorter(trie: Trie, history: int) -> int:
    """The longest proper suffix that is a node too."""
    place = history - len(trie.backoffs) + len(trie.suffixes)
    if place >= 0:
        return trie.suffixes[place]
    return 1 + trie.words[history] if history >= trie.first[1] else 0


@inline_kernel
def successor(trie: Trie, history: int, word: int) -> int:
    """The node of `word` after exactly this history, or -1."""
    if history == 0:
        return 1 + word
    low, high = np.int64(trie.first[history]), np.int64(trie.first[history + 1])
    end = high
    while low < high:
        middle = (low + high) >> 1
        if trie.words[middle] < word:
            low = middle + 1
        else:
            high = middle
    return int(low) if low < end and trie.words[low] == word else -1


@inline_kernel
def longest_match(trie: Trie, history: int, word: int) -> tuple[int, int]:
    """The node of `word` after the longest suffix of `history` that has one, and the cost of backing off to there."""
    cost = 0
    node = successor(trie, history, word)
    while node < 0:
        cost += trie.backoffs[history]
        history = shorter(trie, history)
        node = successor(trie, history, word)
    return node, cost


@kernel
def follow(trie: Trie, history: int, word: int) -> tuple[int, int]:
    """The history after `word`, and the word's cost."""
    node, cost = longest_match(trie, history, word)
    cost += trie.costs[node]
    while node >= len(trie.backoffs):
        if history == 0:
            return 0, cost
        history = shorter(trie, history)
        node = longest_match(trie, history, word)[0]
    return node, cost


@kernel
def _find_suffixes(trie: Trie) -> None:
    offset = len(trie.backoffs) - len(trie.suffixes)
    for history in range(trie.first[1], len(trie.backoffs)):
        for node in range(trie.first[history], min(trie.first[history + 1], len(trie.backoffs))):
            trie.suffixes[node - offset] = longest_match(trie, shorter(trie, history), trie.words[node])[0]


def build_trie(words: np.ndarray, costs: np.ndarray, counts: np.ndarray, backoffs: np.ndarray) -> Trie:
    """`counts` are the histories' numbers of successors."""
    first = np.ones(len(counts) + 1, np.int32)
    first[1:] = counts
    np.cumsum(first, out=first)
    first_trigram = first[min(first[1], len(counts))]
    trie = Trie(words, costs, first, backoffs, np.zeros(max(len(counts) - first_trigram, 0), np.int32))
    _find_suffixes(trie)
    return trie


@dataclass(frozen=True, eq=False)
class LanguageModel:
    source: str
    vocabulary: Sequence[str]
    trie: Trie
    skipped: tuple[Skipped, ...] = ()  # the file's lines that have a fault

    @property
    def sizes(self) -> list[int]:
        """The number of n-grams of each order."""
        sizes, edge = [], 1
        while edge < len(self.trie.words):
            sizes.append(int(self.trie.first[edge]) - edge)
            edge += sizes[-1]
        return sizes

    def to_bytes(self, notice: str) -> bytes:
        trie = self.trie
        # Each word is coded as the step from the one before, which is small if frequent words have low numbers.
        steps = np.diff(trie.words, prepend=0)
        heads = trie.first[:-1][np.diff(trie.first) > 0]
        steps[heads] = trie.words[heads]
        columns = {
            "steps": steps.astype("<i4"),
            "costs": trie.costs,
            "counts": np.diff(trie.first).astype("<i4"),
            "backoffs": (-trie.backoffs).astype("<i2"),
            "vocabulary": np.frombuffer("\n".join(self.vocabulary).encode(), np.uint8),
        }
        meta = {"notice": notice, "lengths": {name: len(column) for name, column in columns.items()}}
        return container.pack(KIND, meta, {name: _deflate(column) for name, column in columns.items()})


def _deflate(column: np.ndarray) -> np.ndarray:
    """Byte plane by byte plane, since the high bytes are nearly all alike."""
    planes = column.view(np.uint8).reshape(len(column), -1).T
    deflater = zlib.compressobj(9, strategy=zlib.Z_FILTERED, memLevel=9)
    return np.frombuffer(deflater.compress(planes.tobytes()) + deflater.flush(), np.uint8)


def _inflate(file: container.Contents, name: str, dtype: str) -> np.ndarray:
    lengths, width = file.meta.get("lengths"), np.dtype(dtype).itemsize
    length = lengths.get(name) if isinstance(lengths, dict) else None
    if type(length) is not int or not 0 < length <= MAX_NGRAMS + 1:
        raise FormatError(f"{file.source}: damaged: the length of {name} is out of range")
    packed, inflater = file.array(name, np.uint8, None), zlib.decompressobj()
    column = np.empty((length, width), np.uint8)
    pieces = (packed[start : start + _PIECE_BYTES].tobytes() for start in range(0, len(packed), _PIECE_BYTES))
    try:
        for plane in column.T:
            while len(plane):  # in small pieces, since memory that was once taken is seldom given back
                more = inflater.unconsumed_tail or next(pieces, b"")
                piece = np.frombuffer(inflater.decompress(more, min(len(plane), _PIECE_BYTES)), np.uint8)
                file.require(len(piece) or (more and not inflater.eof), f"{name} is too short")
                plane[: len(piece)], plane = piece, plane[len(piece) :]
    except zlib.error:
        raise FormatError(f"{file.source}: damaged: {name} cannot be unpacked") from None
    return column.view(dtype).ravel().astype(dtype[1:], copy=False)


@kernel
def _sum_steps(words: np.ndarray, counts: np.ndarray) -> bool:
    """Turn steps into words, in place. False unless they make a trie."""
    node = 1
    for history in range(len(counts)):
        if counts[history] < 0 or node + counts[history] > len(words) or node <= history:
            return False
        for index in range(counts[history]):
            if not min(index, 1) <= words[node] < counts[0]:
                return False
            if index:
                words[node] += words[node - 1]
            if words[node] >= counts[0]:
                return False
            node += 1
    return node == len(words)


def load_compact(path: Path) -> LanguageModel:
    file = container.read(KIND, path)
    words, counts = _inflate(file, "steps", "<i4"), _inflate(file, "counts", "<i4")
    costs, backoffs = _inflate(file, "costs", "<u1"), _inflate(file, "backoffs", "<i2")
    backoffs *= -1
    file.require(counts[0] <= MAX_ENTRIES, "it has too many words")
    vocabulary = _inflate(file, "vocabulary", "<u1").tobytes().decode(errors="replace").split("\n", MAX_ENTRIES)
    fit = len(costs) == len(words) and len(backoffs) == len(counts) and counts[0] == len(vocabulary)
    file.require(fit and _sum_steps(words, counts) and _orders_are_whole(counts), "the n-grams do not make a trie")
    file.require(backoffs.min() >= -MAX_COST and backoffs.max() <= MAX_COST, "a back-off weight is out of range")
    return LanguageModel(str(path), vocabulary, build_trie(words, costs, counts, backoffs))


def _orders_are_whole(counts: np.ndarray) -> bool:
    """Whether the histories end where an order does, so that a history's suffixes are histories too."""
    start, end = 0, 1
    for _ in range(MAX_ORDER):
        if end >= len(counts):
            break
        start, end = end, end + int(counts[start:end].sum())
    return end == len(counts)
