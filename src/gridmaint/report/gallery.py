"""Which figures a study gets, and drawing them."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from gridmaint.grid.labels import branch_index
from gridmaint.inputs.calendar import planned
from gridmaint.inputs.catalogue import GridCatalogue, YearCatalogue
from gridmaint.report import charts, maps, programme_charts, year_charts
from gridmaint.report.calendar_chart import calendar_chart
from gridmaint.report.figures import Picture, save_figure, style
from gridmaint.report.findings import Findings
from gridmaint.report.names import Names
from gridmaint.report.rivals import rivals
from gridmaint.report.text import shortened
from gridmaint.store.study import FinishedStudy
from gridmaint.store.windows import read_windows_table

WIDEST_TITLE = 22

Sketch = tuple[str, Callable[[], Figure]]
"""One of `layout.FIGURES`, and how to draw it. It can be sent to another process."""


def draw(sketch: Sketch, folder: Path) -> Picture:
    name, figure = sketch
    with style():
        return save_figure(figure(), folder, name)


def sketches(study: FinishedStudy, findings: Findings, windows_table: Path) -> list[Sketch]:
    """The slowest come first, so that processes that share them finish together."""
    return [
        *_maps(study, findings),
        *_calendar(study, findings, windows_table),
        *_year(study, findings),
        *_choice(study, findings),
        *_risk(study, findings),
    ]


def _maps(study: FinishedStudy, findings: Findings) -> Iterator[Sketch]:
    if not isinstance(findings.catalogue, GridCatalogue):
        return
    grid, names = findings.catalogue.grid, Names(findings.catalogue)
    keys = [line.asset for _, line in findings.by_worth(study.summary)]
    chosen = {key: [branch_index(grid, number) for number in names.asset(key).branches] for key in keys}
    branches = [each[0] for each in chosen.values()]
    yield "grid", partial(maps.grid_map, grid, chosen)
    if findings.losers:
        yield "losses", partial(maps.loss_map, grid, findings.losers.by_substation)
    if branches and len(grid.buses) > maps.MOST_NUMBERED_BUSES:
        titles = [names.caption(names.brief(key)) for key in keys]
        yield "close_ups", partial(maps.close_ups, grid, branches, titles)


def _calendar(study: FinishedStudy, findings: Findings, windows_table: Path) -> Iterator[Sketch]:
    schedule, catalogue = study.summary.schedule, findings.catalogue
    if (
        schedule
        and schedule.jobs
        and isinstance(catalogue, YearCatalogue)
        and len(timeline := catalogue.timeline) > 1
    ):
        added = {name: each.mwh_per_hour for name, each in read_windows_table(windows_table).items()}
        names = Names(findings.catalogue)
        titles = [
            f"{names.caption(names.brief(job.asset))}, out for {job.hours:,g} hours" for job in schedule.jobs
        ]
        dates = planned(study.settings.schedule, timeline)
        yield "calendar", partial(calendar_chart, schedule.jobs, titles, added, dates)


def _year(study: FinishedStudy, findings: Findings) -> Iterator[Sketch]:
    year, has_plan, confidence = findings.year, bool(findings.plan), study.summary.confidence
    if year and (year.by_month or year.by_hour):
        yield "by_time", partial(year_charts.time_chart, year.by_month, year.by_hour, has_plan, confidence)
    if year and year.by_demand:
        yield "by_demand", partial(year_charts.demand_chart, year.by_demand, has_plan, confidence)


def _choice(study: FinishedStudy, findings: Findings) -> Iterator[Sketch]:
    summary, plan = study.summary, findings.plan
    if programme := summary.programme:
        given = programme, shortened(summary.currency, 8), summary.confidence
        yield "years", partial(programme_charts.years_chart, *given)
        if len(programme.by_budget) > 1 and programme.saturating_budget:
            yield "value_by_budget", partial(programme_charts.value_chart, *given)
        return
    confidence, reduction = summary.confidence, summary.holdout.reduction
    if ranked := Names(findings.catalogue).ranked(findings, summary.firmness):
        yield "ranking", partial(charts.ranking_chart, ranked, confidence)
    if findings.by_count:
        chosen, label = (float(len(plan)), reduction), "Most assets that may be maintained"
        yield "risk_by_count", partial(charts.limit_chart, findings.by_count, chosen, label, confidence)
    if findings.by_budget:
        budget = findings.catalogue.choices.budget
        chosen = findings.cost(plan) if budget is None or summary.trimmed else budget, reduction
        label = f"Budget ({shortened(summary.currency, 8) or 'in the unit of the costs'})"
        yield "risk_by_budget", partial(charts.limit_chart, findings.by_budget, chosen, label, confidence)
    if summary.holdout.blackouts and (others := rivals(summary)):
        names = ["The plan", *(rival.name for rival in others)]
        reductions = [reduction, *(rival.result.reduction for rival in others)]
        shortfalls = [rival.result.shortfall for rival in others]
        yield "comparisons", partial(charts.comparisons_chart, names, reductions, shortfalls, confidence)
    if summary.holdout.blackouts and summary.scenarios:
        names = [
            f"{place}. {shortened(name, WIDEST_TITLE)}" for place, name in enumerate(summary.scenarios, 1)
        ]
        yield "scenarios", partial(charts.scenarios_chart, names, [*summary.scenarios.values()], confidence)


def _risk(study: FinishedStudy, findings: Findings) -> Iterator[Sketch]:
    summary = study.summary
    if summary.rounds[-1].blackouts:
        yield "convergence", partial(charts.convergence_chart, summary, study.settings.credibility.error)
    if curve := findings.size_curve:
        per_year, has_plan = findings.draws_per_year, bool(findings.plan)
        yield "exceedance", partial(charts.exceedance_chart, curve, has_plan, per_year, summary.confidence)
