"""Users' tables, as spreadsheets save them, and CSV that is safe to open in one."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import listing
from gridmaint.files.atomic import write_text
from gridmaint.files.code_page import decode_names
from gridmaint.files.numerals import MONEY, NO_VALUE, DecimalMark, decimal_marks, read_number
from gridmaint.files.text import read_bytes
from gridmaint.files.workbook import UNCALCULATED, Cell, read_sheets

MAX_TABLE_MB = 50
MAX_TABLE_ROWS = 500_000
HEADER_WITHIN_ROWS = 50

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\u200b\u200e\u200f\u2060\ufeff")
# A spreadsheet set to another separator starts a new cell after any of these, even inside quotes.
_CELL_START, _FORMULA = r"(^|[;\t\r\n])", r"(?=['\"\s]*[-=+@])"
_NEGATIVE_NUMBER = re.compile(r"-\d*\.?\d+([eE][-+]?\d+)?%?")


class Row(NamedTuple):
    number: int  # as a spreadsheet counts, from 1
    cells: Sequence[Cell]


class Layout(NamedTuple):
    """How a CSV text is laid out."""

    separator: str
    header: Row
    header_lines: int  # down to the header's end; a wrapped cell takes several


@dataclass(frozen=True)
class Table:
    """The rows below a header, each as wide as it is. Columns are given by position."""

    source: str
    header: tuple[str, ...]
    rows: tuple[Row, ...]
    separator: str  # "" for a workbook
    notes: tuple[str, ...] = ()

    def fault(self, row: int, problem: str) -> GridmaintError:
        return GridmaintError(f"{self.source}, row {row}: {problem}")

    def texts(self, column: int) -> list[str]:
        """A column as text, without the spaces around it."""
        for row in self.rows:
            if row.cells[column] == UNCALCULATED:
                raise self.fault(
                    row.number,
                    f"{self.header[column]} is a formula with no stored result. "
                    "Open the workbook in a spreadsheet and save it.",
                )
        return [_text(row.cells[column]) for row in self.rows]

    def numbers(
        self, column: int, units: Collection[str] = (), beside: Collection[int] = ()
    ) -> list[float | None]:
        """A column as numbers, None where there is no value. Cells may carry one of `units`.

        `beside` are the other columns of numbers. Only they count as evidence of the decimal mark,
        because a `3.2` elsewhere may be a section or a date.
        """
        header, mark = self.header[column], self._decimal_mark(column, beside)
        in_percent = "%" in header and "%" in units
        currencies: set[str] = set()
        values: list[float | None] = []
        for row, text in zip(self.rows, self.texts(column), strict=True):
            cell = row.cells[column]
            if isinstance(cell, float):
                values.append(cell / 100 if in_percent else cell)
            elif text.lower() in NO_VALUE:
                values.append(None)
            else:
                try:
                    value, unit = read_number(text + "%" * (in_percent and "%" not in text), mark, units)
                except ValueError as error:
                    raise self.fault(row.number, f"{header} {text[:60]!r} {error}.") from None
                currencies |= {unit} & MONEY
                if len(currencies) > 1:
                    mixed = listing(sorted(unit.upper() for unit in currencies))
                    raise self.fault(row.number, f"{header} mixes {mixed}. Use one currency.")
                values.append(value)
        return values

    def _decimal_mark(self, column: int, beside: Collection[int]) -> DecimalMark | None:
        """What settles `1,234`: the column's other numbers, else those beside it, else a comma separator."""
        typed = self._typed([column])
        if not any("." in text or "," in text for text in typed):
            return None
        marks = decimal_marks(typed) or decimal_marks(self._typed(beside))
        if len(marks) == 1:
            return marks.pop()
        return "." if self.separator == "," and not any("," in text for text in typed) else None

    def _typed(self, columns: Collection[int]) -> set[str]:
        return {cell for row in self.rows for column in columns if isinstance(cell := row.cells[column], str)}


