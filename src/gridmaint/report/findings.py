"""All that the report works out from a finished study's stored cascades, beyond its summary."""

from dataclasses import dataclass, field, replace

import numpy as np

from gridmaint.analysis import curves, sizes
from gridmaint.analysis.curves import Single, Step
from gridmaint.analysis.losses import blackouts_by_size, counted_rows, leading_pairs
from gridmaint.analysis.sizes import Blackouts, Exceedance
from gridmaint.analysis.stories import Account, TableDraw, account_for, averted_draws
from gridmaint.analysis.substations import WhoLoses, who_loses
from gridmaint.inputs.catalogue import Catalogue, TableCatalogue, YearCatalogue
from gridmaint.report.breakdown import Breakdown, break_down
from gridmaint.report.workers import processes
from gridmaint.risk.matrices import Plan, RiskMatrices
from gridmaint.settings.year import HOURS_PER_YEAR
from gridmaint.store.samples import Samples
from gridmaint.store.study import FinishedStudy, stored_samples
from gridmaint.store.summary import Maintained, Summary

CURVE_SHARE = 0.1  # of the study's search limit, for each curve: its points need good plans more than proofs


@dataclass(frozen=True)
class Findings:
    """Plans are columns of the study's matrices. What does not apply to a study is empty."""

    catalogue: Catalogue
    plan: list[int]  # in the order of the summary's `maintained`
    ranking: list[Single] = field(default_factory=list)
    unseen: frozenset[int] = frozenset()  # of the plan and the ranking
    by_count: list[Step] = field(default_factory=list)
    by_budget: list[Step] = field(default_factory=list)
    draws_per_year: float | None = None  # what turns the sizes' chances into blackouts a year
    size_curve: list[Exceedance] = field(default_factory=list)
    size_table: list[Exceedance] = field(default_factory=list)
    year: Breakdown | None = None
    losers: WhoLoses | None = None
    accounts: dict[int, Account] = field(default_factory=dict)  # in the weightiest scenario
    table_draws: dict[int, list[TableDraw]] = field(default_factory=dict)

    def by_worth(self, summary: Summary) -> list[tuple[int, Maintained]]:
        """The plan's columns and lines, from the one that the plan would miss most."""
        lines = zip(self.plan, summary.maintained, strict=True)
        return sorted(lines, key=lambda pair: -pair[1].reduction_added.mean)

    def cost(self, plan: Plan) -> float:
        return float(self.catalogue.choices.cost[list(plan)].sum())


def examine(study: FinishedStudy, workers: int = 1) -> Findings:
    summary, threshold_mw, stored = study.summary, study.settings.threshold_mw, stored_samples(study)
    catalogue = stored.catalogue
    plan = [column_of(catalogue, line.asset, line.action) for line in summary.maintained]
    if not summary.holdout.blackouts:
        return Findings(catalogue, plan)

    with processes(min(workers - 1, 1)) as start:
        sample = (summary.samples, catalogue.candidates, threshold_mw)
        has_curves = summary.candidates and summary.rounds[-1].blackouts and summary.programme is None
        choosing = start(stored.matrices, "cascades", *sample) if has_curves else None
        holdout = stored.matrices("holdout", summary.holdout.samples, catalogue.candidates, threshold_mw)
        if choosing is None:
            return replace(_blackouts(study, stored, holdout, plan), unseen=curves.unseen(holdout, plan))
        matrices, search_limit = choosing(), int(CURVE_SHARE * study.settings.search_limit)
        given = matrices, holdout, catalogue.choices, plan, search_limit
        counted = start(curves.against_count, *given)
        findings, ranking = _blackouts(study, stored, holdout, plan), curves.ranking(matrices, holdout, plan)
        by_budget = curves.against_budget(*given) if catalogue.is_costed else []
        by_count = counted()
    return replace(
        findings,
        ranking=ranking,
        unseen=curves.unseen(holdout, [*plan, *(single.column for single in ranking)]),
        by_count=by_count if len(by_count) > 1 else [],
        by_budget=by_budget if len(by_budget) > 1 else [],
    )


