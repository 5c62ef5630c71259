"""Users' tables, as spreadsheets save them, and CSV that is safe to open in one."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from gridmaint.base.errors import GridmaintError
from gridmaint.files.asides import opens_footer
from gridmaint.files.atomic import write_text
from gridmaint.files.cells import UNCALCULATED, Row, cell_text, rows_named
from gridmaint.files.code_page import decode_names
from gridmaint.files.number_column import CellError, NumberColumn, read_column
from gridmaint.files.numerals import NO_VALUE, DecimalMark, decimal_marks
from gridmaint.files.sheet_path import split_sheet
from gridmaint.files.sheets import Chosen, Header, choose_sheets
from gridmaint.files.text import read_bytes
from gridmaint.files.units import PERCENT, as_written, is_unit, may_be_a_name

MAX_TABLE_MB = 50
MAX_TABLE_ROWS = 500_000
HEADER_WITHIN_ROWS = 50

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BRACKETED = re.compile(r"(.*?)\s*[(\[](?:in )?([^(\[]*)[)\]]", re.DOTALL)
_LAST_WORD = re.compile(r"(.+?)(?:[\s_,/]+in)?[\s_,/]+([^\s_,/]+)", re.DOTALL)
_RECALCULATE = (
    "is a formula with no stored result, or with a 0 that was never calculated. Open the workbook in a "
    "spreadsheet, recalculate it (Ctrl+Shift+F9 in LibreOffice) and save it, or type the value."
)
# A spreadsheet set to another separator starts a new cell after any of these, even inside quotes.
_CELL_START, _FORMULA = r"(^|[;\t\r\n])", r"(?=['\"\s]*[-=+@])"
_NEGATIVE_NUMBER = re.compile(r"-\d*\.?\d+([eE][-+]?\d+)?%?")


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
    sheet: str = ""
    unseen_rows: frozenset[int] = frozenset()  # hidden or struck through
    _marks: dict[frozenset[int], set[DecimalMark]] = field(default_factory=dict, init=False, compare=False)

    def fault(self, row: int, problem: str) -> GridmaintError:
        return GridmaintError(f"{self.source}, row {row}: {problem}")

    def without(self, numbers: Collection[int], notes: Iterable[str] = ()) -> "Table":
        """The table without the rows of these numbers."""
        rows = tuple(row for row in self.rows if row.number not in numbers)
        return replace(self, rows=rows, notes=(*self.notes, *notes))

    def texts(self, column: int) -> list[str]:
        """A column as text, without the spaces around it."""
        self._check_calculated(column)
        return [cell_text(row.cells[column]) for row in self.rows]

    def numbers(
        self, column: int, units: Collection[str] = (), beside: Collection[int] = ()
    ) -> list[float | None]:
        """A column as numbers, None where there is no value."""
        return self.number_column(column, units, beside).values

    def number_column(self, column: int, units: Collection[str], beside: Collection[int]) -> NumberColumn:
        """A column of numbers, whose cells may carry one of `units`.

        `beside` are the other columns of numbers. Only they count as evidence of the decimal mark,
        because a `3.2` elsewhere may be a section or a date.
        """
        self._check_calculated(column)
        header = self.header[column]
        unit = split_unit(header)[1]
        try:
            return read_column(
                [row.cells[column] for row in self.rows],
                units,
                "%" if "%" in header or unit in PERCENT else as_written(unit, header),
                lambda: self._decimal_marks(frozenset(beside)),
                between_commas=self.separator == ",",
            )
        except CellError as error:
            raise self.fault(self.rows[error.index].number, f"{header} {error}") from None

    def _check_calculated(self, column: int) -> None:
        for row in self.rows:
            if row.cells[column] == UNCALCULATED:
                raise self.fault(row.number, f"{self.header[column]} {_RECALCULATE}")

    def _decimal_marks(self, columns: frozenset[int]) -> set[DecimalMark]:
        if columns not in self._marks:
            cells = (row.cells[column] for row in self.rows for column in columns)
            self._marks[columns] = decimal_marks(cell for cell in cells if isinstance(cell, str))
        return self._marks[columns]


def header_key(header: str) -> str:
    """What is left of a header when case, spacing and punctuation do not count."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", header).casefold())


