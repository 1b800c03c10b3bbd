"""From the frames that the gate keeps to the vectors that the Gaussians score.

A network of 24 outputs takes a step for each frame that leaves the gate's queue. A *paired* network takes a step for
every two frames, and gives a vector for each, so that twice the weights cost the same clocks. It reads the frames as
they enter the queue, and so uses the 75 ms for which the gate holds them as look-ahead:

    frames heard since the gate opened     1     2     3     4     5     6     7     8
    pairs read                           0, 1, 2       3           4           5
    vector given                                                         4a    4b    5a

A step's vectors are first needed a frame after its pair is whole, so a device does half of the layers in each frame.
"""

from typing import NamedTuple

import numpy as np

from vsrphone.frontend import network
from vsrphone.frontend.cepstra import ENERGY, FEATURES
from vsrphone.frontend.gate import GATE_DELAY_FRAMES
from vsrphone.frontend.network import Network, NetworkState
from vsrphone.jit.kernels import kernel

DIMENSIONS = 24
PAIR_INPUTS = 2 * (FEATURES - ENERGY)  # all but the cepstra, of the earlier frame and then the later
# A paired network whose outputs describe the frames so many before its pair has a delay of that number less this.
PAIR_LEAD_FRAMES = GATE_DELAY_FRAMES - 2


class Projection(NamedTuple):
    network: Network
    state: NetworkState
    frames: np.ndarray  # int64 (1,): since the gate opened
    pair: np.ndarray  # int8: a paired network's inputs; empty for another
    vectors: np.ndarray  # int8 (2, 24): of its last step


def is_paired(layers: Network) -> bool:
    return layers.outputs == 2 * DIMENSIONS


def fresh_projection(layers: Network) -> Projection:
    pair, vectors = np.zeros(PAIR_INPUTS * is_paired(layers), np.int8), np.zeros((2, DIMENSIONS), np.int8)
    return Projection(layers, network.fresh_state(layers), np.zeros(1, np.int64), pair, vectors)


@kernel
def project(projection: Projection, queue: np.ndarray, heard: int, vector: np.ndarray) -> None:
    """Set the vector of a frame that the gate keeps. `queue` has the last of the `heard` frames, each at its number."""
    state, pair, kept = projection.state, projection.pair, projection.frames[0]
    projection.frames[0] += 1
    if not kept:
        state.steps[0] = 0
    if not len(pair):
        network.step(projection.network, state, queue[heard % len(queue)])
        for dimension in range(DIMENSIONS):
            vector[dimension] = state.values[dimension]
        return
    for dimension in range(DIMENSIONS):
        if kept & 1:
            for half in range(2):
                projection.vectors[half, dimension] = state.values[half * DIMENSIONS + dimension]
        vector[dimension] = projection.vectors[1 - (kept & 1), dimension]
    if not kept & 1:
        for earlier in range(heard - (2 if kept else len(queue)), heard, 2):
            for half in range(2):
                features = queue[(earlier + half) % len(queue)]
                for index in range(FEATURES - ENERGY):
                    pair[half * (FEATURES - ENERGY) + index] = features[ENERGY + index]
            network.step(projection.network, state, pair)
