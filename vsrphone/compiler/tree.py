"""The word-stem tree: pronunciations that begin alike share their beginning, as flat arrays.

A node is one phone, and a stem is a run of nodes without a branch. Every entry ends in a silence node.

    "call", "call home", "cat"        stem  nodes                          link
                                      0     SIL                            1 child, ends before stem 6
    SIL - K + AO L + SIL              1     K                              2 children, ends before 6
            |      + | HH HH OW M SIL 2     AE T SIL                       entry "cat"
            + AE T SIL                3     AO L                           2 children, ends before 6
                                      4     SIL                            entry "call"
                                      5     | HH HH OW M SIL               entry "call home"

Stems are in depth-first order, so a stem's first child is the next stem, and a child's sibling starts where the
child's subtree ends. An optional pause is three nodes in one stem: the pause, the next phone as it sounds after a
pause, and that phone as it sounds without one. A path takes the first two or the third.
"""

from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.model import SILENCE
from vsrphone.jit.integers import int64
from vsrphone.jit.kernels import inline_kernel, kernel
from vsrphone.language.pronouncer import PAUSE

STATES_PER_NODE = 6
LINK_BITS = 24
LINK_MASK = (1 << LINK_BITS) - 1


class Tree(NamedTuple):
    phones: np.ndarray  # uint8, for each node
    first_node: np.ndarray  # uint32, for each stem, and one more
    # uint32, for each stem. The top byte counts its children, up to 255. The rest is the stem after its subtree, or
    # for a leaf, which has no children, its entry.
    links: np.ndarray


@inline_kernel
def subtree_end(tree: Tree, stem: int) -> int:
    link = int64(tree.links[stem])
    return link & LINK_MASK if link >> LINK_BITS else stem + 1


@kernel
def phones_up_to(tree: Tree, target: int) -> int:
    """How many phones are spoken from the root to the end of a stem."""
    stem = count = 0
    while stem != target:
        stem += 1
        while subtree_end(tree, stem) <= target:
            stem = subtree_end(tree, stem)
        for node in range(int64(tree.first_node[stem]), int64(tree.first_node[stem + 1])):
            count += -1 if tree.phones[node] == PAUSE else int(tree.phones[node] != SILENCE)
    return count


@inline_kernel
def _shared_length(text: np.ndarray, a: int, b: int) -> int:
    """Of two pronunciations. Their closing silences stay apart, so that homophones have a leaf each."""
    length = 0
    while text[a + length] == text[b + length] != SILENCE:
        length += 1
    return length - 1 if length and text[a + length - 1] == PAUSE else length


@kernel
def _find_shared(text: np.ndarray, starts: np.ndarray, shared: np.ndarray) -> None:
    for index in range(1, len(shared)):
        shared[index] = _shared_length(text, starts[index - 1], starts[index])


@kernel
def _grow(
    text: np.ndarray, starts: np.ndarray, entries: np.ndarray, shared: np.ndarray, waiting: np.ndarray, tree: Tree
) -> int:
    """Fill `tree` from sorted pronunciations, and return its number of stems."""
    count = len(entries)
    tree.phones[0], tree.first_node[0], tree.links[0] = SILENCE, 0, 0
    stems, nodes = 1, 1
    # For each stem that is open: the stem, its depth, its next pronunciation, and the one after its last.
    top = 0
    waiting[0, 0], waiting[0, 1], waiting[0, 2], waiting[0, 3] = 0, 0, 0, count
    while top >= 0:
        parent, depth, first, limit = waiting[top, 0], waiting[top, 1], waiting[top, 2], waiting[top, 3]
        if first == limit:
            tree.links[parent] |= stems
            top -= 1
            continue
        last, reach = first + 1, starts[first + 1] - starts[first]
        while last < limit and shared[last] > depth:
            reach = min(reach, shared[last])
            last += 1
        waiting[top, 2] = last
        if tree.links[parent] >> LINK_BITS < 255:
            tree.links[parent] += 1 << LINK_BITS
        tree.first_node[stems], tree.links[stems] = nodes, entries[first] if last == first + 1 else 0
        for at in range(starts[first] + depth, starts[first] + reach):
            tree.phones[nodes] = text[at]
            nodes += 1
            if text[at] == PAUSE:
                tree.phones[nodes] = text[at + 1]
                nodes += 1
        if last > first + 1:
            top += 1
            waiting[top, 0], waiting[top, 1], waiting[top, 2], waiting[top, 3] = stems, reach, first, last
        stems += 1
    tree.first_node[stems] = nodes
    return stems


def build_tree(pronunciations: list[bytes], entries: list[int], sharing: bool = True) -> Tree:
    """The tree of one or more pronunciations, each of which belongs to the entry at the same place."""
    order = sorted(range(len(pronunciations)), key=pronunciations.__getitem__)
    joined = bytearray(bytes([SILENCE])).join([pronunciations[index] for index in order] + [b""])
    text = np.frombuffer(joined, np.uint8)
    starts = np.append(0, np.flatnonzero(text == SILENCE) + 1)
    most_stems = 2 * len(order) + 1
    room = Tree(
        np.empty(2 * len(text) + 1, np.uint8), np.empty(most_stems + 1, np.uint32), np.empty(most_stems, np.uint32)
    )
    waiting = np.empty((np.diff(starts).max() + 1, 4), np.int64)
    shared = np.zeros(len(order), np.int64)  # with the pronunciation before
    if sharing:
        _find_shared(text, starts, shared)
    stems = _grow(text, starts, np.array(entries)[order], shared, waiting, room)
    first_node = room.first_node[: stems + 1].copy()
    return Tree(room.phones[: first_node[-1]].copy(), first_node, room.links[:stems].copy())
