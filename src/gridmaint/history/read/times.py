"""When each row of a log began and ended, in minutes since 1970."""

import re
from collections.abc import Mapping, Sequence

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
    hours = _hours(table, key, columns[key][0], is_needed=not has_clock) if key else None
    if hours is not None:
        end = np.where(np.isnan(hours) | (has_clock & ~np.isnan(end)), end, start + 60 * hours)
    elif len(known) and not has_clock:
        text = "Its ends have no time of day, so an outage that ends on the day it began counts as momentary."
        notices.append(warning("log_without_clock", f"{text} Add the times, or a column of durations."))
    times[:, wanted] = start, end
    return times[0], times[1]


def _moments(table: InputTable, columns: Sequence[Sequence[int]], notices: list[Notice]) -> list[Floats]:
    """Starts and ends are read as one, since either may show which of day and month comes first."""
    texts: list[str] = []
    codes: list[Ints] = []
    for positions in columns:
        own, code = table.distinct(positions[0]) if len(positions) == 1 else _date_and_time(table, positions)
        is_time = np.array([not _NO_TIME.fullmatch(text) for text in own], dtype=bool)
        codes.append(np.where(is_time, len(texts) + np.cumsum(is_time) - 1, -1)[code])
        texts += [text for text, kept in zip(own, is_time.tolist(), strict=True) if kept]
    if (codes[0] < 0).all():
        raise GridmaintError(
            f"{table.source}: {table.header[columns[0][0]]!r} holds no date. Write them as {EXAMPLE}, "
            "or name another column with --column start='Your Header'."
        )

    def fault(index: int, problem: str) -> GridmaintError:
        positions, code = next(each for each in zip(columns, codes, strict=True) if index in each[1])
        row = table.row_numbers[np.argmax(code == index)]
        return table.fault(row, f"{table.header[positions[0]]} {texts[index]!r} {problem}.")

    try:
        stamps, *others = read_stamps(texts)
    except CellError as error:
        raise fault(error.index, str(error)) from None
    if others:
        index = int(np.argmax(stamps.minutes != others[0].minutes))
        raise fault(index, f"may have its day or its month first, and no row tells. Write dates as {EXAMPLE}")
    if stamps.order:
        notices.append(note("date_order", f"Its dates were read {stamps.order}."))
    minutes = np.append(_exact_minutes(stamps, texts), np.nan)
    return [minutes[code] for code in codes]


def _date_and_time(table: InputTable, positions: Sequence[int]) -> tuple[list[str], Ints]:
    cells, code = distinct_rows(table, positions)
    # A workbook gives a date a time of midnight, and a time the date that it counts from.
    midnight, epoch = re.compile(r"[T ]00:00(:00)?$"), re.compile(r"^\d{4}-\S+[T ]")
    return [date and f"{midnight.sub('', date)} {epoch.sub('', time)}" for date, time, *_ in cells], code


def _exact_minutes(stamps: Stamps, texts: Sequence[str]) -> Floats:
    """On one clock, with the seconds that tell a momentary outage from a sustained one."""
    minutes = stamps.minutes.astype(float)
    if stamps.offset_minutes is not None:
        minutes -= stamps.offset_minutes - stamps.offset_minutes[0]
    found = (_SECONDS.search(text) for text in texts)
    seconds = np.fromiter((float(each[1]) if each else 0 for each in found), float, len(texts))
    return minutes + np.round(seconds - 60 * (seconds >= 30)) / 60


def _hours(table: InputTable, key: str, at: int, is_needed: bool) -> Floats | None:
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
    if key == "duration" and not has_unit and any(text.strip("0.,") for text in np.array(texts)[is_bare]):
        if not is_needed:
            return None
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
