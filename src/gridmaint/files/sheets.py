"""Which sheets of a workbook hold the table."""

import difflib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import listing
from gridmaint.files.cells import TableRow, rows_named
from gridmaint.files.workbook import Sheet, read_sheets

EVERY_SHEET = "*"


class Header(NamedTuple):
    row: TableRow
    likeness: tuple[int, int]  # the known headers in it, then whatever breaks a tie


class Chosen(NamedTuple):
    sheet: Sheet
    header: TableRow
    source: str  # the file, and the sheet where there are several
    notes: list[str]


def choose_sheets(
    path: Path, data: bytes, wanted: str, find_header: Callable[[Sequence[TableRow]], Header], max_rows: int,
    several: bool, setting: str = "",
) -> list[Chosen]:  # fmt: skip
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
        raise GridmaintError(f"{path}{place}: is empty. It needs a header row, and rows below it.")
    header = {sheet.title: find_header(sheet.rows) for sheet in filled}
    best = header[max(header, key=lambda title: header[title].likeness)]
    chosen = [
        sheet
        for sheet in filled
        if by_name or header[sheet.title].likeness[0] > 1 or header[sheet.title].row.texts == best.row.texts
    ]
    if len(chosen) > 1 and not (wanted and several):
        names = [sheet.title for sheet in chosen]
        lead = f"{setting}: " * bool(setting) + f"{path.name}#"
        every = f", or several, as in `{lead}{','.join(names[:3])}`" if several else ""
        raise GridmaintError(
            f"{path}: the sheets {listing(map(repr, names))} each hold such a table. In the setting, name "
            f"one sheet after the path, as in `{lead}{names[0]}`{every}."
        )

    others = [repr(title) for title in header if title not in [sheet.title for sheet in chosen]]
    others += [f"the hidden {title!r}" for title in visible if not visible[title] and not by_name]
    return [
        Chosen(
            sheet,
            header[sheet.title].row,
            f"{path}, sheet {sheet.title!r}" if others or wanted else str(path),
            [f"read the sheet {sheet.title!r}, and not {listing(others)}"] * bool(others)
            + _unseen(sheet, header[sheet.title].row),
        )
        for sheet in chosen
    ]


def _named(path: Path, wanted: str, titles: Sequence[str]) -> list[str]:
    title_of = {title.strip().casefold(): title for title in titles}
    names = [wanted] if wanted.strip().casefold() in title_of else wanted.split(",")
    for name in names:
        if name.strip().casefold() not in title_of:
            close = difflib.get_close_matches(name, titles, n=1)
            fix = f"Did you mean {close[0]!r}?" if close else f"Name one of {listing(map(repr, titles), 30)}."
            raise GridmaintError(f"{path}: has no sheet {name.strip()!r}. {fix}")
    return list(dict.fromkeys(title_of[name.strip().casefold()] for name in names))


def _unseen(sheet: Sheet, header: TableRow) -> list[str]:
    """Notes on all that is read though the sheet's user may think it gone. A filter hides rows too."""
    below = [row.number for row in sheet.rows if row.number > header.number]
    notes = [
        f"read the {state} {rows_named(numbers)} like any other; delete what should not count"
        for state, marked in (("hidden", sheet.hidden_rows), ("struck-through", sheet.struck_rows))
        if (numbers := [number for number in below if number in marked])
    ]
    hidden = [repr(text) for at, text in enumerate(header.texts, 1) if text and at in sheet.hidden_columns]
    if hidden:
        notes.append(f"treated the hidden column{'s' * (len(hidden) > 1)} {listing(hidden)} like any other")
    if zeros := [repr(text) for at, text in enumerate(header.texts, 1) if text and at in sheet.zero_columns]:
        notes.append(f"every formula under {listing(zeros)} gives 0. If it should not, recalculate and save")
    if sheet.may_be_stale:
        notes.append("took the stored results of formulas, though the workbook was saved without calculating")
    return notes
