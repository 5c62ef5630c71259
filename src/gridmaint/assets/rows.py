"""An asset table's file -> the rows that describe a component, each with that component's number."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from gridmaint.assets.asides import asides_among, proven_totals
from gridmaint.assets.columns import (
    PLACES,
    UNITS,
    Columns,
    check_mapped,
    find_columns,
    identifies,
    ignored_columns,
    likely_headers,
)
from gridmaint.assets.currency import currency_column, table_currency
from gridmaint.assets.doubts import doubts_on_columns
from gridmaint.assets.entries import IDENTIFYING, Entry, folded, read_column, read_entries, unreadable_years
from gridmaint.assets.match import Matches
from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import counted, listing
from gridmaint.files.asides import notes_on
from gridmaint.files.cells import Row, rows_named
from gridmaint.files.numerals import NO_VALUE
from gridmaint.files.tables import Table, read_tables, split_unit
from gridmaint.files.units import HOURS_IN

_MOST_LISTED = 30


@dataclass
class Rows:
    """The rows of all the sheets that are read, in their order."""

    number: dict[Entry, int] = field(default_factory=dict)
    by_ordinal: list[Entry] = field(default_factory=list)
    headers: dict[str, str] = field(default_factory=dict)
    currency: str = ""
    skipped: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_rows(
    path: Path | str, mapped: Mapping[str, str], wanted: Collection[str],
    match: Callable[[Sequence[Entry]], Matches], skip_unmatched: bool, unneeded: Collection[str] = (),
) -> Rows:  # fmt: skip
    """Rows are matched before their figures are read, so that nothing in a skipped row can stop a study.

    Nor can an `unneeded` column, which is read only if it is sound.
    """
    tables = read_tables(path, likely_headers(mapped, wanted), setting="assets")
    check_mapped(tables, mapped, wanted)
    columns = [_identifying_columns(table, mapped, wanted, unneeded) for table in tables]
    if not any(table.rows for table in tables):
        raise GridmaintError(
            f"{tables[0].source}: has no rows below its header. Add some, or remove `assets`."
        )
    entries = []
    for at, (table, found) in enumerate(zip(tables, columns, strict=True)):
        totals = proven_totals(table, found.position)
        tables[at] = table.without(totals, notes_on(totals, []))
        entries.append(read_entries(tables[at], found.position, only=IDENTIFYING))
    matches = match([entry for own in entries for entry in own])

    rows, unmatched = Rows(by_ordinal=matches.by_ordinal), []
    for at, (table, found, own) in enumerate(zip(tables, columns, entries, strict=True)):
        left = {entry.row: entry for entry in own if entry in matches.unmatched}
        asides = asides_among(table, found.position, left)
        unmatched += [entry for row, entry in left.items() if row not in asides]
        if "maintain" in found.position:
            musts = [row.number for row in table.rows if row.number in left and _must(row.texts, found)]
            rows.warnings += [
                f"{_called(left[row], tables)} is skipped, though it says must" for row in musts
            ]
        tables[at] = table.without(left, notes_on(asides, table.rows))
    if unmatched and not (skip_unmatched and matches.number):
        raise _refusal(unmatched, matches, tables)

    read = []
    for whole, found, own in zip(tables, columns, entries, strict=True):
        table, unknown = (whole, []) if "install_year" in mapped else _without_unknown_years(whole, found)
        position, notes, doubts = _readable(table, found, mapped, unneeded)
        doubts += unknown
        read.append((table, position))
        numbers = [matches.number[entry] for entry in own if entry in matches.number]
        rows.number.update(zip(read_entries(table, position), numbers, strict=True))
        rows.headers = {column: table.header[at] for column, at in position.items()} | rows.headers
        sheet = f"sheet {table.sheet!r}: " * (len(tables) > 1)
        rows.notes += [sheet + note for note in notes]
        rows.warnings += [sheet + doubt for doubt in (*doubts, *doubts_on_columns(table, position))]
    rows.currency, mixed = table_currency(read)
    rows.warnings += mixed
    rows.notes += matches.notes
    rows.skipped = [_called(entry, tables) for entry in unmatched]
    if rows.skipped:
        rows.notes.append(
            f"skipped {counted(len(unmatched), 'row')} with no match in the study, as skip_unmatched_assets "
            f"allows: {listing(rows.skipped, _MOST_LISTED)}"
        )
    return rows


def _identifying_columns(
    table: Table, mapped: Mapping[str, str], wanted: Collection[str], unneeded: Collection[str]
) -> Columns:
    found = find_columns(table, mapped, wanted, unneeded)
    if not identifies(found.position):
        buses = "`from_bus` and `to_bus`, " if "from_bus" in wanted else ""
        raise GridmaintError(
            f"{table.source}: needs a column that says what each row is about: `branch`, {buses}or `name`. "
            f"Its headers are {listing(repr(header[:40]) for header in table.header)}. "
            "Rename one, or map it, as in `asset_columns: {name: Your Header}`."
        )
    return found


def _without_unknown_years(table: Table, found: Columns) -> tuple[Table, list[str]]:
    """An `unknown` among the years of installation costs its own row an age, and not every row."""
    at = found.position.get("install_year")
    odd = [] if at is None else unreadable_years(table, at)
    if at is None or not 0 < len(odd) < sum(row.texts[at].lower() not in NO_VALUE for row in table.rows):
        return table, []
    emptied = set(odd)
    rows = tuple(
        Row(row.number, [*row.cells[:at], "", *row.cells[at + 1 :]]) if row.number in emptied else row
        for row in table.rows
    )
    return replace(table, rows=rows), [
        f"{table.header[at]!r} gives no age in {rows_named(odd)}. Write a year of four digits, or nothing"
    ]


def _readable(
    table: Table, found: Columns, mapped: Collection[str], unneeded: Collection[str]
) -> tuple[dict[str, int], list[str], list[str]]:
    """The columns to read, with notes and warnings. One that nobody asked for cannot stop a study."""
    position, doubts = dict(found.position), list(found.doubts)
    spare = {*found.guessed, *unneeded}
    if "install_year" not in mapped and "install_year" not in table.header:
        spare.add("install_year")
    for column in sorted(position.keys() & spare):
        try:
            read_column(table, column, position)
        except GridmaintError as error:
            problem = str(error).removeprefix(f"{table.source}, ").rstrip(".")
            doubts.append(f"{table.header[position.pop(column)]!r} is not read at all, because of {problem}")

    notes = list(table.notes)
    if ignored := ignored_columns(table, {*position.values(), *currency_column(table, position)}):
        notes.append(f"ignored {listing(ignored, 30)}")
        if position.keys() <= {*PLACES, "circuit"}:
            doubts.append(
                "no column is read but those that say which branch a row means. Map the others, as in "
                "`asset_columns: {cost: Your Header}`"
            )
    for column, at in position.items():
        header = table.header[at]
        if UNITS.get(column) is HOURS_IN and (hours := HOURS_IN.get(split_unit(header)[1], 1)) != 1:
            notes.append(f"took {header!r} as {column}, at {hours:.4g} hours each")
        elif column in found.guessed:
            notes.append(f"took {header!r} as {column}")
        marks = {text for text in table.texts(at) if text and text.lower() in NO_VALUE}
        if marks and column in (*UNITS, "install_year"):
            notes.append(f"took {listing(map(repr, sorted(marks)))} under {header!r} as empty")
    return position, notes, doubts


def _must(texts: Sequence[str], found: Columns) -> bool:
    return folded(texts[found.position["maintain"]]) in ("must", "always")


def _called(entry: Entry, tables: Sequence[Table]) -> str:
    """A row by its place and by what it says, such as `row 6 (Spare, 7-99)`."""
    buses = "-".join(str(bus) for bus in (entry.from_bus, entry.to_bus) if bus is not None)
    branch = "" if entry.branch is None else f"branch {entry.branch}"
    said = ", ".join(filter(None, [entry.name, branch, buses]))
    sheet = f" of {entry.table.sheet!r}" * (len(tables) > 1)
    return f"row {entry.row}{sheet}" + f" ({said[:60]})" * bool(said)


def _refusal(unmatched: Sequence[Entry], matches: Matches, tables: Sequence[Table]) -> GridmaintError:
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
