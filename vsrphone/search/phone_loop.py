"""A free loop of phones beside the vocabulary: how well the speech could be explained by any words at all.

It keeps one score for each unit, and a narrow beam of its own, so that it asks for few emission scores.
"""

from typing import NamedTuple

import numpy as np

from vsrphone.acoustic.model import SILENCE, Model
from vsrphone.jit.integers import int16, int64, uint32
from vsrphone.jit.kernels import inline_kernel, kernel

PHONE_PENALTY = 24
_BEAM = 44
_DEAD = 16_000


class PhoneLoop(NamedTuple):
    tying: np.ndarray
    bounds: np.ndarray  # int64: the first unit of each segment of the phones after silence, and one more
    scores: np.ndarray  # int16, behind the best
    entries: np.ndarray  # int16, scratch


def fresh_loop(model: Model) -> PhoneLoop:
    bounds = np.append(model.unit_base[1:], model.units).astype(np.int64)
    return PhoneLoop(model.tying, bounds, np.zeros(model.units, np.int16), np.zeros(model.units, np.int16))


@kernel
def begin(loop: PhoneLoop) -> None:
    for unit in range(len(loop.scores)):
        loop.scores[unit] = 0 if unit == SILENCE else _DEAD


@inline_kernel
def _leave(loop: PhoneLoop, phone: int) -> None:
    """Pass from a phone's last segment to every phone's first, each through the units that suit the pair."""
    for following in range(len(loop.tying)):
        score = loop.scores[loop.tying[phone, following, 0]] + (PHONE_PENALTY if following != SILENCE else 0)
        unit = loop.tying[phone, following, 1]
        loop.entries[unit] = min(loop.entries[unit], score)


@kernel
def expand(loop: PhoneLoop, wanted: np.ndarray) -> int:
    """Take every transition, mark the units that stay alive, and return how many do."""
    for unit in range(len(loop.scores)):
        loop.entries[unit] = loop.scores[unit]
    _leave(loop, int64(SILENCE))
    for phone in range(1, len(loop.tying)):
        arriving = _DEAD
        for segment in range(3 * phone - 3, 3 * phone):
            best = _DEAD
            for unit in range(uint32(loop.bounds[segment]), uint32(loop.bounds[segment + 1])):
                best = min(best, loop.scores[unit])
                loop.entries[unit] = min(loop.entries[unit], arriving)
            arriving = best
        if arriving <= _BEAM:
            _leave(loop, phone)
    loop.entries[SILENCE] = min(loop.entries[SILENCE], _BEAM)  # silence is never pruned
    alive = 0
    for unit in range(len(loop.scores)):
        loop.scores[unit] = loop.entries[unit] if loop.entries[unit] <= _BEAM else _DEAD
        wanted[unit] |= loop.entries[unit] <= _BEAM
        alive += loop.entries[unit] <= _BEAM
    return alive


@kernel
def add_scores(loop: PhoneLoop, scores: np.ndarray) -> int:
    """Add the frame's unit scores, and return by how much the best score rose."""
    best = int16(_DEAD)
    for unit in range(len(scores)):
        loop.scores[unit] += scores[unit]
        best = min(best, loop.scores[unit])
    for unit in range(len(scores)):
        loop.scores[unit] -= best
    return best


@inline_kernel
def lag_of(loop: PhoneLoop, phone: int) -> int:
    """How far a phone's best unit is behind, once a frame's scores are added. Silence counts as dead."""
    lag = _DEAD
    for unit in range(loop.bounds[max(3 * phone - 3, 0)], loop.bounds[3 * phone]):
        lag = min(lag, loop.scores[unit])
    return lag
