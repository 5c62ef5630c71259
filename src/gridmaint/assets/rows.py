"""A table's file -> the rows that describe an asset or a unit, each with its number."""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from gridmaint.assets.columns import (
    GROUPS,
    PLACES,
    QUANTITIES,
    RARELY_NEEDED,
    FoundColumns,
    Schema,
    check_mapped,
    find_columns,
    ignored_columns,
    likely_headers,
    with_cells,
    with_members_joined,
)
from gridmaint.assets.currency import currency_column, table_currency
from gridmaint.assets.entries import (
    IDENTIFYING,
    PROTECTION_WORDS,
    Entry,
    folded,
    read_column,
    read_entries,
    unreadable_years,
)
from gridmaint.assets.guess import by_meaning, by_spelling
from gridmaint.assets.match import Matches
from gridmaint.assets.plausibility import odd_columns, odd_values
from gridmaint.assets.register import Asset, ParsedRow
from gridmaint.assets.totals import non_assets, proven_totals
from gridmaint.base.asset_numbers import PROTECTION
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note, warning
from gridmaint.base.wording import counted, listing
from gridmaint.files.cells import rows_named
from gridmaint.files.numerals import NO_VALUE
from gridmaint.files.reader import InputTable, read_tables
from gridmaint.files.reader.summary_rows import skipped_notices
from gridmaint.files.sheet_path import split_sheet
from gridmaint.settings.assets import Ageing

_MOST_LISTED = 30


@dataclass
class MatchedRows:
    """The rows of all the sheets that are read, in their order. Notices lack the file's name as yet."""

    file_name: str
    schema: Schema
    unneeded: Collection[str]
    by_ordinal: dict[Entry, int]
    number: dict[Entry, int] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    suggested: str = ""  # a mapping for the columns that are not read
    currency: str = ""
    skipped: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    # Notices with a `{}` for the places at which they hold.
    places: dict[Notice, list[str]] = field(default_factory=lambda: defaultdict(list))

    def by_number(self) -> dict[int, list[Entry]]:
        entries = defaultdict(list)
        for entry, number in self.number.items():
            entries[number].append(entry)
        return dict(sorted(entries.items()))

    def note_ages(self, assets: Collection[Asset], ageing: Ageing) -> None:
        stated = {number for entry, number in self.number.items() if entry.age_years is not None}
        if dated := sum(asset.age_years is not None for asset in assets) - len(stated):
            text = (
                f"the ages of {counted(dated, 'asset')} are counted from the year of installation to "
                f"{ageing.as_of_year}, which is failure.ageing.as_of_year and does not follow the clock"
            )
            self.notices.append(note("ages_from_years", text))
        if aged := sum(asset.hazard_per_year is not None for asset in assets):
            text = (
                f"the outage rates of {counted(aged, 'asset')} come from age, by an assumed Weibull hazard "
                f"of shape {ageing.shape:g} and scale {ageing.scale_years:g} years"
            )
            self.notices.append(note("rates_from_ages", text))

    def reading(self) -> dict[str, Any]:
        """The fields of a `ParsedTable`."""
        placed = [replace(each, text=each.text.format(listing(at, 5))) for each, at in self.places.items()]
        notices = (*self.notices, *placed, *odd_values(list(self.number)))
        return {
            "notices": tuple(replace(each, text=f"{self.file_name}: {each.text}.") for each in notices),
            "currency": self.currency,
            "skipped": tuple(self.skipped),
            "headers": {
                column: self.headers[column] for column in self.schema.columns if column in self.headers
            },
            "rows": tuple(self._parsed(entry, number) for entry, number in self.number.items()),
        }

    def _parsed(self, entry: Entry, number: int) -> ParsedRow:
        label = f"P{number - PROTECTION}" if number > PROTECTION else number
        meant: ParsedRow = {} if self.schema is GROUPS else {self.schema.columns[0]: label}
        return {"row": entry.row} | meant | entry.given() | meant


