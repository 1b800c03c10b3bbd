"""Phone look-ahead: how well each stem would fit the next few frames, known before any is entered."""

import numpy as np

from vsrphone.jit.kernels import kernel

LOOK_AHEAD_FRAMES = 5


def fresh_window(phones: int) -> np.ndarray:
    """A ring of frames: for each of three segments and each (previous phone, phone), its score above the best."""
    return np.zeros((LOOK_AHEAD_FRAMES, 3, phones * phones), np.int16)


@kernel
def remember(window: np.ndarray, frame: int, tying: np.ndarray, scores: np.ndarray) -> None:
    best, units, row = scores[0], tying.flat, window[frame % LOOK_AHEAD_FRAMES]
    for unit in range(len(scores)):
        best = min(best, scores[unit])
    for segment in range(3):
        for pair in range(row.shape[1]):
            row[segment, pair] = scores[units[3 * pair + segment]] - best


@kernel
def anticipate(window: np.ndarray, frame: int, costs: np.ndarray) -> None:
    """For each pair, the cost of the best way through its segments from `frame` on; frames after them are free."""
    for pair in range(len(costs)):
        first, second, third, after = np.int16(0), np.int16(8192), np.int16(8192), np.int16(8192)
        for ahead in range(LOOK_AHEAD_FRAMES):
            row = (frame + ahead) % LOOK_AHEAD_FRAMES
            after = min(after, third)
            third = np.int16(min(third, second) + window[row, 2, pair])
            second = np.int16((min(second, first) if ahead else second) + window[row, 1, pair])
            first = np.int16(first + window[row, 0, pair])
        costs[pair] = min(first, second, third, after)
