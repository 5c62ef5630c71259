"""The charts of a year: when energy is lost."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gridmaint.report.breakdown import Period
from gridmaint.report.figures import BLUE, INK, VERMILION, blank_figure, mean_and_error, new_figure, tick_text
from gridmaint.report.numbers import number

MOST_TICKS = 12


def demand_chart(bands: Sequence[Period], has_plan: bool, confidence: float) -> Figure:
    figure, axes = new_figure()
    _bars(axes, bands, [number(band.demand_mw, 3) for band in bands], has_plan, confidence)
    axes.tick_params("x", labelsize=9 if bands[-1].demand_mw < 1e4 else 7.5)
    axes.set_xlabel("Demand (MW)")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def time_chart(
    months: Sequence[Period], hours: Sequence[Period], has_plan: bool, confidence: float
) -> Figure:
    """One of the two may be empty."""
    shown = [
        (periods, label) for periods, label in ((months, "Month"), (hours, "Hour of the day")) if periods
    ]
    figure = blank_figure(0.6 + 2.2 * len(shown))
    for axes, (periods, label) in zip(figure.subplots(len(shown), squeeze=False)[:, 0], shown, strict=True):
        _bars(axes, periods, [period.name for period in periods], has_plan, confidence)
        axes.set_xlabel(label)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    figure.align_ylabels()
    return figure


def _bars(
    axes: Axes, periods: Sequence[Period], names: Sequence[str], has_plan: bool, confidence: float
) -> None:
    series = [("Before", [each.lost.before_mwh for each in periods], "#F3C9A9", VERMILION)]
    if has_plan:
        series.append(("After the plan", [each.lost.after_mwh for each in periods], BLUE, BLUE))
    places, width = np.arange(len(periods)), 0.8 / len(series)
    for order, (label, estimates, face, edge) in enumerate(series):
        mean, error = mean_and_error(estimates, confidence)
        left = places - 0.4 + order * width
        # One outline for all the bars of a series draws several times faster than a patch for each.
        x, y = np.add.outer(left, [0, 0, width, width]).ravel(), np.outer(mean, [0, 1, 1, 0]).ravel()
        axes.fill(x, y, facecolor=face, edgecolor=edge, linewidth=0.6, label=label)
        axes.vlines(left + width / 2, mean - error, mean + error, color=INK, linewidth=1)
    every = -(-len(periods) // MOST_TICKS)
    axes.set_xticks(places[::every], names[::every])
    axes.set(xlim=(-0.6, len(periods) - 0.4), ylim=(0, None), ylabel="MWh lost a year")
    axes.yaxis.set_major_formatter(lambda value, _: tick_text(value))
    axes.grid(visible=False, axis="x")
