"""The charts of a study's report. Shape or line style always repeats what colour says."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gridmaint.analysis.curves import Ranked, Step
from gridmaint.analysis.holdout import ScenarioResult
from gridmaint.analysis.sizes import FEWEST_FOR_BAND, Exceedance
from gridmaint.base.estimate import Estimate
from gridmaint.report.amounts import RiskUnit
from gridmaint.report.figures import (
    BAND_ALPHA,
    BLUE,
    GREY,
    INK,
    PALE,
    VERMILION,
    blank_figure,
    label_rows,
    log_scale,
    mean_and_error,
    new_figure,
    tick_text,
)
from gridmaint.report.numbers import amount, percent
from gridmaint.store.summary import Summary


def ranking_chart(rows: Sequence[Ranked], confidence: float) -> Figure:
    figure = blank_figure(1.4 + 0.25 * len(rows))
    has_picks = rows[0].picked_share is not None
    panels = figure.subplots(
        1, 1 + has_picks, sharey=True, squeeze=False, width_ratios=[3, 1][: 1 + has_picks]
    )
    axes = panels[0, 0]
    for in_plan, colour, face, label in (
        (True, BLUE, BLUE, "In the plan"),
        (False, GREY, "white", "Left out"),
    ):
        places = [place for place, row in enumerate(rows) if row.in_plan == in_plan]
        if not places:
            continue
        mean, error = mean_and_error([rows[place].reduction for place in places], confidence)
        axes.errorbar(100 * mean, places, xerr=100 * error, fmt="o", color=colour, mfc=face, label=label)
        if has_picks:
            shares = [100 * (rows[place].picked_share or 0) for place in places]
            panels[0, 1].barh(places, shares, height=0.55, color=face, edgecolor=colour)
    axes.axvline(0, color=GREY, linewidth=0.8)
    label_rows(axes, [row.name for row in rows])
    axes.set_xlabel("Risk removed by it alone (%)")
    if has_picks:
        panels[0, 1].set(xlim=(0, 100), xticks=(0, 50, 100), xlabel="Picked (%)")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def limit_chart(
    steps: Sequence[Step], chosen: tuple[float, Estimate], label: str, confidence: float
) -> Figure:
    """The risk left as a limit is eased. `chosen` is the plan's place on the axis, and its reduction."""
    figure, axes = new_figure()
    limits = [step.limit for step in steps]
    mean, error = mean_and_error([step.reduction for step in steps], confidence)
    left = 100 * (1 - mean)
    # A limit between two points is sure to buy only the lower one's plan.
    axes.step(limits, left, where="post", color=BLUE, linewidth=1, alpha=0.6)
    whiskers = f"Best plan found, {percent(confidence)} interval"
    axes.errorbar(limits, left, 100 * error, fmt="o", color=BLUE, elinewidth=1.2, capsize=3, label=whiskers)
    place, reduction = chosen
    axes.plot(
        place, 100 * (1 - reduction.mean), "D", color=VERMILION, mfc="none", ms=11, mew=2, label="The plan"
    )
    axes.xaxis.set_major_locator(
        MaxNLocator(7 if max(limits) < 1e5 else 4, integer=max(limits) >= 1, steps=[1, 2, 5, 10])
    )
    axes.xaxis.set_major_formatter(lambda value, _: amount(value))
    axes.set(xlabel=label, ylabel="Risk left (% of the risk before)")
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def exceedance_chart(
    curve: Sequence[Exceedance], has_plan: bool, draws_per_year: float | None, confidence: float
) -> Figure:
    figure, axes = new_figure(4.0)
    log_scale(axes, "xy")
    scale = draws_per_year or 1
    size_mw = np.array([point.size_mw for point in curve])
    firm = sum(point.blackouts >= FEWEST_FOR_BAND for point in curve)
    series = [("Before", [point.before for point in curve], VERMILION, "--")]
    if has_plan:
        series.append(("After the plan", [point.after for point in curve], BLUE, "-"))
    bands = []
    for label, estimates, colour, line in series:
        mean, error = mean_and_error([each.scaled(scale) for each in estimates], confidence)
        mean[mean == 0] = np.nan  # ruled out by the plan, and off any log axis
        marker = "o" if size_mw[0] == size_mw[-1] else ""  # blackouts of one size make no line
        axes.plot(size_mw[:firm], mean[:firm], line, color=colour, marker=marker, label=label)
        tail = slice(max(firm - 1, 0), None)
        axes.plot(size_mw[tail], mean[tail], ":", color=colour, marker=marker, linewidth=1.3)
        for edge in (np.maximum(mean - error, mean / 4), mean + error):  # a band may reach down to 0
            axes.update_datalim(np.column_stack([size_mw, edge])[:firm])
        bands.append((mean[:firm], error[:firm], colour))
    axes.autoscale_view()
    bottom, _ = axes.set_ylim(axes.get_ylim())
    for mean, error, colour in bands:
        lower = np.maximum(mean - error, bottom)
        axes.fill_between(size_mw[:firm], lower, mean + error, color=colour, alpha=BAND_ALPHA, linewidth=0)
    frequency = "Blackouts a year" if draws_per_year else "Chance per draw"
    axes.set(xlabel="Blackout size (MW of load shed)", ylabel=f"{frequency}, this size or larger")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def convergence_chart(summary: Summary, target_error: float) -> Figure:
    figure = blank_figure(4.2)
    risk_axes, error_axes = figure.subplots(2, sharex=True)
    rounds, confidence, unit = summary.rounds, summary.confidence, RiskUnit.of(summary)
    numbers = range(1, len(rounds) + 1)
    risks = [Estimate(each.risk, each.risk_stderr).scaled(unit.per_mw) for each in rounds]
    mean, error = mean_and_error(risks, confidence)
    risk_axes.errorbar(numbers, mean, yerr=error, fmt="o-", color=BLUE, capsize=3, label="Draws that chose")
    if summary.holdout.blackouts:
        mean, error = mean_and_error([summary.holdout.risk_after.scaled(unit.per_mw)], confidence)
        risk_axes.errorbar(
            len(rounds) + 0.15, mean, error, fmt="D", color=VERMILION, capsize=3, label="Hold-out"
        )
    risk_axes.yaxis.set_major_formatter(lambda value, _: tick_text(value))
    risk_axes.set_ylabel(f"Risk after\n({unit.name})")

    errors = [np.nan if each.relative_error is None else 100 * each.relative_error for each in rounds]
    error_axes.plot(numbers, errors, "o-", color=BLUE)
    error_axes.axhline(100 * target_error, color=INK, linestyle="--", linewidth=1, label="Target error")
    error_axes.set(xlim=(0.5, len(rounds) + 0.5), xlabel="Round", ylabel="Error\n(% of that risk)")
    error_axes.set_ylim(0, 1.15 * np.nanmax([*errors, 100 * target_error]))
    error_axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    figure.align_ylabels()
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def comparisons_chart(
    names: Sequence[str], reductions: Sequence[Estimate], shortfalls: Sequence[Estimate], confidence: float
) -> Figure:
    """The study's plan comes first, and has no shortfall."""
    figure = blank_figure(1.1 + 0.36 * len(names))
    removed, behind = figure.subplots(1, 2, sharey=True)
    mean, error = mean_and_error(reductions, confidence)
    colours = [BLUE, *[PALE] * len(shortfalls)]
    removed.barh(range(len(names)), 100 * mean, 0.6, xerr=100 * error, color=colours, ecolor=INK)
    mean, error = mean_and_error(shortfalls, confidence)
    behind.errorbar(100 * mean, range(1, len(names)), xerr=100 * error, fmt="o", color=INK)
    behind.axvline(0, color=BLUE, linewidth=1)
    label_rows(removed, names)
    removed.set_xlabel("Risk removed (%)")
    behind.set_xlabel("Behind the plan (points)")
    return figure


def scenarios_chart(names: Sequence[str], results: Sequence[ScenarioResult], confidence: float) -> Figure:
    figure, axes = new_figure(1.3 + 0.5 * len(names))
    for label, estimates, shift, marker, colour, face in (
        ("The plan", [each.reduction for each in results], -0.14, "o", BLUE, BLUE),
        ("The scenario’s own plan", [each.own_reduction for each in results], 0.14, "D", GREY, "white"),
    ):
        mean, error = mean_and_error(estimates, confidence)
        places = np.arange(len(names)) + shift
        axes.errorbar(100 * mean, places, xerr=100 * error, fmt=marker, color=colour, mfc=face, label=label)
    axes.axvline(0, color=GREY, linewidth=0.8)
    label_rows(axes, names)
    axes.set_xlabel("Share of that scenario’s risk removed (%)")
    figure.legend(loc="outside upper center", ncols=2)
    return figure
