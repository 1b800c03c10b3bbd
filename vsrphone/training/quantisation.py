"""Between the layers in floating point and the integer network."""

from dataclasses import replace

import numpy as np

from vsrphone.frontend.network import DEPTHWISE, FOUR_BIT, LAYER, Network, weight_counts
from vsrphone.training.layers import Layer

_HIDDEN_STEP = 1 / 24


def _spreads(weights: np.ndarray) -> np.ndarray:
    return np.sqrt((weights**2).mean(axis=0)) + np.float32(1e-9)


def _four_bit_steps(layer: Layer) -> np.ndarray:
    return layer.grid * _spreads(layer.weights)


def rounded(layer: Layer) -> Layer:
    """As the device will have it, if it has four bits. Training through this lets the other weights make up for it."""
    if layer.kind != FOUR_BIT:
        return layer
    steps = _four_bit_steps(layer)
    return replace(layer, weights=np.round(layer.weights / steps).clip(-8, 7) * steps)


def _output_steps(layers: list[Layer], values: list[np.ndarray]) -> list[np.ndarray]:
    """What a byte of each layer's output is worth, in each channel."""
    steps = [np.quantile(np.abs(value), 0.9999, axis=0) / 127 + 1e-4 for value in values[1:]]
    chain = [index for index, layer in enumerate(layers) if layer.residual]
    if chain:  # outputs that are added to each other share their steps
        shared = np.max([steps[index] for index in [chain[0] - 2, *chain]], axis=0)
        steps = [shared if index in chain or index == chain[0] - 2 else step for index, step in enumerate(steps)]
    for index, layer in enumerate(layers):
        if layer.kind == FOUR_BIT:  # its weights are on their grid already, so its inputs must share one step
            steps[index - 1] = np.full(len(layer.weights), np.quantile(steps[index - 1], 0.98))
    return steps


def to_integers(
    layers: list[Layer], values: list[np.ndarray], first_input: int, input_step: float, output_steps: np.ndarray
) -> Network:
    """The integer network, in which a byte of input is worth `input_step` and one of output `output_steps`.

    `values` come from `forward` on typical examples, and set the range of each channel in between.
    """
    input_steps = np.full(len(layers[0].weights) // layers[0].taps, input_step)
    steps = [input_steps, *_output_steps(layers, values)[:-1], output_steps]
    table, weights, multipliers, biases = [], [], [], []
    for index, (layer, before, after) in enumerate(zip(layers, steps, steps[1:], strict=False)):
        scaled = rounded(layer).weights * (before if layer.depthwise else np.tile(before, layer.taps)[:, None]) / after
        if layer.kind == FOUR_BIT:
            weight_steps = _four_bit_steps(layer) * before[0] / after
        else:
            weight_steps = np.abs(scaled).max(axis=0) / 127 + 1e-9
        shift = int(np.clip(np.floor(np.log2(32767 / (16 * weight_steps.max()))), 0, 31))
        weights.append(np.round(scaled / weight_steps).astype(np.int8).ravel())
        multipliers.append(np.minimum(np.round(16 * weight_steps * 2.0**shift), 32767).astype(np.int16))
        biases.append(np.clip(np.round(16 * layer.bias / after), -32768, 32767).astype(np.int16))
        shape = first_input * (index == 0), len(before), len(after), layer.taps, layer.dilation
        table.append((layer.kind, *shape, layer.relu, layer.residual, shift))
    return Network(np.array(table, LAYER), *map(np.concatenate, (weights, multipliers, biases)))


def to_floats(network: Network, output_step: float) -> list[Layer]:
    """The layers of an integer network, for inputs of which a byte is worth 1."""
    table, layers = network.layers, []
    weights = np.split(network.weights, np.cumsum(weight_counts(table))[:-1])
    multipliers, biases = (np.split(array, np.cumsum(table["outputs"])[:-1]) for array in network[2:])
    for index, row in enumerate(table):
        before, after = _HIDDEN_STEP if index else 1, _HIDDEN_STEP if index < len(table) - 1 else output_step
        gains = multipliers[index] * (after / before / 16 / 2.0 ** int(row["shift"]))
        matrix, bias = weights[index].reshape(-1, row["outputs"]) * gains, biases[index] * (after / 16)
        shape = (int(row[field]) for field in ("taps", "dilation", "kind"))
        taps, dilation, kind = shape
        relu = bool(row["relu"]) or kind == DEPTHWISE
        layers.append(
            Layer(matrix.astype(np.float32), bias.astype(np.float32), taps, dilation, kind, relu, int(row["residual"]))
        )
        if kind == FOUR_BIT:  # rounding has narrowed their spread, so the usual grid would round them a second time
            layers[-1].grid = np.maximum(gains, 1e-9).astype(np.float32) / _spreads(layers[-1].weights)
    return layers