def header_key(header: str) -> str:
    """What is left of a header when case, spacing and punctuation do not count."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", header).casefold())


def read_table(path: Path, headers: Collection[str]) -> Table:
    """Read CSV or xlsx. The header is the row that holds the most of `headers`, or else the widest."""
    data = read_bytes(path, MAX_TABLE_MB)
    if data.startswith(_OLD_OFFICE):
        raise GridmaintError(f"{path}: is an old .xls workbook, or has a password. Save it as .xlsx or CSV.")
    if data.startswith(_ZIP):
        return _workbook_table(path, data, headers)
    text = decode_names(path, data)
    layout = csv_layout(path, text, headers)
    return _table(str(path), layout.header, _csv_rows(path, text, layout), layout.separator)


def csv_layout(path: Path, text: str, headers: Collection[str]) -> Layout:
    """The separator and header row under which the top of a CSV text holds the most of `headers`."""
    layouts = []
    for separator in ",;\t|":
        reader = csv.reader(io.StringIO(text[:100_000]), delimiter=separator, skipinitialspace=True)
        for number, cells in enumerate(islice(reader, HEADER_WITHIN_ROWS), start=1):
            if any(cells):
                layouts.append(Layout(separator, Row(number, cells), reader.line_num))
    if not layouts:
        raise GridmaintError(f"{path}: is empty. It needs a header row, and rows below it.")
    return max(layouts, key=lambda layout: _likeness(layout.header, headers))


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write CSV atomically. Text that a spreadsheet would run gets a `'`, which `read_table` takes off."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow(_disarmed(cell) if isinstance(cell, str) else cell for cell in row)
    text = buffer.getvalue()
    # Excel needs the mark to show other alphabets; plain ASCII is easier on scripts without it.
    write_text(path, text if text.isascii() else "\ufeff" + text)


def _disarmed(text: str) -> str:
    text = re.sub(r"\r\n?", "\n", text)
    return text if _NEGATIVE_NUMBER.fullmatch(text) else re.sub(_CELL_START + _FORMULA, r"\1'", text)


def _text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return (cell if cell.isascii() else unicodedata.normalize("NFC", cell).translate(_INVISIBLE)).strip()


def _likeness(row: Row, headers: Collection[str]) -> tuple[int, int]:
    """How much a row looks like the header: the known headers in it, then its cells that hold words."""
    keys = {header_key(_text(cell)) for cell in row.cells}
    words = sum(key[:1].isalpha() for key in keys)
    return len(keys & {header_key(header) for header in headers}), words


def _csv_rows(path: Path, text: str, layout: Layout) -> Iterator[Row]:
    separator, below = layout.separator, layout.header.number
    lines = islice(io.StringIO(text), layout.header_lines, None)
    # Spaces that pad a quoted cell are harmless, but the strict reader would stop at them.
    padding = re.compile(f'(?<=[^"{separator} ]") +(?=[{separator}]|$)')
    reader = csv.reader(
        (padding.sub("", line) if '" ' in line and not line.count('"') % 2 else line for line in lines),
        delimiter=separator, skipinitialspace=True, strict=True,
    )  # fmt: skip
    number = below
    try:
        for number, cells in enumerate(reader, start=below + 1):
            yield Row(
                number, [re.sub(f"{_CELL_START}'{_FORMULA}", r"\1", c) if "'" in c else c for c in cells]
            )
    except csv.Error:
        raise GridmaintError(
            f'{path}, row {number + 1}: a quote (") is not closed where its cell ends. '
            "Close it, and double any quote inside a quoted cell."
        ) from None


def _workbook_table(path: Path, data: bytes, headers: Collection[str]) -> Table:
    sheets = {
        title: rows
        for title, cells in read_sheets(path, data).items()
        if (rows := [Row(number, row) for number, row in enumerate(cells, start=1) if any(map(_text, row))])
    }
    if not sheets:
        raise GridmaintError(f"{path}: is empty. It needs a header row, and rows below it.")
    header_of = {
        title: max(rows[:HEADER_WITHIN_ROWS], key=lambda row: _likeness(row, headers))
        for title, rows in sheets.items()
    }
    likeness = {title: _likeness(header, headers) for title, header in header_of.items()}
    if len(rivals := [title for title, (known, _) in likeness.items() if known > 1]) > 1:
        raise GridmaintError(
            f"{path}: the sheets {listing(map(repr, rivals))} each hold such a table. "
            "Put all rows on one sheet, or hide the sheets that do not count."
        )
    title = max(likeness, key=likeness.__getitem__)
    header, others = header_of[title], [repr(other) for other in sheets if other != title]
    rows = [row for row in sheets[title] if row.number > header.number]
    notes = [f"read the sheet {title!r}, and not {listing(others)}"] if others else []
    return _table(f"{path}, sheet {title!r}" if others else str(path), header, rows, "", notes)


def _table(
    source: str, header: Row, below: Iterable[Row], separator: str, notes: Sequence[str] = ()
) -> Table:
    names = [_text(cell) for cell in header.cells]
    rows, comments = [], []
    for row in below:
        texts = [_text(cell) for cell in row.cells]
        if texts and texts[0].startswith("# ") and not any(texts[1:]):
            comments.append(row.number)
        elif any(texts) and texts != names:  # joined exports repeat their header
            rows.append(row)
        if len(rows) > MAX_TABLE_ROWS:
            raise GridmaintError(f"{source}: has more than the limit of {MAX_TABLE_ROWS:,} rows. Shorten it.")
    widths = {len(row.cells) for row in rows}
    for row in rows if separator else ():
        # An unquoted 0,5 shifts every later cell, even if only an empty one falls off the end.
        extra = row.cells[len(names) :]
        if extra and (len(widths) > 1 or any(map(_text, extra))):
            raise GridmaintError(
                f"{source}, row {row.number}: has {len(row.cells)} cells, and the header has {len(names)}. "
                f"Put any value that holds {separator!r} in double quotes."
            )
    width = max([len(names), *widths])
    if comments:
        notes = [*notes, f"skipped the comment in row {listing(comments)}"]
    return Table(
        source,
        (*names, *[""] * (width - len(names))),
        tuple(Row(number, [*cells, *[""] * (width - len(cells))]) for number, cells in rows),
        separator,
        tuple(notes),
    )
