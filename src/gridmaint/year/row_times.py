"""A table's rows in time: their order and step, any gap or repeat, and whether two tables agree."""

from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import counted, listing
from gridmaint.files.times import EXAMPLE, MINUTES_PER_DAY, Stamps, written
from gridmaint.files.wide import WideTable
from gridmaint.year.clock_changes import without_clock_changes
from gridmaint.year.time_columns import TimeColumns

_IF_MEANT = "If the rows are meant as samples of the year, weight them with an `hours` column."


@dataclass(frozen=True)
class RowTimes:
    """Every array is in the snapshots' order. Times are minutes since 1970."""

    table: WideTable
    order: Ints  # the table's row for each snapshot
    local: Ints | None = None  # starts, on the local clock
    utc: Ints | None = None
    step_minutes: int | None = None  # None unless the rows are consecutive
    moved_minutes: int = 0  # taken off times that mark the rows' ends
    labels: tuple[str, ...] = ()  # what time columns say that hold no date
    notes: tuple[str, ...] = ()

    def fault(self, snapshot: int, problem: str) -> GridmaintError:
        return self.table.fault(int(self.order[snapshot]), problem)

    def row_number(self, snapshot: int) -> int:
        return int(self.table.row_numbers[self.order[snapshot]])

    def label(self, snapshot: int) -> str:
        if self.local is None:
            return repr(self.labels[snapshot])
        ahead = "" if self.utc is None else f" (UTC{(self.local - self.utc)[snapshot] / 60:+g})"
        return written(self.local[snapshot]) + ahead


def read_row_times(columns: TimeColumns, weighted: bool) -> RowTimes:
    """`weighted` rows stand for given hours, and so need not follow each other."""
    table, readings = columns.table, columns.readings()
    if not readings:
        return _without_dates(columns, weighted)
    stamps = _meant(table, readings, weighted)
    notes = [f"read dates {stamps.order}"] if stamps.order else []
    order, steady, step = _in_order(stamps)
    local = stamps.minutes[order]
    utc = None if stamps.offset_minutes is None else local - stamps.offset_minutes[order]
    times, strides = RowTimes(table, order, local, utc), np.diff(steady)
    if len(repeats := np.flatnonzero(strides == 0)):
        raise _repeat(times, repeats)
    breaks = np.flatnonzero(strides != step)
    if len(breaks) and all(_skips_leap_day(int(local[row]), step, int(strides[row])) for row in breaks):
        notes.append("29 February is left out, so 1 March follows the 28th")
    elif len(breaks) and not weighted:
        raise _gap(times, breaks, strides, step)
    elif len(breaks) or not step:
        as_written = np.argsort(order)
        return RowTimes(
            table,
            order[as_written],
            local[as_written],
            None if utc is None else utc[as_written],
            notes=tuple(notes),
        )
    if len(changes := np.flatnonzero(np.diff(local) != strides)):
        notes.append(f"the clocks change after {listing((written(local[row]) for row in changes), 4)}")
    if (np.diff(order) < 0).any():
        notes.append("the rows were put in order of time, which the snapshots' numbers follow")
    moved = step * (columns.mark_ends or (stamps.has_24 and bool(local[0] % MINUTES_PER_DAY)))
    if moved:
        notes.append(
            f"each time is taken as the end of its row, so the first starts at {written(local[0] - moved)}"
        )
    return RowTimes(
        table, order, local - moved, None if utc is None else utc - moved, step, moved, (), tuple(notes)
    )


def check_agreement(first: RowTimes, other: RowTimes) -> None:
    """Refuse a table whose rows are not those of the first."""
    shared, source = min(len(first.order), len(other.order)), first.table.source
    if first.local is not None and other.local is not None:
        by_utc = first.utc is not None and other.utc is not None
        ours, theirs = (
            (times.utc if times.utc is not None and by_utc else times.local)[:shared]  # type: ignore[index]
            for times in (first, other)
        )
        same_as_written = np.array_equal(ours + first.moved_minutes, theirs + other.moved_minutes)
        differ = [] if same_as_written else np.flatnonzero(ours != theirs).tolist()
    else:
        differ = [
            row
            for row, pair in enumerate(zip(first.labels, other.labels, strict=False))
            if len(set(pair)) > 1
        ]
    if differ:
        raise other.fault(
            differ[0],
            f"is for {other.label(differ[0])}, but row {first.row_number(differ[0])} of {source} is for "
            f"{first.label(differ[0])}. Give every table the same times.",
        )
    if len(first.order) != len(other.order):
        raise GridmaintError(
            f"{other.table.source}: has {counted(len(other.order), 'row')}, down to row "
            f"{other.table.row_numbers[-1]}, but {source} has {len(first.order):,}. "
            "Give every table the same rows."
        )
    if (first.local is None) != (other.local is None) and not np.array_equal(first.order, other.order):
        timed, untimed = (other, first) if first.local is None else (first, other)
        raise GridmaintError(
            f"{untimed.table.source}: has no times, and the rows of {timed.table.source} are not in order of "
            "time, so they cannot be paired. Add a time column."
        )


