"""Which frames of a trace waited for a wake phrase, and what speech cost asleep and awake."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vsrphone.attention import Attention
from vsrphone.simulator.cores import STAGES
from vsrphone.trace.load import Hardware, clocks_of, load_of
from vsrphone.trace.record import Search, Trace

_LEAST_FRAMES = 20


class Cost(NamedTuple):
    """Means over the frames that were searched. A dropped frame costs the same asleep and awake."""

    mhz: float
    active_states: float


def asleep_frames(searches: Sequence[Search]) -> np.ndarray:
    return np.array([search.setup.attention is Attention.ASLEEP for search in searches], bool)


def costs(trace: Trace, asleep: np.ndarray, hardware: Hardware) -> tuple[Cost | None, Cost | None]:
    """Asleep and awake; None where too little speech was counted."""
    searched = clocks_of(trace.rows, hardware)[:, STAGES.index("search")] > 0

    def cost(rows: np.ndarray) -> Cost | None:
        load = load_of(rows, hardware) if len(rows) >= _LEAST_FRAMES else None
        return load and Cost(load.mean_mhz, float(rows["active_states"].mean()))

    return cost(trace.rows[searched & asleep]), cost(trace.rows[searched & ~asleep])
