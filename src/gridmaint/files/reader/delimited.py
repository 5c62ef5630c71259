"""CSV. Arrow splits a large file and Python a small one, to the same cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.files.cells import EMPTY, TableRow, as_typed, starts_with_digit
from gridmaint.files.reader.columns import ArrowColumn, ListColumn
from gridmaint.files.reader.header import HEADER_WITHIN_ROWS, VALUE, ColumnNames, HeaderFinder
from gridmaint.files.reader.summary_rows import opens_footer
from gridmaint.files.reader.table import InputTable, TableLimits

LARGE_BYTES = 500_000  # below this, importing Arrow takes longer than it saves


def read_csv(
    path: Path, data: bytes, finder: HeaderFinder, limits: TableLimits
) -> tuple[InputTable, ColumnNames]:
    """`data` is UTF-8, with `\\n` line ends."""
    limits.check(path, data.count(b"\n") // 2)  # early, and with room for an empty line after each
    top = list(islice(_lines(data), 4 * HEADER_WITHIN_ROWS))
    separator, rows, last_line = _sniff(path, top, finder)
    names = finder.names(rows, finder.likeliest(rows)[0])
    first, skipped = names.first_row, last_line.get(names.first_row - 1, 0)
    width = len(names.aliases)
    widths = {len(row.cells) for row in rows if row.number >= first and len(row.cells) > 1}
    # Rows may all end in a separator. Else an unquoted 0,5 shifts every later cell, if only an empty one.
    usual = max(width, min(widths, default=0))

    def fitted(row: TableRow) -> Sequence[Any]:
        texts = row.texts if len(row.cells) > width else []
        if any(texts[width:]) or len(texts) > usual:
            lead = next(filter(None, texts), "")
            is_words = finder.numeric and not starts_with_digit(lead) and not VALUE.fullmatch(texts[-1])
            if lead and not (is_words or (opens_footer(lead) and (finder.numeric or ":" in lead))):
                raise GridmaintError(
                    f"{path}, row {row.number}: has {len(texts)} cells, and the header has {width}. "
                    f"Put any value that holds {separator!r} in double quotes."
                )
            return [f"{separator} ".join(filter(None, texts)), *[""] * (width - 1)]
        return [*row.cells[:width], *[""] * (width - len(row.cells))]

    def strictly() -> Iterator[TableRow]:
        return _rows(path, islice(_lines(data), skipped, None), separator, first)

    def by_arrow() -> tuple[Sequence[ListColumn], Ints] | None:
        if not (split := _split_by_arrow(data, separator, skipped, usual)):
            return None
        arrays, odd, positions = split
        is_wrapped = b'"' in data and len(positions) + skipped < data.count(b"\n") + (data[-1:] != b"\n")
        if is_wrapped or any(array.null_count < len(array) for array in arrays[width:]):
            for row in strictly():  # Arrow would let a quote that is never closed swallow the rows after it
                fitted(row)
        cells = [fitted(next(_rows(path, [text], separator, first + row))) for row, text in odd]
        return [_arrow_column(arrays[at], [row[at] for row in cells]) for at in range(width)], positions

    def by_python() -> tuple[Sequence[ListColumn], Ints]:
        cells = [fitted(row) for row in islice(strictly(), 2 * limits.rows + 1)]
        columns = [ListColumn(column) for column in zip(*cells, strict=True)]
        return columns or [ListColumn(())] * width, np.arange(len(cells))

    has_padded_quotes = f'{separator} "'.encode() in data or b'\n "' in data
    columns, positions = (len(data) >= LARGE_BYTES and not has_padded_quotes and by_arrow()) or by_python()
    numbers = np.arange(len(positions)) + first
    return InputTable(str(path), tuple(names.aliases), tuple(columns), positions, numbers, separator), names


def _lines(data: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="\n")


def _sniff(path: Path, lines: list[str], finder: HeaderFinder) -> tuple[str, list[TableRow], dict[int, int]]:
    """The separator, the filled rows at the top, and the line on which each row ends."""
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines if line.strip()]
    held = {mark: min(3 * sum(mark in line for line in unquoted), 2 * len(unquoted)) for mark in "\t;|,"}
    if finder.numeric and _is_one_column(unquoted, finder):
        held[","] = 0
    readings = []
    for separator in [mark for mark in held if held[mark] or mark == "\t"]:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        rows, last_line = [], {}
        with suppress(csv.Error):  # an unclosed quote, which the strict reading will name
            for number, cells in enumerate(reader, start=1):
                last_line[number] = reader.line_num
                if any(cell.strip() for cell in cells):
                    rows.append(TableRow(number, cells))
        if rows:
            texts = finder.likeliest(rows)[0].texts
            words = sum(finder.knows(text) for text in texts if not starts_with_digit(text))
            score = words * (words > 1), held[separator] if len(texts) > 1 else -held[separator]
            readings.append((score, separator, rows, last_line))
    if not readings:
        raise GridmaintError(f"{path}: {EMPTY}")
    return max(readings, key=lambda reading: reading[0])[1:]


def _is_one_column(lines: Sequence[str], finder: HeaderFinder) -> bool:
    """Whether the commas are decimal ones, in numbers that stand alone under one known header."""
    first = next((at for at, line in enumerate(lines) if VALUE.fullmatch(line.strip())), 0)
    above = lines[first - 1].strip() if first else ","
    return (
        "," not in above
        and finder.knows(above or "total")
        and all(line.count(",") <= 1 for line in lines[first:])
    )


def _rows(path: Path, lines: Iterable[str], separator: str, first: int) -> Iterator[TableRow]:
    # Spaces that pad a quoted cell are harmless, but the strict reader would stop at them.
    padding = re.compile(f'(?<=[^"{separator} ]") +(?=[{separator}]|$)')
    reader = csv.reader(
        (padding.sub("", line) if '" ' in line and not line.count('"') % 2 else line for line in lines),
        delimiter=separator, skipinitialspace=True, strict=True,
    )  # fmt: skip
    number = first - 1
    try:
        for number, cells in enumerate(reader, start=first):
            yield TableRow(number, [as_typed(cell) for cell in cells])
    except csv.Error:
        raise GridmaintError(
            f'{path}, row {number + 1}: a quote (") is not closed where its cell ends. '
            "Close it, and double any quote inside a quoted cell."
        ) from None


def _split_by_arrow(
    data: bytes, separator: str, skipped: int, width: int
) -> tuple[list[Any], list[tuple[int, str]], Ints] | None:
    """The columns of the rows of this width; the other rows; and each row's position, those others last."""
    import pyarrow as pa
    import pyarrow.csv

    odd: list[tuple[int, str]] = []

    def keep_apart(row: Any) -> str:
        odd.append((row.number - 1, row.text))
        return "skip"

    names = list(map(str, range(width)))
    start = sum(map(len, islice(io.BytesIO(data), skipped)))
    # On one thread, and with empty lines kept, rows keep their numbers.
    reading = pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24)
    parsing = pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=True, ignore_empty_lines=False)
    as_text = pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, "string"), null_values=[""])
    parsing.invalid_row_handler, as_text.strings_can_be_null = keep_apart, True
    try:
        table = pyarrow.csv.read_csv(pa.BufferReader(pa.py_buffer(data)[start:]), reading, parsing, as_text)
    except pa.ArrowInvalid:
        return None  # Python's reader will name the row
    is_odd = np.zeros(table.num_rows + len(odd), dtype=bool)
    is_odd[[row for row, _ in odd]] = True
    return table.columns, odd, np.where(is_odd, table.num_rows + np.cumsum(is_odd), np.cumsum(~is_odd)) - 1


def _arrow_column(array: Any, more: list[str]) -> ArrowColumn:
    import pyarrow as pa

    return ArrowColumn(
        lambda: pa.chunked_array([*array.chunks, more], pa.string()) if more else array, as_typed
    )
