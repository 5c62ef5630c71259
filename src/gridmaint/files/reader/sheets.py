"""Which sheets of a workbook hold the table."""

import difflib
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from pathlib import Path

import numpy as np

from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note
from gridmaint.base.wording import listing
from gridmaint.files.cells import EMPTY, UNCALCULATED, TableRow, rows_named
from gridmaint.files.reader.columns import ListColumn
from gridmaint.files.reader.header import ColumnNames, HeaderFinder
from gridmaint.files.reader.table import RECALCULATE, InputTable
from gridmaint.files.workbook import Sheet, read_sheets

EVERY_SHEET = "*"


def read_workbook(
    path: Path, data: bytes, wanted: str, finder: HeaderFinder, max_rows: int, several: bool, setting: str
) -> Iterator[tuple[InputTable, ColumnNames]]:
    """The sheets that `wanted` names, or else the one visible sheet that has the headers."""
    visible: dict[str, bool] = {}
    by_name = wanted not in ("", EVERY_SHEET)

    def titles(sheets: Mapping[str, bool]) -> list[str]:
        visible.update(sheets)
        return _named(path, wanted, list(sheets)) if by_name else [title for title in sheets if sheets[title]]

    read = read_sheets(path, data, titles, max_rows)
    filled = [sheet for sheet in read if sheet.rows]
    if not filled or (by_name and len(filled) < len(read)):
        place = next((f", sheet {sheet.title!r}" for sheet in read if by_name and not sheet.rows), "")
        raise GridmaintError(f"{path}{place}: {EMPTY}")
    found = {sheet.title: finder.likeliest(sheet.rows) for sheet in filled}
    best = max(found.values(), key=lambda each: each[1])[0].texts
    chosen = [s for s in filled if by_name or found[s.title][1][0] > 1 or found[s.title][0].texts == best]
    if len(chosen) > 1 and not (wanted and several):
        alike = [sheet.title for sheet in chosen]
        lead = f"{setting}: " * bool(setting) + f"{path.name}#"
        every = f", or several, as in `{lead}{','.join(alike[:3])}`" if several else ""
        raise GridmaintError(
            f"{path}: the sheets {listing(map(repr, alike))} each hold such a table. In the setting, name "
            f"one sheet after the path, as in `{lead}{alike[0]}`{every}."
        )

    others = [repr(sheet.title) for sheet in filled if sheet not in chosen]
    others += [f"the hidden {title!r}" for title in visible if not visible[title] and not by_name]
    for sheet in chosen:
        header, source = (
            found[sheet.title][0],
            f"{path}, sheet {sheet.title!r}" if others or wanted else str(path),
        )
        if UNCALCULATED in header.cells:
            raise GridmaintError(f"{source}, row {header.number}: a header {RECALCULATE}")
        names = finder.names(sheet.rows, header)
        rows = [row for row in sheet.rows if row.number >= names.first_row]
        columns = list(zip_longest([""] * len(names.aliases), *(row.cells for row in rows), fillvalue=""))
        chose = [note("sheet_chosen", f"read the sheet {sheet.title!r}, and not {listing(others)}")] * bool(
            others
        )
        yield InputTable(
            source=source,
            aliases=(*names.aliases, *[("",)] * (len(columns) - len(names.aliases))),
            columns=tuple(ListColumn(column[1:]) for column in columns),
            positions=np.arange(len(rows)),
            row_numbers=np.array([row.number for row in rows], dtype=np.int64),
            notices=(*chose, *_unseen(sheet, header)),
            sheet=sheet.title,
            unseen_rows=frozenset(sheet.hidden_rows | sheet.struck_rows),
        ), names  # fmt: skip


def _named(path: Path, wanted: str, titles: Sequence[str]) -> list[str]:
    title_of = {title.strip().casefold(): title for title in titles}
    names = [wanted] if wanted.strip().casefold() in title_of else wanted.split(",")
    for name in names:
        if name.strip().casefold() not in title_of:
            close = difflib.get_close_matches(name, titles, n=1)
            fix = f"Did you mean {close[0]!r}?" if close else f"Name one of {listing(map(repr, titles), 30)}."
            raise GridmaintError(f"{path}: has no sheet {name.strip()!r}. {fix}")
    return list(dict.fromkeys(title_of[name.strip().casefold()] for name in names))


def _unseen(sheet: Sheet, header: TableRow) -> Iterator[Notice]:
    """Notes on all that is read though the sheet's user may think it gone. A filter hides rows too."""
    for state, marked in (("hidden", sheet.hidden_rows), ("struck-through", sheet.struck_rows)):
        if numbers := [
            row.number for row in sheet.rows if row.number > header.number and row.number in marked
        ]:
            text = f"read the {state} {rows_named(numbers)} like any other; delete what should not count"
            yield note("hidden_cells", text)
    names = {at: repr(text) for at, text in enumerate(header.texts, 1) if text}
    if hidden := [names[at] for at in names if at in sheet.hidden_columns]:
        text = f"treated the hidden column{'s' * (len(hidden) > 1)} {listing(hidden)} like any other"
        yield note("hidden_cells", text)
    if zeros := listing(names[at] for at in names if at in sheet.zero_columns):
        yield note("formulas", f"every formula under {zeros} gives 0. If it should not, recalculate and save")
    if sheet.may_be_stale:
        text = "took the stored results of formulas, though the workbook was saved without calculating"
        yield note("formulas", text)
