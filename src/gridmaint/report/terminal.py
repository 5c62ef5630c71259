"""A study's result, in plain words for a terminal."""

import textwrap
from collections.abc import Mapping

from gridmaint.analysis.evaluation import Evaluation
from gridmaint.analysis.holdout import Holdout, YearEnergy
from gridmaint.analysis.programme.records import ProgrammeResult
from gridmaint.base.estimate import Estimate
from gridmaint.base.notices import gravest_first
from gridmaint.base.wording import counted, listing
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.report.amounts import RiskUnit, money, net_saving, payback, plan_cost, window, worth
from gridmaint.report.guesses import WAYS_OF_FAILING, Basis, basis_of
from gridmaint.report.headline import (
    is_recommended,
    noun,
    outages_outweigh,
    trimming,
    unproven,
    verdict_and_gain,
)
from gridmaint.report.indices import standard_indices, where_it_lies
from gridmaint.report.programme_page import in_order, programme_answer
from gridmaint.report.rivals import rivals
from gridmaint.report.text import gravity
from gridmaint.report.trust import assurance
from gridmaint.store.study import FinishedStudy, stored_samples
from gridmaint.store.summary import Summary

WIDTH = 100
UNPROVEN = " (not recommended: its gain cannot be told from nothing)"


def describe_study(study: FinishedStudy) -> str:
    summary, report = study.summary, study.folder / "report.html"
    catalogue = stored_samples(study).catalogue
    verdict, why = verdict_and_gain(summary, catalogue)
    heading = f"{summary.name}: {verdict[0].lower()}{verdict[1:]}"
    marks = dict.fromkeys(unproven(summary, catalogue) if is_recommended(summary) else (), UNPROVEN)
    warnings = [each for each in gravest_first(summary.notices) if each.severity != "note"]
    return "\n".join(
        [
            heading if is_recommended(summary) and not outages_outweigh(summary) else f"{heading}: {why}",
            *(
                _programme(summary, summary.programme, catalogue, marks)
                if summary.programme
                else _plan(study, marks)
            ),
            *([f"  HiGHS took over in {counted(summary.fallbacks, 'stage')}."] if summary.fallbacks else []),
            *_basis(basis_of(summary, study.settings, catalogue)),
            *(_wrapped(f"{gravity(each)}: {each.text}") for each in warnings),
            f"  Report: {report}" if report.exists() else f"  Results: {study.folder}",
        ]
    )


def _plan(study: FinishedStudy, marks: Mapping[str, str]) -> list[str]:
    summary = study.summary
    lines = [f"    {line.label}{marks.get(line.asset, '')}" for line in summary.maintained]
    if summary.rounds[-1].blackouts:
        lines += _figures(summary, summary.holdout, summary.year, plan_cost(summary), bool(summary.assets))
    if summary.assets:
        proof = (
            "proven best" if summary.proven_optimal else f"the best that `{study.settings.algorithm}` found"
        )
        lines.append(
            f"  The plan {'was trimmed from one that ' if summary.trimmed else ''}is {proof} on "
            f"{summary.samples:,} other draws ({counted(len(summary.rounds), 'round')})."
        )
    sentences = (assurance(summary), trimming(summary), where_it_lies(summary))
    lines += [_wrapped(sentence) for sentence in sentences if sentence]
    if summary.holdout.blackouts:
        lines += [*_schedule(summary), *_rivals(summary), *_scenarios(summary)]
    return lines


def _programme(
    summary: Summary, programme: ProgrammeResult, catalogue: Catalogue, marks: Mapping[str, str]
) -> list[str]:
    lines = [
        f"    Year {job.year}  {job.label}, for {money(job.cost, summary.currency)}, "
        f"worth {worth(job.value, summary)} net{marks.get(job.asset, '')}"
        for job in in_order(programme)
    ]
    answer = programme_answer(summary, programme, catalogue)
    for panel in (*answer.benefits, answer.rivals, answer.scenarios):
        if panel.facts:
            lines += [
                f"  {panel.heading}:",
                *(_wrapped(f"{fact.topic:<14} {fact.text}", 4, 19) for fact in panel.facts),
            ]
        lines += [_wrapped(text, 4) for text in (panel.finding, panel.note) if text]
    return [
        *lines,
        _interval(summary, summary.holdout.samples),
        _wrapped(assurance(summary)),
        *_schedule(summary),
    ]


def describe_evaluation(study: FinishedStudy, evaluation: Evaluation) -> str:
    size = (
        f", counting blackouts of {evaluation.threshold_mw:g} MW or more" if evaluation.threshold_mw else ""
    )
    summary = study.summary
    lines = [
        f"{summary.name}: with {counted(len(evaluation.maintained), noun(summary))} maintained{size}",
        *(f"    {label}" for label in evaluation.maintained),
    ]
    if evaluation.npv and summary.programme:
        years, ours = counted(len(summary.programme.years), "year"), worth(summary.programme.npv, summary)
        beside = f" (the study's programme: {ours})" * (
            evaluation.threshold_mw == study.settings.threshold_mw
        )
        lines += [
            f"  Net value    {worth(evaluation.npv, summary)} over {years}{beside}",
            "  In the first year:",
        ]
    has_plan = evaluation.npv is None or evaluation.risk_after != evaluation.risk_before
    lines += _figures(summary, evaluation, evaluation.year, evaluation.cost, has_plan)
    return "\n".join([*lines, *(_wrapped(f"Warning: {each}") for each in evaluation.warnings)])