def split_unit(header: str) -> tuple[str, str]:
    """`North (MW)` as `North` and `mw`. Outside brackets only a known unit counts, as in `cost_eur`."""
    if parts := _BRACKETED.fullmatch(header):
        return parts[1], parts[2].strip().lower()
    parts = _LAST_WORD.fullmatch(header)
    unit = parts[2].lower() if parts else ""
    if parts and is_unit(unit) and not re.fullmatch(r"[a-z]|\d+", unit):  # `Zone A` is in no unit
        return parts[1], unit
    return header, ""


def read_table(path: Path | str, headers: Collection[str]) -> Table:
    """Read CSV or xlsx. The header is the row that holds the most of `headers`, or else the widest."""
    return read_tables(path, headers, several=False)[0]


def read_tables(
    path: Path | str, headers: Collection[str], several: bool = True, setting: str = ""
) -> list[Table]:
    """The table of a file, or one for each sheet that its path names. `setting` holds that path."""
    file, sheets = split_sheet(path)
    data = read_bytes(file, MAX_TABLE_MB)
    if not is_workbook(file, data, sheets):
        text = decode_names(file, data)
        layout = csv_layout(file, text, headers)
        lines = islice(io.StringIO(text), layout.header_lines, None)
        rows = csv_rows(file, lines, layout.separator, layout.header.number + 1)
        return [build_table(str(file), layout.header, rows, layout.separator)]
    keys = {header_key(header) for header in headers}

    def find_header(rows: Sequence[Row]) -> Header:
        row = max(rows[:HEADER_WITHIN_ROWS], key=lambda row: _likeness(row, keys))
        return Header(row, _likeness(row, keys))

    limit = MAX_TABLE_ROWS + HEADER_WITHIN_ROWS
    return list(map(sheet_table, choose_sheets(file, data, sheets, find_header, limit, several, setting)))


def is_workbook(file: Path, data: bytes, sheets: str) -> bool:
    """Whether these bytes are an .xlsx workbook. Refuses older ones, and sheets named of anything else."""
    if data.startswith(_OLD_OFFICE):
        raise GridmaintError(f"{file}: is an old .xls workbook, or has a password. Save it as .xlsx or CSV.")
    if sheets and not data.startswith(_ZIP):
        raise GridmaintError(f"{file}: is not a workbook, so it has no sheet {sheets!r}. Remove `#{sheets}`.")
    return data.startswith(_ZIP)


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
    keys = {header_key(header) for header in headers}
    return max(layouts, key=lambda layout: _likeness(layout.header, keys))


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


def _likeness(row: Row, known: set[str]) -> tuple[int, int]:
    """How much a row looks like the header: the known headers in it, then its cells that hold words."""
    texts = row.texts
    keys = {header_key(text) for text in texts}
    bare = {header_key(split_unit(text)[0]) for text in texts}
    return len((keys | bare) & known), sum(key[:1].isalpha() for key in keys)


def csv_rows(path: Path | str, lines: Iterable[str], separator: str, first: int) -> Iterator[Row]:
    """The rows of CSV lines, numbered from `first`."""
    # Spaces that pad a quoted cell are harmless, but the strict reader would stop at them.
    padding = re.compile(f'(?<=[^"{separator} ]") +(?=[{separator}]|$)')
    reader = csv.reader(
        (padding.sub("", line) if '" ' in line and not line.count('"') % 2 else line for line in lines),
        delimiter=separator, skipinitialspace=True, strict=True,
    )  # fmt: skip
    number = first - 1
    try:
        for number, cells in enumerate(reader, start=first):
            yield Row(
                number, [re.sub(f"{_CELL_START}'{_FORMULA}", r"\1", c) if "'" in c else c for c in cells]
            )
    except csv.Error:
        raise GridmaintError(
            f'{path}, row {number + 1}: a quote (") is not closed where its cell ends. '
            "Close it, and double any quote inside a quoted cell."
        ) from None


