"""A cascade table's file, Parquet or CSV -> one array for each column."""

import csv
import io
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import listing
from gridmaint.files.asides import aside_among_numbers, notes_on
from gridmaint.files.cells import cell_text, starts_with_digit
from gridmaint.files.code_page import decode_names
from gridmaint.files.numerals import NO_VALUE, decimal_marks
from gridmaint.files.sheet_path import WORKBOOK_SUFFIXES, split_sheet
from gridmaint.files.tables import MAX_TABLE_MB, MAX_TABLE_ROWS, Table, csv_layout, header_key, read_table
from gridmaint.files.text import read_bytes

CASCADE_TABLE_FORMAT = 1
MAX_CSV_MB = 1000
MAX_ROWS = 20_000_000

REQUIRED = ("draw", "loss_mw", "stage", "component", "failed", "probability", "probability_maintained")
_KNOWN = (*REQUIRED, "format_version")
_TEXTS = ("component", "failed")
_UNITS = {"loss_mw": ("mw",), "probability": ("%",), "probability_maintained": ("%",)}
_FAILED = {
    **dict.fromkeys(["1", "1.0", "1,0", "true", "t", "yes", "y"], 1.0),
    **dict.fromkeys(["0", "0.0", "0,0", "false", "f", "no", "n"], 0.0),
    **dict.fromkeys(NO_VALUE, np.nan),
}


