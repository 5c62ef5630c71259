"""Offsets from UTC, and telling a change of the clocks from a missing or a repeated hour."""

from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.files.times import time_zone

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
    hour = minutes // 60 % 24
    around = minutes + 60 * np.array([-30 if hour in (23, 0, 1) else -12, 6])
    for zone in () if 4 < hour < 23 else _ZONES:
        with suppress(ValueError):  # a machine may lack the zone
            if np.diff(around - instants(around, zone))[0] == 60 * hours:
                return True
    return False


def offsets(utc: Ints, zone: str) -> Ints:
    """The minutes by which a zone's clock is ahead at these instants."""
    where, minute = time_zone(zone), timedelta(minutes=1)
    ahead = (datetime.fromtimestamp(60 * each, where).utcoffset() or timedelta() for each in utc.tolist())
    return np.array([each // minute for each in ahead])


def instants(local: Ints, zone: str) -> Ints:
    return local - offsets(local - offsets(local, zone), zone)
