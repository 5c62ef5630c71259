"""A study's result, and its progress, in plain words for a terminal."""

import textwrap

from gridmaint.analysis.evaluation import Evaluation
from gridmaint.analysis.holdout import Holdout, YearEnergy
from gridmaint.base.estimate import Estimate
from gridmaint.base.notices import gravest_first
from gridmaint.base.wording import counted, listing
from gridmaint.report.amounts import RiskUnit, money, net_saving, payback, plan_cost, window
from gridmaint.report.guesses import WAYS_OF_FAILING, Basis, basis_of
from gridmaint.report.headline import is_recommended, noun, trimming, unproven, verdict_and_gain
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
    (verdict, why), doubted = verdict_and_gain(summary, catalogue), unproven(summary, catalogue)
    heading = f"{summary.name}: {verdict[0].lower()}{verdict[1:]}"
    lines = [
        heading if is_recommended(summary) else f"{heading}: {why}",
        *(f"    {line.label}{UNPROVEN * (line.asset in doubted)}" for line in summary.maintained),
    ]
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
    lines += [_wrapped(sentence) for sentence in (assurance(summary), trimming(summary)) if sentence]
    if summary.holdout.blackouts:
        lines += [*_schedule(summary), *_rivals(summary), *_scenarios(summary)]
    if summary.fallbacks:
        lines.append(f"  HiGHS took over in {counted(summary.fallbacks, 'stage')}.")
    return "\n".join(
        [
            *lines,
            *_basis(basis_of(summary, study.settings, catalogue)),
            *(
                _wrapped(f"{gravity(each)}: {each.text}")
                for each in gravest_first(summary.notices)
                if each.severity != "note"
            ),
            f"  Report: {report}" if report.exists() else f"  Results: {study.folder}",
        ]
    )


def describe_evaluation(study: FinishedStudy, evaluation: Evaluation) -> str:
    size = (
        f", counting blackouts of {evaluation.threshold_mw:g} MW or more" if evaluation.threshold_mw else ""
    )
    assets = counted(len(evaluation.maintained), noun(study.summary))
    return "\n".join(
        [
            f"{study.summary.name}: with {assets} maintained{size}",
            *(f"    {label}" for label in evaluation.maintained),
            *_figures(study.summary, evaluation, evaluation.year, evaluation.cost, has_plan=True),
            *(_wrapped(f"Warning: {each}") for each in evaluation.warnings),
        ]
    )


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
            worth = year.saved_mwh.scaled(summary.money.value_of_lost_load)
            rows["Saved"] += f", worth {money(worth.text(confidence), summary.currency)} a year"
            if cost is not None:
                rows["Payback"] = payback(cost, worth, confidence)
    return [
        *(f"  {name:<12} {text}" for name, text in rows.items()),
        f"  ± gives a {100 * confidence:g}% interval, from {measured.samples:,} hold-out draws.",
    ]


def _schedule(summary: Summary) -> list[str]:
    schedule, confidence = summary.schedule, summary.confidence
    if schedule is None or schedule.added_mwh is None or schedule.net_saved_mwh is None or not schedule.jobs:
        return []  # where nothing fits, a warning says why
    rows = [
        f"    {job.asset:<6} {window(job, summary)} adds {job.added_mwh.text(confidence)} MWh "
        f"(on average {job.average_mwh.text(confidence)})"
        for job in schedule.jobs
        if job.added_mwh
    ]
    net = f"    Net of these, the plan {net_saving(schedule.net_saved_mwh, confidence)} in its first year."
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


def _wrapped(sentence: str) -> str:
    return textwrap.fill(sentence, WIDTH, initial_indent="  ", subsequent_indent="    ")
