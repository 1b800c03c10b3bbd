"""The wait states of a chip's flash, with its caches and its prefetch. Only time is modelled.

The core stands still while it waits, so one run serves several chips: each one's clock is the core's plus its own
waits. Memory is tracked in granules of 8 bytes, once for code and once for data. The interpreter notes in `used` when
each was last read, tests its bit for each chip in `cached`, and calls this module only on a miss.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vsrphone.jit.kernels import kernel
from vsrphone.simulator.boards import LEAST_LINE_BYTES, MOST_CACHE_BYTES, Flash

CODE, DATA = range(2)
GRANULE_BITS = LEAST_LINE_BYTES.bit_length() - 1
MOST_CHIPS = 8

CHIP = np.dtype(
    [
        *((name, np.int64) for name in ("wait_states", "prefetches", "shares_cache", "line_granules", "waited")),
        ("prefetched", np.int64),  # the first granule of the line that was read ahead
        ("free_at", np.int64),  # the clock at which that read is done
        *((name, np.int64, 2) for name in ("sets", "ways", "misses")),  # for code and data
        ("tags", np.int32, (2, MOST_CACHE_BYTES >> GRANULE_BITS)),  # each line's first granule plus 1, or 0
    ]
)


class Flashes(NamedTuple):
    chips: np.ndarray  # CHIP
    cached: np.ndarray  # uint8 [granule, code or data]
    used: np.ndarray  # int64, likewise


def empty_flashes(flashes: Sequence[Flash], size: int) -> Flashes:
    assert len(flashes) <= MOST_CHIPS
    chips = np.zeros(len(flashes), CHIP)
    for chip, flash in zip(chips, flashes, strict=True):
        chip["wait_states"], chip["prefetches"] = flash.wait_states, flash.prefetch and flash.wait_states > 0
        chip["shares_cache"], chip["line_granules"] = flash.shared_cache, flash.line_bytes >> GRANULE_BITS
        for side, cache in ((CODE, flash.code_cache), (DATA, flash.data_cache)):
            chip["sets"][side], chip["ways"][side] = cache.lines // cache.ways, cache.ways
    # With room for the longest line, and the one after it.
    shape = (size >> GRANULE_BITS) + 64, 2
    return Flashes(chips, np.zeros(shape, np.uint8), np.zeros(shape, np.int64))


@kernel
def _fill(flashes: Flashes, number: int, line: int, side: int) -> None:
    """Put a line in the place of the least recently used one of its set."""
    chip = flashes.chips[number]
    first_side, last_side = (CODE, DATA) if chip.shares_cache else (side, side)
    tags, ways = chip.tags[first_side], chip.ways[side]
    victim = start = line // chip.line_granules % chip.sets[side] * ways
    oldest = 1 << 62
    for place in range(start, start + ways):
        last_used = -1
        if tags[place]:
            for granule in range(tags[place] - 1, tags[place] - 1 + chip.line_granules):
                last_used = max(last_used, flashes.used[granule, first_side], flashes.used[granule, last_side])
        if last_used < oldest:
            victim, oldest = place, last_used
    for offset in range(chip.line_granules):
        for each in range(first_side, last_side + 1):
            if tags[victim]:
                flashes.cached[tags[victim] - 1 + offset, each] &= ~(1 << number)
            flashes.cached[line + offset, each] |= 1 << number
    tags[victim] = line + 1


@kernel
def miss(flashes: Flashes, clock: int, granule: int, side: int) -> None:
    """Let each chip that lacks this granule read it."""
    for number in range(len(flashes.chips)):
        if flashes.cached[granule, side] >> number & 1:
            continue
        chip = flashes.chips[number]
        line = granule & -chip.line_granules
        ready_at = max(clock + chip.waited, chip.free_at)
        if side == DATA or line != chip.prefetched or not chip.free_at:
            ready_at += chip.wait_states
        chip.waited = ready_at - clock
        chip.misses[side] += 1
        if chip.sets[side]:
            _fill(flashes, number, line, side)
        if side == CODE and chip.prefetches and not flashes.cached[line + chip.line_granules, CODE] >> number & 1:
            chip.prefetched, chip.free_at = line + chip.line_granules, ready_at + 1 + chip.wait_states
