"""Voice activity detection and frame dropping: which frames go on to the projection and the search."""

import math

import numpy as np

from vsrphone.frontend import network
from vsrphone.frontend.cepstra import FEATURES
from vsrphone.frontend.network import Network, NetworkState
from vsrphone.jit.kernels import kernel
from vsrphone.jit.records import Int64, Record

LOGIT_STEPS = 16  # the VAD's and the confidence's output byte is the log odds in sixteenths
VAD_LOOKAHEAD_FRAMES = 3
HANG_BEFORE_FRAMES = 2
HANGOVER_FRAMES = 7
# In a noisy room the VAD misses weak syllables, and a paired network that starts afresh in a sentence has lost its
# long memory. So for such a network the gate stays open this much longer. Results do not wait for that.
LINGER_FRAMES = 16
GATE_DELAY_FRAMES = VAD_LOOKAHEAD_FRAMES + HANG_BEFORE_FRAMES
# Each frame of speech adds this much of the hangover, so that fewer frames are kept after a very short sound.
EARNED_FRAMES = 3
# Once it has grown to this, speech is under way, and weaker signs of it are enough.
UNDER_WAY_FRAMES = 5
WEAK_LOGIT = -14
# A stream may begin in a word, which would pass for the noise. So its first frames count as speech.
SETTLING_FRAMES = 16


class Gate(Record):
    open_frames: Int64  # while this is above 0, the oldest queued frame is kept
    unheard_frames: Int64  # until the projection has shown the hangover of the last speech


def probability(logit: int) -> float:
    return 1 / (1 + math.exp(-int(logit) / LOGIT_STEPS))  # the last digit of numpy's exp depends on the processor


def fresh_queue() -> np.ndarray:
    return np.zeros((GATE_DELAY_FRAMES + 1, FEATURES), np.int8)


@kernel
def listen(
    vad: Network, state: NetworkState, queue: np.ndarray, features: np.ndarray, gate: Gate, delay: int, linger: int
) -> None:
    """Queue a frame, and judge the one three before it.

    A projection that lags by `delay` frames needs that many more to show the hangover.
    """
    slot = queue[state.steps[0] % len(queue)]
    for index in range(FEATURES):
        slot[index] = features[index]
    network.step(vad, state, features)
    if state.steps[0] <= SETTLING_FRAMES or state.values[0] > (
        WEAK_LOGIT if gate.open_frames >= UNDER_WAY_FRAMES else 0
    ):
        gate.unheard_frames = HANG_BEFORE_FRAMES + 1 + HANGOVER_FRAMES + delay
        gate.open_frames = min(gate.open_frames + EARNED_FRAMES, gate.unheard_frames + linger)
    else:
        gate.open_frames, gate.unheard_frames = max(gate.open_frames - 1, 0), max(gate.unheard_frames - 1, 0)