def sheet_table(chosen: Chosen) -> Table:
    sheet, header, source, notes = chosen
    if UNCALCULATED in header.cells:
        raise GridmaintError(f"{source}, row {header.number}: a header {_RECALCULATE}")
    table = build_table(source, header, (row for row in sheet.rows if row.number > header.number), "")
    unseen = frozenset(sheet.hidden_rows | sheet.struck_rows)
    return replace(table, notes=(*notes, *table.notes), sheet=sheet.title, unseen_rows=unseen)


def build_table(source: str, header: Row, below: Iterable[Row], separator: str) -> Table:
    """A table of the rows that hold something. A row of units under the header becomes part of it."""
    names, rows, comments = header.texts, list[Row](), []
    for row in below:
        if is_comment(texts := row.texts):
            comments.append(row.number)
        elif not rows and (joined := with_units(names, texts)):
            names = joined
        elif any(texts) and not repeats_header(texts, header):
            is_footer = separator and len(texts) > len(names) and opens_footer(texts[0]) and ":" in texts[0]
            rows.append(Row(row.number, [f"{separator} ".join(filter(None, texts))]) if is_footer else row)
        if len(rows) > MAX_TABLE_ROWS:
            raise GridmaintError(f"{source}: has more than the limit of {MAX_TABLE_ROWS:,} rows. Shorten it.")
    widths = {len(row.cells) for row in rows if len(row.cells) > 1}
    for row in rows if separator else ():
        check_width(source, row, len(names), separator, ragged=len(widths) > 1)
    width = max([len(names), *widths])
    return Table(
        source,
        (*names, *[""] * (width - len(names))),
        tuple(Row(number, [*cells, *[""] * (width - len(cells))]) for number, cells in rows),
        separator,
        (f"skipped the comment in {rows_named(comments)}",) if comments else (),
    )


def is_comment(texts: Sequence[str]) -> bool:
    return bool(texts) and texts[0].startswith("# ") and not any(texts[1:])


def repeats_header(texts: Sequence[str], header: Row) -> bool:
    """Joined exports repeat their header. One of numbers alone cannot be told from a row of values."""
    return (
        len(texts) == len(header.cells)
        and texts[0] == cell_text(header.cells[0])
        and texts == header.texts
        and any(map(str.isalpha, "".join(texts)))
    )


def with_units(names: Sequence[str], texts: Sequence[str]) -> list[str] | None:
    """The headers with these texts as their units, if the texts are a row of units."""
    units = [
        "" if text == name or text.lower() in NO_VALUE else text.strip("[]() ")
        for name, text in zip(names, [*texts, *[""] * len(names)], strict=False)
    ]
    others = [unit for unit in units[1:] if unit]  # the first column may hold a label, such as `Unit`
    known = [unit for unit in others if is_unit(unit.lower()) and not may_be_a_name(unit)]
    if 2 * len(known) <= len(others) or any(re.fullmatch(r"T?[-+]?\d[-\d.,: ]*", unit) for unit in units):
        return None
    return [
        f"{name} ({unit})" if name and is_unit(unit.lower()) else name
        for name, unit in zip(names, units, strict=True)
    ]


def check_width(source: str, row: Row, width: int, separator: str, ragged: bool) -> None:
    """An unquoted 0,5 shifts every later cell, even if only an empty one falls off the end."""
    extra = row.cells[width:]
    if extra and (ragged or any(map(cell_text, extra))):
        raise GridmaintError(
            f"{source}, row {row.number}: has {len(row.cells)} cells, and the header has {width}. "
            f"Put any value that holds {separator!r} in double quotes."
        )
