"""The layers of `frontend.network` in floating point, forward and backward.

Rows are frames of several examples one after the other. `ages` gives each row's place in its example, whose first
frame stands for all before it, as in the recogniser.
"""

from dataclasses import dataclass

import numpy as np

from vsrphone.frontend.network import DENSE, DEPTHWISE, FOUR_BIT, NEWEST_TAP, NO_RESIDUAL, SECOND_TAP
from vsrphone.jit.kernels import array_kernel
from vsrphone.training.checkpoints import storable

INPUT_STEP = 1 / 48  # brings feature bytes to about unit variance
_NORMAL_GRID = 0.34  # sixteen levels then fit normal weights best


@storable
@dataclass
class Layer:
    weights: np.ndarray  # dense: (taps * inputs, outputs); depthwise: (taps, channels)
    bias: np.ndarray
    taps: int = 1
    dilation: int = 1
    kind: int = DENSE  # a depthwise layer always has a ReLU, and is never the first
    relu: bool = False
    residual: int = NO_RESIDUAL  # only after a depthwise layer
    grid: float | np.ndarray = _NORMAL_GRID  # of four bits: an output's step over its weights' root mean square

    @property
    def depthwise(self) -> bool:
        return self.kind == DEPTHWISE


def prime_products() -> None:
    """Have BLAS touch all of its work space, by one large product.

    Until then it prefetches from pages that do not exist, which can make a layer three times as slow.
    """
    square = np.ones((1000, 1000), np.float32)
    np.matmul(square, square)


def dense(inputs: int, outputs: int, random: np.random.Generator, taps: int = 1, gain: float = 1.0) -> Layer:
    weights = random.normal(0, gain / np.sqrt(inputs * taps), (inputs * taps, outputs))
    return Layer(weights.astype(np.float32), np.zeros(outputs, np.float32), taps)


def block(width: int, taps: int, dilation: int, looks_ahead: bool, random: np.random.Generator) -> list[Layer]:
    """Filter each channel in time, rectify, mix the channels, and add the input."""
    filters = random.normal(0, taps**-0.5, (taps, width)).astype(np.float32)
    mix = dense(width, width, random, gain=0.4)
    mix.kind, mix.residual = FOUR_BIT, SECOND_TAP if looks_ahead else NEWEST_TAP
    return [Layer(filters, np.zeros(width, np.float32), taps, dilation, DEPTHWISE, relu=True), mix]


def residual_delay(layers: list[Layer], index: int) -> int:
    return layers[index - 1].dilation if layers[index].residual == SECOND_TAP else 0


@array_kernel
def _filter(x: np.ndarray, ages: np.ndarray, weights: np.ndarray, bias: np.ndarray, dilation: int) -> np.ndarray:
    y = np.empty_like(x)
    for row in range(len(x)):
        for channel in range(len(bias)):
            y[row, channel] = bias[channel]
        for tap in range(len(weights)):
            past = np.uint64(row - min(tap * dilation, ages[row]))
            for channel in range(len(bias)):
                y[row, channel] += x[past, channel] * weights[tap, channel]
        for channel in range(len(bias)):
            y[row, channel] = max(y[row, channel], np.float32(0))
    return y


@array_kernel
def _filter_backward(
    x: np.ndarray, y: np.ndarray, dy: np.ndarray, ages: np.ndarray, weights: np.ndarray, dilation: int, dx: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    width = x.shape[1]
    d_weights, d_bias, gate = np.zeros_like(weights), np.zeros(width, np.float32), np.empty(width, np.float32)
    for row in range(len(x)):
        for channel in range(width):
            gate[channel] = dy[row, channel] * np.float32(y[row, channel] > 0)
            d_bias[channel] += gate[channel]
        for tap in range(len(weights)):
            past = np.uint64(row - min(tap * dilation, ages[row]))
            for channel in range(width):
                d_weights[tap, channel] += gate[channel] * x[past, channel]
                dx[past, channel] += gate[channel] * weights[tap, channel]
    return d_weights, d_bias


@array_kernel
def _add_residual(y: np.ndarray, bias: np.ndarray, x: np.ndarray, ages: np.ndarray, delay: int) -> None:
    for row in range(len(y)):
        past = np.uint64(row - min(delay, ages[row]))
        for channel in range(len(bias)):
            y[row, channel] += bias[channel] + x[past, channel]


@array_kernel
def _residual_backward(dy: np.ndarray, ages: np.ndarray, delay: int) -> np.ndarray:
    dx = np.zeros_like(dy)
    for row in range(len(dy)):
        past = np.uint64(row - min(delay, ages[row]))
        for channel in range(dy.shape[1]):
            dx[past, channel] += dy[row, channel]
    return dx


def forward(layers: list[Layer], inputs: np.ndarray, ages: np.ndarray) -> list[np.ndarray]:
    """The first layer's taps, then each layer's output. Only the first layer may be dense with several taps."""
    rows = np.arange(len(inputs))[:, None] - np.minimum(np.arange(layers[0].taps), ages[:, None])
    values = [inputs.take(rows, axis=0).reshape(len(inputs), -1)]
    for index, layer in enumerate(layers):
        if layer.depthwise:
            values.append(_filter(values[-1], ages, layer.weights, layer.bias, layer.dilation))
            continue
        y = values[-1] @ layer.weights
        if layer.residual:
            _add_residual(y, layer.bias, values[-2], ages, residual_delay(layers, index))
        else:
            y += layer.bias
        values.append(np.maximum(y, 0) if layer.relu else y)
    return values


def backward(layers: list[Layer], values: list[np.ndarray], ages: np.ndarray, dy: np.ndarray) -> list[np.ndarray]:
    """The gradients of `parameters(layers)`, from that of the last output."""
    gradients: list[np.ndarray] = []
    ones, bypass = np.ones(len(dy), np.float32), dy
    for index in reversed(range(len(layers))):
        layer, x, y = layers[index], values[index], values[index + 1]
        if layer.depthwise:
            gradients[:0] = _filter_backward(x, y, dy, ages, layer.weights, layer.dilation, bypass)
            dy = bypass
            continue
        dy = dy * (y > 0) if layer.relu else dy
        gradients[:0] = x.T @ dy, ones @ dy
        if layer.residual:
            bypass = _residual_backward(dy, ages, residual_delay(layers, index))
        if index:
            dy = dy @ layer.weights.T
    return gradients


def parameters(layers: list[Layer]) -> list[np.ndarray]:
    return [array for layer in layers for array in (layer.weights, layer.bias)]
