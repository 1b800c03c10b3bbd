"""The language model's side of dictation: a copy of the stem tree for each history, grown only where the search goes.

A history's tree holds just its successors, the words that the model lists after it. Other words are reached by backing
off to the tree of a shorter history, and at last to the unigrams' tree, which all share.

Order-preserving context pre-computing (OPCP): when a history first occurs, its n-grams are read in one sweep, as they
lie in the model, into `successors`, where they stand in the order of the stems. A stem is then a range of successors,
and its look-ahead is the least cost in the range. No word is ever searched for. Without OPCP, every word of the
vocabulary is looked up, which gives the same successors.

The units of a tree's first nodes depend on the phone before. So a tree has a root for each phone that it is entered
after. The roots share their children, but each has cells of its own for them, so that they are active apart. The node
after a root is the pause that may come first.
"""

from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.model import SILENCE
from vsrphone.dictation.lexicon import Dictation, Leaves
from vsrphone.dictation.ngrams import Trie, follow, shorter, successor
from vsrphone.jit.integers import int64, trailing_zeros, uint32
from vsrphone.jit.kernels import inline_kernel, kernel
from vsrphone.jit.records import Int32, Int64, Record, UInt8

PENDING = -1  # in place of the first child of a node whose children have not been made yet
_MAX_NODES = 1_200_000
_TABLE_ROWS = 1 << 17  # at most half are used


class Head(Record):
    """The part of a node that is read before it is entered. Most are not entered, so it is kept small and apart."""

    look_ahead: UInt8
    phone: UInt8
    children: UInt8
    word_ends: UInt8  # so many of its successors, the first, end with it


class Node(Record):
    first_child: Int32  # children are neighbours; 0 if it has none, or PENDING
    low: Int32  # its successors are from here
    high: Int32  # up to here
    history: Int32
    branch: Int32  # its place in the lexicon; 0 for a root
    cell_offset: Int32  # from a child to the child's cell; 0 but for a root


class Span(Record):
    """A row of a hash table."""

    key: Int64  # plus one; 0 in an empty row
    first: Int32
    end: Int32


class Used(Record):
    successors: Int64
    histories: Int64
    nodes: Int64
    roots: Int64


class Reader(NamedTuple):
    """The language model, and scratch for reading one history's successors from it."""

    trie: Trie
    leaves: Leaves
    opcp: bool
    costs: np.ndarray  # uint8 (stems,): the context array
    listed: np.ndarray  # uint64: a bit for each leaf that it holds
    blocks: np.ndarray  # uint64: a bit for each part of `listed` that is not zero


class Trees(NamedTuple):
    used: Used
    successors: np.ndarray  # int32: leaf << 8 | cost; they outlast the utterance
    histories: np.ndarray  # of `Span`: from a history to its successors
    roots: np.ndarray  # of `Span`: from history << 8 | phone to a root and its pause
    heads: np.ndarray  # of `Head`, for each phone of a tree that the search has come near
    nodes: np.ndarray  # of `Node`, likewise
    cells: np.ndarray  # int32: a node's slot in the active list, or -1; first the nodes', then each root's


