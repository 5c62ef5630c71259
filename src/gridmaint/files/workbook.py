"""The cells of an .xlsx workbook, as its user sees them."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridmaint.base.errors import GridmaintError
from gridmaint.files.atomic import atomic_path
from gridmaint.files.cells import UNCALCULATED, Cell, TableRow, cell_text
from gridmaint.files.formulas import awaits_calculation, stored, uncalculated
from gridmaint.files.number_format import as_shown, shows_date
from gridmaint.files.sheet_markup import Place, read_markup

MAX_UNPACKED_MB = 250

Chooser = Callable[[Mapping[str, bool]], Iterable[str]]
"""Given whether each sheet is visible, by title, the titles of those to read."""


@dataclass(frozen=True)
class Sheet:
    title: str
    rows: list[TableRow]  # those that hold something
    hidden_rows: set[int]
    hidden_columns: set[int]  # from 1
    struck_rows: set[int]  # with a cell that is struck through
    may_be_stale: bool  # it has results of formulas, and the workbook was saved without calculating them
    zero_columns: set[int]  # those whose formulas all give 0


def read_sheets(path: Path, data: bytes, choose: Chooser, max_rows: int) -> list[Sheet]:
    """The chosen sheets. Dates come as ISO text, and times of day and durations as `36:00:00`."""
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles and other trimmings
            return _read_sheets(path, data, choose, max_rows)
    except GridmaintError:
        raise
    except Exception as error:  # a damaged workbook fails in zipfile, zlib, the XML parser or openpyxl
        raise GridmaintError(
            f"{path}: is not an .xlsx workbook, or is damaged. Open it and save it as .xlsx or CSV."
        ) from error


def write_sheet(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a workbook of one sheet atomically. Text is stored as text, never as a formula."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book = openpyxl.Workbook()
    sheet = book.active
    for number, row in enumerate([header, *rows], start=1):
        for column, value in enumerate(row, start=1):
            if isinstance(value, str) and value:
                sheet.cell(number, column, ILLEGAL_CHARACTERS_RE.sub(" ", value)).data_type = "s"
            elif value != "":
                sheet.cell(number, column, value)
    for cell in sheet[1]:
        cell.font = openpyxl.styles.Font(bold=True)
        sheet.column_dimensions[cell.column_letter].width = max(len(cell.value) + 4, 12)
    sheet.freeze_panes = "A2"
    with atomic_path(path) as scratch:
        book.save(scratch)


def _read_sheets(path: Path, data: bytes, choose: Chooser, max_rows: int) -> list[Sheet]:
    import openpyxl  # slow to import, and most tables are CSV

    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_MB * 1e6:
        raise GridmaintError(
            f"{path}: unpacks to over the limit of {MAX_UNPACKED_MB} MB. Save the table alone as CSV."
        )
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    if not book.worksheets:
        raise GridmaintError(
            f"{path}: has no sheet that can be read. Save it as an ordinary .xlsx, not as Strict Open XML."
        )
    awaited = any(
        awaits_calculation(archive.read(name)) for name in archive.namelist() if name.endswith("workbook.xml")
    )
    sheets = []
    for title in choose({sheet.title: sheet.sheet_state == "visible" for sheet in book.worksheets}):
        xml = archive.read(book[title]._worksheet_path)  # openpyxl has no public way to a sheet's XML
        if xml.count(b"</c></row>") > max_rows:
            raise GridmaintError(f"{path}: has more than the limit of {max_rows:,} rows. Shorten it.")
        sheets.append(_read_sheet(book[title], xml, awaited))
    return sheets


def _read_sheet(sheet: Any, xml: bytes, awaited: bool) -> Sheet:
    sheet.reset_dimensions()  # some writers state a size that cuts rows off
    rows, struck = [], set()
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        rows.append([_value(cell) for cell in cells])
        if any(cell.value is not None and cell.has_style and cell.font.strike for cell in cells):
            struck.add(number)

    def put(place: Place, value: Cell) -> None:
        rows.extend([] for _ in range(place[0] - len(rows)))
        row = rows[place[0] - 1]
        row.extend([""] * (place[1] - len(row)))
        row[place[1] - 1] = value

    markup = read_markup(xml)
    missing = uncalculated(rows, markup, awaited)
    for place in missing:
        put(place, UNCALCULATED)
    results = {place: stored(rows, place) for place in markup.formulas.keys() - missing}
    zero_columns = {at for _, at in results} - {at for (_, at), value in results.items() if value != 0}
    for (top, column), *below in markup.merged:  # a cell merged down several rows belongs to each of them
        for place in below:
            if place[0] <= len(rows) and column <= len(rows[top - 1]):
                put(place, rows[top - 1][column - 1])
    filled = [TableRow(number, row) for number, row in enumerate(rows, start=1) if any(map(cell_text, row))]
    stale = awaited and bool(results)
    return Sheet(sheet.title, filled, markup.hidden_rows, markup.hidden_columns, struck, stale, zero_columns)


def _value(cell: Any) -> Cell:
    value = cell.value
    if type(value) in (int, float):
        return as_shown(value, cell.number_format)
    if isinstance(value, datetime.datetime | datetime.time | datetime.timedelta):
        return _moment(value, cell.number_format)
    return "" if value is None else str(value)


def _moment(value: datetime.datetime | datetime.time | datetime.timedelta, number_format: str) -> str:
    """To the second, because a column of `=A2+1/24` drifts by fractions of one."""
    from openpyxl.utils.datetime import to_excel

    if isinstance(value, datetime.datetime) and (value.year > 1900 or shows_date(number_format)):
        return str((value + datetime.timedelta(seconds=0.5)).replace(microsecond=0))
    seconds = round(to_excel(value) * 86400)
    minutes, second = divmod(abs(seconds), 60)
    return f"{'-' * (seconds < 0)}{minutes // 60:02}:{minutes % 60:02}:{second:02}"
