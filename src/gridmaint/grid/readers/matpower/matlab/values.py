"""MATLAB's arithmetic and indexing, on two-dimensional NumPy arrays.

Whatever MATLAB would reject, or would do in a way that is not copied here, raises ValueError.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridmaint.base.arrays import Ints

Matrix = NDArray[Any]  # numbers, truth values, or objects for text
Subscript = Matrix | None  # None is a bare colon

MAX_CELLS = 10_000_000

CONSTANTS = {
    "pi": np.pi,
    "Inf": np.inf,
    "inf": np.inf,
    "NaN": np.nan,
    "nan": np.nan,
    "true": True,
    "false": False,
}
_OPERATIONS: dict[str, Callable[[Matrix, Matrix], Matrix]] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power,
    "==": np.equal, "~=": np.not_equal, "<": np.less, "<=": np.less_equal, ">": np.greater,
    ">=": np.greater_equal, "&": np.logical_and, "&&": np.logical_and,
    "|": np.logical_or, "||": np.logical_or,
}  # fmt: skip
_CELL_BY_CELL: dict[str, Callable[[Matrix], Matrix]] = {
    "sqrt": np.sqrt, "abs": np.abs, "exp": np.exp, "log": np.log, "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "isinf": np.isinf, "isnan": np.isnan,
}  # fmt: skip


def scalar(value: float | str) -> Matrix:
    return np.array([[value]], dtype=object if isinstance(value, str) else None)


def numeric(value: Subscript) -> Matrix:
    if value is None or value.dtype == object:
        raise ValueError("a number is needed here")
    return value.astype(float)


def operate(operator: str, left: Matrix, right: Matrix) -> Matrix:
    single = (left.size == 1, right.size == 1)
    if not {"*": any(single), "/": single[1], "^": all(single)}.get(operator, True):
        raise ValueError(f"`{operator}` between tables is matrix algebra, which is not read")
    if any(a != b and 1 not in (a, b) for a, b in zip(left.shape, right.shape, strict=True)):
        raise ValueError(f"the two sides of `{operator}` differ in size")
    _check_size(*np.broadcast_shapes(left.shape, right.shape))
    return _real(_OPERATIONS[operator.lstrip(".")], left, right)


def span(start: Matrix, step: Matrix, stop: Matrix) -> Matrix:
    """`start:step:stop`, over whole numbers."""
    first, stride, last = (_whole(value) for value in (start, step, stop))
    count = max((last - first) // stride + 1, 0) if stride else 0
    _check_size(1, count)
    return first + stride * np.arange(count, dtype=float)[None, :]


def call(name: str, arguments: Sequence[Subscript]) -> Matrix:
    match name, arguments:
        case _, [value] if name in _CELL_BY_CELL:
            return _real(_CELL_BY_CELL[name], value)
        case "find", [value]:
            mask = numeric(value)
            return np.flatnonzero(mask.T).reshape((1, -1) if len(mask) == 1 else (-1, 1)) + 1.0
        case "size", [value, axis] if _whole(axis) in (1, 2):
            return scalar(float(numeric(value).shape[_whole(axis) - 1]))
        case "zeros" | "ones", [rows, columns]:
            shape = (max(_whole(rows), 0), max(_whole(columns), 0))
            _check_size(*shape)
            return np.full(shape, float(name == "ones"))
    raise ValueError(f"`{name}` is not a value or a function that gridmaint knows")


def join(parts: Sequence[Matrix], axis: int) -> Matrix:
    """`[a; b]` for axis 0, `[a, b]` for axis 1."""
    parts = [part for part in parts if part.size]
    if len({part.shape[1 - axis] for part in parts}) > 1:
        raise ValueError("the parts of this table differ in size")
    _check_size(1, sum(part.size for part in parts))
    return np.concatenate(parts, axis) if parts else np.empty((0, 0))


def extent(table: Matrix, axis: int, subscript_count: int) -> int:
    """The value of `end` in a subscript."""
    return table.size if subscript_count == 1 else table.shape[min(axis, 1)]


def take(table: Matrix, subscripts: Sequence[Subscript]) -> Matrix:
    """`table(rows, columns)`."""
    rows, columns = _cells(table, subscripts)
    if rows.max(initial=-1) >= table.shape[0] or columns.max(initial=-1) >= table.shape[1]:
        raise ValueError(
            f"a subscript lies outside the table's {len(table)} rows and {table.shape[1]} columns"
        )
    return table[np.ix_(rows, columns)]


def put(table: Matrix, subscripts: Sequence[Subscript], value: Matrix) -> Matrix:
    """The table after `table(rows, columns) = value`, grown with zeros where it must be."""
    rows, columns = _cells(table, subscripts)
    shape = (len(rows), len(columns))
    if value.size != 1 and [n for n in value.shape if n != 1] != [n for n in shape if n != 1]:
        raise ValueError("the two sides of `=` differ in size")
    height = max(table.shape[0], int(rows.max(initial=-1)) + 1)
    width = max(table.shape[1], int(columns.max(initial=-1)) + 1)
    _check_size(height, width)
    grown = np.zeros((height, width), np.result_type(table, value))
    grown[: table.shape[0], : table.shape[1]] = table
    grown[np.ix_(rows, columns)] = value if value.size == 1 else value.reshape(shape)
    return grown


def delete(table: Matrix, subscripts: Sequence[Subscript]) -> Matrix:
    """The table after `table(rows, :) = []` or `table(:, columns) = []`."""
    take(table, subscripts)
    if len(subscripts) != 2 or (subscripts[0] is None) == (subscripts[1] is None):
        raise ValueError("only whole rows or whole columns can be deleted")
    axis = int(subscripts[0] is None)
    return np.delete(table, _cells(table, subscripts)[axis], axis)


def _cells(table: Matrix, subscripts: Sequence[Subscript]) -> tuple[Ints, Ints]:
    if len(subscripts) == 1 and subscripts[0] is not None and table.shape.count(1) == 1:
        subscripts = (None, subscripts[0]) if len(table) == 1 else (subscripts[0], None)
    if len(subscripts) != 2:
        raise ValueError("a table needs a row and a column, as in mpc.bus(3, PD)")
    rows, columns = map(_positions, subscripts, table.shape)
    _check_size(len(rows), len(columns))
    return rows, columns


def _positions(subscript: Subscript, length: int) -> Ints:
    if subscript is None:
        return np.arange(length)
    if subscript.dtype == bool:
        return np.flatnonzero(subscript.T)
    counted_from_1 = numeric(subscript).ravel(order="F")
    if not np.all((counted_from_1 >= 1) & (counted_from_1 <= MAX_CELLS)) or np.any(counted_from_1 % 1):
        raise ValueError("a subscript must be a whole number from 1")
    return counted_from_1.astype(np.int64) - 1


def _real(function: Callable[..., Matrix], *arguments: Subscript) -> Matrix:
    """NumPy gives NaN where MATLAB goes on with a complex number."""
    try:
        with np.errstate(all="ignore", invalid="raise"):
            return function(*map(numeric, arguments))
    except FloatingPointError:
        raise ValueError("the result is not a real number") from None


def _whole(value: Subscript) -> int:
    number = numeric(value)
    if number.size != 1 or not number.item().is_integer():
        raise ValueError("one whole number is needed here")
    return int(number.item())


def _check_size(rows: int, columns: int) -> None:
    if max(rows, 1) * max(columns, 1) > MAX_CELLS:
        raise ValueError(f"this makes a table of more than {MAX_CELLS:,} cells, which is the limit")
