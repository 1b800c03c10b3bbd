"""A stack of integer layers over past steps. The VAD, the projection and the confidence are each one.

A layer reads `taps` steps of its input, `dilation` apart, newest first. A dense layer's weights are
[tap][input][output]; a depthwise layer filters each channel alone, with weights [tap][channel]. An output is

    clip((((sum * multiplier) >> shift) + bias + 8 >> 4) + residual, 0 if relu else -128, 127)

where the residual, if the layer has one, is one of the taps of the layer before. The first step of a stream stands
for all steps before it.
"""

from typing import NamedTuple

import numpy as np

from vsrphone.jit.integers import int64, uint32
from vsrphone.jit.kernels import inline_kernel, kernel

# Kinds of layer. FOUR_BIT is dense, with weights from -8 to 7, of which files and flash hold two in a byte.
DENSE, DEPTHWISE, FOUR_BIT = range(3)
FOUR_BIT_OUTPUTS = 16  # such a layer has a multiple of this many
# Residuals. A block that adds its second tap describes that earlier step, and so looks one tap ahead.
NO_RESIDUAL, SECOND_TAP, NEWEST_TAP = range(3)
MAX_WIDTH = 1024
# `first_input` is where the first layer's inputs start in a frame.
_FIELDS = "kind", "first_input", "inputs", "outputs", "taps", "dilation", "relu", "residual", "shift"
LAYER = np.dtype([(field, np.int16) for field in _FIELDS])
LAYER_FIELDS = len(_FIELDS)


class Network(NamedTuple):
    """The layers' weights, multipliers and biases lie one after the other."""

    layers: np.ndarray  # LAYER
    weights: np.ndarray  # int8, one in each byte
    multipliers: np.ndarray  # int16, one for each output
    biases: np.ndarray  # int16, in sixteenths of an output step

    @property
    def inputs(self) -> int:
        return int(self.layers["inputs"][0])

    @property
    def outputs(self) -> int:
        return int(self.layers["outputs"][-1])


class NetworkState(NamedTuple):
    steps: np.ndarray  # int64 (1,): steps taken; 0 starts a new stream
    history: np.ndarray  # int8: for each layer, a ring of the inputs that its taps span
    sums: np.ndarray  # int32
    values: np.ndarray  # int8: the outputs of the layer last run
    nonzero: np.ndarray  # uint32


def spans(layers: np.ndarray) -> np.ndarray:
    """The steps of input that each layer keeps."""
    return (layers["taps"].astype(np.int64) - 1) * layers["dilation"] + 1


def weight_counts(layers: np.ndarray) -> np.ndarray:
    columns = np.where(layers["kind"] == DEPTHWISE, 1, layers["outputs"])
    return layers["taps"].astype(np.int64) * layers["inputs"] * columns


def weight_bytes(layers: np.ndarray) -> np.ndarray:
    return weight_counts(layers) >> (layers["kind"] == FOUR_BIT)


def stored(network: Network) -> dict[str, np.ndarray]:
    """The arrays as files and flash hold them. A weight of four bits has 8 added, and the first is in the low bits."""
    pieces = np.split(network.weights, np.cumsum(weight_counts(network.layers))[:-1])
    for index in np.flatnonzero(network.layers["kind"] == FOUR_BIT):
        nibbles = (pieces[index] + 8).view(np.uint8)
        pieces[index] = (nibbles[0::2] | nibbles[1::2] << 4).view(np.int8)
    table = network.layers.view(np.int16).reshape(-1, LAYER_FIELDS)
    return network._replace(layers=table, weights=np.concatenate(pieces))._asdict()


def from_stored(layers: np.ndarray, weights: np.ndarray, multipliers: np.ndarray, biases: np.ndarray) -> Network:
    """The reverse of `stored`, for arrays that `is_sound` has passed."""
    layers = layers.view(LAYER)[:, 0]
    pieces = np.split(weights, np.cumsum(weight_bytes(layers))[:-1])
    for index in np.flatnonzero(layers["kind"] == FOUR_BIT):
        pairs = pieces[index].view(np.uint8)
        pieces[index] = np.stack([pairs & 15, pairs >> 4], axis=1).ravel().view(np.int8) - np.int8(8)
    return Network(layers, np.concatenate(pieces), multipliers, biases)


