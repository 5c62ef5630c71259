"""Tables written as a workbook, in which text stays text, and an estimate has its error beside it."""

import io
import math
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.writer.excel import ExcelWriter

from gridmaint.base.estimate import Estimate
from gridmaint.files.atomic import atomic_path

Value = str | float | date | Estimate | None
Rows = Sequence[Mapping[str, Value]]
"""Each by its columns' headings."""

NARROWEST, WIDEST = 12, 90  # columns, in letters
LINE_POINTS, TALLEST_POINTS = 15, 409
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_sheets(path: Path, sheets: Mapping[str, Rows], confidence: float) -> None:
    """A sheet or a column with nothing in it is left out. Equal tables give equal files."""
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        if rows:
            _fill(book.create_sheet(title), list(_columns(rows, confidence)))
    book.properties.creator = "gridmaint"
    book.properties.created = book.properties.modified = datetime(*ZipInfo().date_time)
    ExcelWriter(book, ZipFile(stamped := io.BytesIO(), "w")).save()
    with atomic_path(path) as scratch, ZipFile(stamped) as parts, ZipFile(scratch, "w") as unstamped:
        for name in parts.namelist():
            unstamped.writestr(ZipInfo(name), parts.read(name), ZIP_DEFLATED)


def _columns(rows: Rows, confidence: float) -> Iterator[list[tuple[Any, str]]]:
    """Cells from the heading down, each with its format."""
    for heading in dict.fromkeys(heading for row in rows for heading in row):
        values = [row.get(heading) for row in rows]
        if all(value in (None, "") for value in values):
            continue
        formats = [_format(value, confidence) for value in values]
        means = [value.mean if isinstance(value, Estimate) else value for value in values]
        yield [(heading, "@"), *zip(means, formats, strict=True)]
        errors = [value.half_width(confidence) if isinstance(value, Estimate) else None for value in values]
        if any(error is not None for error in errors):
            yield [(f"± ({100 * confidence:g}%)", "@"), *zip(errors, formats, strict=True)]


def _format(value: Value, confidence: float) -> str:
    """An estimate shows the digits that the page does, and holds them all."""
    if isinstance(value, date):
        return "yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "yyyy-mm-dd"
    if isinstance(value, Estimate):
        decimals = re.match(r"[^ .]*(\.\d+)?", value.text(confidence))
        return "#,##0" + re.sub(r"\d", "0", (decimals and decimals[1]) or "")
    if isinstance(value, int | float) and abs(value) >= 10_000:  # less may be a year
        return "#,##0.00" if value % 1 else "#,##0"
    return "General"


def _fill(sheet: Any, columns: list[list[tuple[Any, str]]]) -> None:
    for place, column in enumerate(columns, start=1):
        texts = [value for value, _ in column[1:] if isinstance(value, str)]
        for row, (value, number_format) in enumerate(column, start=1):
            cell = sheet.cell(row, place)
            if isinstance(value, str) and value:
                cell.value = _NOT_IN_XML.sub(" ", value)
                cell.data_type, cell.quotePrefix = "s", True  # also once someone has edited it
            elif value not in (None, "") and (isinstance(value, date) or math.isfinite(value)):
                cell.value, cell.number_format = value, number_format
            cell.alignment = Alignment(
                "left" if texts else "right", "top", wrap_text=True, indent=int(bool(texts))
            )
        heading = sheet.cell(1, place)
        heading.font, heading.fill = Font("Calibri", 11, bold=True), PatternFill("solid", "E6F2F9")
        lengths = [*map(len, texts), *(16 for value, _ in column if isinstance(value, datetime))]
        width = min(max([NARROWEST, *lengths]) + 4, WIDEST)
        sheet.column_dimensions[heading.column_letter].width = width
        for row, (value, _) in enumerate(column, start=1):  # not every program makes room for wrapped text
            if isinstance(value, str) and (lines := len(textwrap.wrap(value, width - 3))) > 1:
                size = sheet.row_dimensions[row]
                size.height = max(size.height or 0, min(LINE_POINTS * lines, TALLEST_POINTS))
    sheet.freeze_panes = "A2"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