def read_rows(
    path: Path | str, schema: Schema, mapped: Mapping[str, str], match: Callable[[Sequence[Entry]], Matches],
    skip_unmatched: bool, unneeded: Collection[str] = (),
) -> MatchedRows:  # fmt: skip
    """Rows are matched before their figures are read, so that nothing in a skipped row can stop a study.

    Nor can an `unneeded` column, which is read only if it is sound.
    """
    tables = read_tables(path, likely_headers(mapped, schema.columns), setting=f"{schema.noun}s")
    check_mapped(tables, schema, mapped)
    if schema is GROUPS and "branches" not in mapped:
        tables = list(map(with_members_joined, tables))
    columns = [_identifying_columns(table, schema, mapped, unneeded) for table in tables]
    if schema is not GROUPS and not any(table.rows for table in tables):  # a grid may well have no groups
        raise GridmaintError(
            f"{tables[0].source}: has no rows below its header. Add some, or remove `{schema.noun}s`."
        )
    entries = []
    for at, (table, found) in enumerate(zip(tables, columns, strict=True)):
        totals = proven_totals(table, found.position)
        tables[at] = table.without(totals, skipped_notices(totals, []))
        entries.append(read_entries(tables[at], found.position, only=IDENTIFYING - {"kind"}))
        if "kind" in found.position:  # the other kinds are checked once a row is known to matter
            kinds = zip(entries[-1], tables[at].texts(found.position["kind"]), strict=True)
            entries[-1] = [
                replace(e, kind="protection") if folded(k) in PROTECTION_WORDS else e for e, k in kinds
            ]
    matches = match([entry for own in entries for entry in own])

    rows, unmatched = MatchedRows(split_sheet(path)[0].name, schema, unneeded, matches.by_ordinal), []
    for at, (table, found, own) in enumerate(zip(tables, columns, entries, strict=True)):
        left = {entry.row: entry for entry in own if entry in matches.unmatched}
        others = non_assets(table, found.position, left)
        unmatched += [entry for row, entry in left.items() if row not in others]
        if "maintain" in found.position:
            rows.notices += [
                warning(
                    "must_skipped", f"{_called(left[row.number], tables)} is skipped, though it says must"
                )
                for row in table.rows
                if row.number in left and folded(row.texts[found.position["maintain"]]) in ("must", "always")
            ]
        tables[at] = table.without(left, skipped_notices(others, table.rows))
    if unmatched and not (skip_unmatched and matches.number):
        raise _refusal(unmatched, matches, tables)

    read = []
    for whole, found, own in zip(tables, columns, entries, strict=True):
        table, unknown = (whole, []) if "install_year" in mapped else _without_unknown_years(whole, found)
        position, unread = _readable(table, schema, found, mapped, unneeded)
        read.append((table, position))
        numbers = [matches.number[entry] for entry in own if entry in matches.number]
        kv = np.array([matches.kv.get(number, np.nan) for number in numbers])
        rows.number.update(zip(read_entries(table, position, kv=kv), numbers, strict=True))
        rows.headers = {column: table.header[at] for column, at in position.items()} | rows.headers
        notices = (
            *_as_read(table, schema, position, found.respelt), *unread, *unknown,
            *_suggestions(table, found, mapped, rows), *odd_columns(table, position),
        )  # fmt: skip
        rows.notices += [
            each.under(f"sheet {table.sheet!r}") if len(tables) > 1 else each for each in notices
        ]
    rows.currency, mixed = table_currency(read)
    rows.notices += mixed + matches.notices
    rows.skipped = [_called(entry, tables) for entry in unmatched]
    if rows.skipped:
        text = (
            f"skipped {counted(len(unmatched), 'row')} with no match in the study, as skip_unmatched_assets "
            f"allows: {listing(rows.skipped, _MOST_LISTED)}"
        )
        rows.notices.append(note("rows_unmatched", text))
    return rows


def _identifying_columns(
    table: InputTable, schema: Schema, mapped: Mapping[str, str], unneeded: Collection[str]
) -> FoundColumns:
    found = find_columns(table, schema, mapped, unneeded)
    for column, at in by_spelling(table, schema, found.position, {*mapped, *found.doubled}).items():
        if column not in RARELY_NEEDED:
            raise GridmaintError(f"{table.source}: {_looks_like(table.header[at], column, schema)}.")
    if not schema.identifies(found.position):
        keys = [" and ".join(f"`{column}`" for column in key) for key in schema.keys]
        guessed = _mapping(table, by_meaning(table, schema, found.position, mapped))
        example = guessed or f"{schema.keys[0][0]}: Your Header"
        raise GridmaintError(
            f"{table.source}: needs a column that says what each row is about: {', or '.join(keys)}. "
            f"Its headers are {listing(repr(header[:40]) for header in table.header)}. "
            f"Rename one, or map it, as in `{schema.noun}_columns: {{{example}}}`."
        )
    return found


def _suggestions(
    table: InputTable, found: FoundColumns, mapped: Collection[str], rows: MatchedRows
) -> Iterator[Notice]:
    """What to map, where a column that is not read may be one of ours."""
    schema, settled = rows.schema, {*mapped, *found.doubled}
    guessed = by_spelling(table, schema, found.position, settled)
    guessed |= by_meaning(table, schema, found.position | guessed, {*settled, *rows.unneeded})
    rows.suggested = _mapping(table, guessed)
    for column, at in guessed.items():
        # The case has its own names and ratings, but a missing figure is made up.
        kind = note if column in (*IDENTIFYING, "rating_mw") else warning
        yield kind("column_unmapped", _looks_like(table.header[at], column, schema, ", and is not read"))