def _blackouts(study: FinishedStudy, stored: Samples, holdout: RiskMatrices, plan: list[int]) -> Findings:
    """All the findings that need no search."""
    summary, threshold_mw, catalogue = study.summary, study.settings.threshold_mw, stored.catalogue
    accounts, table_draws = {}, {}
    if isinstance(catalogue, TableCatalogue):
        table_draws = {column: averted_draws(holdout, column) for column in plan}
    elif plan:
        asset_of = dict(zip(plan, catalogue.choices.asset[plan].tolist(), strict=True))
        own, samples, scenario = holdout, holdout.samples, catalogue.heaviest
        if len(catalogue.scenarios) > 1 or holdout.summed_rows:
            own = stored.scenario_matrices("holdout", samples, catalogue.candidates, threshold_mw, scenario)
        if len(own.loss_mw):
            accounts = account_for(
                lambda: stored.paths("holdout", samples, scenario), own, asset_of, threshold_mw
            )
    year, blackouts = (
        _year(stored, catalogue, summary, plan, threshold_mw)
        if isinstance(catalogue, YearCatalogue)
        else (None, Blackouts.of(holdout, plan))
    )
    size_curve, size_table = _sizes(blackouts, threshold_mw)
    return Findings(
        catalogue,
        plan,
        draws_per_year=HOURS_PER_YEAR if summary.year else summary.draws_per_year,
        size_curve=size_curve,
        size_table=size_table,
        year=year,
        losers=_losers(study, stored, plan),
        accounts=accounts,
        table_draws=table_draws,
    )


def column_of(catalogue: Catalogue, key: str, action: str) -> int:
    own = np.flatnonzero(catalogue.choices.asset == catalogue.assets.with_key(key)).tolist()
    return next(column for column in own if catalogue.actions.name[catalogue.candidates[column]] == action)


def _year(
    stored: Samples, catalogue: YearCatalogue, summary: Summary, plan: Plan, threshold_mw: float
) -> tuple[Breakdown, Blackouts]:
    samples, actions = summary.holdout.samples, np.sort(catalogue.candidates[list(plan)])
    pairs = leading_pairs(counted_rows(catalogue, stored.batches("cascades", summary.samples), threshold_mw))
    holdout = counted_rows(catalogue, stored.batches("holdout", samples), threshold_mw)
    by_size = blackouts_by_size(catalogue, stored.batches("holdout", samples), samples, actions, threshold_mw)
    return break_down(catalogue, holdout, samples, actions, pairs), by_size


def _losers(study: FinishedStudy, stored: Samples, plan: Plan) -> WhoLoses | None:
    """The rows of format 2 count some losses twice, which no bus can be charged with."""
    summary, settings, catalogue = study.summary, study.settings, stored.catalogue
    if not isinstance(catalogue, YearCatalogue) or summary.year is None or not summary.year.by_cause:
        return None
    samples, actions = summary.holdout.samples, np.sort(catalogue.candidates[list(plan)])
    holdout = counted_rows(catalogue, stored.batches("holdout", samples), settings.threshold_mw)
    models = [sampler.model for sampler in stored.year_samplers]
    return who_loses(models, holdout, samples, actions, summary.year.before_mwh.mean, settings.sampling.seed)


def _sizes(blackouts: Blackouts, threshold_mw: float) -> tuple[list[Exceedance], list[Exceedance]]:
    """A curve and a table. A year may lose energy with no cascade at all."""
    if not len(loss_mw := blackouts.loss_mw):
        return [], []
    table_mw = [threshold_mw, *sizes.round_sizes_mw(loss_mw)]
    points = sizes.exceedance(blackouts, [*table_mw, *sizes.curve_sizes_mw(loss_mw)])
    return points[len(table_mw) :], points[: len(table_mw)]
