"""A table's rows in time: their order and length, any gap or repeat, and whether two tables agree."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note, warning
from gridmaint.base.wording import counted, listing
from gridmaint.files.reader import InputTable
from gridmaint.files.times import EXAMPLE, MINUTES_PER_DAY, Stamps, written
from gridmaint.settings.year import TableOptions
from gridmaint.year.clock import Clock, TimeColumn, clocks_of
from gridmaint.year.time_zones import instants, offsets, without_clock_changes

_IF_MEANT = "If the rows are meant as samples of the year, weight them with an `hours` column."
_LEAST_RUN = 3  # of rows at a new step; fewer are a gap


@dataclass(frozen=True)
class RowTimes:
    """Every array is in the snapshots' order. Times are minutes since 1970."""

    source: str
    order: Ints  # the table's row for each snapshot
    row_numbers: Ints
    local: Ints | None = None  # starts, on the local clock
    utc: Ints | None = None
    length_minutes: Ints | None = None  # None unless the rows are consecutive
    marks: str = ""  # `start` or `end`, where the table or a setting says which its times are
    is_local: bool = False  # it is known not to be in UTC
    labels: tuple[str, ...] = ()  # what time columns say that hold no date
    how: str = ""  # which columns were read, and as what
    notices: tuple[Notice, ...] = ()

    @property
    def step_minutes(self) -> int | None:
        lengths = self.length_minutes
        return None if lengths is None or np.ptp(lengths) else int(lengths[0])

    @property
    def is_utc(self) -> bool:
        return self.utc is not None and not self.is_local

    def fault(self, snapshot: int, problem: str) -> GridmaintError:
        return GridmaintError(f"{self.source}, row {self.row_numbers[snapshot]}: {problem}")

    def label(self, snapshot: int) -> str:
        if self.local is None:
            return repr(self.labels[snapshot])
        ahead = "" if self.utc is None else f" (UTC{(self.local - self.utc)[snapshot] / 60:+g})"
        return written(self.local[snapshot]) + ahead


def read_row_times(
    table: InputTable, columns: Sequence[TimeColumn], options: TableOptions, local_zone: str | None,
    weighted: bool,
) -> RowTimes:  # fmt: skip
    """`weighted` rows stand for given hours, and so need not follow each other."""
    if not (clocks := clocks_of(columns)):
        return _without_dates(table, columns, weighted)
    clock = _chosen(table, clocks, options.time_column)
    stamps, zone = _meant(table, clock, options.day_first, weighted), options.time_zone or clock.zone
    if stamps.offset_minutes is None and not zone:
        stamps = stamps._replace(offset_minutes=_offsets_beside(table, clocks, clock, stamps))
    zone = (zone or local_zone or "") if stamps.offset_minutes is None else ""
    runs_to_24 = stamps.has_24 and stamps.minutes.min() % MINUTES_PER_DAY
    marks = options.time_marks or ("end" if runs_to_24 else clock.marks)
    times, steady = _starts(table, stamps, marks, weighted, is_hourly=[*clock.columns][-1] == "hour")

    local, utc = times.local, _placed(times, steady, zone) if zone else times.utc
    assert local is not None
    is_local = clock.says("local") or bool((local != (steady if utc is None else utc)).any())
    if utc is not None and local_zone:
        local, is_local = utc + offsets(utc, local_zone), True
    where = f"in {zone}" if zone else "on the local clock" if utc is None else "with offsets from UTC"
    how = f"{listing(map(repr, clock.headers(table)))}, as the {marks or 'start'} of each row, {where}"
    unused = [each.at for each in columns if each.role != "label" and each not in clock.columns.values()]
    how += f", and not {listing((repr(table.header[at]) for at in unused), 4)}" * bool(unused)
    notices = [*times.notices, *[note("date_order", f"read dates {stamps.order}")] * bool(stamps.order)]
    if unused or marks == "end":
        notices.append(note("clock", f"took the times from {how}; the first starts at {written(local[0])}"))
    return replace(times, local=local, utc=utc, is_local=is_local, how=how, notices=tuple(notices))


