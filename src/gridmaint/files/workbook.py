"""The cells of an .xlsx workbook, as its user sees them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from gridmaint.base.errors import GridmaintError
from gridmaint.files.atomic import atomic_path

MAX_UNPACKED_MB = 100
UNCALCULATED = "#UNCALCULATED!"  # stands for a formula with no stored result

Cell = str | float
"""A float is a number that a workbook stored as one, and so needs no guess at its decimal mark."""


def read_sheets(path: Path, data: bytes) -> dict[str, list[list[Cell]]]:
    """The rows of each visible sheet, from row 1."""
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles and other trimmings
            return _read_sheets(path, data)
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


def _read_sheets(path: Path, data: bytes) -> dict[str, list[list[Cell]]]:
    import openpyxl  # slow to import, and most tables are CSV

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_MB * 1e6:
            raise GridmaintError(
                f"{path}: unpacks to over the limit of {MAX_UNPACKED_MB} MB. Save the table alone as CSV."
            )
        has_formulas_or_merges = any(
            re.search(rb"<(\w+:)?(f|mergeCell)[ >]", archive.read(name))
            for name in archive.namelist()
            if "worksheets/" in name
        )
    sheets = {}
    for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # some writers state a size that cuts rows off
            sheets[sheet.title] = [[_value(cell) for cell in row] for row in sheet.iter_rows()]
    if has_formulas_or_merges:  # only the slow, full reading shows these
        stored = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
        typed = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
        for title, rows in sheets.items():
            _mark_uncalculated(rows, typed[title], stored[title])
            _fill_merged(rows, stored[title])
    return sheets


def _value(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if re.search(r'(?<!["\\])%', cell.number_format):
        return f"{Decimal(repr(value)).scaleb(2):e}%"  # as shown, so that it is divided by 100 just once
    return float(value)


def _mark_uncalculated(rows: list[list[Cell]], typed: Any, stored: Any) -> None:
    """A formula that a script wrote has no stored result, and must not pass for an empty cell."""
    typed.reset_dimensions()
    for row in typed.iter_rows():
        for cell in row:
            if cell.data_type == "f":
                result = stored.cell(cell.row, cell.column)
                if result.value is None and result.data_type == "n":
                    rows[cell.row - 1][cell.column - 1] = UNCALCULATED


def _fill_merged(rows: list[list[Cell]], sheet: Any) -> None:
    """A cell merged down several rows belongs to each of them."""
    for merged in sheet.merged_cells.ranges:
        column = merged.min_col - 1
        for row in rows[merged.min_row : merged.max_row]:
            row.extend([""] * (column + 1 - len(row)))
            row[column] = _value(sheet.cell(merged.min_row, merged.min_col))
