"""Word-end pruning, for grammars and dictation: of a frame's word ends, only the few best go on."""

import numpy as np

from vsrphone.jit.kernels import kernel
from vsrphone.jit.records import Int32, Int64, Record


class WordEnd(Record):
    """In a grammar, the word is a whole phrase of a list."""

    token: Int64
    leaf: Int32  # of the stem tree; 0 where only a silence ended
    source: Int32  # a grammar's arc, or dictation's node
    phone: Int32  # the last, or silence after a pause


@kernel
def offer(ends: np.ndarray, count: int, token: int, leaf: int, source: int, phone: int) -> int:
    """Insert an end among the first `count`, which are sorted, unless `ends` is full of better. Returns the count."""
    if count == len(ends) and token >= ends[count - 1].token:
        return count
    place = min(count, len(ends) - 1)
    while place and ends[place - 1].token > token:
        ends[place] = ends[place - 1]
        place -= 1
    end = ends[place]
    end.token, end.leaf, end.source, end.phone = token, leaf, source, phone
    return min(count + 1, len(ends))
