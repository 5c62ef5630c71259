"""What each job's outage would add through the year, with its chosen window marked."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from gridmaint.analysis.schedule import ScheduledJob
from gridmaint.base.arrays import Floats
from gridmaint.plan.schedule.problem import window_sums
from gridmaint.report.breakdown import MONTHS
from gridmaint.report.figures import BLUE, GREY, INK, VERMILION, blank_figure, log_scale
from gridmaint.year.timeline import Timeline

MOST_PANELS = 8
MOST_POINTS = 500  # across a panel; each then spans the least and the most of several windows
DEPTH = 1e-5  # of the worst window: what is less, or nothing, is drawn at this floor
MOST_TICKS = 12


def calendar_chart(
    jobs: Sequence[ScheduledJob],
    titles: Sequence[str],
    mwh_per_hour: Mapping[int | str, Floats],
    timeline: Timeline,
) -> Figure:
    jobs = jobs[:MOST_PANELS]
    figure = blank_figure(0.9 + 1.45 * len(jobs))
    panels = figure.subplots(len(jobs), sharex=True, squeeze=False)[:, 0]
    for axes, job, title in zip(panels, jobs, titles, strict=False):
        added_mwh = window_sums(mwh_per_hour[job.branch or job.asset], job.rows) * job.hours / job.rows
        _panel(axes, job, added_mwh, is_continuous=timeline.step_hours is not None)
        axes.annotate(title, (0, 1), (0, 4), "axes fraction", "offset points")
    axes.set_xlim(-0.5 - len(timeline) / 100, 1.01 * len(timeline) - 0.5)
    if timeline.step_hours is None:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.xaxis.set_major_formatter(lambda row, _: f"{row + 1:,.0f}")
        axes.set_xlabel("Snapshot, held throughout the outage")
    else:
        axes.set_xticks(*date_ticks(timeline))
        axes.set_xlabel("Start of the outage")
    figure.supylabel("MWh that the outage adds", size="medium")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def date_ticks(timeline: Timeline) -> tuple[list[int], list[str]]:
    """The rows that start a month or, in a short span, a day or an hour, and their names."""
    time = timeline.time
    assert time is not None
    for unit in ("M", "D", "m"):
        period = time.astype(f"datetime64[{unit}]")
        rows = np.flatnonzero(np.append(period[0] == time[0], period[1:] != period[:-1]))
        if len(rows) >= 3:
            break
    every = -(-len(rows) // (MOST_TICKS if unit == "M" and len(rows) <= MOST_TICKS else MOST_TICKS // 2))
    rows = rows[::every]
    moments = time[rows].astype("datetime64[m]").tolist()
    if unit == "m":
        return rows.tolist(), [f"{each:%H:%M}" for each in moments]
    if unit == "D":
        return rows.tolist(), [f"{each.day} {MONTHS[each.month - 1]}" for each in moments]
    return rows.tolist(), [
        MONTHS[each.month - 1] + (f" {each.year}" if every > 1 else "") for each in moments
    ]


def _panel(axes: Axes, job: ScheduledJob, added_mwh: Floats, is_continuous: bool) -> None:
    floor = DEPTH * (max(added_mwh.max(initial=0), job.worst_mwh.mean) or 1)
    added_mwh = np.maximum(added_mwh, floor)
    log_scale(axes, "y")
    starts = np.arange(0, len(added_mwh), -(-len(added_mwh) // MOST_POINTS) or 1)
    if len(starts) < len(added_mwh):
        least, most = (extreme.reduceat(added_mwh, starts) for extreme in (np.minimum, np.maximum))
        axes.fill_between(starts, least, most, color=GREY, linewidth=0.7, label="Any window")
    else:
        axes.plot(added_mwh, "-" if is_continuous else ".", color=GREY, linewidth=1, label="Any window")
    average, worst = max(job.average_mwh.mean, floor), max(job.worst_mwh.mean, floor)
    axes.axhline(average, color=INK, linestyle="--", linewidth=0.9, label="Average")
    axes.plot(job.worst_snapshot - 1, worst, "^", color=VERMILION, ms=8, label="Worst")
    if job.snapshot is not None and job.added_mwh is not None:
        axes.axvspan(job.snapshot - 1, job.snapshot - 1 + job.rows * is_continuous, color=BLUE, alpha=0.25)
        axes.plot(job.snapshot - 1, max(job.added_mwh.mean, floor), "o", color=BLUE, ms=8, label="Chosen")
    axes.margins(y=0.12)
    axes.tick_params(labelsize="small")
    bottom, top = axes.get_ylim()
    if top > 100 * bottom:
        axes.yaxis.set_major_locator(LogLocator(numticks=5))
    elif top < 1.5 * bottom:  # a radial feed costs nearly the same at any time
        axes.set_ylim(top / 1.5, bottom * 1.5)
