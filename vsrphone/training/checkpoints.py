"""Checkpoints: nested records of arrays and numbers, in the project's container. Reading one never runs code."""

from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from vsrphone import container
from vsrphone.errors import FormatError
from vsrphone.storage import write_atomically

Record = TypeVar("Record", bound=type)

KIND = container.Kind(b"CKPT", "checkpoint", 1)
SUFFIX = ".vsrk"
_RECORDS: dict[str, Any] = {}


def storable(record: Record) -> Record:
    """Let checkpoints hold this class. It is restored from its fields alone."""
    _RECORDS[record.__name__] = record
    return record


def _described(value: Any, arrays: dict[str, np.ndarray], numbers: dict[int, str]) -> Any:
    """`value` as JSON, in which all but a scalar is a list that begins with its kind. Its arrays go into `arrays`."""
    if isinstance(value, np.ndarray):
        # An optimiser shares its parameters with the layers, and must do so again once it is restored.
        number = numbers.setdefault(id(value), str(len(numbers)))
        arrays[number] = value
        return ["array", number]
    if value is None or isinstance(value, (str, int, float, np.generic)):
        return value.item() if isinstance(value, np.generic) else value
    kind = type(value).__name__
    if kind in _RECORDS:
        parts = value if isinstance(value, tuple) else vars(value).items()
    elif isinstance(value, slice):
        parts = value.start, value.stop
    elif type(value) in (list, tuple, dict):
        parts = value.items() if isinstance(value, dict) else value
    else:
        raise TypeError(f"a checkpoint cannot hold a {kind}")
    return [kind, *(_described(part, arrays, numbers) for part in parts)]


def _restored(described: Any, arrays: dict[str, np.ndarray]) -> Any:
    if not isinstance(described, list):
        return described
    kind, *parts = (_restored(part, arrays) for part in described)
    if kind == "array":
        return arrays[parts[0]]
    if kind == "slice":
        return slice(*parts)
    if kind not in _RECORDS:
        return {"list": list, "tuple": tuple, "dict": dict}[kind](parts)
    if issubclass(_RECORDS[kind], tuple):
        return _RECORDS[kind](*parts)
    record = object.__new__(_RECORDS[kind])
    vars(record).update(parts)
    return record


def save(path: Path, value: object) -> None:
    arrays: dict[str, np.ndarray] = {}
    write_atomically(path, container.pack(KIND, {"value": _described(value, arrays, {})}, arrays))


def load(path: Path) -> Any:
    # A large corpus' features are over the size that `container.read` allows.
    file = container.unpack(KIND, path.read_bytes(), str(path))
    try:
        return _restored(file.meta["value"], file.arrays)
    except (KeyError, IndexError, TypeError, ValueError, RecursionError):
        raise FormatError(f"{path}: damaged: it holds something that training does not write") from None
