"""A study's result, and its progress, in plain words for a terminal."""

import textwrap
from collections.abc import Iterable

from gridmaint.base.estimate import Estimate
from gridmaint.base.wording import counted
from gridmaint.settings.study import Credibility
from gridmaint.store.holdout import Holdout
from gridmaint.store.rounds import Verdict
from gridmaint.store.study import Evaluation, FinishedStudy

WIDTH = 100


def describe_study(study: FinishedStudy) -> str:
    summary, report = study.summary, study.folder / "report.html"
    if summary.plan:
        heading = f"maintain {counted(len(summary.plan), 'component')}"
    elif not summary.candidates:
        heading = "nothing to maintain, as there are no candidates"
    elif not summary.rounds[-1].blackouts:
        heading = "nothing to maintain, as no blackouts occurred"
    else:
        heading = "nothing to maintain, as no action within the limits lowers the risk"
    lines = [f"{summary.name}: {heading}", *(f"    {line.label}" for line in summary.maintained)]
    if summary.rounds[-1].blackouts:
        lines += _figures(summary.holdout, summary.confidence, summary.draws_per_year, bool(summary.plan))
    if summary.plan:
        proof = (
            "proven best" if summary.proven_optimal else f"the best that `{study.settings.algorithm}` found"
        )
        lines.append(
            f"  The plan is {proof} on {summary.samples:,} other draws "
            f"({counted(len(summary.rounds), 'round')})."
        )
    if summary.fallbacks:
        lines.append(f"  HiGHS took over in {counted(summary.fallbacks, 'stage')}.")
    return "\n".join(
        [
            *lines,
            *_warnings(summary.warnings),
            f"  Report: {report}" if report.exists() else f"  Results: {study.folder}",
        ]
    )


def describe_evaluation(study: FinishedStudy, evaluation: Evaluation) -> str:
    size = (
        f", counting blackouts of {evaluation.threshold_mw:g} MW or more" if evaluation.threshold_mw else ""
    )
    return "\n".join(
        [
            f"{study.summary.name}: with {counted(len(evaluation.maintained), 'component')} maintained{size}",
            *(f"    {label}" for label in evaluation.maintained),
            *_figures(evaluation, study.summary.confidence, study.summary.draws_per_year, has_plan=True),
            *_warnings(evaluation.warnings),
        ]
    )


def describe_round(index: int, verdict: Verdict, target: Credibility) -> str:
    last = verdict.round
    error = "unknown" if last.relative_error is None else f"{last.relative_error:.1%}"
    errors = f"error {error} (target {100 * target.error:g}%)"
    if last.reduction_error is not None and target.reduction_error is not None:
        errors += f", reduction's error {last.reduction_error:.1%} (target {100 * target.reduction_error:g}%)"
    if verdict.next_samples:
        outcome = f"drawing up to {verdict.next_samples:,}"
    else:
        outcome = "converged" if verdict.converged else "not converged, and out of draws"
    return (
        f"round {index + 1}: {last.samples:,} draws, {counted(last.blackouts, 'blackout')}, {errors}; "
        f"{outcome}"
    )


def _figures(
    measured: Holdout | Evaluation, confidence: float, draws_per_year: float | None, has_plan: bool
) -> list[str]:
    def risk(estimate: Estimate) -> str:
        yearly = f" ({estimate.scaled(draws_per_year).text(confidence)} MW a year)" if draws_per_year else ""
        return f"{estimate.text(confidence)} MW per draw{yearly}"

    lines = [f"  Risk before  {risk(measured.risk_before)}"]
    if has_plan:
        lines.append(f"  Risk after   {risk(measured.risk_after)}")
        reduction = f"{measured.reduction.scaled(100).text(confidence)} %"
        lines.append(f"  Reduction    {reduction if measured.helped_blackouts else 'none seen'}")
    return [*lines, f"  ± gives a {100 * confidence:g}% interval, from {measured.samples:,} hold-out draws."]


def _warnings(sentences: Iterable[str]) -> list[str]:
    return [
        textwrap.fill(each, WIDTH, initial_indent="  Warning: ", subsequent_indent="    ")
        for each in sentences
    ]
