"""Integer operations of kernels, under the types that they have once compiled."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba.cpython.unsafe import numbers

# numba's own int() keeps the width and sign of its argument.
int64 = cast(Callable[[Any], int], np.int64)
int16 = cast(Callable[[Any], int], np.int16)
uint32 = cast(Callable[[Any], int], np.uint32)
uint8 = cast(Callable[[Any], int], np.uint8)
trailing_zeros = cast(Callable[[Any], Any], numbers.trailing_zeros)