def _figures(
    summary: Summary,
    measured: Holdout | Evaluation,
    year: YearEnergy | None,
    cost: float | None,
    has_plan: bool,
) -> list[str]:
    confidence = summary.confidence

    def risk(risk_mw: Estimate) -> str:
        text = RiskUnit.of(summary).text(risk_mw, confidence)
        if summary.draws_per_year:
            text += f" ({risk_mw.scaled(summary.draws_per_year).text(confidence)} MW a year)"
        return text

    rows = {"Risk before": risk(measured.risk_before)}
    if year:
        waiting, cascades = (each.text(confidence) for each in (year.waiting_mwh, year.cascades_mwh))
        rows["Risk before"] += f" ({waiting} waiting for repairs, {cascades} in cascades)"
    if has_plan:
        reduction = f"{measured.reduction.scaled(100).text(confidence)} %"
        rows["Risk after"] = risk(measured.risk_after)
        rows["Reduction"] = reduction if measured.helped_blackouts else "none seen"
        if year:
            rows["Saved"] = f"{year.saved_mwh.text(confidence)} MWh a year"
        if cost is not None:
            rows["Cost"] = money(cost, summary.currency)
        if year and summary.money and measured.reduction.interval(confidence)[0] > 0:
            saved = year.saved_mwh.scaled(summary.money.value_of_lost_load)
            rows["Saved"] += f", worth {worth(saved, summary)} a year"
            if cost is not None and not summary.programme:
                rows["Payback"] = payback(cost, saved, confidence)
    for index in standard_indices(year) if year else ():
        rows[index.name] = index.text(has_plan, confidence)
    return [
        *(_wrapped(f"{name:<12} {text}", 2, 15) for name, text in rows.items()),
        _interval(summary, measured.samples),
    ]


def _interval(summary: Summary, samples: int) -> str:
    return f"  ± gives a {100 * summary.confidence:g}% interval, from {samples:,} hold-out draws."


def _schedule(summary: Summary) -> list[str]:
    schedule, confidence = summary.schedule, summary.confidence
    if schedule is None or schedule.added_mwh is None or schedule.net_saved_mwh is None or not schedule.jobs:
        return []  # where nothing fits, a warning says why
    width = max(6, *(len(job.asset) for job in schedule.jobs))
    rows = [
        f"    {job.asset:<{width}} {window(job, summary)} adds {job.added_mwh.text(confidence)} MWh "
        f"(on average {job.average_mwh.text(confidence)})"
        for job in schedule.jobs
        if job.added_mwh
    ]
    if schedule.without_outage:
        rows.append(_wrapped(f"No outage for {listing(each.asset for each in schedule.without_outage)}.", 4))
    net = f"    Net of these, the work {net_saving(schedule.net_saved_mwh, confidence)} in its first year."
    return ["  Outages for the work:", *rows, net]


def _rivals(summary: Summary) -> list[str]:
    rows = [
        f"    {rival.name:<19} {_share(rival.result.reduction, summary)}, {rival.verdict(summary.confidence)}"
        + ("" if rival.result.within_limits else " (it breaks the limits)")
        for rival in rivals(summary)
    ]
    return ["  Other plans remove:", *rows] if rows else []


def _scenarios(summary: Summary) -> list[str]:
    if not summary.scenarios or not summary.assets:
        return []
    rows = [
        f"    {name:<19} {_share(each.reduction, summary)}, where its own plan "
        f"({listing(each.own_assets) or 'nothing'}) removes {_share(each.own_reduction, summary)}"
        for name, each in summary.scenarios.items()
    ]
    common = listing(summary.assets_in_every_scenario) or "nothing in common"
    return ["  In each scenario the plan removes:", *rows, f"    The scenarios all pick {common}."]


def _share(fraction: Estimate, summary: Summary) -> str:
    return f"{fraction.scaled(100).text(summary.confidence)} %"


def _basis(basis: Basis) -> list[str]:
    """A warning names the placeholders."""
    ways = [f"{each.topic}: {each.text}" for each in basis.guesses if each.topic in WAYS_OF_FAILING]
    return [_wrapped(text) for text in (*ways, basis.fitted, basis.left_out) if text]


def _wrapped(sentence: str, indent: int = 2, hanging: int = 4) -> str:
    """An arrow is more than some terminals can print."""
    text = sentence.replace("→", "to")
    return textwrap.fill(text, WIDTH, initial_indent=" " * indent, subsequent_indent=" " * hanging)
