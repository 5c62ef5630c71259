"""A study's report.html and its figures."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from gridmaint.base.estimate import Estimate
from gridmaint.grid.labels import branch_index
from gridmaint.report import charts, maps
from gridmaint.report.assumptions import assumptions, flattened
from gridmaint.report.figures import remove_figures, save_figure, style
from gridmaint.report.findings import Findings, examine, uncosted
from gridmaint.report.names import Names
from gridmaint.report.page import write_page
from gridmaint.report.trust import CALIBRATED_CASES, checks
from gridmaint.risk.credibility import FEWEST_BLACKOUTS
from gridmaint.store.layout import FIGURES
from gridmaint.store.study import FinishedStudy
from gridmaint.store.summary import Maintained


def write_report(study: FinishedStudy) -> None:
    """Write report.html and figures/ in the study's folder, from its stored results alone."""
    summary, settings, folder = study.summary, study.settings, study.folder / "figures"
    findings = examine(study)
    names = Names(findings.catalogue)
    ranked = _ranked(study, findings, names)
    with style():
        pictures = {
            name: save_figure(figure, folder, name) for name, figure in _figures(study, findings, ranked)
        }
    write_page(
        study.folder / "report.html",
        "study.html",
        confidence=summary.confidence,
        summary=summary,
        settings=settings,
        findings=findings,
        names=names,
        pictures=pictures,
        lines=_by_worth(study, findings),
        ranked=ranked,
        round_risks=[Estimate(each.risk, each.risk_stderr) for each in summary.rounds],
        checks=checks(summary, settings),
        assumptions=list(assumptions(summary, settings, findings.catalogue)),
        all_settings=list(flattened(summary.provenance.settings)),
        uncosted=uncosted(findings.catalogue),
        is_calibrated=settings.case in CALIBRATED_CASES,
        fewest_blackouts=FEWEST_BLACKOUTS,
        fewest_for_band=charts.FEWEST_FOR_BAND,
        most_labels=maps.MOST_LABELS,
        most_close_ups=maps.MOST_CLOSE_UPS,
    )
    remove_figures(folder, set(FIGURES) - set(pictures))


def _by_worth(study: FinishedStudy, findings: Findings) -> list[tuple[int, Maintained]]:
    """The plan's columns and lines, from the one that the plan would miss most."""
    lines = zip(findings.plan, study.summary.maintained, strict=True)
    return sorted(lines, key=lambda pair: -pair[1].reduction_added.mean)


def _ranked(study: FinishedStudy, findings: Findings, names: Names) -> list[charts.Ranked]:
    firmness = study.summary.firmness
    share = {pick.label: pick.share for pick in firmness.picks}
    return [
        charts.Ranked(
            name=names.short(single.column),
            reduction=single.reduction,
            in_plan=single.column in findings.plan,
            picked_share=share.get(names.label(single.column), 0.0) if firmness.resamples else None,
        )
        for single in findings.ranking
    ]


def _figures(
    study: FinishedStudy, findings: Findings, ranked: list[charts.Ranked]
) -> Iterator[tuple[str, Figure]]:
    """Each of `FIGURES` that applies to this study."""
    summary, catalogue, plan = study.summary, findings.catalogue, findings.plan
    confidence, reduction = summary.confidence, summary.holdout.reduction
    if ranked:
        yield "ranking", charts.ranking_chart(ranked, "Branch" if summary.grid else "Component", confidence)
    if findings.by_count:
        label = "Most components that may be maintained"
        yield (
            "risk_by_count",
            charts.limit_chart(findings.by_count, (len(plan), reduction), label, confidence),
        )
    if findings.by_budget:
        budget = catalogue.choices.budget
        chosen = findings.cost(plan) if budget is None else budget, reduction
        label = "Budget (in the unit of the costs)"
        yield "risk_by_budget", charts.limit_chart(findings.by_budget, chosen, label, confidence)
    if findings.size_curve:
        yield (
            "exceedance",
            charts.exceedance_chart(findings.size_curve, bool(plan), summary.draws_per_year, confidence),
        )
    if summary.rounds[-1].blackouts:
        yield "convergence", charts.convergence_chart(summary, study.settings.credibility.error)
    if catalogue.grid is not None:
        branches = [branch_index(catalogue.grid, line.branch) for _, line in _by_worth(study, findings)]
        yield "grid", maps.grid_map(catalogue.grid, branches)
        if branches and len(catalogue.grid.buses) > maps.MOST_NUMBERED_BUSES:
            yield "close_ups", maps.close_ups(catalogue.grid, branches)