def _starts(
    table: InputTable, stamps: Stamps, marks: str, weighted: bool, is_hourly: bool
) -> tuple[RowTimes, Ints]:
    """The rows by their starts, and those starts on a clock that never changes."""
    order, steady = _in_order(stamps)
    local, has_offsets = stamps.minutes[order], stamps.offset_minutes is not None
    as_written = RowTimes(
        table.source, order, table.row_numbers[order], local, steady if has_offsets else None
    )
    lengths, notices = _lengths(as_written, local, steady, weighted)
    if lengths is None:
        order, local, steady = (each[np.argsort(order)] for each in (order, local, steady))
    else:
        lengths = np.append(lengths[0], lengths) if marks == "end" else np.append(lengths, lengths[-1])
    if (np.diff(order) < 0).any():
        notices.append(note("rows_sorted", "the rows were put in order of time, as snapshots are numbered"))
    if marks == "end":
        moved = 60 * is_hourly if lengths is None else lengths  # a sample has no length, but an hour has
        local, steady = local - moved, steady - moved
    numbers, utc = table.row_numbers[order], steady if has_offsets else None
    return RowTimes(table.source, order, numbers, local, utc, lengths, marks, notices=tuple(notices)), steady


def check_agreement(first: RowTimes, other: RowTimes) -> list[Notice]:
    """Refuse a table whose rows are not those of the first, and warn where that rests on a guess."""
    shared, guesses = min(len(first.order), len(other.order)), []
    if first.local is None or other.local is None:
        pairs = enumerate(zip(first.labels, other.labels, strict=False))
        differ = [row for row, (ours, theirs) in pairs if ours != theirs]
    else:
        ours, theirs = first.local, other.local
        if first.utc is not None and other.utc is not None:
            ours, theirs = first.utc, other.utc
        elif first.is_utc or other.is_utc:
            in_utc, unplaced = (first, other) if first.is_utc else (other, first)
            fix = "Set year.time_zone to the zone of its times, such as Europe/Berlin or UTC"
            if unplaced.is_local:
                raise GridmaintError(
                    f"{unplaced.source}: is in local time, and {in_utc.source} in UTC. {fix}."
                )
            guesses.append(f"took {unplaced.source} to be in UTC, as {in_utc.source} is. {fix}")
        differ = np.flatnonzero(ours[:shared] != theirs[:shared]).tolist()
        ends = (first.marks == "end") - (other.marks == "end")
        same_as_written = np.array_equal(ours + ends * (first.step_minutes or 0), theirs)
        if differ and same_as_written and not (first.marks and other.marks):
            differ = []
            guesses.append(
                f"paired its rows with those of {first.source} as they are written, though only one of the "
                "two says that a time is its row's end. Set `time_marks` for the other in year.tables"
            )
    if differ:
        raise other.fault(
            differ[0],
            f"is for {other.label(differ[0])}, but row {first.row_numbers[differ[0]]} of {first.source} "
            f"is for {first.label(differ[0])}. Keep only the times that every table has, or if a table's "
            "clock is misread, correct that in year.tables.",
        )
    if len(first.order) != len(other.order):
        raise GridmaintError(
            f"{other.source}: has {counted(len(other.order), 'row')}, down to row {other.row_numbers.max()}, "
            f"but {first.source} has {len(first.order):,}. Give every table the same rows."
        )
    if (first.local is None) != (other.local is None) and not np.array_equal(first.order, other.order):
        timed, untimed = (other, first) if first.local is None else (first, other)
        raise GridmaintError(
            f"{untimed.source}: has no times, and the rows of {timed.source} are not in order of time, so "
            "they cannot be paired. Add a time column."
        )
    return [warning("clocks_guessed", text) for text in guesses]