def fresh_reader(dictation: Dictation, opcp: bool) -> Reader:
    stems = dictation.stems
    bits = np.zeros(stems // 64 + 1, np.uint64), np.zeros(stems // 4096 + 1, np.uint64)
    return Reader(dictation.language_model.trie, dictation.leaves, opcp, np.zeros(stems, np.uint8), *bits)


def fresh_trees(dictation: Dictation) -> Trees:
    """The large arrays take memory only as they fill."""
    return Trees(
        Used.fresh(),
        np.empty(2 * len(dictation.language_model.trie.words) + 16 * dictation.stems, np.int32),
        Span.array(_TABLE_ROWS),
        Span.array(_TABLE_ROWS),
        Head.array(_MAX_NODES),
        Node.array(_MAX_NODES),
        np.empty(_MAX_NODES + _TABLE_ROWS // 2 * len(dictation.phones), np.int32),
    )


def forget(trees: Trees) -> None:
    """Make room for an utterance."""
    used = trees.used
    trees.roots["key"] = used.nodes = used.roots = 0
    if used.successors > len(trees.successors) // 3 or used.histories > _TABLE_ROWS // 4:
        trees.histories["key"] = used.successors = used.histories = 0


def nearly_full(trees: Trees) -> bool:
    """Whether the utterance must end: when the stores are full, no further history or node is entered."""
    used = trees.used
    rows = 2 * max(used.histories, used.roots)
    return max(used.successors / len(trees.successors), used.nodes / _MAX_NODES, rows / _TABLE_ROWS) > 0.9


@kernel
def _sweep(reader: Reader, history: int, successors: np.ndarray, count: int) -> int:
    """Append a history's successors to the first `count`, and return the new count."""
    trie, leaves, costs, listed, blocks = reader.trie, reader.leaves, reader.costs, reader.listed, reader.blocks
    for ngram in range(uint32(trie.first[history]), uint32(trie.first[history + 1])):
        word = uint32(trie.words[ngram])
        for place in range(uint32(leaves.word_starts[word]), uint32(leaves.word_starts[word + 1])):
            leaf = uint32(leaves.by_word[place])
            costs[leaf] = trie.costs[ngram]
            listed[leaf >> 6] |= np.uint64(1) << np.uint64(leaf & 63)
            blocks[leaf >> 12] |= np.uint64(1) << np.uint64(leaf >> 6 & 63)
    for block in range(len(blocks)):
        while blocks[block]:
            index = 64 * block + int64(trailing_zeros(blocks[block]))
            blocks[block] &= blocks[block] - np.uint64(1)
            bits, listed[index] = listed[index], 0
            while bits:
                stem = 64 * index + int64(trailing_zeros(bits))
                successors[count] = stem << 8 | costs[stem]
                count += 1
                bits &= bits - np.uint64(1)
    return count


@kernel
def _look_up_each(reader: Reader, history: int, successors: np.ndarray, count: int) -> int:
    """As `_sweep`."""
    words = reader.leaves.words
    for stem in range(len(words)):
        ngram = successor(reader.trie, history, int64(words[stem])) if words[stem] >= 0 else -1
        if ngram >= 0:
            successors[count] = stem << 8 | reader.trie.costs[ngram]
            count += 1
    return count


@inline_kernel
def _add_node(trees: Trees, history: int, phone: int) -> int:
    """One without successors or children."""
    number = uint32(trees.used.nodes)
    trees.used.nodes += 1
    head, node = trees.heads[number], trees.nodes[number]
    head.look_ahead = head.children = head.word_ends = 0
    node.first_child = node.low = node.high = node.branch = node.cell_offset = 0
    head.phone, node.history, trees.cells[number] = phone, history, -1
    return number


@kernel
def grow(trees: Trees, branches: np.ndarray, number: int) -> None:
    """Give a pending node its children, each with its look-ahead."""
    parent, successors = trees.nodes[number], trees.successors
    if parent.first_child != PENDING or trees.used.nodes + 256 > len(trees.nodes):
        return
    low, high, own = int64(parent.low), parent.high, branches[uint32(parent.branch)]
    place, parent.first_child = int64(own.first_child), trees.used.nodes
    while low < high and successors[uint32(low)] >> 8 < own.ended:
        low += 1
    while low < high:
        while branches[uint32(place)].beyond <= successors[uint32(low)] >> 8:
            place += 1
        branch = branches[uint32(place)]
        beyond, ended = int64(branch.beyond) << 8, int64(branch.ended) << 8
        end, word_ends, least = low, 0, 255
        while end < high and successors[uint32(end)] < beyond:
            least = min(least, successors[uint32(end)] & 255)
            word_ends += successors[uint32(end)] < ended
            end += 1
        child = _add_node(trees, int64(parent.history), branch.label & 255)
        head, node = trees.heads[child], trees.nodes[child]
        head.look_ahead, head.word_ends = least, min(word_ends, 255)
        node.low, node.high, node.branch, node.first_child = low, end, place, PENDING if low + word_ends < end else 0
        low = end
    trees.heads[number].children = trees.used.nodes - parent.first_child


@inline_kernel
def _find(table: np.ndarray, key: int) -> Span:
    """The row of a key, or the empty one where it belongs."""
    row = (key * 0x9E3779B1 >> 20) & (len(table) - 1)
    while table[row].key != key + 1 and table[row].key:
        row = (row + 1) & (len(table) - 1)
    return table[row]


@kernel
def _add_root(trees: Trees, history: int, phone: int) -> int:
    root, span = int64(_add_node(trees, history, phone)), _find(trees.roots, history << 8 | phone)
    _add_node(trees, history, int64(SILENCE))
    span.key, span.first, span.end = (history << 8 | phone) + 1, root, trees.used.nodes
    trees.used.roots += 1
    return root


@inline_kernel
def _add_tree(trees: Trees, reader: Reader, history: int) -> int:
    """Returns its root after silence."""
    span, used = _find(trees.histories, history), trees.used
    if not span.key:
        span.key, span.first = history + 1, used.successors
        if reader.opcp:
            span.end = used.successors = _sweep(reader, history, trees.successors, used.successors)
        else:
            span.end = used.successors = _look_up_each(reader, history, trees.successors, used.successors)
        used.histories += 1
    root = _add_root(trees, history, int64(SILENCE))
    node = trees.nodes[root]
    node.first_child, node.low, node.high = PENDING, span.first, span.end
    grow(trees, reader.leaves.branches, root)
    return root


@kernel
def root_of(trees: Trees, reader: Reader, history: int, phone: int) -> int:
    """The root of a history's tree after `phone`; -1 if there is no room for it."""
    nodes, used, span = trees.nodes, trees.used, _find(trees.roots, history << 8 | phone)
    if span.key:
        return span.first
    full = used.successors + len(reader.leaves.by_word) > len(trees.successors) or used.nodes + 512 > len(nodes)
    if full or max(used.roots, used.histories) + 3 > _TABLE_ROWS // 2:
        return -1
    span = _find(trees.roots, history << 8 | SILENCE)
    shared = span.first if span.key else _add_tree(trees, reader, history)
    if phone == SILENCE:
        return shared
    first_cell = len(nodes) + used.roots * ((len(trees.cells) - len(nodes)) // (_TABLE_ROWS // 2))
    root = _add_root(trees, history, phone)
    nodes[root].first_child, nodes[root].cell_offset = nodes[shared].first_child, first_cell - nodes[shared].first_child
    trees.heads[root].children = trees.heads[shared].children
    for cell in range(first_cell, first_cell + trees.heads[shared].children):
        trees.cells[cell] = -1
    return root


@kernel
def history_after(trie: Trie, history: int, word: int) -> tuple[int, int]:
    """The shortest history that predicts as the one after `word` does, and the cost of backing off to it."""
    history, cost = follow(trie, history, word)[0], 0
    while history and trie.first[history] == trie.first[history + 1]:
        cost += trie.backoffs[history]
        history = shorter(trie, history)
    return history, cost
