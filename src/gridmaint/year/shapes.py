"""A table's shape, wide or long: which of its columns hold times, places, units and values."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import note, warning
from gridmaint.base.wording import counted, listing
from gridmaint.files.cells import header_key
from gridmaint.files.measures import is_unit, split_unit, unit_in
from gridmaint.files.reader import InputTable
from gridmaint.files.times import is_stamp
from gridmaint.settings.year import TableOptions
from gridmaint.year.clock import TimeColumn, clocks_of, find_time_columns
from gridmaint.year.headers import Directory, match_places

_KINDS = (
    "bus",
    "node",
    "area",
    "zone",
    "region",
    "site",
    "location",
    "substation",
    "unit",
    "gen",
    "generator",
)
PLACE_HEADERS = ("name", *(kind + ending for kind in _KINDS for ending in ("", "id", "no", "number", "name")))
_MW = {"power": 1.0, "energy": 1.0}


class WideValues(NamedTuple):
    """A row for each time, and a column for each header that names something in the directory."""

    rows: InputTable  # of a long table, the first row of each time
    times: list[TimeColumn]
    directory: Directory
    headers: list[str]
    named: list[int]
    values: Floats  # in MW or MWh; NaN where there is none
    is_energy: Bools
    unmatched: list[str]


class LongShape(NamedTuple):
    column: int  # the one that names each row's place
    places: list[str]
    place: Ints  # by row
    time: Ints  # by row: its row in the wide table
    first_rows: Ints  # by time


class ColumnRoles(NamedTuple):
    times: list[TimeColumn]
    units: list[int]  # say in each row what unit it is in
    naming: list[int]  # may say in each row what place it is for
    figures: list[int]


def widened(
    table: InputTable, weights: Sequence[int], directories: Sequence[Directory], options: TableOptions
) -> WideValues:
    roles = _roles(table, weights, directories, options)
    long = _long_shape(table, roles.naming, roles.times, directories, is_given=bool(options.place_column))
    times = [each for each in roles.times if not long or each.at != long.column]
    if long:
        table, column, directory, matches = _match_rows(table, long, roles.figures, directories)
        headers, columns = long.places, [column] * len(matches)
    else:
        columns = sorted({*roles.figures, *roles.naming} - {each.at for each in times})
        directory, matches = _match_headers(table, columns, roles.figures, directories, options)
        headers = [table.header[at] or f"column {at + 1}" for at in columns]
        columns = [columns[at] for at in matches]
    table = _with_units(table, columns, directory, options.unit, roles.units)
    values = np.full((len(long.first_rows), len(headers)) if long else (len(table), len(columns)), np.nan)
    if long:
        values[long.time, long.place] = table.numbers(columns[0], _MW)
        table, values = table.take(long.first_rows), values[:, list(matches)]
    else:
        for place, at in enumerate(columns):
            values[:, place] = table.numbers(at, _MW, columns)
    is_energy = np.array([_quantity(table, at) == "energy" for at in columns])
    used, left = (
        [headers[at] for at in matches],
        [name for at, name in enumerate(headers) if at not in matches],
    )
    return WideValues(table, times, directory, used, list(matches.values()), values, is_energy, left)


def _roles(
    table: InputTable, weights: Sequence[int], directories: Sequence[Directory], options: TableOptions
) -> ColumnRoles:
    header, top = table.header, table.take(slice(500))
    filled = {at for at, name in enumerate(header) if at not in weights and (name or any(table.texts(at)))}
    placed = {at for at in filled if any(each.find(*table.aliases[at]) for each in directories)}
    times = find_time_columns(table, sorted(filled - placed))
    free = filled - {each.at for each in times if each.role != "label"}
    words = {at for at in free - placed if not top.matches(at, r"^[-+−]?[.,]?\d").any()}
    units = {at for at in words if re.match("(?i)unit|uom|einheit", header[at]) and is_unit(top.texts(at)[0])}
    naming = (words | {at for at in free if header_key(header[at]) in PLACE_HEADERS}) - units
    naming = {_headed(table, options.place_column)} if options.place_column else naming
    figures = free - words - naming - {each.at for each in times}
    figures = {_headed(table, options.value_column)} if options.value_column else figures
    return ColumnRoles(times, sorted(units), sorted(naming), sorted(figures))


def _match_headers(
    table: InputTable, columns: list[int], figures: list[int], directories: Sequence[Directory],
    options: TableOptions,
) -> tuple[Directory, dict[int, int]]:  # fmt: skip
    headers = [table.header[at] for at in columns]
    if sum(is_stamp(header) or bool(re.fullmatch(r"\d\d?:\d\d(:00)?", header)) for header in headers) > 1:
        raise GridmaintError(f"{table.source}: its times run across the header. Give a row for each time.")
    names = [() if _quantity(table, at) == "reactive power" else table.aliases[at] for at in columns]
    is_the_one = len(figures) == 1 and (len(directories) == 1 or options.value_column)
    if is_the_one and directories[-1].kind == "total":
        is_named = any(each.find(*table.aliases[figures[0]]) for each in directories)
        names = names if is_named else [("total",) * (at in figures) for at in columns]
    return match_places(table.source, names, directories)


def _match_rows(
    table: InputTable, long: LongShape, figures: list[int], directories: Sequence[Directory]
) -> tuple[InputTable, int, Directory, dict[int, int]]:
    """The table with a note on its shape, its column of values, and what its places name."""
    header = table.header[long.column]
    shape = f"is long, with {counted(len(long.first_rows), 'time')} and {counted(len(long.places), 'place')}"
    shape += f" under {header!r}"
    figures = [at for at in figures if not re.fullmatch("(load|pt)?id|", header_key(table.header[at]))]
    figures = [at for at in figures if _quantity(table, at) in _MW] or figures
    if len(figures) != 1:
        raise GridmaintError(f"{table.source}: {shape}. Name its MW as `value_column` in year.tables.")
    kinds = [each for each in directories if header_key(header).startswith(each.kind)] or directories
    found = match_places(f"{table.source}: {shape}", list(zip(long.places)), kinds, is_long=True)
    noted = note("long_table", f"it {shape}, and its values under {table.header[figures[0]]!r}")
    return table.take(slice(None), [noted]), figures[0], *found


def _quantity(table: InputTable, column: int) -> str:
    return unit.quantity if (unit := table.unit(column, _MW)) else ""


def _long_shape(
    table: InputTable, among: Sequence[int], times: Sequence[TimeColumn], directories: Sequence[Directory],
    is_given: bool,
) -> LongShape | None:  # fmt: skip
    """The table is long if one of these columns tells apart the rows of each time, or names the one place."""
    clocks, shapes = clocks_of(times), []
    stamps = [column.at for column in (clocks[0].columns.values() if clocks else times)]
    ids = [at for at, name in enumerate(table.header) if header_key(name) in ("id", "loadid")]
    for column in among:
        if not (keys := [table.distinct(at)[1] for at in stamps if at != column]):
            continue
        parts = list(dict.fromkeys([column, *ids[:1]]))  # a bus may have several loads
        place, first = _codes(*(table.distinct(at)[1] for at in parts))
        places = list(map(" #".join, zip(*map(table.take(first).texts, parts), strict=True)))
        named = max(sum(bool(each.find(name)) for name in places[:1000]) for each in directories)
        time, first = _codes(*keys)
        is_headed = header_key(table.header[column]) in PLACE_HEADERS
        is_full = len(places) > 1 and max(len(places) / 2, 1.5) <= len(table) / len(first) < 2 * len(places)
        if is_given or is_full or (is_headed and named and len(places) == 1):
            pair = _codes(time, place)[0]  # an hour that the clocks repeat has two rows for each place
            order, turn = np.argsort(pair, kind="stable"), np.empty_like(pair)
            turn[order] = np.arange(len(pair)) - np.searchsorted(pair[order], pair[order])
            shapes.append(((named, is_headed), LongShape(column, places, place, *_codes(time, turn))))
    return max(shapes, key=lambda shape: shape[0])[1] if shapes else None


def _codes(*keys: Ints) -> tuple[Ints, Ints]:
    """A number for each different set of keys, in the order of their first rows, and those rows."""
    joined = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        _, first, joined = np.unique(joined * (key.max() + 1) + key, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[joined], np.sort(first)


def _headed(table: InputTable, wanted: str) -> int:
    for key in (str, header_key, lambda name: header_key(split_unit(name)[0])):
        if hits := [at for at, names in enumerate(table.aliases) if key(wanted) in map(key, names)]:
            return hits[0]
    headers = listing(map(repr, table.header), 30)
    raise GridmaintError(
        f"{table.source}: has no column {wanted!r}, which year.tables names. It has {headers}."
    )


def _with_units(
    table: InputTable, columns: list[int], directory: Directory, given: str | None, unit_columns: list[int]
) -> InputTable:
    """With the unit that a setting or a column of units gives written into the headers."""
    aliases = list(table.aliases)
    stated = [given] if given else [text for at in unit_columns for text in table.distinct(at)[0]]
    if len(stated) > 1:
        raise GridmaintError(f"{table.source}: its rows are in {listing(stated)}. Convert them to one unit.")
    for at in set(columns):
        is_a_name = table.unit(at, _MW) and table.header[at].casefold() in directory.by_name  # `Mill (A)`
        if stated or is_a_name:
            aliases[at] = (f"{table.header[at]} ({stated[0] if stated else 'MW'})",)
    table = replace(table, aliases=tuple(aliases))
    above = unit_in(table.title.replace("(", " ").replace("[", " "), _MW)
    if above and above.quantity in _MW and above[1:] != ("power", 1) and not table.unit(columns[0], _MW):
        text = f"its title speaks of {above.written}, but its values are read as MW. If they are not, set"
        table = table.take(slice(None), [warning("unit_in_title", f"{text} `unit` in year.tables")])
    return table.take(slice(None), table.unit_notices(dict.fromkeys(columns), _MW))


def refuse_days_by_hour(table: InputTable, step_minutes: int | None) -> None:
    """A row for each day under the headers 1 to 24 would pass for the demand of 24 buses."""
    numbers = [int(header) for header in table.header if re.fullmatch(r"\d\d?", header)]
    runs = [list(range(first, first + count)) for first in (0, 1) for count in (24, 48, 96)]
    if step_minutes == 24 * 60 and numbers in runs:
        raise GridmaintError(
            f"{table.source}: has a row for each day, and its columns {numbers[0]} to {numbers[-1]} look "
            "like times of day. Give a row for each time. If they are buses, set year.demand_by to `bus`."
        )
