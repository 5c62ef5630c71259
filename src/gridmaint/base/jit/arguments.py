"""What machine code takes in place of Python's values.

Numba passes a tuple by value, seven words or more for each array. With some sixty arrays that slows
every call, and the compiler too. So a named tuple goes as one pointer, to a table of its arrays'
addresses and shapes.
"""

import ctypes
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np


class ArrayKind(NamedTuple):
    dtype: np.dtype[Any]
    ndim: int


class TableKind(NamedTuple):
    name: str
    fields: tuple[tuple[str, Any], ...]


Kind = ArrayKind | TableKind | str
"""All that the compiler needs to know of an argument. A number goes by the name of its dtype."""

_C_NUMBERS: dict[Kind, Any] = {"bool": ctypes.c_bool, "int64": ctypes.c_int64, "float64": ctypes.c_double}


def kind_of(value: Any) -> Kind:
    if isinstance(value, np.ndarray) and value.flags.c_contiguous:
        return ArrayKind(value.dtype, value.ndim)
    if isinstance(value, bool | np.bool_):
        return "bool"
    if isinstance(value, int | np.integer):
        return "int64"
    if isinstance(value, float | np.floating):
        return "float64"
    if hasattr(value, "_fields") and all(isinstance(field, np.ndarray | tuple) for field in value):
        return TableKind(type(value).__name__, tuple(zip(value._fields, map(kind_of, value), strict=True)))
    raise TypeError(f"a kernel takes numbers, C-contiguous arrays and named tuples of arrays, not {value!r}")


def machine_words(value: Any, kind: Kind) -> list[Any]:
    """The ctypes values that stand for one argument. They are valid while `value` lives."""
    if isinstance(kind, TableKind):
        table = list(_table(value))
        return [(ctypes.c_uint64 * len(table))(*table)]
    if isinstance(kind, ArrayKind):  # numba's own layout, with no owner
        words = (0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides)
        return [ctypes.c_uint64(word) for word in words]
    return [_C_NUMBERS[kind](value)]


def call_address(address: int) -> float:
    """Call the `double f(void)` at an address. This is how a kernel calls back into Python."""
    return ctypes.CFUNCTYPE(ctypes.c_double)(address)()


def _table(value: Any) -> Iterator[int]:
    for field in value:
        yield from _table(field) if isinstance(field, tuple) else (field.ctypes.data, *field.shape)
