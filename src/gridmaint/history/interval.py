"""A fitted figure with its interval, or the reason why the log supports none."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from gridmaint.base.arrays import Bools, Ints

CONFIDENCE = 0.95
TAILS = np.array([1 - CONFIDENCE, 1 + CONFIDENCE]) / 2
# The chance of finding groups, or false trips, or storms, in a log that has none.
SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class Interval:
    mean: float
    low: float
    high: float
    outages: int  # how many it rests on


@dataclass(frozen=True)
class Unsupported:
    reason: str


FittedFigure = Interval | Unsupported


def rate_interval(week: Ints, years: float) -> Interval:
    """The yearly rate of the outages that fell in these weeks: Jeffreys' interval, widened for bunching."""
    count, by_week = len(week), np.bincount(week)
    dispersion = max(1.0, by_week.var() / by_week.mean()) if count else 1.0
    low, high = stats.gamma.ppf(TAILS, count / dispersion + 0.5) * dispersion / years
    return Interval(count / years, low if count else 0.0, high, count)


def share_interval(is_counted: Bools, week: Ints) -> Interval:
    """The share of outages that are counted: Jeffreys' interval, widened for bunching."""
    total, count = len(week), int(is_counted.sum())
    share = (count + 0.5) / (total + 1)
    residuals = np.bincount(week, is_counted - share)
    dispersion = (
        max(1.0, float(residuals @ residuals) / (total * share * (1 - share))) if 0 < count < total else 1
    )
    low, high = stats.beta.ppf(TAILS, count / dispersion + 0.5, (total - count) / dispersion + 0.5)
    return Interval(share, low if count else 0.0, high if count < total else 1.0, total)
