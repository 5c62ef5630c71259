"""What a study's workbook holds: the report's answer, for passing around and for sums of one's own."""

from collections.abc import Iterator
from datetime import datetime

from gridmaint.analysis.causes import CAUSE_NAMES
from gridmaint.analysis.programme.records import ProgrammeResult
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.report.assumptions import assumptions, flattened
from gridmaint.report.findings import Findings
from gridmaint.report.first_page import FirstPage
from gridmaint.report.headline import is_recommended, noun, required, unproven
from gridmaint.report.indices import indices
from gridmaint.report.programme_page import in_order
from gridmaint.report.spreadsheet import Rows, Value
from gridmaint.report.text import gravity
from gridmaint.store.study import FinishedStudy
from gridmaint.store.summary import Summary

Row = dict[str, Value]


def study_sheets(study: FinishedStudy, findings: Findings, page: FirstPage) -> dict[str, Rows]:
    summary = study.summary
    return {
        "Answer": [{"Topic": topic, "Finding": text} for topic, text in _answer(summary, page) if text],
        **(
            _programme(summary, summary.programme, findings.catalogue)
            if summary.programme
            else {"Plan": list(_plan(summary, findings))}
        ),
        "Dates": list(_dates(summary)),
        "Indices": list(_indices(summary)),
        "Losses": list(_losses(summary, findings)),
        "Assumptions": list(_assumptions(study, findings.catalogue, page)),
        "Settings": [
            {"Setting": name, "Value": value if type(value) in (int, float) else str(value)}
            for name, value in flattened(summary.provenance.settings)
        ],
    }


def _answer(summary: Summary, page: FirstPage) -> Iterator[tuple[str, Value]]:
    yield "Study", summary.name
    yield "Run on", summary.provenance.run_date
    yield "Answer", page.headline
    yield from ((gravity(each), each.text) for each in (*page.warnings, *page.later_warnings))
    for panel in (*page.answer.benefits, page.answer.rivals, page.answer.scenarios):
        yield from ((f"{panel.heading}: {fact.topic}", fact.text) for fact in panel.facts)
        yield "Where the loss lies", panel.finding
        yield "Note", panel.note
    yield "How sure we are", page.assurance
    yield from ((check.verdict, check.detail) for check in page.checks)
    yield "What was left out", page.basis.left_out


def _job(summary: Summary, catalogue: Catalogue, key: str, action: str) -> Row:
    asset = catalogue.assets[catalogue.assets.with_key(key)]
    status = (
        "recommended"
        if is_recommended(summary) and key not in unproven(summary, catalogue)
        else "not recommended"
    )
    return {
        noun(summary).title(): asset.key,
        "Name": asset.title,
        "Kind": asset.kind,
        "Place": asset.place,
        "Work": action or "maintain",
        "Status": "required" if key in required(catalogue) else status,
    }


def _in_money(heading: str, summary: Summary) -> str:
    return f"{heading}, {summary.currency}" if summary.currency else heading


def _plan(summary: Summary, findings: Findings) -> Iterator[Row]:
    for column, line in findings.by_worth(summary):
        is_seen = summary.holdout.blackouts and column not in findings.unseen
        yield _job(summary, findings.catalogue, line.asset, line.action) | {
            _in_money("Cost", summary): line.cost,
            "Crew hours": line.crew_hours,
            "Risk it removes in the plan, %": line.reduction_added.scaled(100) if is_seen else None,
            "Risk it removes alone, %": line.reduction_alone.scaled(100) if is_seen else None,
        }