def _chosen(table: InputTable, clocks: list[Clock], wanted: str | None) -> Clock:
    for clock in clocks:
        if wanted is None or wanted.casefold() in map(str.casefold, clock.headers(table)):
            return clock
    headers = dict.fromkeys(repr(header) for clock in clocks for header in clock.headers(table))
    raise GridmaintError(
        f"{table.source}: has no time column {wanted!r}. Set `time_column` to one of {listing(headers)}."
    )


def _meant(table: InputTable, clock: Clock, day_first: bool | None, weighted: bool) -> Stamps:
    """Days that follow each other, read with day and month swapped, would leap through the year."""
    readings = [_with_closing_midnights(stamps) for stamps in clock.readings(table)]
    if day_first is not None and len(readings) > 1:
        return readings[not day_first]
    close, *rival = sorted(readings, key=lambda stamps: int(np.ptp(stamps.minutes)))
    if not rival or (np.ptp(close.minutes) < np.ptp(rival[0].minutes) and (not weighted or _is_run(close))):
        return close
    index = int(np.argmax(close.minutes != rival[0].minutes))
    first, second = (written(stamps.minutes[index])[:10] for stamps in readings)
    raise table.fault(
        table.row_numbers[index],
        f"the date could be {first} or {second}, and no other row tells which. Write times as {EXAMPLE}, or "
        "set `day_first` in year.tables.",
    )


def _is_run(stamps: Stamps) -> bool:
    strides = np.unique(np.diff(_in_order(stamps)[1]))
    return len(strides) == 1 and bool(strides[0] < MINUTES_PER_DAY)


def _with_closing_midnights(stamps: Stamps) -> Stamps:
    """A 0:00 that follows the last time of its own date, on every day, stands for 24:00."""
    minutes = stamps.minutes
    rows = np.flatnonzero(minutes % MINUTES_PER_DAY == 0)
    rows = rows[rows > 1]
    closes = minutes[rows] + MINUTES_PER_DAY == 2 * minutes[rows - 1] - minutes[rows - 2]
    if not len(rows) or not closes.all() or not minutes[0] % MINUTES_PER_DAY:
        return stamps
    return stamps._replace(minutes=minutes + MINUTES_PER_DAY * (minutes % MINUTES_PER_DAY == 0), has_24=True)


def _offsets_beside(table: InputTable, clocks: list[Clock], clock: Clock, stamps: Stamps) -> Ints | None:
    """What a second clock, in UTC, tells of the chosen one."""
    for other in clocks:
        if (
            other.zone == "UTC"
            and (other.marks == "end") == (clock.marks == "end")
            and not other.says("record")
        ):
            for reading in other.readings(table):
                if np.abs(ahead := stamps.minutes - reading.minutes).max() <= 14 * 60:
                    return ahead
    return None


def _in_order(stamps: Stamps) -> tuple[Ints, Ints]:
    """The rows by time, and their times on a clock that never changes."""
    minutes = stamps.minutes - (0 if stamps.offset_minutes is None else stamps.offset_minutes)
    order = np.arange(len(minutes))[:: -1 if minutes[0] > minutes[-1] else 1]
    order = order[np.argsort(minutes[order], kind="stable")]
    steady = without_clock_changes(minutes[order]) if stamps.offset_minutes is None else minutes[order]
    again = np.argsort(steady, kind="stable")
    return order[again], steady[again]


