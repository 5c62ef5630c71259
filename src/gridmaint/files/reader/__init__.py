"""The one reader of users' tables: CSV, .xlsx and Parquet, small or large."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import note
from gridmaint.files.cells import rows_named
from gridmaint.files.code_page import decode_names
from gridmaint.files.reader.delimited import read_csv
from gridmaint.files.reader.header import HEADER_WITHIN_ROWS, ColumnNames, HeaderFinder
from gridmaint.files.reader.sheets import read_workbook
from gridmaint.files.reader.summary_rows import without_non_data
from gridmaint.files.reader.table import InputTable, TableLimits
from gridmaint.files.sheet_path import split_sheet
from gridmaint.files.text import read_bytes

__all__ = ["InputTable", "TableLimits", "read_table", "read_tables"]

_USUAL_LIMITS = TableLimits()


def read_table(
    path: Path | str, headers: Collection[str], limits: TableLimits = _USUAL_LIMITS, numeric: bool = False
) -> InputTable:
    """`headers` are what the columns may be called, and tell the header from a title.

    A `numeric` table holds numbers and times, so its totals and footers can be told, and are left out.
    """
    return read_tables(path, headers, limits, numeric, several=False)[0]


def read_tables(
    path: Path | str, headers: Collection[str], limits: TableLimits = _USUAL_LIMITS, numeric: bool = False,
    several: bool = True, setting: str = "",
) -> list[InputTable]:  # fmt: skip
    """The table of a file, or one for each sheet that its path names. `setting` holds that path."""
    file, sheets = split_sheet(path)
    data, finder = read_bytes(file, limits.megabytes), HeaderFinder(list(headers), numeric)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise GridmaintError(f"{file}: is an old .xls workbook, or has a password. Save it as .xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        most_rows = limits.rows + HEADER_WITHIN_ROWS
        read = list(read_workbook(file, data, sheets, finder, most_rows, several, setting))
    elif sheets:
        raise GridmaintError(f"{file}: is not a workbook, so it has no sheet {sheets!r}. Remove `#{sheets}`.")
    elif data.startswith(b"PAR1") or file.suffix.lower() == ".parquet":
        from gridmaint.files.reader.parquet import read_parquet  # Arrow is slow to import

        return [read_parquet(file, data, limits)]
    else:
        data = decode_names(file, data).encode()
        read = [read_csv(file, data, finder, limits)]
    tables = [_without_filler(*each) for each in read]
    for table in tables:
        limits.check(table.source, len(table), len(table.columns))
    return [without_non_data(table) for table in tables] if numeric else tables


def _without_filler(table: InputTable, names: ColumnNames) -> InputTable:
    """Without empty rows, comments, and the header that joined exports repeat."""
    # A header of numbers alone cannot be told from a row of values.
    headers = [row.texts for row in names.rows if any(map(str.isalpha, "".join(row.texts)))]
    odd = table
    for column in range(len(table.columns)):
        repeated = "|".join(re.escape(texts[column]) for texts in headers if column < len(texts))
        if len(odd):
            odd = odd.take(odd.matches(column, f"^(# .*|{repeated})?$"))
    comments = [row.number for row in odd.rows if row.texts[0].startswith("# ") and not any(row.texts[1:])]
    filler = [
        row.number
        for row in odd.rows
        if not any(texts := row.texts)
        or any(list(filter(None, texts)) == list(filter(None, each)) for each in headers)
    ]
    notices = [note("rows_skipped", f"skipped the comment in {rows_named(comments)}")] if comments else []
    if not names.rows:
        notices.append(
            note("no_header", f"it has no header, so row {names.first_row} is its first row of values")
        )
    return replace(table, title=names.title).without([*comments, *filler], notices)
