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

_KINDS = ("bus", "node", "area", "zone", "region", "unit", "gen", "generator")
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


def widened(
    table: InputTable, weights: Sequence[int], directories: Sequence[Directory], options: TableOptions
) -> WideValues:
    filled = [
        at for at, name in enumerate(table.header) if at not in weights and (name or any(table.texts(at)))
    ]
    placed = {at for at in filled if any(each.find(*table.aliases[at]) for each in directories)}
    times = find_time_columns(table, [at for at in filled if at not in placed])
    free = [at for at in filled if at not in {each.at for each in times if each.role != "label"}]
    top = table.take(slice(500))
    words = [at for at in free if at not in placed and not top.matches(at, r"^[-+−]?[.,]?\d").any()]
    units = [
        at for at in words if re.match("(?i)unit|uom|einheit", table.header[at]) and is_unit(top.texts(at)[0])
    ]
    naming = [at for at in free if at in words or header_key(table.header[at]) in PLACE_HEADERS]
    among = [_headed(table, options.place_column)] if options.place_column else sorted({*naming} - {*units})
    long = _long_shape(table, among, times, directories, is_given=bool(options.place_column))
    times = [each for each in times if not long or each.at != long.column]
    columns = [at for at in free if at not in {*units, *(each.at for each in times)}]
    figures = [at for at in columns if at not in {*naming, *among}]
    if options.value_column:
        columns = figures = [_headed(table, options.value_column)]
    quantity = {at: unit.quantity for at in figures if (unit := table.unit(at, _MW))}

    if long:
        figures = [at for at in figures if quantity.get(at) in _MW] or [
            at for at in figures if not re.fullmatch("(load|pt)?id|", header_key(table.header[at]))
        ]
        shape = (
            f"is long, with {counted(len(long.first_rows), 'time')} and {counted(len(long.places), 'place')} "
            f"under {table.header[long.column]!r}"
        )
        if len(figures) != 1:
            raise GridmaintError(f"{table.source}: {shape}. Name its MW as `value_column` in year.tables.")
        table = table.take(slice(None), [note("long_table", f"it {shape}")])
        kinds = [each for each in directories if header_key(table.header[long.column]).startswith(each.kind)]
        headers, columns = long.places, figures * len(long.places)
        directory, matches = match_places(
            f"{table.source}: {shape}", list(zip(headers)), kinds or directories
        )
    else:
        headers = [table.header[at] or f"column {at + 1}" for at in columns]
        if sum(is_stamp(header) or bool(re.fullmatch(r"\d\d?:\d\d(:00)?", header)) for header in headers) > 1:
            raise GridmaintError(
                f"{table.source}: its times run across the header. Give a row for each time."
            )
        names = [() if quantity.get(at) == "reactive power" else table.aliases[at] for at in columns]
        is_total = len(directories) == 1 or (options.value_column and figures[0] not in placed)
        if is_total and len(figures) == 1 and directories[-1].kind == "total":
            names = [("total",) * (at in figures) for at in columns]
        directory, matches = match_places(table.source, names, directories)

    columns = [columns[at] for at in matches]
    table = _with_units(table, columns, directory, options.unit, units)
    values = np.full((len(long.first_rows), len(headers)) if long else (len(table), len(columns)), np.nan)
    if long:
        values[long.time, long.place] = table.numbers(columns[0], _MW)
        table, values = table.take(long.first_rows), values[:, list(matches)]
    for place, at in enumerate(() if long else columns):
        values[:, place] = table.numbers(at, _MW, columns)
    is_energy = np.array([(unit := table.unit(at, _MW)) and unit.quantity for at in columns]) == "energy"
    left = [header for at, header in enumerate(headers) if at not in matches]
    return WideValues(
        table, times, directory, [headers[at] for at in matches], [*matches.values()], values, is_energy, left
    )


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
        text = (
            f"its title speaks of {above.written}, but its values are read as MW. If they are not, set `unit`"
        )
        table = table.take(slice(None), [warning("unit_in_title", f"{text} in year.tables")])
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