def _meant(table: WideTable, readings: list[Stamps], weighted: bool) -> Stamps:
    """Days that follow each other, read with day and month swapped, would leap through the year."""
    close, *rival = sorted(readings, key=lambda stamps: int(np.ptp(stamps.minutes)))
    if not rival:
        return close
    _, steady, step = _in_order(close)
    is_run = step < MINUTES_PER_DAY and bool((np.diff(steady) == step).all())
    if np.ptp(close.minutes) < np.ptp(rival[0].minutes) and (is_run or not weighted):
        return close
    index = int(np.argmax(close.minutes != rival[0].minutes))
    first, second = (written(stamps.minutes[index])[:10] for stamps in readings)
    raise table.fault(
        index,
        f"the date could be {first} or {second}, and no other row tells which. Write times as {EXAMPLE}.",
    )


def _in_order(stamps: Stamps) -> tuple[Ints, Ints, int]:
    """The rows by time, their times on a clock that never changes, and the usual step (0 if none)."""
    minutes = stamps.minutes - (0 if stamps.offset_minutes is None else stamps.offset_minutes)
    order = np.arange(len(minutes))[:: -1 if minutes[0] > minutes[-1] else 1]
    order = order[np.argsort(minutes[order], kind="stable")]
    steady: Ints = minutes[order]
    strides, counts = np.unique(np.diff(np.unique(steady)), return_counts=True)
    step = int(strides[np.argmax(counts)]) if len(strides) else 0
    if step and stamps.offset_minutes is None:
        steady = without_clock_changes(steady, step)
    again = np.argsort(steady, kind="stable")
    return order[again], steady[again], step


def _skips_leap_day(before: int, step: int, stride: int) -> bool:
    return stride == step + MINUTES_PER_DAY and written(before + step + 60)[5:10] == "02-29"


def _repeat(times: RowTimes, repeats: Ints) -> GridmaintError:
    assert times.local is not None
    row = int(repeats[0])
    fix = "Delete one of them, or correct its time. If the clocks went back, add UTC offsets, as in +01:00."
    if 2 * len(repeats) >= len(times.order) > 2 and not (times.local % MINUTES_PER_DAY).any():
        fix = "No row has a time of day. Write it with the date, or in a column called `time` or `hour`."
    return times.fault(row + 1, f"{times.label(row)} is also the time of row {times.row_number(row)}. {fix}")


def _gap(times: RowTimes, breaks: Ints, strides: Ints, step: int) -> GridmaintError:
    row = int(breaks[0])
    missing, uneven = divmod(int(strides[row]) - step, step)
    usual = counted(step, "minute") if step % 60 else counted(step // 60, "hour")
    fix = "Correct the time" if uneven else f"That is a gap: add the {counted(missing, 'missing row')}"
    more = f" There are {len(breaks):,} such places." if len(breaks) > 1 else ""
    return times.fault(
        row + 1,
        f"{times.label(row + 1)} follows {times.label(row)}, where other rows are {usual} apart. "
        f"{fix}.{more} {_IF_MEANT}",
    )


def _without_dates(columns: TimeColumns, weighted: bool) -> RowTimes:
    table = columns.table
    order, texts = np.arange(len(table)), [table.texts(column) for column in columns.every]
    dateless = columns.by_role.keys() - {"label"}
    notes = ("its time columns hold no whole date, so its rows have no times",) if dateless else ()
    if len(texts) != 1 or not all(text.isdecimal() and len(text) < 10 for text in texts[0]):
        return RowTimes(table, order, labels=tuple(map(" ".join, zip(*texts, strict=True))), notes=notes)
    count = np.array(texts[0], dtype=np.int64)
    starts_again = (count[1:] == count.min()) & (count[:-1] == count.max()) & (count[1:] != count[:-1])
    if not weighted and len(breaks := np.flatnonzero((np.diff(count) != 1) & ~starts_again)):
        row = int(breaks[0])
        raise table.fault(
            row + 1,
            f"{table.header[columns.every[0]] or 'number'} {count[row + 1]} follows {count[row]}. "
            f"Give one row for each, in order. {_IF_MEANT}",
        )
    return RowTimes(table, order, labels=tuple(map(str, count)) if weighted else (), notes=notes)
