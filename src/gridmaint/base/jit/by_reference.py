"""Passing a named tuple of arrays to a kernel as one pointer.

Numba passes a tuple by value, seven words or more for each array. With some sixty arrays that slows
every call, and the compiler too. Here Python lays out a table of the
arrays' addresses and shapes, and a kernel reads `state.field` from that table. Kernels are written
just as for ordinary named tuples.
"""

from collections.abc import Iterator
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox
from numba.np.arrayobj import populate_array

_WORD = ir.IntType(64)


class Reference:
    """A named tuple of C-contiguous arrays, or of other such tuples, ready to hand to a kernel."""

    def __init__(self, arrays: Any) -> None:
        self._arrays = arrays  # keeps them alive
        self._table = np.array(list(_words(arrays)), dtype=np.uint64)
        self.address = self._table.ctypes.data
        self._numba_type_ = _type_of(arrays)


class ReferenceType(types.Type):
    def __init__(self, label: str, fields: tuple[tuple[str, Any], ...]) -> None:
        self.fields = fields
        super().__init__(f"&{label}")

    @property
    def key(self) -> Any:
        return self.name, self.fields


def _words(value: Any) -> Iterator[int]:
    if isinstance(value, tuple):
        for field in value:
            yield from _words(field)
    elif isinstance(value, np.ndarray) and value.flags.c_contiguous:
        yield from (value.ctypes.data, *value.shape)
    else:
        raise TypeError(f"a kernel's tuple holds only C-contiguous arrays, not {value!r}")


def _type_of(value: Any) -> Any:
    if not isinstance(value, tuple):
        return numba.typeof(value)
    named: Any = value
    return ReferenceType(type(named).__name__, tuple(zip(named._fields, map(_type_of, named), strict=True)))


def _word_count(kind: Any) -> int:
    if isinstance(kind, ReferenceType):
        return sum(_word_count(field) for _, field in kind.fields)
    return 1 + kind.ndim


@register_model(ReferenceType)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@infer_getattr
class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = ReferenceType

    def generic_resolve(self, kind: ReferenceType, name: str) -> Any:
        return dict(kind.fields).get(name)


@unbox(ReferenceType)  # type: ignore[untyped-decorator]
def _unbox(_kind: Any, reference: Any, boxing: Any) -> Any:
    address = boxing.pyapi.object_getattr_string(reference, "address")
    pointer = boxing.pyapi.long_as_voidptr(address)
    boxing.pyapi.decref(address)
    return NativeValue(boxing.builder.bitcast(pointer, _WORD.as_pointer()))


@lower_getattr_generic(ReferenceType)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, kind: ReferenceType, table: Any, name: str) -> Any:
    place = [label for label, _ in kind.fields].index(name)
    field = kind.fields[place][1]
    offset = sum(_word_count(earlier) for _, earlier in kind.fields[:place])
    if isinstance(field, ReferenceType):
        return builder.gep(table, [_WORD(offset)])
    address, *shape = words = [
        builder.load(builder.gep(table, [_WORD(offset + i)])) for i in range(1 + field.ndim)
    ]
    for word in words:  # no kernel writes to the table, so these loads may leave their loops
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(field.dtype)))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(field)(context, builder)
    populate_array(
        array, builder.inttoptr(address, array.data.type), shape, strides, strides[-1], meminfo=None
    )
    return array._getvalue()
