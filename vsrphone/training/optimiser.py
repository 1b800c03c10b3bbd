"""Adam, with Muon (momentum made orthogonal) for a network's hidden matrices, which then train in far fewer steps."""

import functools
from collections.abc import Callable, Collection, Iterable

import numpy as np

from vsrphone.training.checkpoints import storable

Map = Callable[..., Iterable]  # the built-in one, or a pool's

_MUON_DECAY = 0.05
_ADAM_DECAY = 0.02


def _orthogonalise(matrix: np.ndarray) -> np.ndarray:
    """Newton-Schulz steps that bring every singular value near 1."""
    matrix = matrix / (np.linalg.norm(matrix) + np.float32(1e-12))
    for _ in range(5):
        square = matrix @ matrix.T
        matrix = 3.4445 * matrix + (-4.775 * square + 2.0315 * square @ square) @ matrix
    return matrix


@storable
class Optimiser:
    def __init__(
        self, parameters: list[np.ndarray], hidden: Collection[int] = (), decayed: Collection[int] = ()
    ) -> None:
        """`parameters` are changed in place. `hidden` lists the places of those that Muon trains, and
        `decayed` of the others that shrink a little in each step."""
        self.parameters, self._hidden, self._decayed, self._steps = parameters, [*hidden], [*decayed], 0
        self._means = [np.zeros_like(parameter) for parameter in parameters]
        self._squares = [np.zeros_like(parameter) for parameter in parameters]

    def step(self, gradients: list[np.ndarray], rate: float, each: Map = map) -> None:
        assert len(gradients) == len(self.parameters)
        self._steps += 1
        update = functools.partial(self._update, rate * min(1, self._steps / 60))
        list(each(update, range(len(gradients)), gradients))

    def _update(self, rate: float, index: int, gradient: np.ndarray) -> None:
        parameter, mean, square = self.parameters[index], self._means[index], self._squares[index]
        mean += 0.08 * (gradient - mean)
        if index in self._hidden:
            parameter -= 2 * rate * (_orthogonalise(mean + 0.08 * (gradient - mean)) + _MUON_DECAY * parameter)
        else:
            square += 0.01 * (gradient * gradient - square)
            parameter -= rate * mean / (np.sqrt(square / (1 - 0.99**self._steps)) + 1e-8)
            if index in self._decayed:
                parameter *= 1 - rate * _ADAM_DECAY
