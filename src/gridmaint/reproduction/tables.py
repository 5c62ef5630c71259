"""A CSV file for each experiment. Columns that start with `paper_` hold the published value, if any."""

from collections.abc import Iterator
from typing import Any

from gridmaint.base.estimate import Estimate
from gridmaint.files.tables import write_csv
from gridmaint.reproduction import published
from gridmaint.reproduction.experiments import design
from gridmaint.reproduction.experiments.records import Ieee57, Ieee300, PlanRanking, ProcedureRound, Setup
from gridmaint.reproduction.layout import Folder
from gridmaint.reproduction.verdicts import Claim
from gridmaint.reproduction.wording import plan_name

CsvRow = dict[str, Any]


def write_tables(folder: Folder, ieee57: Ieee57, ieee300: Ieee300, claims: dict[str, list[Claim]]) -> None:
    tables = {
        "claims": ({"grid": grid} | vars(claim) for grid, each in claims.items() for claim in each),
        "reweighting": _reweighting(ieee57),
        "bound_width": _bound_width(ieee57),
        "singles": _rankings(ieee57, ieee57.singles, published.SINGLES, with_sums=False),
        "sets_of_four": _rankings(ieee57, ieee57.sets, published.SETS, with_sums=True),
        "algorithms": _algorithms(ieee57),
        "rounds": _rounds(ieee300),
        "times": _times(ieee300),
    }
    for name, rows in tables.items():
        flat = [dict(_cells(row)) for row in rows]
        write_csv(folder.table(name), list(flat[0]), [list(row.values()) for row in flat])


def _cells(row: CsvRow) -> Iterator[tuple[str, Any]]:
    """An estimate takes two columns."""
    for name, value in row.items():
        if isinstance(value, Estimate):
            yield from _cells({name: value.mean, f"{name}_stderr": value.stderr})
        else:
            yield name, float(f"{value:.7g}") if isinstance(value, float) else value


def _plan(setup: Setup, plan: list[int]) -> CsvRow:
    return {"transformers": plan_name(plan), "branches": " ".join(map(str, setup.branches_of(plan)))}


def _reweighting(record: Ieee57) -> Iterator[CsvRow]:
    for each in record.comparisons:
        row = {"samples": each.samples, "threshold_mw": design.COMPARISON_THRESHOLD_MW}
        yield (
            row
            | _plan(record.setup, record.random_plan)
            | {
                "blackouts": each.blackouts,
                "unmaintained_mw": each.unmaintained,
                "reweighted_mw": each.reweighted,
                "resampled_mw": each.resampled,
            }
        )


def _bound_width(record: Ieee57) -> Iterator[CsvRow]:
    for each in record.comparisons:
        lower_mw, upper_mw = each.reweighted.interval(design.COMPARISON_CONFIDENCE)
        yield {
            "samples": each.samples,
            "confidence": design.COMPARISON_CONFIDENCE,
            "lower_mw": lower_mw,
            "upper_mw": upper_mw,
            "relative_width": each.relative_width,
        }


def _rankings(
    record: Ieee57,
    rankings: list[PlanRanking],
    paper: dict[float, published.PaperRanking],
    *,
    with_sums: bool,
) -> Iterator[CsvRow]:
    for ranking in rankings:
        table = paper.get(ranking.threshold_mw)
        for rank, ours in [*enumerate(ranking.plans, start=1), (None, ranking.mean)]:
            theirs = table.find(ours.plan) if table else None
            row: CsvRow = {"threshold_mw": ranking.threshold_mw, "samples": record.samples, "rank": rank}
            row |= _plan(record.setup, ours.plan) if rank else {"transformers": "mean", "branches": None}
            row |= {
                "risk_mw": ours.risk,
                "in_sample_reduction": ours.reduction,
                "share_of_best": ours.share_of_best,
                "paper_risk_mw": theirs and theirs.risk,
                "paper_reduction": theirs and theirs.reduction,
            }
            sums = {
                "sum_of_singles": ours.sum_of_singles,
                "share_of_sum": ours.share_of_sum,
                "paper_sum_of_singles": theirs and theirs.sum_of_singles,
            }
            yield row | sums if with_sums else row


def _algorithms(record: Ieee57) -> Iterator[CsvRow]:
    for ours in record.searches:
        theirs = published.SEARCHES.get((ours.threshold_mw, ours.algorithm, ours.shortlist))
        yield {
            "threshold_mw": ours.threshold_mw,
            "samples": record.search_samples,
            "algorithm": ours.algorithm,
            "shortlist": ours.shortlist,
            **_plan(record.setup, ours.plan),
            "in_sample_reduction": ours.reduction,
            "plans_evaluated": ours.plans_evaluated,
            "paper_transformers": theirs and plan_name(theirs.plan),
            "paper_reduction": theirs and theirs.reduction,
            "paper_plans_evaluated": theirs and theirs.plans_evaluated,
        }


def _paired_steps(record: Ieee300) -> Iterator[tuple[CsvRow, ProcedureRound, published.PaperRound | None]]:
    for procedure in record.procedures:
        theirs = dict(enumerate(published.STEPS[procedure.algorithm], start=1))
        for number, ours in enumerate(procedure.steps, start=1):
            row = {"algorithm": procedure.algorithm, "round": number, "samples": ours.samples}
            yield row, ours, theirs.get(number)


def _rounds(record: Ieee300) -> Iterator[CsvRow]:
    for row, ours, theirs in _paired_steps(record):
        yield {
            **row,
            **_plan(record.setup, ours.plan),
            "in_sample_risk_mw": ours.risk,
            "relative_error": ours.relative_error,
            "in_sample_reduction": ours.reduction,
            "holdout_reduction": ours.holdout_reduction,
            "paper_samples": theirs and theirs.samples,
            "paper_transformers": theirs and plan_name(theirs.plan),
            "paper_risk_mw": theirs and theirs.risk,
            "paper_relative_error": theirs and theirs.relative_error,
        }


def _times(record: Ieee300) -> Iterator[CsvRow]:
    for row, ours, theirs in _paired_steps(record):
        minutes = theirs.minutes._asdict() if theirs else {}
        yield {
            **row,
            "plans_evaluated": ours.plans_evaluated,
            **{f"{task}_seconds": seconds for task, seconds in ours.seconds},
            **{f"paper_{task}_minutes": minutes.get(task) for task, _ in ours.seconds},
        }