@dataclass(frozen=True)
class Rows:
    """The table, column by column. NaN is an empty cell."""

    row: Ints  # the row's number in the file, for messages
    draw: Floats
    loss_mw: Floats
    stage: Floats
    component: Ints  # a position in the list of names
    failed: Floats
    probability: Floats
    probability_maintained: Floats

    def __len__(self) -> int:
        return len(self.row)

    def where(self, keep: Bools) -> Self:
        return self if keep.all() else self._take(keep)

    def sorted_by(self, *keys: Floats | Ints) -> Self:
        order = np.lexsort(keys[::-1])
        return self if (np.diff(order) > 0).all() else self._take(order)

    def _take(self, chosen: Bools | Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def refuse(self, faulty: Bools, problem: Callable[[int], str]) -> None:
        """Stop at the faulty row that stands first in the file. `problem` is given its position here."""
        if faulty.any():
            positions = np.flatnonzero(faulty)
            first = int(positions[np.argmin(self.row[positions])])
            raise RowError(f"row {self.row[first]}: {problem(first)}")


class _Read(NamedTuple):
    table: pa.Table
    row: Ints
    notes: Sequence[str] = ()


class RowError(GridmaintError):
    """A fault in one row. The caller knows the file's name, and adds it."""


def read_rows(path: Path) -> tuple[Rows, list[str], Sequence[str]]:
    """The rows that are not empty, the texts in the component column, and notes on what was skipped."""
    table, row, notes = _read_parquet(path) if _is_parquet(path) else _read_csv(path)
    _check_size(path, len(row))
    if "format_version" in table.column_names:
        _check_version(path, _distinct(table["format_version"])[1])
    component, names = _distinct(table["component"])
    answer, answers = _distinct(table["failed"])
    rows = Rows(
        row=row,
        component=component,
        failed=np.array([_FAILED.get(text.lower(), np.inf) for text in answers])[answer],
        **{name: _floats(path, name, table[name]) for name in REQUIRED if name not in _TEXTS},
    )
    del table
    pa.default_memory_pool().release_unused()  # or Arrow keeps a second copy's worth of memory
    rows.refuse(
        np.isinf(rows.failed), lambda i: f"failed is {answers[answer[i]]!r}. Write 1 or 0, or true or false."
    )
    empty = np.isnan(rows.draw) & np.isnan(rows.loss_mw) & np.isnan(rows.stage) & np.isnan(rows.probability)
    return rows.where(~empty), names, notes


def _is_parquet(path: Path) -> bool:
    try:
        if not path.is_file():
            return False  # reading it as text will say what is wrong
        with path.open("rb") as file:
            return file.read(4) == b"PAR1" or path.suffix.lower() == ".parquet"
    except OSError:
        return False


def _read_parquet(path: Path) -> _Read:
    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            _check_size(path, file.metadata.num_rows)
            header = file.schema_arrow.names

            def read(position: int) -> pa.ChunkedArray:
                return file.read([header[position]]).column(0)

            found = _find_columns(path, header, lambda position: _distinct(read(position))[1])
            table = pa.table({name: read(position) for name, position in found.items()})
    except (pa.ArrowException, OSError) as error:
        raise GridmaintError(
            f"{path}: is not a whole Parquet file of plain columns ({error}). Write or copy it again."
        ) from None
    return _Read(table, np.arange(1, table.num_rows + 1))


def _read_csv(path: Path) -> _Read:
    """Read at Arrow's speed what a program wrote, and with more patience what a person edited."""
    file, sheet = split_sheet(path)
    if sheet or file.suffix.lower() in WORKBOOK_SUFFIXES:
        return _read_patiently(path)
    text = decode_names(path, read_bytes(path, MAX_CSV_MB))
    try:
        return _read_quickly(path, text)
    except pa.ArrowInvalid as error:
        if len(text) <= MAX_TABLE_MB * 1e6 and text.count("\n") <= MAX_TABLE_ROWS:
            return _read_patiently(path)
        raise GridmaintError(
            f"{path}: {error}. In a table this large, every row needs all its separators, "
            "and numbers must be plain, with no units or thousands marks."
        ) from None


def _read_quickly(path: Path, text: str) -> _Read:
    separator, header, header_lines = csv_layout(path, text, _KNOWN)
    top = list(csv.reader(text[:100_000].split("\n")[header_lines:-1], delimiter=separator))
    found = _find_columns(
        path, [str(cell).strip() for cell in header.cells], lambda at: [c[at] for c in top if len(c) > at]
    )
    numeric = _numeric(found)
    numbers = (cell for cells in top for position, cell in enumerate(cells) if position in numeric)
    marks = {"."} if separator == "," else decimal_marks(numbers)
    if len(marks) != 1:
        raise pa.ArrowInvalid("the first rows do not show whether the decimal mark is a point or a comma")
    types = {
        f"f{position}": pa.string() if name in _TEXTS else pa.float64() for name, position in found.items()
    }
    table = pyarrow.csv.read_csv(
        io.BytesIO(text.encode()),
        # On one thread, and with empty lines kept, rows and Arrow's own messages keep their numbers.
        pyarrow.csv.ReadOptions(
            skip_rows=header_lines,
            column_names=[f"f{i}" for i in range(len(header.cells))],
            use_threads=False,
        ),
        pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(
            column_types=types, include_columns=list(types), decimal_point=marks.pop(), null_values=["", "NA"]
        ),
    )
    table = table.rename_columns(list(found))
    if any(name[:1] in ("'", '"') for column in _TEXTS for name in _distinct(table[column])[1]):
        raise pa.ArrowInvalid("a cell starts with a stray quote")
    return _Read(table, np.arange(table.num_rows) + header.number + 1)


def _read_patiently(path: Path) -> _Read:
    table = read_table(path, _KNOWN)
    found = _find_columns(path, table.header, lambda at: [row.texts[at] for row in table.rows[:1]])
    table = _without_asides(table, found["draw"])
    columns = {
        name: pa.array(table.texts(position), pa.string())
        if name in _TEXTS
        else pa.array(table.numbers(position, _UNITS.get(name, ()), _numeric(found)), pa.float64())
        for name, position in found.items()
    }
    return _Read(pa.table(columns), np.array([row.number for row in table.rows], dtype=np.int64), table.notes)


def _without_asides(table: Table, draw: int) -> Table:
    """Totals and footers, none of which has a draw's number."""
    odd = [row for row in table.rows if not starts_with_digit(cell_text(row.cells[draw]))]
    usual = ["0"] * len(table.header)
    asides = {
        row.number: aside for row in odd if (aside := aside_among_numbers(row.texts, usual, at_end=True))
    }
    return table.without(asides, notes_on(asides, odd))


def _find_columns(path: Path, header: Sequence[str], texts: Callable[[int], Sequence[str]]) -> dict[str, int]:
    """The position of each of our columns. `texts` gives some of the values at a position."""
    keys = [header_key(name) for name in header]
    found = {name: keys.index(header_key(name)) for name in _KNOWN if header_key(name) in keys}
    if "format_version" in found:  # a newer format may have other columns, so this comes first
        _check_version(path, texts(found["format_version"]))
    if missing := [name for name in REQUIRED if name not in found]:
        raise GridmaintError(
            f"{path}: has no column {listing(missing)}. A cascade table needs {listing(REQUIRED)}; "
            f"this one has {listing(repr(name[:40]) for name in header)}."
        )
    if twice := [name for name in found if keys.count(header_key(name)) > 1]:
        raise GridmaintError(f"{path}: has more than one column {listing(twice)}. Keep one.")
    if weights := [name for name, key in zip(header, keys, strict=True) if "weight" in key]:
        raise GridmaintError(
            f"{path}: has a column {weights[0]!r}, but every draw counts equally here, which would bias a "
            "weighted sample. Give plain Monte Carlo draws, and drop or rename the column."
        )
    return found


def _numeric(found: Mapping[str, int]) -> set[int]:
    return {position for name, position in found.items() if name not in _TEXTS}


def _check_version(path: Path, texts: Sequence[str]) -> None:
    for text in {text.strip('" ') for text in texts}:
        if text.lower() not in NO_VALUE and not re.fullmatch(rf"0*{CASCADE_TABLE_FORMAT}([.,]0*)?", text):
            raise GridmaintError(
                f"{path}: has format_version {text}, and this gridmaint reads cascade tables of format "
                f"{CASCADE_TABLE_FORMAT}. Upgrade gridmaint, or write that format."
            )


def _check_size(path: Path, rows: int) -> None:
    if rows > MAX_ROWS:
        raise GridmaintError(
            f"{path}: has {rows:,} rows, and the limit is {MAX_ROWS:,}. "
            "List only the candidates, and only the draws that end in a blackout."
        )


def _distinct(column: pa.ChunkedArray) -> tuple[Ints, list[str]]:
    """Each cell as a position in the list of the column's distinct texts."""
    if pa.types.is_dictionary(column.type) or pa.types.is_null(column.type):
        column = column.cast(pa.string())
    encoded = pc.dictionary_encode(column.combine_chunks(), null_encoding="encode")
    texts = ["" if value is None else cell_text(str(value)) for value in encoded.dictionary.to_pylist()]
    return encoded.indices.to_numpy(), texts


def _floats(path: Path, name: str, column: pa.ChunkedArray) -> Floats:
    try:
        return np.concatenate(
            [np.zeros(0), *(part.cast(pa.float64()).to_numpy(zero_copy_only=False) for part in column.chunks)]
        )
    except pa.ArrowException as error:
        raise GridmaintError(f"{path}: {name} should be a column of numbers ({error}). Mend it.") from None