def _mapping(table: InputTable, position: Mapping[str, int]) -> str:
    return ", ".join(
        f"{column}: {json.dumps(table.header[at], ensure_ascii=False)}" for column, at in position.items()
    )


def _looks_like(header: str, column: str, schema: Schema, so: str = "") -> str:
    setting = f"{schema.noun}_columns"
    return (
        f"the header {header!r} looks like {column}{so}. If it is, rename it or set "
        f"`{setting}: {{{column}: {json.dumps(header, ensure_ascii=False)}}}`. "
        f'If it is not, set `{setting}: {{{column}: ""}}`'
    )


def _without_unknown_years(table: InputTable, found: FoundColumns) -> tuple[InputTable, list[Notice]]:
    """An `unknown` among the years of installation costs its own row an age, and not every row."""
    at = found.position.get("install_year")
    odd = [] if at is None else unreadable_years(table, at)
    if at is None or not 0 < len(odd) < sum(row.texts[at].lower() not in NO_VALUE for row in table.rows):
        return table, []
    cells = np.where(np.isin(table.row_numbers, odd), "", table.texts(at)).tolist()
    text = f"{table.header[at]!r} gives no age in {rows_named(odd)}. Write a year of four digits, or nothing"
    return with_cells(table, {at: cells}), [warning("no_age", text)]


def _readable(
    table: InputTable, schema: Schema, found: FoundColumns, mapped: Collection[str], unneeded: Collection[str]
) -> tuple[dict[str, int], list[Notice]]:
    """The columns to read. One that nobody asked for cannot stop a study that has a setting for it."""
    position, notices = dict(found.position), list(found.doubled.values())
    spare = {*unneeded, *(found.respelt if schema.noun == "asset" else ())}
    if "install_year" not in mapped and "install_year" not in table.header:
        spare.add("install_year")
    for column in sorted(position.keys() & spare):
        try:
            read_column(table, column, position)
        except GridmaintError as error:
            problem = str(error).removeprefix(f"{table.source}, ").rstrip(".")
            text = f"{table.header[position.pop(column)]!r} is not read at all, because of {problem}"
            notices.append(warning("column_unreadable", text))
    return position, notices


def _as_read(
    table: InputTable, schema: Schema, position: Mapping[str, int], respelt: Collection[str]
) -> Iterator[Notice]:
    """What was ignored or assumed."""
    yield from table.notices
    if ignored := ignored_columns(table, schema, {*position.values(), *currency_column(table, position)}):
        yield note("columns_ignored", f"ignored {listing(ignored, 30)}")
        if position.keys() <= {*PLACES, "branches", "circuit"}:
            yield warning(
                "no_figures_read",
                "no column is read but those that say what a row is about. Map the others, as in "
                f"`{schema.noun}_columns: {{cost: Your Header}}`",
            )
    for column, at in position.items():
        header = table.header[at]
        if column in respelt:
            yield note("column_respelt", f"took {header!r} as {column}")
        marks = {text for text in table.texts(at) if text and text.lower() in NO_VALUE}
        if marks and column in (*QUANTITIES, "install_year"):
            yield note("cells_empty", f"took {listing(map(repr, sorted(marks)))} under {header!r} as empty")


def _called(entry: Entry, tables: Sequence[InputTable]) -> str:
    """A row by its place and by what it says, such as `row 6 (Spare, 7-99)`."""
    buses = "-".join(str(bus) for bus in (entry.from_bus, entry.to_bus) if bus is not None)
    branch = "" if entry.branch is None else f"branch {entry.branch}"
    said = ", ".join(filter(None, [entry.name, branch, buses, entry.branches, str(entry.unit or "")]))
    sheet = f" of {entry.table.sheet!r}" * (len(tables) > 1)
    return f"row {entry.row}{sheet}" + f" ({said[:60]})" * bool(said)


def _refusal(unmatched: Sequence[Entry], matches: Matches, tables: Sequence[InputTable]) -> GridmaintError:
    first, *others = unmatched
    error = matches.unmatched[first]
    message = f"{error}. {error.advice()}"
    if others:
        message += (
            f" Also without a match: {listing((_called(entry, tables) for entry in others), _MOST_LISTED)}."
        )
    if matches.number:
        message += " If the table covers more than this grid, set `skip_unmatched_assets: true`."
    return first.fault(message)
