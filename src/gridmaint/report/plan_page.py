"""What the first page says of a plan."""

from collections.abc import Iterator

from gridmaint.analysis.scheduling import is_costly
from gridmaint.base.estimate import Estimate
from gridmaint.base.wording import counted
from gridmaint.report.amounts import dates_of, money, net_saving, payback, plan_cost, share, worth
from gridmaint.report.findings import Findings
from gridmaint.report.headline import is_recommended, trimming, unproven
from gridmaint.report.indices import index_panel
from gridmaint.report.names import Names
from gridmaint.report.numbers import amount
from gridmaint.report.panels import Answer, Fact, Panel, WorkRow, WorkTable
from gridmaint.report.rivals import rivals, rivals_panel, scenarios_panel
from gridmaint.store.summary import Summary


def plan_answer(summary: Summary, findings: Findings, threshold_mw: float) -> Answer:
    confidence, is_measured = summary.confidence, bool(summary.holdout.blackouts)
    others = [
        (each.name, f"removes {share(each.result.reduction, confidence)}: {each.verdict(confidence)}", each)
        for each in (rivals(summary) if is_measured and summary.assets else ())
    ]
    scenarios = [
        (name, f"removes {share(each.reduction, confidence)}", each.shortfall.scaled(100))
        for name, each in (summary.scenarios.items() if is_measured and summary.assets else ())
    ]
    return Answer(
        _work(summary, findings),
        _benefits(summary, threshold_mw),
        rivals_panel([(name, text, each.result.within_limits) for name, text, each in others]),
        scenarios_panel(scenarios, "plan", lambda points: f"{points.text(confidence)} points", confidence),
    )


def _work(summary: Summary, findings: Findings) -> WorkTable:
    names, holdout, unproven_assets = (
        Names(findings.catalogue),
        summary.holdout,
        unproven(summary, findings.catalogue),
    )
    lines = findings.by_worth(summary)
    jobs = summary.schedule.jobs if summary.schedule else []
    costly = {job.asset for job in jobs if job.added_mwh and is_costly(job.added_mwh, job.saved_mwh)}

    def cost(value: float | None) -> str:
        return "unknown" if value is None else money(value, summary.currency)

    def removes(reduction: Estimate, is_seen: bool) -> str:
        return share(reduction, summary.confidence) if is_seen else "none seen"

    columns = {}  # each with its total last
    if dates := dates_of(summary):
        columns["Take it out"] = [*(dates.get(line.asset, "") for _, line in lines), ""]
    if any(line.cost is not None for _, line in lines):
        columns["Cost"] = [*(cost(line.cost) for _, line in lines), cost(plan_cost(summary))]
    if holdout.blackouts:
        columns["Risk it removes"] = [
            *(removes(line.reduction_added, column not in findings.unseen) for column, line in lines),
            removes(holdout.reduction, bool(holdout.helped_blackouts)),
        ]
    rows = [
        WorkRow(
            names.asset(line.asset),
            line.action,
            [cells[place] for cells in columns.values()],
            names.is_required(column),
            line.asset in unproven_assets,
            line.asset in costly,
        )
        for place, (column, line) in enumerate(lines)
    ]
    note = "A row is what the plan would lose without it, so rows need not add up. " * (
        len(rows) > 1 and holdout.blackouts > 0
    )
    totals = [cells[-1] for cells in columns.values()]
    return WorkTable(list(columns), rows, "Whole plan", totals, note + trimming(summary, most=2))


def _benefits(summary: Summary, threshold_mw: float) -> list[Panel]:
    size = f" of {amount(threshold_mw)} MW or more" if threshold_mw else ""
    if not summary.holdout.blackouts:
        note = (
            f"None of {counted(summary.holdout.samples, 'hold-out draw')} ended in a blackout{size}. "
            "The risk is too small for this sample to measure, which does not make it zero."
        )
        return [Panel("The risk", [], note)]
    risk = index_panel(summary, "The risk, before and after" if summary.assets else "The risk")
    savings = Panel("What it buys" if is_recommended(summary) else "What it may buy", list(_savings(summary)))
    return [savings, risk._replace(note=f"Only blackouts{size} count. " * bool(size) + risk.note)]


def _savings(summary: Summary) -> Iterator[Fact]:
    """A saving that may be nothing is given no worth."""
    year, schedule, confidence = summary.year, summary.schedule, summary.confidence
    if not year or not summary.assets:
        return
    yield Fact("Saved", f"{year.saved_mwh.text(confidence)} MWh a year", is_key=is_recommended(summary))
    if schedule and schedule.jobs and schedule.net_saved_mwh:
        yield Fact(
            "First year", f"{net_saving(schedule.net_saved_mwh, confidence)}, net of the work’s outages"
        )
    if summary.money and is_recommended(summary):
        saved, per_mwh = summary.money.saved_per_year, summary.money.value_of_lost_load
        yield Fact("Worth", f"{worth(saved, summary)} a year, at {money(per_mwh, summary.currency)} a MWh")
        if (cost := plan_cost(summary)) is not None:
            aside = ", its outages aside" if schedule and schedule.jobs else ""
            yield Fact("Pays back in", payback(cost, saved, confidence) + aside, is_key=True)
