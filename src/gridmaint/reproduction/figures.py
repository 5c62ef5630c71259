"""The reproduction's figures. Ours is blue and the paper's is vermilion, wherever both appear."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gridmaint.report import figures as kit
from gridmaint.report.figures import BLUE, GREEN, GREY, INK, ORANGE, SKY, VERMILION, Picture
from gridmaint.report.numbers import percent
from gridmaint.reproduction import published
from gridmaint.reproduction.experiments.design import COMPARISON_CONFIDENCE
from gridmaint.reproduction.experiments.records import Ieee57, Ieee300
from gridmaint.reproduction.wording import CONFIDENCE, algorithm_name, megawatts, plan_name


def draw_figures(folder: Path, ieee57: Ieee57, ieee300: Ieee300) -> dict[str, Picture]:
    with kit.style():
        drawn = {
            "reweighting": _reweighting(ieee57),
            "bound_width": _bound_width(ieee57),
            "singles": _singles(ieee57),
            "sets_of_four": _sets(ieee57),
            "rounds": _rounds(ieee300),
            "times": _times(ieee300),
        }
        return {name: kit.save_figure(figure, folder, name) for name, figure in drawn.items()}


def _percent_tick(fraction: float, _: float) -> str:
    return percent(round(fraction, 9) + 0.0)


def _reweighting(record: Ieee57) -> Figure:
    figure, axes = kit.new_figure()
    samples = np.array([each.samples for each in record.comparisons])
    for label, estimates, colour, marker, shift in (
        ("Reweighted", [each.reweighted for each in record.comparisons], BLUE, "o", 0.97),
        ("Resampled", [each.resampled for each in record.comparisons], GREEN, "s", 1.03),
    ):
        errors = [each.half_width(COMPARISON_CONFIDENCE) for each in estimates]
        means = [each.mean for each in estimates]
        axes.errorbar(samples * shift, means, errors, fmt=f"{marker}-", color=colour, lw=1.3, label=label)
    unmaintained = [each.unmaintained.mean for each in record.comparisons]
    axes.plot(samples, unmaintained, ":", color=GREY, label="No maintenance")
    kit.log_scale(axes, "x")
    axes.set(xlabel="Draws, N", ylabel="Risk (MW per draw)", ylim=(0, None))
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def _bound_width(record: Ieee57) -> Figure:
    figure, axes = kit.new_figure()
    points = [(each.samples, 100 * each.relative_width) for each in record.comparisons if each.relative_width]
    if points:
        samples, width = np.array(points).T
        axes.plot(samples, width, "o-", color=BLUE, label="Reweighted risk")
        axes.plot(
            samples, width[-1] * np.sqrt(samples[-1] / samples), "--", color=GREY, label="Slope of 1/√N"
        )
        kit.log_scale(axes, "xy")
        figure.legend(loc="outside upper center", ncols=2)
    else:
        axes.text(0.5, 0.5, "No blackouts were drawn", ha="center", transform=axes.transAxes)
    axes.set(xlabel="Draws, N", ylabel="Width of the bound (% of the risk)")
    return figure


def _singles(record: Ieee57) -> Figure:
    figure = kit.blank_figure(4.8)
    panels = figure.subplots(1, len(record.singles), sharex=True, sharey=True)
    order = [each.plan for each in record.singles[0].plans]
    for axes, ranking in zip(panels, record.singles, strict=True):
        ours = [ranking.find(plan).reduction for plan in order]
        errors = [each.half_width(CONFIDENCE) for each in ours]
        axes.errorbar([each.mean for each in ours], range(len(order)), xerr=errors, fmt="o", label="Here")
        theirs = published.SINGLES[ranking.threshold_mw].plans
        places = [order.index(each.plan) for each in theirs]
        axes.plot(
            [each.reduction for each in theirs], places, "x", mew=2, color=VERMILION, zorder=3, label="Paper"
        )
        axes.axvline(0, color=GREY, lw=0.8)
        axes.set_title(f"Threshold {megawatts(ranking.threshold_mw)}")
        axes.xaxis.set_major_formatter(_percent_tick)
    panels[0].set_yticks(
        range(len(order)), [f"{plan_name(plan)} ({record.setup.branches_of(plan)[0]})" for plan in order]
    )
    panels[0].set(ylabel="Transformer (branch)", ylim=(len(order) - 0.5, -0.5))
    figure.supxlabel("In-sample reduction of the risk", fontsize="medium")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def _sets(record: Ieee57) -> Figure:
    figure = kit.blank_figure(3.2)
    panels = figure.subplots(1, len(record.sets), sharex=True, sharey=True)
    for axes, ranking in zip(panels, record.sets, strict=True):
        apart, together = np.array([(p.sum_of_singles.mean, p.reduction.mean) for p in ranking.plans]).T
        # As an image, thousands of dots keep the page small.
        axes.plot(apart, together, ".", ms=3, alpha=0.5, color=BLUE, rasterized=True, label="Here")
        axes.axline((0, 0), slope=1, color=INK, lw=0.8, ls="--", label="Gains add up")
        if table := published.SETS.get(ranking.threshold_mw):
            theirs = np.array([(each.sum_of_singles, each.reduction) for each in table.plans])
            axes.plot(*theirs.T, "x", mew=1.5, color=VERMILION, label="Paper's best five")
        axes.set_title(f"Threshold {megawatts(ranking.threshold_mw)}")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(_percent_tick)
    panels[0].set_ylabel("Reduction by the set")
    figure.supxlabel("Sum of its members' single reductions", fontsize="medium")
    legend = panels[0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside upper center", ncols=3, markerscale=1.5)
    return figure


def _rounds(record: Ieee300) -> Figure:
    figure = kit.blank_figure()
    panels = figure.subplots(1, len(record.procedures), sharey=True)
    for axes, procedure in zip(panels, record.procedures, strict=True):
        rounds = np.arange(1, len(procedure.steps) + 1)
        for label, estimates, shift, face in (
            ("In-sample", [step.reduction for step in procedure.steps], -0.08, "white"),
            ("Hold-out", [step.holdout_reduction for step in procedure.steps], 0.08, BLUE),
        ):
            errors = [each.half_width(CONFIDENCE) for each in estimates]
            means = [each.mean for each in estimates]
            axes.errorbar(rounds + shift, means, errors, fmt="o", color=BLUE, mfc=face, ms=7, label=label)
        axes.axhline(published.REDUCTION, color=VERMILION, ls="--", lw=1.2, label="Paper's last, in-sample")
        axes.set(title=algorithm_name(procedure.algorithm), xlabel="Round", xlim=(0.5, rounds[-1] + 0.5))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.yaxis.set_major_formatter(_percent_tick)
    panels[0].set(ylabel="Reduction of the risk", ylim=(min(panels[0].get_ylim()[0], 0), None))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def _times(record: Ieee300) -> Figure:
    figure, axes = kit.new_figure(2.6)
    spent = {}
    for procedure in record.procedures:
        name, theirs = algorithm_name(procedure.algorithm), published.total_minutes(procedure.algorithm)
        spent[f"{name}, here"] = [seconds for _, seconds in procedure.seconds]
        spent[f"{name}, paper"] = [minutes or 0.0 for minutes in theirs]
    shares = np.array([np.array(times) / sum(times) for times in spent.values()]).T
    for label, colour, share, end in zip(
        ("Sampling", "Matrices", "Optimising"), (SKY, ORANGE, GREEN), shares, shares.cumsum(0), strict=True
    ):
        bars = axes.barh(list(spent), share, left=end - share, color=colour, edgecolor="white", label=label)
        axes.bar_label(bars, [f"{each:.0%}" if each > 0.08 else "" for each in share], label_type="center")
    axes.invert_yaxis()
    axes.grid(False)
    axes.set(xlabel="Share of the time, over all rounds", xlim=(0, 1))
    axes.xaxis.set_major_formatter(_percent_tick)
    figure.legend(loc="outside upper center", ncols=3)
    return figure
