"""The caches and write buffers of the ARM920T and ARM940T, in front of the papers' memory. Only time is modelled.

Both cores wrap the same ARM9TDMI pipeline, which stands still while they wait. So one run serves all three cores:
a cached core's clock is the pipeline's plus its own waits.

`lines` holds a byte of flags for each 16 bytes of memory, which is a line of the ARM940T and half a line of the
ARM920T, the unit of its dirty bits. The interpreter tests those flags, and calls this module only on a miss.
"""

import numpy as np

from vsrphone.jit.kernels import inline_kernel, kernel

ARM920T, ARM940T = range(2)
# Flags in `lines`, shifted left by the core's number.
DATA, DIRTY, CODE = 1, 4, 16
READABLE, WRITABLE, FETCHABLE = 3 * DATA, 3 * (DATA | DIRTY), 3 * CODE

# In clocks of a 100 MHz core: 100 ns for the first word of a burst, 20 ns for each that follows.
FIRST_WORD_CLOCKS, NEXT_WORD_CLOCKS = 10, 2
WAYS = 64
BUFFER_ADDRESSES = 4

CACHE = np.dtype(
    [
        ("halves", np.int64),  # 16-byte units in a line
        ("segments", np.int64),
        ("buffer_words", np.int64),
        ("waited", np.int64),
        ("instruction_misses", np.int64),
        ("data_misses", np.int64),
        ("random", np.int64),
        ("newest", np.int64),  # of the bursts in the write buffer
        ("written_at", np.int64, BUFFER_ADDRESSES),  # the clock at which each burst leaves the buffer
        ("burst_words", np.int64, BUFFER_ADDRESSES),
        ("tags", np.int32, (2, 8, WAYS)),  # [data or code, segment, way]: a line's index in `lines`, or -1
    ]
)


def empty_caches() -> np.ndarray:
    caches = np.zeros(2, CACHE)
    caches["halves"], caches["segments"], caches["buffer_words"] = (2, 1), (8, 4), (16, 8)
    caches["random"], caches["tags"] = 1, -1
    return caches


@kernel
def _buffer_burst(caches: np.ndarray, core: int, clock: int, words: int) -> None:
    """Put a burst into the write buffer, after waiting for a free address and enough free words."""
    cache = caches[core]
    slot = (cache.newest + 1) % BUFFER_ADDRESSES
    room_at = cache.written_at[slot]
    held = words
    for age in range(BUFFER_ADDRESSES - 1):
        older = (cache.newest + BUFFER_ADDRESSES - age) % BUFFER_ADDRESSES
        held += cache.burst_words[older]
        if held > cache.buffer_words:
            room_at = cache.written_at[older]
            break
    cache.waited = max(cache.waited, room_at - clock)
    start = max(clock + cache.waited, cache.written_at[cache.newest])
    cache.written_at[slot] = start + FIRST_WORD_CLOCKS + NEXT_WORD_CLOCKS * (words - 1)
    cache.burst_words[slot] = words
    cache.newest = slot


@inline_kernel
def _fill(caches: np.ndarray, lines: np.ndarray, core: int, clock: int, address: int, kind: int) -> None:
    cache = caches[core]
    line = (address >> 4) & -cache.halves
    side = 1 if kind == CODE else 0
    segment = (line >> (cache.halves - 1)) & (cache.segments - 1)
    cache.random = (cache.random * 1103515245 + 12345) & 0x7FFFFFFF
    way = (cache.random >> 16) % WAYS
    victim = cache.tags[side, segment, way]
    cache.tags[side, segment, way] = line
    dirty = 0 if kind == CODE else DIRTY << core
    dirty_words = 0
    for half in range(cache.halves):
        if victim >= 0:
            dirty_words += 4 if lines[victim + half] & dirty else 0
            lines[victim + half] &= ~(kind << core | dirty)
        lines[line + half] |= kind << core
    # The bus is the write buffer's until it has drained. The core then waits for the whole line.
    cache.waited = max(cache.waited, cache.written_at[cache.newest] - clock)
    cache.waited += FIRST_WORD_CLOCKS + NEXT_WORD_CLOCKS * (4 * cache.halves - 1)
    if dirty_words:
        _buffer_burst(caches, core, clock, dirty_words)


@kernel
def fetch_miss(caches: np.ndarray, lines: np.ndarray, clock: int, address: int) -> None:
    for core in range(2):
        if not lines[address >> 4] & CODE << core:
            caches[core].instruction_misses += 1
            _fill(caches, lines, core, clock, address, CODE)


@kernel
def read_miss(caches: np.ndarray, lines: np.ndarray, clock: int, address: int) -> None:
    for core in range(2):
        if not lines[address >> 4] & DATA << core:
            caches[core].data_misses += 1
            _fill(caches, lines, core, clock, address, DATA)


@kernel
def write_miss(caches: np.ndarray, lines: np.ndarray, clock: int, address: int, words: int) -> None:
    """A store of `words` within 16 bytes. Memory is write-back, and only a read brings a line in."""
    for core in range(2):
        if lines[address >> 4] & DATA << core:
            lines[address >> 4] |= DIRTY << core
        else:
            _buffer_burst(caches, core, clock, words)
