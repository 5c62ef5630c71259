"""The charts of fit.html. Shape or line style always repeats what colour says."""

from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gridmaint.base.arrays import Floats, Ints
from gridmaint.files.times import MINUTES_PER_DAY
from gridmaint.history.fit import LogFit
from gridmaint.history.log import OutageLog
from gridmaint.report.figures import (
    BAND_ALPHA,
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    VERMILION,
    label_rows,
    log_scale,
    new_figure,
)
from gridmaint.report.text import shortened

MOST_ROWS = 15
MOST_POINTS = 800
MOST_DAYS = 7400  # a longer period is drawn by the week, or the like
_KIND_COLOURS = {"weather": BLUE, "avoidable": GREEN, "protection": ORANGE, "other": GREY}


def ranked(fit: LogFit) -> Ints:
    return np.argsort(-fit.rates.mean, kind="stable")


def highest_rates_chart(fit: LogFit) -> Figure:
    shown, rates = ranked(fit)[:MOST_ROWS], fit.rates
    figure, axes = new_figure(1.2 + 0.2 * len(shown))
    places = np.arange(len(shown))
    axes.hlines(places, rates.low[shown], rates.high[shown], color=BLUE)
    axes.plot(rates.mean[shown], places, "o", color=BLUE, label="Fitted, with its interval")
    axes.plot(_raw(fit)[shown], places, "x", color=VERMILION, label="Raw count")
    label_rows(axes, [shortened(fit.log.inventory.label(index), 32) for index in shown])
    axes.set(xlim=(0, None), xlabel="Outages a year")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def all_rates_chart(fit: LogFit) -> Figure:
    places, rates = _spread(len(fit.rates.mean)), fit.rates
    shown = ranked(fit)[places]
    figure, axes = new_figure(1.2 + 0.2 * MOST_ROWS)
    axes.fill_between(
        places + 1, rates.low[shown], rates.high[shown], color=BLUE, alpha=BAND_ALPHA, linewidth=0, step="mid"
    )
    axes.plot(places + 1, rates.mean[shown], color=BLUE, label="Fitted, with its interval")
    axes.plot(places + 1, _raw(fit)[shown], "x", color=VERMILION, ms=3.5, label="Raw count")
    axes.set(xlabel="Branches, from the highest rate down", ylabel="Outages a year")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def repair_chart(fit: LogFit) -> Figure:
    log = fit.log
    figure, axes = new_figure()
    log_scale(axes, "x")
    for (kind, chosen), colour, marker in zip(
        log.inventory.kinds.items(), (BLUE, VERMILION), ("", "o"), strict=False
    ):
        hours = np.sort(log.hours[fit.events.is_own & chosen[log.branch] & (log.hours > 0)])
        if not len(hours):
            continue
        shown = np.union1d(_spread(len(hours)), np.arange(len(hours))[-50:])
        lasting = 100 * (1 - np.arange(len(hours)) / len(hours))
        of_time = 100 * np.cumsum(hours[::-1])[::-1] / hours.sum()
        style: dict[str, Any] = {
            "color": colour,
            "marker": marker,
            "markevery": max(1, len(shown) // 12),
            "markersize": 3.5,
        }
        axes.step(hours[shown], lasting[shown], "-", label=f"Of the outages of {kind}s", **style)
        axes.step(hours[shown], of_time[shown], "--", label="Of their hours", **style)
    axes.set(ylim=(0, 102), xlabel="Duration (hours)", ylabel="Share in outages at least this long (%)")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def causes_chart(log: OutageLog) -> Figure:
    count = np.bincount(log.cause, minlength=len(log.causes))
    shown = [at for at in np.argsort(-count, kind="stable")[:MOST_ROWS] if count[at]]
    causes = [log.causes[at] for at in shown]
    figure, axes = new_figure(0.8 + 0.23 * len(shown))
    bars = axes.barh(
        range(len(shown)), count[shown], 0.65, color=[_KIND_COLOURS[each.kind] for each in causes]
    )
    axes.bar_label(bars, [each.kind * bool(each.text) for each in causes], padding=4, color=GREY, fontsize=9)
    label_rows(axes, [shortened(each.text, 28) or "(no cause)" for each in causes])
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.set(xlim=(0, 1.25 * count.max()), xlabel="Outages")
    return figure


def days_chart(fit: LogFit) -> Figure:
    log = fit.log
    first, last = log.period.since // MINUTES_PER_DAY, (log.period.until - 1) // MINUTES_PER_DAY
    width = (last - first) // MOST_DAYS + 1
    place = (log.start // MINUTES_PER_DAY - first) // width
    count = np.bincount(place, minlength=(last - first) // width + 1)
    days = (first + width * np.arange(len(count) + 1)).astype("datetime64[D]")
    figure, axes = new_figure(2.9)
    figure.set_figwidth(10)
    axes.stairs(count, dates.date2num(days), color=INK, linewidth=0.7, label="Outages that began")  # type: ignore[no-untyped-call]
    if len(stormy := np.unique(place[fit.storms.outages])):
        middle = days[stormy] + np.timedelta64(12 * width, "h")
        axes.plot(middle, count[stormy] + 0.04 * count.max(), "v", color=VERMILION, ms=4.5, label="Storm")
    axes.xaxis_date()
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(axes.xaxis.get_major_locator()))  # type: ignore[no-untyped-call]
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.margins(x=0.005)
    axes.set_ylabel("Outages a day" if width == 1 else f"Outages in {width} days")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def _raw(fit: LogFit) -> Floats:
    return fit.outages_seen / fit.log.period.years


def _spread(count: int) -> Ints:
    """At most MOST_POINTS evenly spaced places, with the first and the last."""
    return np.linspace(0, count - 1, min(count, MOST_POINTS)).round().astype(np.int64)
