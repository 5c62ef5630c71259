"""What the first page and the terminal say of a programme."""

import math
from collections.abc import Iterator

from gridmaint.analysis.programme.records import ProgrammeResult, ValuedJob
from gridmaint.base.estimate import Estimate
from gridmaint.base.wording import counted, listing
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.report.amounts import money, worth
from gridmaint.report.headline import is_recommended, unproven
from gridmaint.report.indices import index_panel
from gridmaint.report.panels import Answer, Fact, Panel, WorkRow, WorkTable
from gridmaint.report.rivals import RULE_NAMES, rivals_panel, scenarios_panel, standing
from gridmaint.store.summary import Summary

MOST_YEARS_NAMED = 5


def programme_answer(summary: Summary, programme: ProgrammeResult, catalogue: Catalogue) -> Answer:
    scenarios = [
        (name, f"worth {worth(each.npv, summary)}", each.shortfall)
        for name, each in (programme.scenarios.items() if programme.work else ())
    ]
    return Answer(
        _work(summary, programme, catalogue),
        [
            Panel(
                f"What it {'is' if is_recommended(summary) else 'may be'} worth"
                if programme.work
                else "The budget",
                [*_value(summary, programme), *_budget(summary, programme)],
                f"These are over {counted(len(programme.years), 'year')}, discounted to the first."
                * bool(programme.work),
            ),
            index_panel(summary, "The risk in the first year"),
        ],
        rivals_panel(list(_rivals(summary, programme))),
        scenarios_panel(scenarios, "programme", lambda short: worth(short, summary), summary.confidence),
    )


def in_order(programme: ProgrammeResult) -> list[ValuedJob]:
    """By year, and then from the one that the programme would miss most."""
    return sorted(programme.jobs, key=lambda job: (job.year, -job.value.mean))


def break_even(job: ValuedJob, summary: Summary) -> str:
    """The values of lost load at which the job pays."""
    if job.pays_up_to_per_mwh:
        return f"below {worth(job.pays_up_to_per_mwh, summary)}"
    if job.break_even_per_mwh is None:
        return "none shown"
    return f"above {worth(job.break_even_per_mwh, summary)}" if job.break_even_per_mwh.mean else "any"


def _work(summary: Summary, programme: ProgrammeResult, catalogue: Catalogue) -> WorkTable:
    unproven_assets, currency = unproven(summary, catalogue), summary.currency
    start = {job.asset: job.start for job in summary.schedule.jobs if job.start} if summary.schedule else {}
    rows = [
        WorkRow(
            catalogue.assets[catalogue.assets.with_key(job.asset)],
            job.action,
            [
                f"year {job.year}" + (f", {start[job.asset][:10]}" if job.asset in start else ""),
                money(job.cost, currency),
                worth(job.value, summary),
            ],
            job.is_required,
            job.asset in unproven_assets,
        )
        for job in in_order(programme)
    ]
    totals = [
        "",
        money(math.fsum(job.cost for job in programme.jobs), currency),
        worth(programme.npv, summary),
    ]
    note = "A job’s value is what the programme would lose without it, so rows need not add up." * (
        len(rows) > 1
    )
    return WorkTable(["When", "Cost", "Net value"], rows, "Whole programme", totals, note)


def _value(summary: Summary, programme: ProgrammeResult) -> Iterator[Fact]:
    if not programme.work:
        return
    currency = summary.currency
    yield Fact("Net value", worth(programme.npv, summary), is_key=is_recommended(summary))
    saved = f"{worth(programme.lost_load_saved, summary)} in lost load"
    if programme.failure_costs_saved:
        saved += f", and {money(round(programme.failure_costs_saved), currency)} in failure costs"
    yield Fact("It saves", saved)
    costs = f"{money(round(programme.cost), currency)} for the work"
    if programme.outage_cost != Estimate(0, 0):
        costs += f", and {worth(programme.outage_cost, summary)} in load lost to its outages"
    yield Fact("It costs", costs)


def _budget(summary: Summary, programme: ProgrammeResult) -> Iterator[Fact]:
    currency = summary.currency
    spends = [f"{money(each.spend, currency)} in year {each.year}" for each in programme.years if each.spend]
    if len(spends) > 1:
        yield Fact("Spending", listing(spends, MOST_YEARS_NAMED))
    if programme.saturating_budget and programme.by_budget:
        enough = money(math.ceil(programme.saturating_budget), currency)
        on_average = ", on average," * (len({each.budget for each in programme.years} - {None}) > 1)
        text = f"More than {enough} a year{on_average} buys nothing."
        richest = max(programme.by_budget, key=lambda point: point.budget)
        if not richest.is_chosen:
            text += f" With that much, the net value is {worth(richest.npv, summary)}."
        yield Fact("Budget", text)
    elif not programme.work:
        yield Fact("Budget", "More money would buy nothing.")


def _rivals(summary: Summary, programme: ProgrammeResult) -> Iterator[tuple[str, str, bool]]:
    for rule, other in programme.comparisons.items():
        if other.work == programme.work:
            text = "the same programme"
        elif (place := standing(other.shortfall, summary)) == "unclear":
            text = f"worth {worth(other.npv, summary)}: too close to call"
        else:
            margin = other.shortfall.scaled(1 if place == "worse" else -1)
            text = f"worth {worth(other.npv, summary)}: {place} by {worth(margin, summary)}"
        if other.work or programme.work:
            yield RULE_NAMES[rule].replace("plan", "work"), text, other.within_limits
