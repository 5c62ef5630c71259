"""A user's table, column by column, whatever file it came from."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import HasNotices, Notice, note, warning
from gridmaint.base.wording import listing
from gridmaint.files.cells import UNCALCULATED, Cell, CellError, TableRow, cell_text
from gridmaint.files.measures import BASE_UNITS, UNKNOWN, Into, UnitOfMeasure, unit_in
from gridmaint.files.numerals import DecimalMark, decimal_marks
from gridmaint.files.reader.columns import ListColumn
from gridmaint.files.reader.numbers import NumberColumn, read_numbers

RECALCULATE = (
    "is a formula with no stored result, or with a 0 that was never calculated. Open the workbook in a "
    "spreadsheet, recalculate it (Ctrl+Shift+F9 in LibreOffice) and save it, or type the value."
)


class TableLimits(NamedTuple):
    megabytes: float = 50
    rows: int = 500_000
    advice: str = "Shorten it."
    cells: int = 200_000_000

    def check(self, source: object, rows: int, columns: int = 1) -> None:
        if rows > self.rows:
            raise GridmaintError(f"{source}: has more than the limit of {self.rows:,} rows. {self.advice}")
        if rows * columns > self.cells:
            raise GridmaintError(
                f"{source}: has {rows:,} rows of {columns:,} columns, and the limit is {self.cells:,} cells. "
                + self.advice
            )


@dataclass(frozen=True, eq=False)
class InputTable(HasNotices):
    """The rows below a header. Columns are given by position. Notices are clauses, without the source."""

    source: str
    aliases: tuple[tuple[str, ...], ...]  # for each column its header, then the parts that two rows gave it
    columns: tuple[ListColumn, ...]
    positions: Ints  # of the rows, in the columns
    row_numbers: Ints  # as a spreadsheet counts
    separator: str = ""
    notices: tuple[Notice, ...] = ()
    title: str = ""  # all that stands above the header
    sheet: str = ""
    unseen_rows: frozenset[int] = frozenset()  # hidden or struck through
    _marks: dict[frozenset[int], set[DecimalMark]] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.positions)

    @cached_property
    def header(self) -> tuple[str, ...]:
        return tuple(names[0] for names in self.aliases)

    @cached_property
    def rows(self) -> tuple[TableRow, ...]:
        """Every cell as an object, which only a small table can afford."""
        cells = zip(*map(self.cells, range(len(self.columns))), strict=True)
        return tuple(map(TableRow, self.row_numbers.tolist(), cells))

    def fault(self, row_number: int, problem: str) -> GridmaintError:
        return GridmaintError(f"{self.source}, row {row_number}: {problem}")

    def take(self, rows: Bools | Ints | list[int] | slice, notices: Iterable[Notice] = ()) -> Self:
        kept = (*self.notices, *notices)
        return replace(self, positions=self.positions[rows], row_numbers=self.row_numbers[rows], notices=kept)

    def without(self, row_numbers: Collection[int], notices: Iterable[Notice] = ()) -> Self:
        return self.take(
            ~np.isin(self.row_numbers, list(row_numbers)) if row_numbers else slice(None), notices
        )

    def matches(self, column: int, pattern: str) -> Bools:
        return self.columns[column].matches(self.positions, pattern)

    def cells(self, column: int) -> list[Cell]:
        cells, codes = self.columns[column].distinct(self.positions)
        return [cells[code] for code in codes.tolist()]

    def distinct(self, column: int) -> tuple[list[str], Ints]:
        """A column's different texts, in the order of their first rows, and each row's position in them."""
        cells, codes = self._calculated(column)
        code: dict[str, int] = {}
        merged = np.array([code.setdefault(cell_text(cell), len(code)) for cell in cells], dtype=np.int32)
        return list(code), merged[codes]

    def texts(self, column: int) -> list[str]:
        """A column as text, without the spaces around it. Dates that the file stores come in ISO form."""
        texts, codes = self.distinct(column)
        return [texts[code] for code in codes.tolist()]

    def unit(self, column: int, into: Collection[str]) -> UnitOfMeasure | None:
        """The unit that the header states. Of two header rows, the lower speaks first."""
        units = [unit for name in self.aliases[column][:2][::-1] if into and (unit := unit_in(name, into))]
        return min(units, key=lambda unit: unit.quantity == UNKNOWN, default=None)

    def unit_notices(self, columns: Iterable[int], into: Collection[str]) -> list[Notice]:
        """A note on each unit that is converted, and a warning of each that is not known."""
        headers = defaultdict[UnitOfMeasure, list[str]](list)
        for column in columns:
            unit = self.unit(column, into)
            if unit and (unit.size != 1 or unit.quantity != next(iter(into))):
                headers[unit].append(repr(self.header[column]))
        return [
            warning(
                "unknown_unit",
                f"{unit.written!r} in {listing(names, 3)} is no unit that gridmaint knows, so the numbers "
                "stand as they are. If it is a unit, convert them",
            )
            if unit.quantity == UNKNOWN
            else note("unit_converted", f"converted {listing(names, 3)} from {unit.written}")
            for unit, names in headers.items()
        ]

    def numbers(self, column: int, into: Into | None = None, beside: Collection[int] = ()) -> Floats:
        """A column in the wanted unit, NaN where there is no value."""
        return self.number_column(column, into or {}, beside).values

    def number_column(self, column: int, into: Into, beside: Collection[int] = ()) -> NumberColumn:
        """A number with no unit stands as it is; any other is converted, or refused.

        `beside` are the other columns of numbers. Only they count as evidence of the decimal mark,
        because a `3.2` elsewhere may be a section or a date.
        """
        header, unit = self.header[column], self.unit(column, into)
        own = BASE_UNITS.get(next(iter(into), ""), "plain numbers")
        if unit is None or unit.quantity == UNKNOWN:
            unit = UnitOfMeasure("", "", 1)
        elif unit.quantity not in into:
            raise GridmaintError(
                f"{self.source}: column {header!r} is in {unit.written}, so it is not in {own} or in a unit "
                "that converts safely. Convert its values, and say so in its header."
            )
        marks = self._decimal_marks(frozenset(beside)) or self._decimal_marks(frozenset([column]), 200)
        mark = next(iter(marks)) if len(marks) == 1 else "." if self.separator == "," and not marks else None
        codes: Ints
        plain = None if "money" in into else self.columns[column].plain_numbers(self.positions, mark)
        if plain is not None:
            read, quantities, codes = NumberColumn(plain * unit.size), [unit.quantity], np.zeros(1, np.int64)
        else:
            cells, codes = self._calculated(column)
            try:
                read, quantities = read_numbers(cells, into, unit, marks, self.separator == ",")
            except CellError as error:
                raise self.fault(
                    self.row_numbers[np.argmax(codes == error.index)], f"{header} {error}."
                ) from None
            read = read._replace(values=read.values[codes])
        for quantity in sorted(set(quantities) - {""}):
            rows = (np.array(quantities) == quantity)[codes] & ~np.isnan(read.values)
            if (lacking := rows & ~(np.isfinite(into[quantity]) & np.greater(into[quantity], 0))).any():
                raise self.fault(
                    self.row_numbers[np.argmax(lacking)],
                    f"{header} is a {quantity}, and too little is known of this row to convert that to "
                    f"{own}. Give the values in {own}, and say so in the header.",
                )
            np.divide(read.values, into[quantity], out=read.values, where=rows)
        return read

    def _calculated(self, column: int) -> tuple[Sequence[Cell], Ints]:
        cells, codes = self.columns[column].distinct(self.positions)
        if self.sheet and UNCALCULATED in cells:
            row_number = self.row_numbers[np.argmax(codes == cells.index(UNCALCULATED))]
            raise self.fault(row_number, f"{self.header[column]} {RECALCULATE}")
        return cells, codes

    def _decimal_marks(self, columns: frozenset[int], most_cells: int = 50_000) -> set[DecimalMark]:
        if columns not in self._marks:
            rows = self.positions[:: len(self) * len(columns) // most_cells + 1]
            cells = (cell for column in columns for cell in self.columns[column].distinct(rows)[0])
            self._marks[columns] = decimal_marks(cell for cell in cells if isinstance(cell, str))
        return self._marks[columns]
