"""One of a year's tables: its columns matched to the case, its values in MW, and its weights."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import counted, listing
from gridmaint.files.tables import header_key, split_unit
from gridmaint.files.wide import WideTable, read_wide
from gridmaint.year.headers import TOTAL_HEADERS, Directory
from gridmaint.year.row_times import RowTimes
from gridmaint.year.shapes import refuse_other_shapes
from gridmaint.year.time_columns import TIME_HEADERS, TimeColumns, find_time_columns

_WEIGHT_HEADERS = ("hours", "weight", "weights", "weighting")
_NOT_MW = ("pu", "per unit", "%", "percent", "w", "tw", "twh", "kvar", "mvar", "kva", "mva", "ka")
_MW_PER = {"": 1.0, "mw": 1.0, "kw": 1e-3, "gw": 1e3}
_WRITTEN = {unit.lower(): unit for unit in ("kW", "GW", "kWh", "MWh", "GWh")}


@dataclass(frozen=True)
class YearTable:
    """`columns[i]` of the table holds the values of `directory.members[named[i]]`."""

    table: WideTable
    time_columns: TimeColumns
    weight_column: int | None
    directory: Directory
    columns: list[int]
    named: list[int]
    unmatched: list[str]
    totals: list[str]  # headers of sums that stand beside their parts

    @property
    def members(self) -> list[Ints]:
        return [self.directory.members[place] for place in self.named]

    @property
    def headers(self) -> list[str]:
        return [self.table.header[column] for column in self.columns]

    def hours(self, times: RowTimes) -> Floats | None:
        if self.weight_column is None:
            return None
        hours = self.table.numbers([self.weight_column], units=("h",))[:, 0]
        header = self.table.header[self.weight_column]
        if len(bad := np.flatnonzero(~(hours >= 0))) or not hours.any():
            index = int(bad[0]) if len(bad) else 0
            found = "empty" if np.isnan(hours[index]) else f"{hours[index]:g}"
            raise self.table.fault(
                index, f"{header} is {found}. Give the hours of the year that each row stands for, above 0."
            )
        return hours[times.order]

    def values_mw(self, times: RowTimes) -> tuple[Floats, list[str]]:
        """Snapshots x columns, and a clause for each unit that was converted."""
        values = self.table.numbers(self.columns)
        if (empty := np.isnan(values)).any():
            index, place = np.unravel_index(np.argmax(empty), empty.shape)
            more = f" The table has {empty.sum():,} empty cells." if empty.sum() > 1 else ""
            raise self.table.fault(
                int(index), f"column {self.headers[place]!r} is empty. Give its MW there, or 0.{more}"
            )
        units = [self._unit(header) for header in self.headers]
        factor = {unit: self._mw_per(unit, self.headers[units.index(unit)], times) for unit in units}
        notes = [
            f"{counted(units.count(unit), 'column')} in {_WRITTEN[unit]} converted to MW"
            for unit in factor
            if factor[unit] != 1
        ]
        values = values[times.order] if (np.diff(times.order) < 0).any() else values
        return values * [factor[unit] for unit in units] if notes else values, notes

    def _unit(self, header: str) -> str:
        unit = split_unit(header)[1] or (
            header.lower() if header.lower().removesuffix("h") in _MW_PER else ""
        )
        unit = unit.replace(".", "")
        return unit if unit in (*_WRITTEN, *_NOT_MW) else ""  # brackets may hold anything, as in `North (DE)`

    def _mw_per(self, unit: str, header: str, times: RowTimes) -> float:
        if unit in _MW_PER:
            return _MW_PER[unit]
        if unit in _WRITTEN and times.step_minutes:
            return _MW_PER[unit[:-1]] * 60 / times.step_minutes
        raise GridmaintError(f"{self.table.source}: column {header!r} is not in MW. Give its values in MW.")


def open_table(path: str, directories: Sequence[Directory]) -> YearTable:
    """Read a table whose columns name the things in one of these directories."""
    known = [header for directory in directories for header in directory.headers]
    table = read_wide(path, {*known, *TIME_HEADERS, *_WEIGHT_HEADERS})
    if not len(table):
        raise GridmaintError(f"{table.source}: has no rows below its header. Give a row for each snapshot.")
    found = [
        {
            column: places
            for column, header in enumerate(table.header)
            if header and (places := each.find(header))
        }
        for each in directories
    ]
    weights = [
        column
        for column, header in enumerate(table.header)
        if header_key(re.sub(r"[(\[].*", "", header)) in _WEIGHT_HEADERS
    ]
    if len(weights) > 1:
        raise GridmaintError(
            f"{table.source}: has {len(weights)} columns of weights. Keep one, called `hours`."
        )
    time_columns = find_time_columns(table, {*weights, *(column for each in found for column in each)})
    others = [column for column in range(len(table.header)) if column not in {*weights, *time_columns.every}]
    if [each.kind for each in directories] == ["total"] and len(others) == 1:
        found = [{others[0]: [0]}]
    directory, matches = _best(table, directories, found, others)
    _refuse_doubles(table, directory, matches)
    left = [table.header[column] for column in others if column not in matches]
    totals = [header for header in left if header_key(split_unit(header)[0]) in TOTAL_HEADERS[:2]]
    return YearTable(
        table=table,
        time_columns=time_columns,
        weight_column=weights[0] if weights else None,
        directory=directory,
        columns=list(matches),
        named=[places[0] for places in matches.values()],
        unmatched=[header for header in left if header not in totals],
        totals=totals,
    )


def _best(
    table: WideTable, directories: Sequence[Directory], found: list[dict[int, list[int]]], others: list[int]
) -> tuple[Directory, dict[int, list[int]]]:
    """The kind that most columns name."""
    most = max(map(len, found))
    if not most:
        refuse_other_shapes(table, [table.header[column] for column in others], directories[0].kind)
        headers = listing((repr(table.header[column]) for column in others), 5)
        kinds = " or ".join(each.kind for each in directories)
        problem = (
            f"no column names a {kinds} of the case: it has {headers}" if others else "has no column of MW"
        )
        fix = directories[0].advice() + (", or call the column `total`" if len(directories) > 1 else "")
        raise GridmaintError(f"{table.source}: {problem}. To use a column, {fix}.")
    rivals = [
        (each, matches) for each, matches in zip(directories, found, strict=True) if len(matches) == most
    ]
    meanings = {
        tuple((column, each.members[places[0]].tobytes()) for column, places in matches.items())
        for each, matches in rivals
    }
    if len(meanings) > 1:
        headers = listing((repr(table.header[column]) for column in rivals[0][1]), 5)
        kinds = " or ".join(each.kind for each, _ in rivals)
        raise GridmaintError(
            f"{table.source}: the demand under {headers} could be by {kinds}. "
            "Set year.demand_by to say which."
        )
    return rivals[0]


def _refuse_doubles(table: WideTable, directory: Directory, matches: dict[int, list[int]]) -> None:
    seen: dict[int, int] = {}
    for column, places in matches.items():
        header = table.header[column]
        if len(places) > 1:
            raise GridmaintError(
                f"{table.source}: column {header!r} could be any of "
                f"{listing((directory.labels[place] for place in places), 4)}. Head it with the number."
            )
        if (first := seen.setdefault(places[0], column)) != column:
            raise GridmaintError(
                f"{table.source}: columns {first + 1} and {column + 1} "
                f"({table.header[first]!r} and {header!r}) are both for {directory.labels[places[0]]}. "
                "Keep one, or add them up."
            )
