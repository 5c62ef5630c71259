"""The charts of a programme: its years, and its value against the budget."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gridmaint.analysis.programme.records import ProgrammeResult, ValuedProgramme
from gridmaint.report.figures import (
    BAND_ALPHA,
    BLUE,
    GREY,
    INK,
    ORANGE,
    VERMILION,
    blank_figure,
    mean_and_error,
    new_figure,
)
from gridmaint.report.numbers import amount, percent


def years_chart(programme: ProgrammeResult, currency: str, confidence: float) -> Figure:
    figure = blank_figure(4.8)
    energy, spend = figure.subplots(2, sharex=True, height_ratios=[2, 1])
    years = [each.year for each in programme.years]
    lines = [("Nothing done", [each.before_mwh for each in programme.years], VERMILION, "--")]
    shown: list[tuple[str, ValuedProgramme | None, str, str, str]] = [
        ("Oldest first", programme.comparisons.get("oldest_first"), ORANGE, "-.", "////"),
        ("The programme", programme, BLUE, "-", ""),
    ]
    for shift, (label, each, colour, line, hatch) in zip((0.2, -0.2), shown, strict=True):
        if each and each.work:
            lines.append((label, [year.after_mwh for year in each.years], colour, line))
            places, spent = [year + shift for year in years], [year.spend for year in each.years]
            spend.bar(places, spent, 0.4, color=colour, hatch=hatch, edgecolor="white", linewidth=0)
    for label, estimates, colour, line in lines:
        mean, error = mean_and_error(estimates, confidence)
        energy.plot(years, mean, line, color=colour, label=label, marker="o" * (len(years) == 1))
        energy.fill_between(years, mean - error, mean + error, color=colour, alpha=BAND_ALPHA, linewidth=0)
    if limits := [
        (each.budget, each.year - 0.45, each.year + 0.45) for each in programme.years if each.budget
    ]:
        spend.hlines(*zip(*limits, strict=True), color=INK, linewidth=1, label="Budget")
    energy.set(ylim=(0, None), ylabel="Energy lost (MWh)")
    spend.set(xlim=(0.4, len(years) + 0.6), ylim=(0, None), xlabel="Year")
    spend.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    _money_axis(spend, "y", "Spend", currency)
    figure.align_ylabels()
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def value_chart(programme: ProgrammeResult, currency: str, confidence: float) -> Figure:
    figure, axes = new_figure()
    budgets = [point.budget for point in programme.by_budget]
    mean, error = mean_and_error([point.npv for point in programme.by_budget], confidence)
    # A budget between two points is sure to buy only the lower one's programme.
    axes.step(budgets, mean, where="post", color=BLUE, linewidth=1, alpha=0.6)
    whiskers = f"Best found, {percent(confidence)} interval"
    axes.errorbar(budgets, mean, error, fmt="o", color=BLUE, elinewidth=1.2, capsize=3, label=whiskers)
    for point in programme.by_budget:
        if point.is_chosen:
            axes.plot(
                point.budget,
                point.npv.mean,
                "D",
                c=VERMILION,
                mfc="none",
                ms=11,
                mew=2,
                label="The programme",
            )
    axes.axvline(
        programme.saturating_budget, color=GREY, linestyle="--", linewidth=1, label="More buys nothing"
    )
    _money_axis(axes, "x", "Budget a year", currency)
    _money_axis(axes, "y", "Net value", currency)
    figure.legend(loc="outside upper center", ncols=3, columnspacing=1)
    return figure


def _money_axis(axes: Axes, which: str, label: str, currency: str) -> None:
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(lambda value, _: amount(value))
    axis.set_label_text(f"{label} ({currency})" if currency else label)
