"""When each row of a log began and ended, in minutes since 1970."""

import re
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note, warning
from gridmaint.files.cells import CellError
from gridmaint.files.measures import UNKNOWN
from gridmaint.files.reader import InputTable
from gridmaint.files.times import EXAMPLE, MINUTES_PER_DAY, Stamps, read_stamps
from gridmaint.history.read.columns import DURATIONS
from gridmaint.history.read.rows import distinct_rows

_NO_TIME = re.compile(
    r"\D*|0|(?:[29]999|000[01])-.*|\d+[/.]\d+[/.][29]999.*"
)  # words, and stand-ins for none
_SECONDS = re.compile(r"\d:\d\d:(\d\d(?:\.\d+)?)")
_CLOCK_LIKE = re.compile(r"(?:(\d+) ?d(?:ays?)?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_ORDERS = ("day first", "month first")
_BLOCK_ROWS = 100_000
_IN_HOURS = {"time": 1.0, "days": 1.0}


def read_times(
    table: InputTable, columns: Mapping[str, Sequence[int]], wanted: Bools, notices: list[Notice]
) -> tuple[Floats, Floats]:
    """The starts and ends of the wanted rows. NaN stands for an empty cell, or words such as `still out`."""
    times = np.full((2, len(table)), np.nan)
    table = table.take(wanted)
    start, *ends = _moments(table, [columns[key] for key in ("start", "end") if key in columns], notices)
    end = ends[0] if ends else np.full(len(table), np.nan)
    known = end[~np.isnan(end)]
    has_clock = bool((known % MINUTES_PER_DAY).any())
    key = next((key for key in DURATIONS if key in columns), None)
    if key:
        rows = np.isnan(end) | (not has_clock)
        lasting = start[rows] + 60 * _hours(table.take(rows), key, columns[key][0])
        end[rows] = np.where(np.isnan(lasting), end[rows], lasting)
    elif len(known) and not has_clock:
        text = "Its ends have no time of day, so an outage that ends on the day it began counts as momentary."
        notices.append(warning("log_without_clock", f"{text} Add the times, or a column of durations."))
    times[:, wanted] = start, end
    return times[0], times[1]


def _moments(table: InputTable, columns: Sequence[Sequence[int]], notices: list[Notice]) -> Floats:
    """A row for the starts and one for the ends. Either may show which of day and month comes first."""
    blocks: dict[str, list[Floats]] = {order: [] for order in _ORDERS}
    offsets: list[int | None] = []
    ambiguity = None
    for first in range(0, len(table), _BLOCK_ROWS):  # as Python's strings, a large log would not fit
        cells = _TimeCells.of(table.take(slice(first, first + _BLOCK_ROWS)), columns)
        readings = cells.readings()
        offsets += [None if each.offset_minutes is None else int(each.offset_minutes[0]) for each in readings]
        if len({offset is None for offset in offsets}) > 1:
            raise cells.fault(0, "differs from the rows above in having an offset from UTC. Give all or none")
        by_order = {each.order: cells.minutes(each, offsets[0]) for each in readings}
        if not readings:
            by_order[""] = np.full(cells.codes.shape, np.nan)
        blocks = {
            order: [*earlier, by_order[order if order in by_order else ""]]
            for order, earlier in blocks.items()
            if order in by_order or "" in by_order
        }
        if not blocks:
            raise cells.fault(0, f"has its day and month in another order than above. Write it as {EXAMPLE}")
        if len(readings) > 1 and ambiguity is None:
            problem = f"may have its day or its month first, and no row tells. Write dates as {EXAMPLE}"
            ambiguity = cells.fault(int(np.argmax(readings[0].minutes != readings[1].minutes)), problem)
    if len(blocks) > 1 and ambiguity:
        raise ambiguity
    order, parts = blocks.popitem()
    if all(np.isnan(part[0]).all() for part in parts):
        raise GridmaintError(
            f"{table.source}: no row has both a branch and a date under {table.header[columns[0][0]]!r}. "
            f"Write dates as {EXAMPLE}, or name another column with --column start='Your Header'."
        )
    if not blocks:
        notices.append(note("date_order", f"Its dates were read {order}."))
    return np.hstack(parts)


class _TimeCells(NamedTuple):
    table: InputTable
    columns: Sequence[Sequence[int]]
    texts: list[str]  # the different ones that hold a time
    codes: Ints  # by column and row: a position in `texts`, or -1

    @classmethod
    def of(cls, table: InputTable, columns: Sequence[Sequence[int]]) -> "_TimeCells":
        texts: list[str] = []
        codes = []
        for positions in columns:
            own, code = _date_and_time(table, positions) if positions[1:] else table.distinct(positions[0])
            is_time = np.array([not _NO_TIME.fullmatch(text) for text in own], dtype=bool)
            codes.append(np.where(is_time, len(texts) + np.cumsum(is_time) - 1, -1)[code])
            texts += compress(own, is_time)
        return cls(table, columns, texts, np.array(codes))

    def fault(self, index: int, problem: str) -> GridmaintError:
        column, row = np.argwhere(self.codes == index)[0]
        header = self.table.header[self.columns[column][0]]
        return self.table.fault(self.table.row_numbers[row], f"{header} {self.texts[index]!r} {problem}.")

    def readings(self) -> list[Stamps]:
        try:
            return read_stamps(self.texts) if self.texts else []
        except CellError as error:
            raise self.fault(error.index, str(error)) from None

    def minutes(self, stamps: Stamps, offset_minutes: int | None) -> Floats:
        """On the clock of this offset, with the seconds that tell a momentary outage from a sustained one."""
        minutes = stamps.minutes.astype(float)
        if stamps.offset_minutes is not None and offset_minutes is not None:
            minutes += offset_minutes - stamps.offset_minutes
        seconds = np.array([float(each[1]) if each else 0 for each in map(_SECONDS.search, self.texts)])
        return np.append(minutes + np.round(seconds - 60 * (seconds >= 30)) / 60, np.nan)[self.codes]


def _date_and_time(table: InputTable, positions: Sequence[int]) -> tuple[list[str], Ints]:
    cells, code = distinct_rows(table, positions)
    # A workbook gives a date a time of midnight, and a time the date that it counts from.
    midnight, epoch = re.compile(r"[T ]00:00(:00)?$"), re.compile(r"^\d{4}-\S+[T ]")
    return [date and f"{midnight.sub('', date)} {epoch.sub('', time)}" for date, time, *_ in cells], code


def _hours(table: InputTable, key: str, at: int) -> Floats:
    texts, code = table.distinct(at)
    hours = np.full(len(texts), np.nan)
    is_number = np.array([bool(re.search(r"\d", text)) for text in texts], dtype=bool)
    for index, text in enumerate(texts):
        if ":" in text and (parts := _CLOCK_LIKE.fullmatch(text)):
            hours[index] = np.dot([float(part or 0) for part in parts.groups()], [24, 1, 1 / 60, 1 / 3600])
            is_number[index] = False
    is_bare = is_number & np.array([not re.search(r"[^\W\d]$", text) for text in texts], dtype=bool)
    unit = table.unit(at, _IN_HOURS)
    has_unit = unit is not None and unit.quantity != UNKNOWN
    if key == "duration" and not has_unit and any(text.strip("0.,") for text in compress(texts, is_bare)):
        header = table.header[at]
        raise GridmaintError(
            f"{table.source}: {header!r} does not say its unit. Head it `{header} (h)` or `{header} (min)`, "
            f"or give --column duration_hours={header!r} or --column duration_minutes={header!r}."
        )
    by_row, rows = hours[code], is_number[code]
    by_row[rows] = table.take(rows).numbers(at, _IN_HOURS)
    if key == "duration_minutes" and not has_unit:
        by_row[is_bare[code]] /= 60
    return by_row
