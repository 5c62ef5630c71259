"""Gather what the steps found into summary.json and plan.csv."""

import math
import platform
from datetime import date
from importlib.metadata import version
from typing import Any

from gridmaint.analysis.bootstrap import Bootstrap
from gridmaint.analysis.holdout import Validation, measure_money
from gridmaint.analysis.notices import study_notices
from gridmaint.analysis.plans import action_names
from gridmaint.base.estimate import Estimate
from gridmaint.base.notices import gravest_first, note_texts, warning_texts
from gridmaint.files.tables import write_csv
from gridmaint.grid.labels import branch_index
from gridmaint.grid.model import Grid
from gridmaint.inputs.catalogue import Catalogue, GridCatalogue, PointCatalogue
from gridmaint.risk.credibility import Regret
from gridmaint.settings.study import Study
from gridmaint.steps.validate import sample_sizes
from gridmaint.store.layout import Layout
from gridmaint.store.programme import write_programme_table
from gridmaint.store.rounds import read_verdicts
from gridmaint.store.samples import Samples
from gridmaint.store.schedule import read_schedule
from gridmaint.store.summary import GridSize, Maintained, Provenance, Summary

PACKAGES = ("gridmaint", "numpy", "scipy", "numba", "highspy", "pyarrow", "pypower", "snakemake")
PLAN_COLUMNS = (
    "branch", "transformer", "from_bus", "to_bus", "circuit", "name", "action", "cost", "crew_hours",
    "reduction_alone", "reduction_alone_stderr", "reduction_added", "reduction_added_stderr", "picked_share",
    "asset", "kind",
)  # fmt: skip


def run(layout: Layout, settings: Study) -> None:
    summary, catalogue = _summarise(layout, settings)
    rows = [_plan_row(catalogue, line) for line in summary.maintained]
    write_csv(layout.draft / "plan.csv", PLAN_COLUMNS, rows)
    if summary.programme:
        write_programme_table(layout.draft / "programme.csv", summary.programme.jobs)
    summary.write(layout.draft / "summary.json")


def _summarise(layout: Layout, settings: Study) -> tuple[Summary, Catalogue]:
    verdicts = read_verdicts(layout)
    verdict = verdicts[-1]
    validation, bootstrap = Validation.read(layout.validation), Bootstrap.read(layout.bootstrap)
    stored = Samples.of(layout, sample_sizes(settings, verdict), verdict.resimulation_keys)
    catalogue, last = stored.catalogue, verdict.round
    actions = catalogue.candidates[verdict.choice.columns]
    regret = validation.regret or Regret(share=0.0, most_mw=0.0)  # the limits leave no other plan
    cost, schedule = catalogue.cost(actions), read_schedule(layout)
    value_of_lost_load = settings.year.value_of_lost_load if settings.year else None
    to_pay_back = None if validation.programme else cost  # a programme has its value instead
    own_plans = [set(each.own_assets) for each in validation.scenarios.values()]
    common = sorted(map(catalogue.assets.with_key, set.intersection(*own_plans))) if own_plans else []
    in_every_scenario = [catalogue.assets[number] for number in common]
    of_dates = schedule.notices if schedule else ()
    notices = gravest_first([*study_notices(settings, catalogue, verdict, validation), *of_dates])
    grid = catalogue.grid if isinstance(catalogue, GridCatalogue) else None
    summary = Summary(
        name=layout.folder.name,
        grid=_size_of(grid) if grid else None,
        samples=last.samples,
        converged=verdict.converged,
        relative_error=last.relative_error,
        confidence=settings.credibility.confidence,
        risk_before=verdict.risk_before,
        risk_after=Estimate(last.risk, last.risk_stderr),
        candidates=len(set(catalogue.choices.asset.tolist())),
        plan=last.plan,
        assets=last.assets,
        maintained=_plan_lines(catalogue, actions.tolist(), validation, bootstrap),
        plans_evaluated=verdict.choice.plans_evaluated,
        proven_optimal=verdict.choice.proven_optimal,
        gap_mw=verdict.choice.gap_mw,
        rounds=[each.round for each in verdicts],
        holdout=validation.holdout,
        resimulation=validation.resimulation,
        firmness=bootstrap,
        draws_per_year=catalogue.draws_per_year if isinstance(catalogue, PointCatalogue) else None,
        fallbacks=validation.fallbacks,
        warnings=list(warning_texts(notices)),
        notes=list(note_texts(notices)),
        notices=notices,
        provenance=Provenance(
            settings=settings.model_dump(mode="json"),
            derived_settings=catalogue.derived_settings,
            input_hashes=catalogue.input_hashes,
            versions={"python": platform.python_version()} | {name: version(name) for name in PACKAGES},
            sample_key=" ".join(dict.fromkeys(layout.sample_keys)),
            study_key=layout.study_key,
            round_seconds=[each.seconds for each in verdicts],
            files=stored.files,
            grid_name=grid.name if grid else "",
            run_date=date.today(),
        ),
        regret=regret.share,
        regret_mw=regret.most_mw,
        cost=cost,
        currency=catalogue.currency,
        trimmed=validation.trimmed,
        year=validation.year,
        money=measure_money(
            validation.year, value_of_lost_load, to_pay_back, settings.credibility.confidence
        ),
        scenarios=validation.scenarios,
        picked_in_every_scenario=[each.branch for each in in_every_scenario if each.branch is not None],
        assets_in_every_scenario=[each.key for each in in_every_scenario],
        comparisons=validation.comparisons,
        schedule=schedule,
        programme=validation.programme,
    )
    return summary, catalogue


def _size_of(grid: Grid) -> GridSize:
    transformers = int(grid.branches.is_transformer.sum())
    return GridSize(
        buses=len(grid.buses),
        lines=len(grid.branches) - transformers,
        transformers=transformers,
        demand_mw=round(float(grid.buses.demand_mw.sum()), 6),
    )


def _plan_lines(
    catalogue: Catalogue, plan: list[int], validation: Validation, bootstrap: Bootstrap
) -> list[Maintained]:
    actions, share = catalogue.actions, {pick.label: pick.share for pick in bootstrap.picks}
    return [
        Maintained(
            **action_names(catalogue, action),
            cost=None if math.isnan(actions.cost[action]) else actions.cost[action],
            crew_hours=None if math.isnan(actions.crew_hours[action]) else actions.crew_hours[action],
            reduction_alone=alone,
            reduction_added=added,
            picked_share=share.get(catalogue.label(action), 0.0) if bootstrap.resamples else None,
        )
        for action, alone, added in zip(
            plan, validation.reduction_alone, validation.reduction_added, strict=True
        )
    ]


def _plan_row(catalogue: Catalogue, line: Maintained) -> list[Any]:
    asset = catalogue.assets[catalogue.assets.with_key(line.asset)]
    place: list[Any] = [None] * 4
    if isinstance(catalogue, GridCatalogue) and len(asset.branches) == 1:
        grid, index = catalogue.grid, branch_index(catalogue.grid, asset.branches[0])
        branches, ordinal = grid.branches, grid.branches.transformer_ordinal[index]
        buses = grid.buses.number[[branches.from_index[index], branches.to_index[index]]].tolist()
        place = [f"T{ordinal}" if ordinal else None, *buses, branches.circuit[index]]
    estimates = [
        round(value, 6)
        for each in (line.reduction_alone, line.reduction_added)
        for value in (each.mean, each.stderr)
    ]
    return [
        line.branch,
        *place,
        asset.name,
        line.action,
        line.cost,
        line.crew_hours,
        *estimates,
        line.picked_share,
        asset.key,
        asset.kind,
    ]
