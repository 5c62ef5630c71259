"""Reading and checking all of a year's tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.errors import GridmaintError, blaming
from gridmaint.base.wording import counted, listing
from gridmaint.files.atomic import file_hash
from gridmaint.files.sheet_path import split_sheet
from gridmaint.grid.case import Case, Remarks
from gridmaint.grid.model import Grid
from gridmaint.settings.year import GENERIC_DEMAND, HOURS_PER_YEAR, TABLE_SETTINGS, Year
from gridmaint.year import generic
from gridmaint.year.assemble import UnitColumns, assemble, remark_on_dispatch, spread_loads
from gridmaint.year.doubts import check_demand, check_units
from gridmaint.year.headers import demand_directories, unit_directory
from gridmaint.year.reading import TableReading
from gridmaint.year.row_times import RowTimes, check_agreement, read_row_times
from gridmaint.year.shapes import refuse_days_by_hour
from gridmaint.year.snapshots import Loads, Snapshots
from gridmaint.year.table import YearTable, open_table
from gridmaint.year.timeline import Timeline

_NEARLY_A_YEAR_HOURS = 360 * 24


@dataclass(frozen=True)
class YearTables:
    snapshots: Snapshots
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    input_hashes: dict[str, str]
    facts: list[object]  # all that the snapshots depend on, beyond the case and the code
    tables: tuple[TableReading, ...]


class _Read(NamedTuple):
    settings: tuple[str, ...]
    table: YearTable
    times: RowTimes
    values_mw: Floats
    hours: Floats | None


def read_year(settings: Year, case: Case, grid: Grid) -> YearTables:
    """Raises GridmaintError, naming the setting, the file and the place."""
    remarks, paths = Remarks(), _paths(settings)
    tables = _read_tables(paths, settings.demand_by, case, remarks)
    timeline = _timeline(tables, settings.demand == GENERIC_DEMAND, remarks)
    loads = _loads(case, timeline, [read for read in tables if "demand" in read.settings])
    units = _unit_columns(case, [read for read in tables if "demand" not in read.settings], remarks)
    snapshots = assemble(case, grid, timeline, loads, units)
    if tables:  # else the grid's own notes say it all
        remark_on_dispatch(snapshots, remarks)
    files = {
        f"year.{setting}" + (f".{place}" if len(each) > 1 else ""): split_sheet(path)
        for setting, each in paths.items()
        for place, path in enumerate(each, start=1)
    }
    hashes = {name: file_hash(file) for name, (file, _) in files.items()}
    kinds = [read.table.directory.kind for read in tables]
    return YearTables(
        snapshots=snapshots,
        notes=tuple(remarks.notes),
        warnings=tuple(remarks.warnings),
        input_hashes=hashes,
        facts=[hashes, [sheet for _, sheet in files.values()], kinds, timeline.generic],
        tables=tuple(_reading(read, timeline) for read in tables),
    )


def _paths(settings: Year) -> dict[str, Sequence[str]]:
    demand = [] if settings.demand is None or settings.demand == GENERIC_DEMAND else [settings.demand]
    return dict(zip(TABLE_SETTINGS, (demand, settings.output, settings.available), strict=True))


def _read_tables(
    paths: dict[str, Sequence[str]], demand_by: str | None, case: Case, remarks: Remarks
) -> list[_Read]:
    opened: list[tuple[tuple[str, ...], YearTable]] = []
    for path in paths["demand"]:
        with blaming("year.demand"):
            kinds = [each for each in demand_directories(case) if demand_by in (None, each.kind)]
            opened.append((("demand",), open_table(path, kinds)))
    for path in dict.fromkeys((*paths["output"], *paths["available"])):
        settings = tuple(setting for setting in ("output", "available") if path in paths[setting])
        with blaming(f"year.{settings[0]}"):
            opened.append((settings, open_table(path, [unit_directory(case)])))
    weighted = any(table.weight_column is not None for _, table in opened)
    tables: list[_Read] = []
    for settings, table in opened:
        with blaming(f"year.{settings[0]}"):
            times = read_row_times(table.time_columns, weighted)
            if "demand" in settings and demand_by is None:
                refuse_days_by_hour(table.table, times.step_minutes)
            for earlier in tables:
                check_agreement(earlier.times, times)
            values_mw, notes = table.values_mw(times)
            doubts = (check_demand if "demand" in settings else check_units)(table, values_mw, times, case)
            tables.append(_Read(settings, table, times, values_mw, table.hours(times)))
        _remark_on_table(
            table, times.local is not None, [*table.table.notes, *times.notes, *notes], doubts, remarks
        )
    return tables


def _remark_on_table(
    table: YearTable, is_dated: bool, notes: list[str], doubts: list[str], remarks: Remarks
) -> None:
    source = table.table.source
    if table.totals:
        notes.append(f"left out the column {listing(map(repr, table.totals))}, as a sum of the others")
    if notes:
        remarks.note(f"{source}: {'; '.join(notes)}.")
    if table.unmatched:
        why, fix = f"matching no {table.directory.kind} of the case", table.directory.advice()
        if table.directory.kind == "total":
            why, fix = "beside the total", "call it `time` if it labels the rows"
        if table.weight_column is None and not is_dated:
            fix += ", or call it `hours` if it weights the rows"
        remarks.warn(
            f"{source}: left out {counted(len(table.unmatched), 'column')} {why}: "
            f"{listing(map(repr, table.unmatched))}. To use such a column, {fix}."
        )
    for doubt in doubts:
        remarks.warn(f"{source}: {doubt}.")


def _timeline(tables: list[_Read], is_generic: bool, remarks: Remarks) -> Timeline:
    timed = next((read.times for read in tables if read.times.local is not None), None)
    time = None if timed is None or timed.local is None else timed.local.astype("datetime64[m]")
    step_hours = timed.step_minutes / 60 if timed and timed.step_minutes else None
    rows = len(tables[0].values_mw) if tables else 1
    if is_generic:
        remarks.warn(generic.WARNING)
        if not tables:
            time, step_hours, rows = generic.generic_times(), 1.0, HOURS_PER_YEAR
        elif time is None:
            raise GridmaintError(
                f"year.demand: the generic shape follows the time, and {tables[0].table.table.source} has no "
                "times. Add a time column to it, or give a table of demand."
            )
    elif not tables:
        remarks.note("The year has no tables, so the case's operating point holds for all of it.")
    given = _given_hours(tables, remarks)
    hours = np.full(rows, step_hours or HOURS_PER_YEAR / rows) if given is None else given
    if abs(hours.sum() - HOURS_PER_YEAR) > 0.5:
        scaled = (
            f"The year's tables cover {hours.sum():,.6g} hours. Their weights were scaled by "
            f"{HOURS_PER_YEAR / hours.sum():.4g}, to a year of {HOURS_PER_YEAR:,}."
        )
        if step_hours and rows * step_hours < _NEARLY_A_YEAR_HOURS:
            remarks.warn(
                f"{scaled} The rest of the year is taken to be like this part: give all of it if you can."
            )
        else:
            remarks.note(scaled)
    elif given is None and step_hours is None and tables:
        remarks.note(
            f"The year's {counted(rows, 'row')} weigh the same, scaled to {HOURS_PER_YEAR:,} hours in all."
        )
    return Timeline(hours * (HOURS_PER_YEAR / hours.sum()), np.zeros(rows), time, step_hours, is_generic)


def _given_hours(tables: list[_Read], remarks: Remarks) -> Floats | None:
    weighted = [(read, read.hours) for read in tables if read.hours is not None]
    if not weighted:
        return None
    first, hours = weighted[0]
    source = first.table.table.source
    for read, other in weighted[1:]:
        if len(differ := np.flatnonzero(~np.isclose(hours / hours.sum(), other / other.sum(), 1e-6, 0))):
            row = int(differ[np.argmax(np.abs(hours - other)[differ])])
            with blaming(f"year.{read.settings[0]}"):
                raise read.times.fault(
                    row,
                    f"stands for {other[row]:g} hours, but row {first.times.row_number(row)} of {source} for "
                    f"{hours[row]:g}. Make them agree, or keep the `hours` column in one table only.",
                )
    if len(hours) > 12 and np.mean(np.diff(hours) == 1) > 0.9:
        remarks.warn(
            f"{source}: its `hours` count up, and each row was weighted by its number. "
            "If they only number the rows, call the column `hour`."
        )
    return hours


def _loads(case: Case, timeline: Timeline, demand: list[_Read]) -> Loads:
    buses = case.buses
    if not demand:
        shape = (
            generic.generic_shape(timeline.time) if timeline.generic and timeline.time is not None else None
        )
        live: Ints = np.flatnonzero(buses.in_service)
        column = np.zeros(len(live), dtype=np.int64)
        peak_mw = np.maximum(buses.load_mw[live], 0)
        if shape is None or not peak_mw.any():
            return Loads(np.zeros((len(timeline), 1)), column, np.zeros(len(column)), buses.demand_mw[live])
        return Loads(
            shape[:, None] * peak_mw.sum(), column, peak_mw / peak_mw.sum(), buses.demand_mw[live] - peak_mw
        )
    table, values_mw = demand[0].table, demand[0].values_mw
    members = []
    for header, rows, named, column_mw in zip(
        table.headers, table.members, table.named, values_mw.T, strict=True
    ):
        live = rows[buses.in_service[rows]]
        can_share = len(live) == 1 or buses.load_mw[live].sum() > 0
        if column_mw.any() and not can_share:
            label = "the case" if table.directory.kind == "total" else table.directory.labels[named]
            problem = "has no load to share it by" if len(live) else "is out of service"
            raise GridmaintError(
                f"year.demand: {table.table.source}: column {header!r} cannot be used, as {label} {problem}. "
                "Delete the column, or give that demand by bus, at buses in service."
            )
        members.append(live if can_share else live[:0])
    return spread_loads(case, members, values_mw)


def _unit_columns(case: Case, tables: list[_Read], remarks: Remarks) -> list[UnitColumns]:
    seen: dict[tuple[str, int], YearTable] = {}
    for read in tables:
        for setting in read.settings:
            for unit, header in zip(read.table.named, read.table.headers, strict=True):
                if (first := seen.setdefault((setting, unit), read.table)) is not read.table:
                    raise GridmaintError(
                        f"year.{setting}: {read.table.table.source}: column {header!r} is for "
                        f"{first.directory.labels[unit]}, which {first.table.source} has too. Keep one."
                    )
    named = np.unique([unit for _, unit in seen]).astype(np.int64)
    reached = np.isin(case.units.bus[named], case.buses.number[case.buses.in_service])
    if len(started := named[reached & ~case.units.in_service[named]]):
        remarks.note(
            f"The year's tables put {counted(len(started), 'unit')} into service: {listing(started + 1)}."
        )
    if len(lost := named[~reached]):
        remarks.warn(
            f"Left out the columns of {counted(len(lost), 'unit')} at a bus that is out of service: "
            f"{listing(lost + 1)}. To use them, put the bus into service in the case."
        )
    return [
        UnitColumns(
            np.array(read.table.named),
            read.values_mw,
            "output" in read.settings,
            "available" in read.settings,
        )
        for read in tables
    ]


def _reading(read: _Read, timeline: Timeline) -> TableReading:
    total_mw, is_timed = read.values_mw.sum(axis=1), read.times.local is not None
    return TableReading(
        settings=read.settings,
        source=read.table.table.source,
        rows=len(total_mw),
        span=timeline.span if is_timed else "",
        step_hours=timeline.step_hours if is_timed else None,
        peak_mw=float(total_mw.max()),
        peak_at=timeline.label(int(np.argmax(total_mw))),
        kind=read.table.directory.kind,
        matched=tuple(read.table.headers),
        unmatched=tuple(read.table.unmatched),
    )