def _lengths(times: RowTimes, local: Ints, steady: Ints, weighted: bool) -> tuple[Ints | None, list[Notice]]:
    """The minutes from each row to the next, or None for rows that are samples."""
    strides, notices = np.diff(steady), []
    if len(repeats := np.flatnonzero(strides == 0)):
        fix = "Delete one if it is a copy, or correct its time. If clocks went back, add offsets, as +01:00."
        if 2 * len(repeats) >= len(local) > 2:
            fix = "Most times repeat. If a column names places, make it `place_column` in year.tables."
            if not (local % MINUTES_PER_DAY).any():
                fix = "No row has a time of day. Add it to the date, or as a column called `time` or `hour`."
        row = int(repeats[0])
        raise times.fault(
            row + 1, f"{times.label(row)} is also the time of row {times.row_numbers[row]}. {fix}"
        )
    if not len(strides):
        return None, []
    if len(changes := np.flatnonzero(np.diff(local) != strides)):
        text = f"the clocks change after {listing(map(written, local[changes]), 4)}"
        notices.append(note("clock_change", text))
    kinds, counts = np.unique(strides, return_counts=True)
    step = int(kinds[np.argmax(counts)])
    for row in np.flatnonzero(strides == step + MINUTES_PER_DAY).tolist():
        if written(local[row] + step + 60)[5:10] == "02-29":
            strides[row] = step
            notices.append(note("no_leap_day", "29 February is left out, so 1 March follows the 28th"))
    if not len(breaks := np.flatnonzero(strides != step)):
        return strides, notices
    if weighted:
        return None, []
    turns = np.flatnonzero(np.diff(strides)) + 1
    runs = np.diff(turns, prepend=0, append=len(strides))
    if runs.min() >= _LEAST_RUN:
        said = (f"to {_span(strides[row])} in row {times.row_numbers[row]}" for row in turns)
        text = (
            f"the step changes from {_span(strides[0])} {listing(said, 3)}. Each row weighs as long as it "
            "lasts, but only even steps give the work dates: average to one step for those"
        )
        return strides, [*notices, warning("step_changes", text)]
    short = breaks[np.repeat(runs, runs)[breaks] < _LEAST_RUN]
    row = int((short if len(short) else breaks)[0])
    missing, uneven = divmod(int(strides[row]) - step, step)
    fix = "Correct the time" if uneven else f"That is a gap: add the {counted(missing, 'missing row')}"
    more = f" There are {len(short):,} such places." if len(short) > 1 else ""
    raise times.fault(
        row + 1,
        f"{times.label(row + 1)} follows {times.label(row)}, where other rows are {_span(step)} apart. "
        f"{fix}.{more} {_IF_MEANT}",
    )


def _span(minutes: int) -> str:
    return counted(minutes, "minute") if minutes % 60 else counted(minutes // 60, "hour")


def _placed(times: RowTimes, steady: Ints, zone: str) -> Ints:
    """The instants of times that are written on this zone's clock."""
    assert times.local is not None
    if times.length_minutes is None:
        return instants(times.local, zone)
    utc = steady - steady[0] + instants(times.local[:1], zone)
    wrong = np.flatnonzero(utc + (ahead := offsets(utc, zone)) != times.local)
    # Numbered hours show a change only at the end of its day.
    if times.length_minutes[wrong].sum() > MINUTES_PER_DAY * np.count_nonzero(np.diff(ahead)):
        raise times.fault(
            int(wrong[0]),
            f"from here on, the times do not follow the clocks of {zone}. Give this table its own "
            "`time_zone` in year.tables, such as UTC+1 if it keeps winter time all year.",
        )
    return utc


def _without_dates(table: InputTable, columns: Sequence[TimeColumn], weighted: bool) -> RowTimes:
    times = RowTimes(table.source, np.arange(len(table)), table.row_numbers)
    if any(column.role != "label" for column in columns):
        undated = note("no_dates", "its time columns hold no whole date, so its rows have no times")
        times = replace(times, notices=(undated,))
    texts = [table.texts(column.at) for column in columns]
    if len(texts) != 1 or not all(text.isdecimal() and len(text) < 10 for text in texts[0]):
        return replace(times, labels=tuple(map(" ".join, zip(*texts, strict=True))))
    count = np.array(texts[0], dtype=np.int64)
    starts_again = (count[1:] == count.min()) & (count[:-1] == count.max()) & (count[1:] != count[:-1])
    if not weighted and len(breaks := np.flatnonzero((np.diff(count) != 1) & ~starts_again)):
        row = int(breaks[0])
        raise times.fault(
            row + 1,
            f"{table.header[columns[0].at] or 'number'} {count[row + 1]} follows {count[row]}. "
            f"Give one row for each, in order. {_IF_MEANT}",
        )
    return replace(times, labels=tuple(map(str, count)) if weighted else ())
