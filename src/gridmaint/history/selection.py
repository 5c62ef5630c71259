"""Which rows of a log count. Each is used, or left out under one reason."""

from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.files.times import MINUTES_PER_DAY
from gridmaint.history.log import BranchInventory, Cause, LogPeriod, OutageLog, OutageSpans

REASONS = {
    "no_branch": "names no branch",
    "no_start": "has no start",
    "part_of_another": "a section or a tap of a line that has rows of its own",
    "planned": "planned",
    "unknown_type": "its type is neither planned nor forced",
    "unmatched": "its name fits no branch of the case",
    "ambiguous": "its name fits several branches of the case",
    "end_before_start": "ends before it starts",
    "momentary": "lasts less than a minute",
    "repeated": "repeats another row",
    "overlapping": "overlaps or continues an earlier row, and is joined to it",
    "before_period": "began before the period",
    "after_period": "began after the period",
}
NO_BRANCH = -1
_USED = -1
_USUAL_GAPS = 10  # a log that is silent for so many of them has not begun


class RowTally:
    """The first reason that is given for a row holds."""

    def __init__(self, row_numbers: Ints) -> None:
        self._numbers = row_numbers
        self._reason = np.full(len(row_numbers), _USED, dtype=np.int8)

    def leave_out(self, reason: str, rows: Bools | Ints) -> None:
        current = self._reason[rows]
        self._reason[rows] = np.where(current == _USED, list(REASONS).index(reason), current)

    @property
    def is_used(self) -> Bools:
        return self._reason == _USED

    @property
    def total(self) -> int:
        return len(self._reason)

    @property
    def left_out(self) -> dict[str, Ints]:
        """The numbers of the rows, for each reason that has any."""
        rows = {reason: self._numbers[self._reason == code] for code, reason in enumerate(REASONS)}
        return {reason: numbers for reason, numbers in rows.items() if len(numbers)}


@dataclass(frozen=True)
class LogRows:
    """A log's columns. Times are minutes since 1970, and NaN where there is none."""

    branch: Ints  # positions in the inventory, or NO_BRANCH
    start: Floats
    end: Floats
    is_forced: Bools
    cause: Ints
    outage_id: Ints  # equal for the rows of one outage; negative where there is none


def own_period(rows: LogRows) -> LogPeriod:
    """Whole days. A log also holds older outages that lasted into it, so it begins near its first end."""
    first_end = np.min(rows.end[rows.end >= rows.start], initial=np.inf)
    last = np.nanmax(rows.start)
    first = np.nanmin(rows.start)
    if first_end < last:
        forced = np.unique(rows.start[rows.is_forced])
        usual_gap = (last - first_end) / max(int(np.sum(forced >= first_end)), 1)
        if first < (earliest := first_end - _USUAL_GAPS * usual_gap):
            first = np.min(forced[forced >= earliest], initial=first_end)
    return LogPeriod(
        *(int(day) * MINUTES_PER_DAY for day in np.array([first, last]) // MINUTES_PER_DAY + [0, 1])
    )


def select(
    rows: LogRows, tally: RowTally, inventory: BranchInventory, causes: tuple[Cause, ...], period: LogPeriod
) -> OutageLog:
    """The outages among the rows that `tally` still holds, which it goes on to count."""
    tally.leave_out("end_before_start", rows.end < rows.start)
    is_sound = (rows.branch != NO_BRANCH) & ~np.isnan(rows.start) & ~(rows.end < rows.start)
    start = np.floor(np.nan_to_num(rows.start)).astype(np.int64)
    now = max(period.until, start.max())
    end, is_lost = _ends(rows, start, tally.is_used, now)
    tally.leave_out("momentary", rows.end - rows.start < 1 - 1e-6)

    kept = np.flatnonzero(tally.is_used)
    has_cause = np.array([bool(cause.text) for cause in causes])[rows.cause]
    kept = kept[np.lexsort((~has_cause[kept], -end[kept], start[kept], rows.branch[kept]))]
    heads, forced = _joined(OutageSpans(rows.branch[kept], start[kept], end[kept]), rows.outage_id[kept])
    same = np.all([np.diff(column[kept]) == 0 for column in (rows.branch, start, end)], axis=0)
    tally.leave_out("repeated", kept[1:][same])
    tally.leave_out("overlapping", np.delete(kept, heads))
    tally.leave_out("before_period", start < period.since)
    tally.leave_out("after_period", start >= period.until)

    is_open = np.logical_or.reduceat((np.isnan(rows.end) & ~is_lost)[kept], heads)
    hours = (np.maximum.reduceat(np.fmax(rows.end, end)[kept], heads) - rows.start[kept[heads]]) / 60
    hours[is_lost[kept[heads]] & (forced.end == forced.start)] = np.nan
    used = np.flatnonzero(tally.is_used[kept[heads]])
    used = used[np.argsort(forced.start[used], kind="stable")]
    every = np.flatnonzero(is_sound)
    every = every[np.lexsort((start[every], rows.branch[every]))]
    return OutageLog(
        inventory, period, forced.branch[used], forced.start[used], hours[used], is_open[used],
        rows.cause[kept[heads]][used], causes, forced,
        _joined(OutageSpans(rows.branch[every], start[every], end[every]), np.full(len(every), -1))[1],
    )  # fmt: skip


def _ends(rows: LogRows, start: Ints, is_forced: Bools, now: int) -> tuple[Ints, Bools]:
    """An outage with no end is still open, unless its branch fails again: then its end is lost.

    So is that of a row whose twin has an end.
    """
    last_start, last_end = np.full((2, rows.branch.max() + 2), -np.inf)
    np.maximum.at(last_start, rows.branch[is_forced], start[is_forced])
    np.fmax.at(last_end, rows.branch[is_forced], rows.end[is_forced])
    is_lost = np.isnan(rows.end) & (np.maximum(last_start, last_end)[rows.branch] > start)
    return np.where(is_lost, start, np.floor(np.nan_to_num(rows.end, nan=now))).astype(np.int64), is_lost


def _joined(spans: OutageSpans, outage_id: Ints) -> tuple[Ints, OutageSpans]:
    """The first of each run of sorted spans that touch, or share an id within a day; and the whole runs."""
    branch, start, end = spans
    reach = np.maximum.accumulate((branch << 40) + end)
    gap = (branch[1:] << 40) + start[1:] - reach[:-1]
    same_id = (outage_id[1:] == outage_id[:-1]) & (outage_id[1:] >= 0)
    heads = np.flatnonzero(np.append(True, gap > MINUTES_PER_DAY * same_id)[: len(branch)])
    return heads, OutageSpans(branch[heads], start[heads], np.maximum.reduceat(end, heads))
