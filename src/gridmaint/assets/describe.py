"""What was understood of a table, for its user to check against the file."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gridmaint.assets.register import AssetRegister, ParsedRow, ParsedTable, UnitRegister
from gridmaint.base.asset_numbers import GROUP, PROTECTION
from gridmaint.base.wording import counted, listing, megawatts
from gridmaint.grid.case import Case

FIRST_ROWS = 5
_MOST_GROUPS = 30

_UNITS = {"mw": "MW", "per_year": "a year", "years": "years", "hours": "h"}  # by the end of a column's name


class ColumnDescription(NamedTuple):
    column: str
    header: str  # as the table has it
    filled: int  # the rows that give a value
    smallest: float | None  # None for text
    largest: float | None
    unit: str


class TableDescription(NamedTuple):
    columns: list[ColumnDescription]
    currency: str
    first_rows: tuple[ParsedRow, ...]


def describe_assets(reading: ParsedTable) -> TableDescription:
    """Each column that was read, with its range, and the first rows as they were parsed."""
    columns, units = [], _UNITS | {"cost": reading.currency}
    for column, header in reading.headers.items():
        values = [row[column] for row in reading.rows if column in row]
        numbers = [value for value in values if not isinstance(value, str)]
        unit = next((unit for ending, unit in units.items() if column.endswith(ending)), "")
        least, most = min(numbers, default=None), max(numbers, default=None)
        columns.append(ColumnDescription(column, header, len(values), least, most, unit))
    return TableDescription(columns, reading.currency, reading.rows[:FIRST_ROWS])


def asset_lines(register: AssetRegister) -> list[str]:
    own = [number for number in register.assets if number < GROUP]
    protection = sum(number > PROTECTION for number in own)
    summary = counted(len(own), "asset") + f", of which protection {protection:,}" * bool(protection)
    return [*_columns(summary, register), *_first_rows(register)]


def group_lines(groups: AssetRegister) -> list[str]:
    """`groups` is what `read_groups` gave."""
    lines = list(_columns(counted(len(groups.assets), "group"), groups))
    rows = [
        [each.name, listing(each.branches, 12), each.outages_per_year, each.age_years, each.repair_hours]
        for each in groups.assets.values()
    ]
    if rows:
        header = ["name", "branches", "outages_per_year", "age_years", "repair_hours"]
        lines += ["", "Its groups, as parsed", *_aligned([header, *rows[:_MOST_GROUPS]])]
    return lines + [f"  and {len(rows) - _MOST_GROUPS:,} more"] * (len(rows) > _MOST_GROUPS)


def unit_lines(units: UnitRegister, case: Case) -> list[str]:
    failing, max_mw = (units.unavailability > 0) & case.units.in_service, case.units.max_mw
    summary = f"{failing.sum():,} of the {counted(case.units.in_service.sum(), 'unit')} in service can fail"
    if failing.any() and np.isfinite(out_mw := float(units.unavailability[failing] @ max_mw[failing])):
        summary += f", with {megawatts(out_mw)} of their {megawatts(max_mw[failing].sum())} out on average"
    return [*_columns(summary, units), *_first_rows(units)]


def _columns(summary: str, reading: ParsedTable) -> Iterator[str]:
    yield f"  {summary}" + f", with costs in {reading.currency}" * bool(reading.currency)
    yield from _aligned([["column", "header", "filled", "from", "to", ""], *describe_assets(reading).columns])


def _first_rows(reading: ParsedTable) -> Iterator[str]:
    if rows := reading.rows[:FIRST_ROWS]:
        names = list(dict.fromkeys(name for row in rows for name in row))
        yield from ("", "Its first rows, as parsed")
        yield from _aligned([names, *([row.get(name) for name in names] for row in rows)])


def _aligned(rows: Sequence[Sequence[object]]) -> Iterator[str]:
    """Numbers have no thousands marks here, so that 60000 can be taken for nothing else."""
    cells = [
        ["" if cell is None else f"{cell:.10g}" if isinstance(cell, float) else str(cell) for cell in row]
        for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield "".join(f"  {cell:<{width}}" for cell, width in zip(row, widths, strict=True)).rstrip()