def _programme(summary: Summary, programme: ProgrammeResult, catalogue: Catalogue) -> dict[str, Rows]:
    cost, value, spend = (_in_money(each, summary) for each in ("Cost", "Net value", "Spend"))
    oldest = programme.comparisons.get("oldest_first")
    jobs: Rows = [
        {
            "Year": job.year,
            **_job(summary, catalogue, job.asset, job.action),
            cost: job.cost,
            "Crew hours": job.crew_hours,
            "Hours out": job.outage_hours,
            value: job.value,
            "Pays with a lost MWh above": job.break_even_per_mwh,
            "And below": job.pays_up_to_per_mwh,
            _in_money("A year’s delay costs", summary): job.delay_cost,
        }
        for job in in_order(programme)
    ]
    years: Rows = [
        {
            "Year": year.year,
            "Jobs": sum(job.year == year.year for job in programme.work),
            spend: year.spend,
            _in_money("Budget", summary): year.budget,
            "MWh lost, nothing done": year.before_mwh,
            "MWh lost, with the programme": year.after_mwh,
            "MWh lost, with oldest first": oldest.years[place].after_mwh if oldest else None,
            _in_money("Oldest first spends", summary): oldest.years[place].spend if oldest else None,
        }
        for place, year in enumerate(programme.years)
    ]
    budgets: Rows = [
        {
            _in_money("Budget a year", summary): point.budget,
            "Jobs": point.jobs,
            spend: point.spend,
            value: point.npv,
        }
        for point in programme.by_budget
    ]
    parts: dict[str, Value] = {
        "Lost load saved": programme.lost_load_saved,
        "Failure costs saved": programme.failure_costs_saved,
        "The work’s cost": -programme.cost,
        "Load lost to its outages": programme.outage_cost.scaled(-1),
        "Net value": programme.npv,
    }
    total: Rows = [{"Part": name, _in_money("Discounted", summary): part} for name, part in parts.items()]
    return {"Programme": jobs, "Value": total if jobs else [], "Years": years, "Budgets": budgets}


def _dates(summary: Summary) -> Iterator[Row]:
    if (schedule := summary.schedule) is None:
        return
    for job in schedule.jobs:
        yield {
            "Job": job.label,
            "Start": _time(job.start),
            "End": _time(job.end),
            "As in snapshot": None if job.start else job.snapshot,
            "Hours out": job.hours,
            "Its outage adds, MWh": job.added_mwh,
            "In an average window, MWh": job.average_mwh,
            "In the worst window, MWh": job.worst_mwh,
            "The work saves, MWh a year": job.saved_mwh,
        }
    for live in schedule.without_outage:
        yield {"Job": live.label, "Hours out": 0}


def _time(text: str | None) -> datetime | None:
    """On the clock of the year's tables, as a workbook knows no time zones."""
    return datetime.fromisoformat(text).replace(tzinfo=None) if text else None


def _indices(summary: Summary) -> Iterator[Row]:
    for index in indices(summary) if summary.holdout.blackouts else ():
        after = index.after if summary.assets else None
        yield {
            "Index": index.name,
            "Unit": index.unit,
            "Before": index.before,
            "After": after,
            "Meaning": index.meaning,
        }


def _losses(summary: Summary, findings: Findings) -> Iterator[Row]:
    """Each kind of row splits what the network loses."""
    causes = summary.year.by_cause if summary.year else {}
    parts = [("cause", CAUSE_NAMES[cause].name, lost) for cause, lost in causes.items()]
    if losers := findings.losers:
        parts += [("area", each.name, each.lost) for each in losers.by_area]
        parts += [("substation", each.name, each.lost) for each in losers.by_substation]
    for kind, name, lost in parts:
        after = lost.after_mwh if summary.assets else None
        yield {
            "By": kind,
            "Name": name,
            "MWh a year": lost.before_mwh,
            "After": after,
            "Draws": lost.blackouts,
        }


def _assumptions(study: FinishedStudy, catalogue: Catalogue, page: FirstPage) -> Iterator[Row]:
    guesses = page.basis.guesses
    for each in guesses:
        yield {"Topic": each.topic, "Assumption": each.text, "Source": each.mark}
    for topic, text in (
        ("Sources", page.basis.sources),
        *assumptions(study.summary, study.settings, catalogue),
        *(("Note", note) for note in study.summary.notes),
    ):
        if text and all(text != each.text for each in guesses):
            yield {"Topic": topic, "Assumption": text}
