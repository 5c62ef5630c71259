"""Storms, from how the outages that are laid to weather bunch.

If `n` of them a year fall in `H` hours of storm, others follow each at `n / H` an hour. That rate fades as
storms end, so a straight line is fitted to it over the hours after, and read at a lag of 0.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import stats

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.wording import counted
from gridmaint.history.interval import (
    SIGNIFICANCE,
    TAILS,
    FittedFigure,
    Interval,
    Unsupported,
    share_interval,
)
from gridmaint.history.log import OutageLog
from gridmaint.settings.year import HOURS_PER_YEAR

_TEST_HOURS = 6
_LAGS_HOURS = range(3, 49)
_FOLLOWERS_COVERED = 0.5  # by the lags that the line is fitted over
_FEWEST_STORMS = 3


@dataclass(frozen=True)
class Storms:
    hours_per_year: FittedFigure
    share_of_failures: FittedFigure
    outages: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))  # those that came in bunches

    @classmethod
    def none(cls, reason: str) -> "Storms":
        return cls(Unsupported(reason), Unsupported(reason))


def fit_storms(log: OutageLog, is_first: Bools) -> Storms:
    """From the events of lines, which are all that a study's weather reaches."""
    of_lines = is_first & ~log.inventory.is_transformer[log.branch]
    has_cause, is_weather = of_lines & log.has_cause, log.caused_by("weather")
    outages = np.flatnonzero(has_cause & is_weather)
    if not (count := len(outages)):
        return Storms.none("No outage of a line is laid to weather.")
    hours = (log.start[outages] - log.period.since) / 60
    week = log.week[outages]
    by_chance = (count - 1) / (log.period.years * HOURS_PER_YEAR)  # followers an hour

    followers = _followers(hours, _TEST_HOURS)
    storms = len(np.unique(week[followers > 0]))
    expected = count * by_chance * (_TEST_HOURS + log.resolution_minutes / 120)
    unbunched = Storms.none(
        f"Weather's {counted(count, 'outage')} bunch too little to tell storms from chance."
    )
    if storms < _FEWEST_STORMS or stats.poisson.sf(followers.sum() - 1, expected) > SIGNIFICANCE:
        return unbunched

    excess = np.array([_followers(hours, lag).mean() - by_chance * lag for lag in _LAGS_HOURS])
    window = _LAGS_HOURS[int(np.argmax(excess >= _FOLLOWERS_COVERED * excess.max()))]
    following = _rate_at_no_lag(hours, window)
    share = share_interval(is_weather[has_cause], log.week[has_cause])
    # Outages with no cause thin out the count and its followers alike, and so cancel.
    if following.mean() * share.mean <= by_chance:  # such storms would be calmer than the rest of the year
        return unbunched
    mean = count / log.period.years / following.mean()

    # The delta method on 2 log(count) - log(following), with weeks as the independent units.
    weeks = int(np.ceil(log.period.years * HOURS_PER_YEAR / 168))
    influence = np.bincount(week, 2 / count - following / following.sum(), weeks)
    error = np.sqrt(weeks * influence.var(ddof=1))
    freedom = min(storms - 1, 2 * np.sum(influence**2) ** 2 / np.sum(influence**4))  # Satterthwaite's
    low, high = mean * np.exp(stats.t.ppf(TAILS, freedom) * error)
    close = np.diff(hours) <= window
    in_bunch = np.append(close, False) | np.append(False, close)
    return Storms(Interval(mean, low, min(high, HOURS_PER_YEAR), count), share, outages[in_bunch])


def _followers(hours: Floats, lag: float) -> Ints:
    return np.searchsorted(hours, hours + lag, side="right") - np.arange(1, len(hours) + 1)


def _rate_at_no_lag(hours: Floats, window: float) -> Floats:
    """Each outage's followers an hour. The least-squares line weighs a lag `x` by `4 - 6 x / window`."""
    followers, place, total = _followers(hours, window), np.arange(len(hours)), np.cumsum(hours)
    lags = total[place + followers] - total - followers * hours
    return (4 * followers - 6 * lags / window) / window
