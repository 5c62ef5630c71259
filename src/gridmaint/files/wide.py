"""Tables of many rows and columns of numbers, such as a year's demand, from CSV, xlsx or Parquet."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.files.asides import Aside, Sum, aside_among_numbers, is_number, notes_on, readings
from gridmaint.files.cells import Row, cell_text, rows_named, starts_with_digit
from gridmaint.files.code_page import decode_names
from gridmaint.files.sheet_path import split_sheet
from gridmaint.files.sheets import choose_sheets
from gridmaint.files.tables import (
    HEADER_WITHIN_ROWS,
    Table,
    build_table,
    check_width,
    csv_rows,
    header_key,
    is_workbook,
    repeats_header,
    sheet_table,
    split_unit,
    with_units,
)
from gridmaint.files.text import read_bytes
from gridmaint.files.units import HOURS_IN, PERCENT
from gridmaint.files.wide_cells import Cells, LineCells, ParquetCells, RowCells
from gridmaint.files.wide_header import find_wide_header, wide_layout

MAX_MB = 500
MAX_ROWS = 400_000  # ten years of quarter-hours are 350,640
MAX_CELLS = 50_000_000

_CELLS_AT_ONCE = 2_000_000  # of those that are read one by one
_STARTS_AS_DATA = re.compile(r'[" ]*-?\d')


@dataclass(frozen=True)
class WideTable:
    """The rows of values below a header. Rows and columns are given by position."""

    source: str
    header: tuple[str, ...]
    row_numbers: Ints  # as a spreadsheet counts
    notes: tuple[str, ...]
    _cells: Cells
    _rows: Sequence[int]  # positions in `_cells`
    _columns: Sequence[int]
    _separator: str = ""

    def __len__(self) -> int:
        return len(self._rows)

    def fault(self, index: int, problem: str) -> GridmaintError:
        return GridmaintError(f"{self.source}, row {self.row_numbers[index]}: {problem}")

    def texts(self, column: int) -> list[str]:
        """A column as text. Dates that the file stores as such come in ISO form."""
        return self._part([column]).texts(0)

    def numbers(self, columns: Sequence[int], units: Collection[str] = ("mw",)) -> Floats:
        """These columns as an array, NaN where there is no value. They settle the decimal mark together."""
        if not len(self) or not len(columns):
            return np.empty((len(self), len(columns)))
        if not any(_converts(self.header[column], units) for column in columns):
            plain = self._cells.plain_numbers(self._rows, [self._columns[column] for column in columns])
            if plain is not None and not np.isinf(plain).any():
                return plain
        numbers = np.empty((len(self), len(columns)))
        step = max(_CELLS_AT_ONCE // len(self), 1)
        for start in range(0, len(columns), step):
            part = self._part(columns[start : start + step])
            beside = range(len(part.header))
            for at in beside:
                numbers[:, start + at] = np.array(part.numbers(at, units, beside), dtype=float)
        return numbers

    def _part(self, columns: Sequence[int]) -> Table:
        cells = self._cells.take(self._rows, [self._columns[column] for column in columns])
        rows = tuple(map(Row, self.row_numbers.tolist(), cells))
        return Table(self.source, tuple(self.header[column] for column in columns), rows, self._separator)

    def _row(self, index: int) -> Row:
        return Row(int(self.row_numbers[index]), self._cells.take([self._rows[index]], self._columns)[0])

    def _without(self, indices: Collection[int], notes: Iterable[str] = ()) -> "WideTable":
        keep = np.delete(np.arange(len(self)), list(indices))
        rows = np.array(self._rows, dtype=np.int64)[keep].tolist()
        return replace(self, row_numbers=self.row_numbers[keep], _rows=rows, notes=(*self.notes, *notes))


def read_wide(path: Path | str, headers: Collection[str]) -> WideTable:
    """Read a table. `headers` are all that its columns may be called, and tell the header from a title."""
    file, sheet = split_sheet(path)
    data, known = read_bytes(file, MAX_MB), {header_key(header) for header in headers} - {""}
    if is_workbook(file, data, sheet):
        limit = MAX_ROWS + HEADER_WITHIN_ROWS
        chosen = choose_sheets(file, data, sheet, lambda rows: find_wide_header(rows, known), limit, False)
        table, odd = _from_table(sheet_table(chosen[0]))
    elif data.startswith(b"PAR1") or file.suffix.lower() == ".parquet":
        table, odd = _from_parquet(file, data)
    else:
        _check_size(file, data.count(b"\n") // 2, 1)  # early, and with room for an empty line after each
        lines = decode_names(file, data).split("\n")
        del data
        table, odd = _from_lines(file, lines, known)
    _check_size(file, len(table), len(table.header))
    table = _without_unlabelled_total(_without_asides(table, odd))
    kept = [at for at, name in enumerate(table.header) if name or any(table.texts(at))]
    return replace(table, header=tuple(table.header[at] for at in kept), _columns=kept)


# Each of these also gives the positions of the rows that may be no rows of values.


def _from_table(table: Table) -> tuple[WideTable, list[int]]:
    numbers = np.array([row.number for row in table.rows], dtype=np.int64)
    wide = WideTable(
        table.source, table.header, numbers, table.notes, RowCells(table.rows), range(len(numbers)),
        range(len(table.header)), table.separator,
    )  # fmt: skip
    return wide, [at for at, row in enumerate(table.rows) if not starts_with_digit(cell_text(row.cells[0]))]


def _from_parquet(file: Path, data: bytes) -> tuple[WideTable, list[int]]:
    cells = ParquetCells(file, data)
    _check_size(file, cells.rows, len(cells.names))
    header = tuple("" if name.startswith("__index_level_") else name.strip() for name in cells.names)
    rows = range(cells.rows)
    table = WideTable(str(file), header, np.arange(1, cells.rows + 1), (), cells, rows, range(len(header)))
    return table, []


def _from_lines(file: Path, lines: list[str], known: set[str]) -> tuple[WideTable, list[int]]:
    separator, header, header_lines = wide_layout(file, lines, known)
    header_line, lines, first = lines[header_lines - 1], lines[header_lines:], header.number + 1
    if any(line.count('"') % 2 for line in lines):  # a cell that runs over several lines
        rows = csv_rows(file, (line + "\n" for line in lines), separator, first)
        return _from_table(build_table(str(file), header, rows, separator))

    cells, names = LineCells(file, lines, separator, first), header.texts
    kept, odd, widths, too_wide = list[int](), [], set(), []
    for at, line in enumerate(lines):
        width = line.count(separator) + 1
        if width != len(names) or not _STARTS_AS_DATA.match(line) or line == header_line:
            row = Row(first + at, cells.split(at))
            texts, width = row.texts, len(row.cells)
            if not kept and (joined := with_units(names, texts)):
                names = joined
                continue
            if not any(texts) or repeats_header(texts, header):
                continue
            odd.append(len(kept))
            if width > len(names) and starts_with_digit(next(filter(None, texts))):
                too_wide.append(at)
        if _STARTS_AS_DATA.match(line):
            widths.add(width)
        kept.append(at)
    for at in [*too_wide, *(kept[index] for index in odd if not widths)]:
        check_width(str(file), Row(first + at, cells.split(at)), len(names), separator, len(widths) > 1)
    numbers = np.array(kept, dtype=np.int64) + first
    return WideTable(str(file), tuple(names), numbers, (), cells, kept, range(len(names)), separator), odd


def _without_asides(table: WideTable, odd: Sequence[int]) -> WideTable:
    if not len(table):
        return table
    usual = table._row(min(set(range(len(table))).difference(odd), default=0)).texts
    asides: dict[int, Aside] = {}
    rows: dict[int, Row] = {}

    def is_aside(index: int, at_end: bool) -> bool:
        row = table._row(index)
        if aside := aside_among_numbers(row.texts, usual, at_end):
            asides[row.number], rows[index] = aside, row
        return aside is not None

    end = len(table)
    while end > 1 and is_aside(end - 1, at_end=True):
        end -= 1
    for index in odd:
        if index < end:
            is_aside(index, at_end=False)
    notes = notes_on(asides, sorted(rows.values()))
    if len(usual) == 1 and len(gaps := np.flatnonzero(np.diff(table.row_numbers) > 1)):
        # With one column, nothing tells an empty row from a missing value.
        notes.append(f"skipped the empty {rows_named((table.row_numbers[gaps] + 1).tolist())}")
    return table._without(rows, notes)


def _without_unlabelled_total(table: WideTable) -> WideTable:
    """A last row that holds nothing but the sums of its columns."""
    if len(table) < 4:
        return table
    last = table._row(len(table) - 1)
    filled = [at for at, text in enumerate(last.texts) if text and text != "0"]
    if (
        (len(filled) < 2 and len(table) < 10)
        or not filled
        or not all(is_number(last.texts[at]) for at in filled[:5])
    ):
        return table
    # Nearly every table is told from its first rows, without reading a whole column.
    top = [cells[0] for cells in table._cells.take(table._rows[:-1][:24], filled[:1])]
    if sum(min(readings(cell)) for cell in top) > 1.01 * max(readings(last.cells[filled[0]])):
        return table
    for at in filled[:5] + filled[5:][-5:]:
        if not Sum(cells[0] for cells in table._cells.take(table._rows[:-1], [at])).stands_in(last.cells[at]):
            return table
    return table._without([len(table) - 1], notes_on({last.number: "total"}, []))


def _converts(header: str, units: Collection[str]) -> bool:
    unit = split_unit(header)[1]
    return ("%" in units and ("%" in header or unit in PERCENT)) or (unit in units and unit in HOURS_IN)


def _check_size(file: Path, rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise GridmaintError(
            f"{file}: has more than the limit of {MAX_ROWS:,} rows. Keep fewer years, or average to hours."
        )
    if rows * columns > MAX_CELLS:
        raise GridmaintError(
            f"{file}: has {rows:,} rows of {columns:,} columns, and the limit is {MAX_CELLS:,} cells. "
            "Average to hours, or sum buses to areas."
        )