def is_sound(
    frame_bytes: int, layers: np.ndarray, weights: np.ndarray, multipliers: np.ndarray, biases: np.ndarray
) -> bool:
    """Whether `step` can run these stored arrays on frames of so many bytes, and stay within them."""
    lowest = [0, 0, 1, 1, 1, 1, 0, 0, 0]
    highest = [FOUR_BIT, frame_bytes, MAX_WIDTH, MAX_WIDTH, 32, 16, 1, NEWEST_TAP, 31]
    if not 0 < len(layers) <= 64 or (layers < lowest).any() or (layers > highest).any():
        return False
    layers = layers.view(LAYER)[:, 0]
    before, after = layers[:-1], layers[1:]
    return bool(
        layers["first_input"][0] + layers["inputs"][0] <= frame_bytes
        and not layers["residual"][0]
        and (after["inputs"] == before["outputs"]).all()
        and not after["first_input"].any()
        and (layers["inputs"] == layers["outputs"])[layers["kind"] == DEPTHWISE].all()
        and ((before["taps"] > 1) & (before["inputs"] == after["outputs"]))[after["residual"] > 0].all()
        # A device adds two of such a layer's sums in one word, which needs inputs that are never negative,
        # and it reads the weights in whole words.
        and layers["kind"][0] != FOUR_BIT
        and not (np.cumsum(weight_bytes(before)) % 4)[after["kind"] == FOUR_BIT].any()
        and ((before["relu"] == 1) & (after["outputs"] % FOUR_BIT_OUTPUTS == 0))[after["kind"] == FOUR_BIT].all()
        and len(weights) == weight_bytes(layers).sum()
        and len(multipliers) == len(biases) == layers["outputs"].sum()
    )


def fresh_state(network: Network) -> NetworkState:
    width = int(max(network.inputs, network.layers["outputs"].max()))
    history = np.zeros((spans(network.layers) * network.layers["inputs"]).sum(), np.int8)
    scratch = np.zeros(width, np.int32), np.zeros(width, np.int8), np.zeros(width + 1, np.uint32)
    return NetworkState(np.zeros(1, np.int64), history, *scratch)


@inline_kernel
def _add_dense(values: np.ndarray, weights: np.ndarray, nonzero: np.ndarray, sums: np.ndarray) -> None:
    """Add the rows of the inputs that are not zero (about half, after a ReLU), four at a time."""
    width, count = len(sums), 0
    for index in range(len(values)):
        nonzero[uint32(count)] = index
        count += values[index] != 0
    for at in range(0, count - 3, 4):
        i, j, k, m = nonzero[at], nonzero[at + 1], nonzero[at + 2], nonzero[at + 3]
        a, b, c, d = values[i], values[j], values[k], values[m]
        row_a, row_b = weights[i * width :], weights[j * width :]
        row_c, row_d = weights[k * width :], weights[m * width :]
        for out in range(width):
            sums[out] += a * row_a[out] + b * row_b[out] + c * row_c[out] + d * row_d[out]
    for at in range(count & ~3, count):
        a, row_a = values[nonzero[at]], weights[nonzero[at] * width :]
        for out in range(width):
            sums[out] += a * row_a[out]


@kernel
def step(network: Network, state: NetworkState, frame: np.ndarray) -> None:
    """Run one frame through the layers. The outputs are the first bytes of `state.values`."""
    now, values = state.steps[0], state.values
    state.steps[0] += 1
    source = frame[network.layers[0].first_input :]
    weight_at = channel_at = ring_at = 0
    newest_tap = second_tap = values
    for layer in network.layers:
        inputs, outputs = int64(layer.inputs), int64(layer.outputs)
        span = (layer.taps - 1) * layer.dilation + 1
        newest = now % span
        for slot in range(newest, newest + 1 if now else span):
            kept = state.history[ring_at + slot * inputs :]
            for index in range(inputs):
                kept[index] = source[index]
        sums, residual = state.sums[:outputs], second_tap if layer.residual == SECOND_TAP else newest_tap
        for out in range(outputs):
            sums[out] = 0
        for tap in range(layer.taps):
            slot = newest - tap * layer.dilation
            start = ring_at + (slot + span if slot < 0 else slot) * inputs
            past, weights = state.history[start : start + inputs], network.weights[weight_at:]
            if tap == 0:
                newest_tap = past
            elif tap == 1:
                second_tap = past
            if layer.kind == DEPTHWISE:
                for out in range(outputs):
                    sums[out] += past[out] * weights[out]
                weight_at += inputs
            else:
                _add_dense(past, weights, state.nonzero, sums)
                weight_at += inputs * outputs
        multipliers, biases, shift = network.multipliers[channel_at:], network.biases[channel_at:], layer.shift
        for out in range(outputs):
            sums[out] = (((sums[out] * multipliers[out]) >> shift) + biases[out] + 8) >> 4
        if layer.residual:
            for out in range(outputs):
                sums[out] += residual[out]
        lowest = 0 if layer.relu else -128
        for out in range(outputs):
            values[out] = min(max(sums[out], lowest), 127)
        source = values
        channel_at += outputs
        ring_at += span * inputs


@kernel
def _run(network: Network, state: NetworkState, frames: np.ndarray, outputs: np.ndarray) -> None:
    for index in range(len(frames)):
        step(network, state, frames[index])
        for out in range(outputs.shape[1]):
            outputs[index, out] = state.values[out]


def run(network: Network, state: NetworkState, frames: np.ndarray) -> np.ndarray:
    """int8 (frames, inputs) to int8 (frames, outputs). `state` carries on from one call to the next."""
    outputs = np.empty((len(frames), network.outputs), np.int8)
    _run(network, state, np.ascontiguousarray(frames), outputs)
    return outputs
