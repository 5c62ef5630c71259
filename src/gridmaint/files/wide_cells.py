"""Where the cells of a wide table wait until they are asked for. Millions cannot each be an object."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.errors import GridmaintError
from gridmaint.files.cells import Cell, Row
from gridmaint.files.numerals import decimal_marks
from gridmaint.files.tables import csv_rows

_DECIMAL_COMMA = str.maketrans(",.", ".?")  # a point is then no part of a plain number


class Cells(Protocol):
    def take(self, rows: Sequence[int], columns: Sequence[int]) -> list[list[Cell]]:
        """The cells at these positions, row by row."""

    def plain_numbers(self, rows: Sequence[int], columns: Sequence[int]) -> Floats | None:
        """The same as an array, if none of them needs a closer look."""


@dataclass(frozen=True)
class RowCells:
    rows: Sequence[Row]

    def take(self, rows: Sequence[int], columns: Sequence[int]) -> list[list[Cell]]:
        return [[self.rows[row].cells[column] for column in columns] for row in rows]

    def plain_numbers(self, rows: Sequence[int], columns: Sequence[int]) -> Floats | None:
        cells = self.take(rows, columns)
        return np.array(cells) if all(type(cell) is float for row in cells for cell in row) else None


@dataclass(frozen=True)
class LineCells:
    """CSV with one row on each line."""

    path: Path
    lines: Sequence[str]
    separator: str
    first: int  # the number of the first line's row

    def split(self, row: int, most: int = -1) -> Sequence[Cell]:
        line = self.lines[row]
        if '"' not in line and "'" not in line:
            return line.split(self.separator, most)
        return next(csv_rows(self.path, [line], self.separator, self.first + row)).cells

    def take(self, rows: Sequence[int], columns: Sequence[int]) -> list[list[Cell]]:
        split = (self.split(row, max(columns) + 1) for row in rows)
        return [[cells[column] if column < len(cells) else "" for column in columns] for cells in split]

    def plain_numbers(self, rows: Sequence[int], columns: Sequence[int]) -> Floats | None:
        lines = (self.lines[row] for row in rows)
        if self.separator != ",":
            sample = [str(cell) for row in self.take(rows[:: len(rows) // 25 + 1], columns) for cell in row]
            marks = decimal_marks(sample)
            if marks == {","}:
                lines = (line.translate(_DECIMAL_COMMA) for line in lines)
            elif marks != {"."}:  # then only whole numbers are plain
                lines = (line.replace(".", "?") for line in lines)
        try:
            return np.loadtxt(
                lines, delimiter=self.separator, usecols=columns, comments=None, quotechar='"', ndmin=2
            )
        except ValueError:
            return None


class ParquetCells:
    def __init__(self, path: Path, data: bytes) -> None:
        import pyarrow.parquet  # slow to import

        self.path = path
        try:
            self.file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data))
        except (pyarrow.ArrowException, OSError) as error:
            raise self._damaged(error) from None
        self.names: list[str] = self.file.schema_arrow.names
        self.rows: int = self.file.metadata.num_rows

    def take(self, rows: Sequence[int], columns: Sequence[int]) -> list[list[Cell]]:
        values = [self._column(column).take(np.array(rows, dtype=np.int64)).to_pylist() for column in columns]
        return [[_cell(value) for value in row] for row in zip(*values, strict=True)]

    def plain_numbers(self, rows: Sequence[int], columns: Sequence[int]) -> Floats | None:
        from pyarrow import types

        numbers, chosen = np.empty((len(rows), len(columns))), np.array(rows)
        for at, column in enumerate(map(self._column, columns)):
            if not (types.is_floating(column.type) or types.is_integer(column.type)):
                return None
            numbers[:, at] = column.to_numpy()[chosen]
        return numbers

    @cached_property
    def _columns(self) -> list[Any]:
        """Read one name at a time, as the buffers of a thousand columns take five times their values."""
        import pyarrow

        try:
            named = {name: self.file.read([name], use_threads=False) for name in dict.fromkeys(self.names)}
        except (pyarrow.ArrowException, OSError) as error:
            raise self._damaged(error) from None
        namesakes = {
            name: iter(table.select(table.schema.get_all_field_indices(name)).columns)
            for name, table in named.items()
        }
        return [next(namesakes[name]) for name in self.names]

    def _column(self, position: int) -> Any:
        import pyarrow

        column = self._columns[position]
        if pyarrow.types.is_timestamp(column.type):  # Python's own times hold no nanoseconds
            return column.cast(pyarrow.timestamp("us", column.type.tz), safe=False)
        return column

    def _damaged(self, error: Exception) -> GridmaintError:
        return GridmaintError(f"{self.path}: is not a whole Parquet file ({error}). Write or copy it again.")


def _cell(value: Any) -> Cell:
    if isinstance(value, bool) or not hasattr(value, "__float__"):
        return "" if value is None else str(value)
    return float(value) if np.isfinite(float(value)) else str(value)
