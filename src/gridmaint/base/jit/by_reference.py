"""Teaching numba to read `state.field` from the table that stands for a named tuple.

Kernels are then written just as for ordinary named tuples. `arguments` lays the table out.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model
from numba.np.arrayobj import populate_array

from gridmaint.base.jit.arguments import ArrayKind, Kind, TableKind

_WORD = ir.IntType(64)


class ReferenceType(types.Type):
    def __init__(self, label: str, fields: tuple[tuple[str, Any], ...]) -> None:
        self.fields = fields
        super().__init__(f"&{label}")

    @property
    def key(self) -> Any:
        return self.name, self.fields


def numba_type(kind: Kind) -> Any:
    if isinstance(kind, TableKind):
        return ReferenceType(kind.name, tuple((name, numba_type(field)) for name, field in kind.fields))
    if isinstance(kind, ArrayKind):
        return types.Array(numba.from_dtype(kind.dtype), kind.ndim, "C")
    return numba.from_dtype(np.dtype(kind))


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
