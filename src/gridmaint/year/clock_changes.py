"""Telling a change of the clocks from a missing or a repeated hour, in times that carry no offset."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from gridmaint.base.arrays import Ints

# One zone for each set of dates on which clocks change.
_ZONES = (
    "Europe/Berlin", "America/New_York", "America/Mexico_City", "America/Santiago", "America/Sao_Paulo",
    "Australia/Sydney", "Pacific/Auckland", "Asia/Jerusalem", "Asia/Tehran", "Africa/Cairo",
)  # fmt: skip


def without_clock_changes(local: Ints) -> Ints:
    """Rising local times, in minutes since 1970, as a clock that was never changed would show them."""
    steady, strides = local.copy(), np.diff(local)
    repeats = np.flatnonzero(strides == 0) + 1
    for run in np.split(repeats, np.flatnonzero(np.diff(local[repeats]) > 60) + 1)[:100]:
        span = np.ptp(local[run]) if len(run) else 60
        if len(run) * (60 - span) == 60 and _clocks_move(int(local[run[0]]), -1):
            steady[run] += 60
            steady[run[-1] + 1 :] += 60
    steps = np.append(strides[1:2], strides[:-1]) if len(strides) > 1 else strides
    for row in np.flatnonzero((strides == steps + 60) & (steps <= 60) & (steps > 0))[:100]:
        if _clocks_move(int(local[row] + steps[row]), +1):
            steady[row + 1 :] -= 60
    return steady


def _clocks_move(minutes: int, hours: int) -> bool:
    """Whether any zone moves its clocks so that night. Numbered periods show it only at the day's end."""
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(minutes=minutes)
    if 4 < moment.hour < 23:
        return False
    back = timedelta(hours=30 if moment.hour in (23, 0, 1) else 12)
    for name in _ZONES:
        with suppress(ZoneInfoNotFoundError):
            before, after = (
                (moment + shift).replace(tzinfo=ZoneInfo(name)).utcoffset() or timedelta()
                for shift in (-back, timedelta(hours=6))
            )
            if after - before == timedelta(hours=hours):
                return True
    return False
