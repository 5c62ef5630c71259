"""A year's settings, tables and case -> its snapshots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.errors import GridmaintError, blaming
from gridmaint.base.notices import HasNotices, Notice, note, warning
from gridmaint.base.wording import counted, listing
from gridmaint.files.atomic import file_hash
from gridmaint.files.sheet_path import split_sheet
from gridmaint.grid.case import Case
from gridmaint.grid.model import Grid
from gridmaint.settings.year import GENERIC_DEMAND, HOURS_PER_YEAR, TABLE_SETTINGS, TableOptions, Year
from gridmaint.year import generic
from gridmaint.year.assemble import UnitColumns, assemble, dispatch_warnings, spread_loads
from gridmaint.year.headers import demand_directories, unit_directory
from gridmaint.year.plausibility import check_demand, check_units
from gridmaint.year.row_times import check_agreement
from gridmaint.year.snapshots import Loads, Snapshots
from gridmaint.year.table import YearTable, open_table, read_year_table, weight_columns
from gridmaint.year.timeline import Timeline, Times

_NEARLY_A_YEAR_HOURS = 360 * 24


@dataclass(frozen=True)
class YearTables(HasNotices):
    snapshots: Snapshots
    notices: tuple[Notice, ...]
    input_hashes: dict[str, str]
    facts: list[object]  # all that the snapshots depend on, beyond the case and the code
    tables: tuple[YearTable, ...]


def read_year(settings: Year, case: Case, grid: Grid) -> YearTables:
    """Raises GridmaintError, naming the setting, the file and the place."""
    is_generic, series = settings.demand == GENERIC_DEMAND, case.series
    demand = [] if settings.demand is None or is_generic else [settings.demand]
    paths = dict(zip(TABLE_SETTINGS, (demand, settings.output, settings.available), strict=True))
    notices: list[Notice] = []
    tables = _read_tables(settings, paths, case, notices)
    if series and not (tables or is_generic):
        timeline = _scaled(series.hours, series.time, series.step_hours, "case's snapshots", notices)
        loads = spread_loads(case, list(np.arange(len(case.buses.number))[:, None]), series.load_mw)
        units = [
            UnitColumns(series.output_units, series.output_mw, ("output",)),
            UnitColumns(series.available_units, series.available_mw, ("available",)),
        ]
    else:
        if series:
            notices.append(
                note(
                    "case_snapshots_unused", "The case's own snapshots are not used, as `year` gives others."
                )
            )
        timeline = _timeline(tables, is_generic, notices)
        loads = _loads(case, timeline, tables[0] if demand else None)
        units = _unit_columns(case, tables[len(demand) :], notices)
    snapshots = assemble(case, grid, timeline, loads, units)
    if units or demand:  # else the grid's own notes say it all
        notices += dispatch_warnings(snapshots)
    files = {
        f"year.{setting}" + (f".{place}" if len(each) > 1 else ""): split_sheet(path)
        for setting, each in paths.items()
        for place, path in enumerate(each, start=1)
    }
    hashes = {name: file_hash(file) for name, (file, _) in files.items()}
    kinds = [table.directory.kind for table in tables]
    options = settings.model_dump(include={"time_zone", "tables"}, exclude_defaults=True)
    facts = [hashes, [sheet for _, sheet in files.values()], kinds, is_generic, options]
    return YearTables(snapshots, tuple(notices), hashes, facts, tuple(tables))


def _read_tables(
    year: Year, paths: dict[str, Sequence[str]], case: Case, notices: list[Notice]
) -> list[YearTable]:
    by_demand = (
        [each for each in demand_directories(case) if year.demand_by in (None, each.kind)]
        if paths["demand"]
        else []
    )
    wanted = [(path, ("demand",), by_demand) for path in paths["demand"]] + [
        (path, tuple(each for each in TABLE_SETTINGS[1:] if path in paths[each]), [unit_directory(case)])
        for path in dict.fromkeys((*paths["output"], *paths["available"]))
    ]
    known = [*TABLE_SETTINGS, *(Path(path).name for path, _, _ in wanted)]
    if strays := [key for key in year.tables if Path(key).name not in known]:
        raise GridmaintError(
            f"year.tables: the year has no table {strays[0]!r}. Name one of {listing(known)}."
        )
    opened = []
    for path, settings, directories in wanted:
        keys = [*settings, *(key for key in year.tables if Path(key).name == Path(path).name)]
        given = (year.tables[key].model_dump(exclude_none=True) for key in keys if key in year.tables)
        options = TableOptions(**{name: value for each in given for name, value in each.items()})
        with blaming(f"year.{settings[0]}"):
            opened.append((open_table(path, directories, options), settings, directories, options))
    weighted = any(weight_columns(each[0]) for each in opened)
    tables: list[YearTable] = []
    for each in opened:
        with blaming(f"year.{each[1][0]}"):
            table = read_year_table(*each, year.time_zone, weighted)
            guesses = [notice for earlier in tables for notice in check_agreement(earlier.times, table.times)]
            odd = (check_demand if "demand" in table.settings else check_units)(table, case)
            said = (*table.notices, *guesses[:1], *odd)
            notices += [replace(clause, text=f"{table.times.source}: {clause.text}.") for clause in said]
        tables.append(table)
    return tables


def _timeline(tables: list[YearTable], is_generic: bool, notices: list[Notice]) -> Timeline:
    if is_generic:
        notices.append(warning("generic_demand", generic.WARNING))
    if not tables and is_generic:
        return Timeline(np.ones(HOURS_PER_YEAR), np.zeros(HOURS_PER_YEAR), generic.generic_times(), 1.0, True)
    if not tables:
        notices.append(
            note(
                "no_year_tables", "The year has no tables, so the case's operating point holds for all of it."
            )
        )
        return Timeline(np.full(1, float(HOURS_PER_YEAR)), np.zeros(1))
    times = min((table.times for table in tables), key=lambda each: (each.local is None, each.is_utc))
    if is_generic and times.local is None:
        raise GridmaintError(
            f"year.demand: the generic shape follows the time, and {times.source} has no times. Add a time "
            "column to it, or give a table of demand."
        )
    hours, rows = _given_hours(tables, notices), len(times.order)
    if hours is None and times.length_minutes is not None:
        hours = times.length_minutes / 60
    elif hours is None:
        hours = np.full(rows, HOURS_PER_YEAR / rows)
        text = f"The year's {counted(rows, 'row')} weigh the same, scaled to {HOURS_PER_YEAR:,} hours in all."
        notices.append(note("equal_weights", text))
    time = None if times.local is None else times.local.astype("datetime64[m]")
    step_hours = times.step_minutes / 60 if times.step_minutes else None
    timeline = _scaled(hours, time, step_hours, "year's tables", notices, times.length_minutes is not None)
    return replace(timeline, generic=is_generic)


def _scaled(
    hours: Floats,
    time: Times | None,
    step_hours: float | None,
    what: str,
    notices: list[Notice],
    is_run: bool = False,
) -> Timeline:
    factor = HOURS_PER_YEAR / hours.sum()
    text = f"The {what} cover {hours.sum():,.6g} hours. Their weights were scaled by {factor:.4g}, to a year"
    text += f" of {HOURS_PER_YEAR:,}."
    if abs(hours.sum() - HOURS_PER_YEAR) > 0.5:
        is_part = (is_run or step_hours) and (
            len(hours) * step_hours if step_hours else hours.sum()
        ) < _NEARLY_A_YEAR_HOURS
        rest = " The rest of the year is taken to be like this part: give all of it if you can."
        notices.append(warning("part_of_a_year", text + rest) if is_part else note("weights_scaled", text))
    return Timeline(hours * factor, np.zeros(len(hours)), time, step_hours)


def _given_hours(tables: list[YearTable], notices: list[Notice]) -> Floats | None:
    weighted = [(table, table.hours) for table in tables if table.hours is not None]
    if not weighted:
        return None
    first, hours = weighted[0][0].times, weighted[0][1]
    for table, other in weighted[1:]:
        if len(differ := np.flatnonzero(~np.isclose(hours / hours.sum(), other / other.sum(), 1e-6, 0))):
            row = int(differ[np.argmax(np.abs(hours - other)[differ])])
            with blaming(f"year.{table.settings[0]}"):
                raise table.times.fault(
                    row,
                    f"stands for {other[row]:g} hours, but row {first.row_numbers[row]} of {first.source} "
                    f"for {hours[row]:g}. Make them agree, or keep the `hours` column in one table only.",
                )
    if len(hours) > 12 and np.mean(np.diff(hours) == 1) > 0.9:
        text = "its `hours` count up, and each row was weighted by its number. If they only number the rows"
        notices.append(warning("hours_count_up", f"{first.source}: {text}, call the column `hour`."))
    return hours


def _loads(case: Case, timeline: Timeline, table: YearTable | None) -> Loads:
    buses = case.buses
    if table is None:
        demand_mw = buses.demand_mw[buses.in_service]
        column = np.zeros(len(demand_mw), dtype=np.int64)
        peak_mw = np.maximum(buses.load_mw[buses.in_service], 0)
        if not timeline.generic or timeline.time is None or not peak_mw.any():
            return Loads(np.zeros((len(timeline), 1)), column, np.zeros(len(column)), demand_mw)
        total_mw = generic.generic_shape(timeline.time)[:, None] * peak_mw.sum()
        return Loads(total_mw, column, peak_mw / peak_mw.sum(), demand_mw - peak_mw)
    members = []
    for place, rows in enumerate(table.members):
        live = rows[buses.in_service[rows]]
        can_share = len(live) == 1 or buses.load_mw[live].sum() > 0
        if not can_share and table.values_mw[:, place].any():
            label = (
                "the case" if table.directory.kind == "total" else table.directory.labels[table.named[place]]
            )
            problem = "has no load to share it by" if len(live) else "is out of service"
            raise GridmaintError(
                f"year.demand: {table.times.source}: column {table.headers[place]!r} cannot be used, as "
                f"{label} {problem}. Give that demand by bus, at buses in service."
            )
        members.append(live if can_share else live[:0])
    return spread_loads(case, members, table.values_mw)


def _unit_columns(case: Case, tables: list[YearTable], notices: list[Notice]) -> list[UnitColumns]:
    seen: dict[tuple[str, int], YearTable] = {}
    for table in tables:
        for setting, (unit, header) in product(table.settings, zip(table.named, table.headers, strict=True)):
            if (first := seen.setdefault((setting, unit), table)) is not table:
                raise GridmaintError(
                    f"year.{setting}: {table.times.source}: column {header!r} is for "
                    f"{first.directory.labels[unit]}, which {first.times.source} has too. Keep one."
                )
    named = np.unique([unit for _, unit in seen]).astype(np.int64)
    reached = np.isin(case.units.bus[named], case.buses.number[case.buses.in_service])
    if len(started := named[reached & ~case.units.in_service[named]]):
        text = f"The year's tables put {counted(len(started), 'unit')} into service: {listing(started + 1)}."
        notices.append(note("units_started", text))
    if len(lost := named[~reached]):
        text = f"Left out the columns of {counted(len(lost), 'unit')} at a bus that is out of service:"
        text += f" {listing(lost + 1)}."
        notices.append(
            warning("columns_left_out", f"{text} To use them, put the bus into service in the case.")
        )
    return [UnitColumns(np.array(table.named), table.values_mw, table.settings) for table in tables]
