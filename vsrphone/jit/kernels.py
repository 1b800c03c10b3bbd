"""Decorators that compile a function with numba: without the GIL, and cached in the user's own folder."""

import contextlib
import functools
import gc
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import typeof_impl

from vsrphone.jit.cache import KernelFiles, version_folder
from vsrphone.jit.linking import link_only_options

Function = TypeVar("Function", bound=Callable[..., Any])

_CONFIGURING = threading.Lock()


class Kernel:
    """A function that is compiled in one form for Python to call, and in another for kernels to call.

    The code that unpacks Python's arguments takes longer to compile than most kernels, and only the first form has it.
    """

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._options: dict[str, Any] = options | {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}

    @functools.cached_property
    def for_python(self) -> Any:
        config: Any = numba.config
        folder = version_folder(self._function.__module__)
        with _CONFIGURING:
            previous, config.CACHE_DIR = config.CACHE_DIR, str(folder)
            try:
                compiled: Any = numba.njit(cache=True, **self._options)(self._function)
            except RuntimeError:  # no folder can be written: compile at each start
                return numba.njit(**self._options)(self._function)
            finally:
                config.CACHE_DIR = previous
        with contextlib.suppress(AttributeError):  # numba has no public hook for this, and no cache with its JIT off
            compiled._cache._cache_file = KernelFiles(folder, self._function.__name__)
        return compiled

    @functools.cached_property
    def for_kernels(self) -> Any:
        return numba.njit(**link_only_options(), **self._options)(self._function)

    def __call__(self, *arguments: object, **named: object) -> Any:
        return self.for_python(*arguments, **named)


@typeof_impl.register(Kernel)
def _type_within_a_kernel(called: Kernel, _context: object) -> Any:
    return numba.typeof(called.for_kernels)


class _PauseCollection(event.Listener):
    """The compiler makes so many objects that Python would spend much of its time looking for garbage among them."""

    _depth, _was_on = 0, False

    def on_start(self, _event: object) -> None:
        if not self._depth:
            self._was_on = gc.isenabled()
            gc.disable()
        self._depth += 1

    def on_end(self, _event: object) -> None:
        self._depth -= 1
        if not self._depth and self._was_on:
            gc.enable()


event.register("numba:compile", _PauseCollection())


def kernel(function: Function) -> Function:
    """A kernel that allocates nothing and returns no array, and so needs no reference counting."""
    return cast(Function, Kernel(function, _nrt=False))


def inline_kernel(function: Function) -> Function:
    """A small `kernel` that is called from another's inner loop."""
    return cast(Function, Kernel(function, _nrt=False, forceinline=True))


def array_kernel(function: Function) -> Function:
    """A kernel that may allocate arrays, and reorder floating-point sums."""
    return cast(Function, Kernel(function, fastmath={"reassoc", "contract", "nsz", "arcp", "nnan", "afn"}))
