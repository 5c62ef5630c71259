"""A fit's figures in words, alike on the page and in the terminal."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from gridmaint.files.times import written
from gridmaint.history.fit import LogFit
from gridmaint.history.interval import FittedFigure, Interval
from gridmaint.history.log import LogPeriod

_OF_A_KIND = {
    "outages_per_year": "Outages a year, per {}",
    "repair_hours": "Hours to repair a {}",
    "avoidable_share": "Avoidable share, {}s",
}


class Finding(NamedTuple):
    label: str
    setting: str
    figure: FittedFigure


def findings(fit: LogFit) -> Iterator[Finding]:
    for kind, found in fit.kinds.items():
        for key, figure in found.figures.items():
            yield Finding(_OF_A_KIND[key].format(kind), key, figure)
    yield Finding("Chance of a false trip", "false_trip", fit.false_trip)
    yield Finding("Chance of stuck protection", "stuck", fit.stuck)
    yield Finding("Hours of storm a year", "hours_per_year", fit.storms.hours_per_year)
    yield Finding("Share of failures in storms", "share_of_failures", fit.storms.share_of_failures)


def plain(value: float, digits: int = 2) -> str:
    """So many significant digits but all of those before the point, and never an exponent."""
    if value >= 1e6 or not value > 0:
        return f"{value:,.0f}"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(value)))}f}"


def ends(figure: Interval) -> tuple[str, str, str]:
    """The mean, low and high, with the digits that it takes to tell them apart."""
    digits = 2 + sum(figure.high - figure.low < share * figure.mean for share in (0.15, 0.015))
    return plain(figure.mean, digits), plain(figure.low, digits), plain(figure.high, digits)


def moment(minutes: int) -> str:
    return written(minutes).removesuffix(" 00:00")


def period_text(period: LogPeriod) -> str:
    return f"{moment(period.since)} up to {moment(period.until)} ({period.years:.2f} years)"
