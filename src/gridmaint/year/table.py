"""One of a year's tables: its columns matched to the case, its values in MW, its times and its weights."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note, warning
from gridmaint.base.wording import counted, listing, megawatts
from gridmaint.files.cells import header_key, rows_named
from gridmaint.files.measures import split_unit
from gridmaint.files.reader import InputTable, TableLimits, read_table
from gridmaint.files.times import written
from gridmaint.settings.year import TableOptions
from gridmaint.year.clock import TIME_HEADERS
from gridmaint.year.headers import TOTAL_HEADERS, Directory
from gridmaint.year.row_times import RowTimes, read_row_times
from gridmaint.year.shapes import PLACE_HEADERS, WideValues, refuse_days_by_hour, widened

MAX_SNAPSHOTS = 400_000  # ten years of quarter-hours are 350,640
LIMITS = TableLimits(500, 10_000_000, "Keep fewer years, average to hours, or sum buses.", 50_000_000)

_WEIGHT_HEADERS = ("hours", "weight", "weights", "weighting")


@dataclass(frozen=True)
class YearTable:
    """Column `i` of the values is for `directory.members[named[i]]`. Its notices are clauses."""

    settings: tuple[str, ...]  # those of `demand`, `output` and `available` that name it
    times: RowTimes
    hours: Floats | None
    directory: Directory
    headers: list[str]
    named: list[int]
    values_mw: Floats
    unmatched: list[str]
    notices: list[Notice]

    @property
    def members(self) -> list[Ints]:
        return [self.directory.members[place] for place in self.named]

    def lines(self) -> list[str]:
        """How it was understood, for the user to check: a heading, and indented lines below it."""
        times, total_mw, kind = self.times, self.values_mw.sum(axis=1), self.directory.kind
        peak, by = int(np.argmax(total_mw)), "as the" if kind == "total" else "by"
        span, peak_at = "with no times", f"snapshot {peak + 1}"
        if times.local is not None:
            steps = [] if times.length_minutes is None else dict.fromkeys(times.length_minutes.tolist())
            span = f"from {written(times.local.min())} to {written(times.local.max())}"
            span, peak_at = (
                span + f", {listing(steps)} minutes apart" * bool(steps),
                written(times.local[peak]),
            )
        return [
            f"{listing(f'year.{setting}' for setting in self.settings)}: {times.source}",
            f"  {counted(len(total_mw), 'row')}, {span}",
            *[f"  times: {times.how}"] * bool(times.how),
            f"  peak of {megawatts(total_mw[peak])} at {peak_at}",
            f"  {counted(len(self.headers), 'column')} matched {by} {kind}: {listing(self.headers, 5)}",
            f"  unmatched: {listing(self.unmatched) or 'none'}",
        ]


def open_table(path: str, directories: Sequence[Directory], options: TableOptions) -> InputTable:
    known = [header for directory in directories for header in directory.headers]
    given = filter(None, (options.time_column, options.place_column, options.value_column))
    table = read_table(
        path, {*known, *given, *TIME_HEADERS, *PLACE_HEADERS, *_WEIGHT_HEADERS}, LIMITS, numeric=True
    )
    if not len(table):
        raise GridmaintError(f"{table.source}: has no rows below its header. Give a row for each snapshot.")
    if len(weights := weight_columns(table)) > 1:
        raise GridmaintError(
            f"{table.source}: has {len(weights)} columns of weights. Keep one, called `hours`."
        )
    return table


def weight_columns(table: InputTable) -> list[int]:
    keys = (header_key(re.sub(r"[(\[].*", "", header)) for header in table.header)
    return [at for at, key in enumerate(keys) if key in _WEIGHT_HEADERS]


def read_year_table(
    table: InputTable, settings: tuple[str, ...], directories: Sequence[Directory], options: TableOptions,
    local_zone: str | None, weighted: bool,
) -> YearTable:  # fmt: skip
    """Read a table whose columns, or else its rows, name the things in one of these directories."""
    weights = weight_columns(table)
    wide = widened(table, weights, directories, options)
    read_times = partial(
        read_row_times, columns=wide.times, options=options, local_zone=local_zone, weighted=weighted
    )
    LIMITS._replace(rows=MAX_SNAPSHOTS).check(table.source, len(wide.rows))
    table, values = _without_blank_rows(wide, read_times)
    times, directory = read_times(table), wide.directory
    if len(directories) > 1:
        refuse_days_by_hour(table, times.step_minutes)
    values = values[times.order] if (np.diff(times.order) < 0).any() else values
    if wide.is_energy.any():
        if times.length_minutes is None:
            raise GridmaintError(
                f"{table.source}: column {wide.headers[np.argmax(wide.is_energy)]!r} is an energy, and only "
                "consecutive times show how long each row is. Divide it by those hours, and head it (MW)."
            )
        values[:, wide.is_energy] *= 60 / times.length_minutes[:, None]
    notices, headers, named = [*table.notices, *times.notices], wide.headers, list(dict.fromkeys(wide.named))
    if len(named) < len(headers):
        notices.append(
            note("loads_added", f"added up {len(headers):,} loads at {counted(len(named), 'bus')}")
        )
        loads = [np.flatnonzero(np.equal(wide.named, bus)) for bus in named]
        headers = [" + ".join(wide.headers[at] for at in each) for each in loads]
        values = np.column_stack([values[:, each].sum(axis=1) for each in loads])
    totals = [header for header in wide.unmatched if header_key(split_unit(header)[0]) in TOTAL_HEADERS[:2]]
    if totals:
        text = f"left out the column {listing(map(repr, totals))}, as a sum of the others"
        notices.append(note("total_left_out", text))
    if unmatched := [header for header in wide.unmatched if header not in totals]:
        why = "beside the total" if directory.kind == "total" else f"matching no {directory.kind} of the case"
        fix = directory.advice()
        fix += ", or call it `hours` if it weights the rows" * (not weights and times.local is None)
        text = f"left out {counted(len(unmatched), 'column')} {why}: {listing(map(repr, unmatched))}"
        notices.append(warning("columns_left_out", f"{text}. To use such a column, {fix}"))
    hours = _hours(table, weights[0])[times.order] if weights else None
    return YearTable(settings, times, hours, directory, headers, named, values, unmatched, notices)


def _without_blank_rows(
    wide: WideValues, read_times: Callable[[InputTable], RowTimes]
) -> tuple[InputTable, Floats]:
    """Rows with no values are filler if the others leave no gap. Any other empty cell is refused."""
    table, values = wide.rows, wide.values
    filled = np.flatnonzero(~np.isnan(values).all(axis=1))
    with suppress(GridmaintError):
        if 0 < len(filled) < len(table) and read_times(table.take(filled)).length_minutes is not None:
            blank = rows_named(np.delete(table.row_numbers, filled).tolist())
            skipped = note("rows_skipped", f"skipped {blank}, with no values, which leaves no gap")
            table, values = table.take(filled, [skipped]), values[filled]
    if (missing := np.isnan(values)).any():
        row, place = divmod(int(np.argmax(missing)), values.shape[1])
        more = f" The table lacks {missing.sum():,} values." if missing.sum() > 1 else ""
        raise table.fault(
            table.row_numbers[row],
            f"column {wide.headers[place]!r} is empty at this time. Give its MW, or an estimate.{more}",
        )
    return table, values


def _hours(table: InputTable, column: int) -> Floats:
    hours = table.numbers(column, {"time": 1, "days": 1, "share": 1 / 8760})
    if len(bad := np.flatnonzero(~(hours >= 0))) or not hours.any():
        index = int(bad[0]) if len(bad) else 0
        found = "empty" if np.isnan(hours[index]) else f"{hours[index]:g}"
        raise table.fault(
            table.row_numbers[index],
            f"{table.header[column]} is {found}. Give the hours that each row stands for, above 0.",
        )
    return hours
