"""State that kernels change, with named fields: a C struct, which Python and numba read alike."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

import numpy as np

Flag = Annotated[bool, np.bool_]
Int32 = Annotated[int, np.int32]
Int64 = Annotated[int, np.int64]
UInt8 = Annotated[int, np.uint8]
UInt16 = Annotated[int, np.uint16]
UInt32 = Annotated[int, np.uint32]


def _field(name: str, kind: type) -> property:
    convert: Any = np.asarray if kind is np.ndarray else kind
    return property(lambda record: convert(record[name]), lambda record, value: record.__setitem__(name, value))


if TYPE_CHECKING:  # NumPy's stubs forbid the subclass that NumPy allows
    _Struct = Any
else:
    _Struct = np.void


class Record(_Struct):
    """A subclass declares its fields, such as `count: Int32` or `row: Annotated[np.ndarray, np.int8, (24,)]`.

    A kernel gets a record by reference, also within a named tuple, so its changes are seen outside.
    """

    _layout: ClassVar[np.dtype]

    def __init_subclass__(cls) -> None:
        fields = [(name, *hint.__metadata__) for name, hint in cls.__annotations__.items()]
        cls._layout = np.dtype((cls, np.dtype(fields, align=True)))
        for name, hint in cls.__annotations__.items():
            setattr(cls, name, _field(name, hint.__origin__))

    @classmethod
    def array(cls, count: int) -> np.ndarray:
        """Of zeros. A large one takes memory only as it fills."""
        return np.zeros(count, cls._layout)

    @classmethod
    def fresh(cls) -> Self:
        return cls.array(1)[0]
