"""Test the chosen plan, and its alternatives, on draws that played no part in choosing it."""

import math
from dataclasses import replace

import numpy as np

from gridmaint.analysis.alternatives import Alternatives, compare
from gridmaint.analysis.holdout import Comparison, Resimulation, Validation, measure_plan
from gridmaint.analysis.programme.choice import first_year
from gridmaint.analysis.programme.findings import ProgrammeFindings, Rivals
from gridmaint.analysis.rounds import Verdict
from gridmaint.base.arrays import Ints
from gridmaint.base.estimate import Estimate
from gridmaint.risk.agreement import agrees
from gridmaint.risk.matrices import Plan, RiskMatrices, reduction, risk_after, risk_before
from gridmaint.settings.study import Study
from gridmaint.steps.choose_plan import planner_of
from gridmaint.steps.credibility import regret_of
from gridmaint.store.layout import Layout, Stream
from gridmaint.store.matrices import read_matrices
from gridmaint.store.programme import held_out, horizon_sample, prices_key
from gridmaint.store.rounds import last_round
from gridmaint.store.samples import Samples


def run(layout: Layout, settings: Study) -> None:
    verdict = last_round(layout)
    samples, plan, full_plan = verdict.asked_samples, verdict.choice.columns, verdict.choice.full_plan
    sizes = sample_sizes(settings, verdict)
    stored = Samples.of(layout, sizes, verdict.resimulation_keys)
    catalogue, holdout = stored.catalogue, read_matrices(layout, "holdout", sizes["holdout"])
    others = Alternatives(
        catalogue, planner_of(settings, catalogue), read_matrices(layout, "cascades", samples), holdout, plan
    )
    regret, programme, own_plans, resimulation = verdict.regret, None, None, None
    ours = held_out(layout, settings, samples, verdict.choice)
    if settings.credibility.regret is None:
        regret = regret_of(settings, catalogue, plan, holdout, programme=ours)
    if ours:
        first = replace(horizon_sample(layout, settings, "cascades", samples), outages=ours.holdout.outages)
        rivals = Rivals.of(first, ours.jobs, settings.search_limit)
        programme = ProgrammeFindings(
            ours.holdout, ours.chosen, rivals, settings.credibility.confidence
        ).result(regret, prices_key(layout, settings, catalogue))
        own_plans = {name: first_year(first.catalogue, jobs) for name, jobs in rivals.by_scenario.items()}
    comparisons = {} if programme else dict(others.by_rule())
    if catalogue.users_plan is not None:
        comparisons["yours"] = _compare(
            stored, catalogue.candidates[plan], catalogue.users_plan, holdout.samples, settings.threshold_mw
        )
    if verdict.resimulation_keys:
        resimulated = stored.matrices("resimulation", sizes["resimulation"], [], settings.threshold_mw)
        resimulation = _check(resimulated, holdout, plan)
    Validation(
        holdout=measure_plan(holdout, plan),
        resimulation=resimulation,
        reduction_alone=[reduction(holdout, [column]) for column in plan],
        reduction_added=[
            reduction(holdout, plan, against=[other for other in plan if other != column]) for column in plan
        ],
        regret=regret,
        trimmed=None if full_plan is None else others.trimmed(full_plan, plan),
        cheaper=others.much_cheaper() if settings.maintenance.min_gain is None and not programme else None,
        year=stored.year(holdout, plan, catalogue.candidates[plan], settings.threshold_mw),
        scenarios=dict(others.by_scenario(own_plans)),
        comparisons=comparisons,
        fallbacks=sum(stored.fallbacks(stream, size) for stream, size in sizes.items()),
        programme=programme,
        notices=list(stored.sampler_notices()),
    ).write(layout.validation)


def sample_sizes(settings: Study, last: Verdict) -> dict[Stream, int]:
    """The draws of each stream that the answer rests on."""
    samples = last.asked_samples
    return {
        "cascades": samples,
        "holdout": settings.holdout_samples(samples),
        "resimulation": settings.resimulation_samples(samples) if last.resimulation_keys else 0,
    }


def _compare(stored: Samples, ours: Ints, theirs: Ints, samples: int, threshold_mw: float) -> Comparison:
    """The user's actions need not be candidates, so both plans get columns of their own."""
    actions = np.union1d(ours, theirs)
    holdout = stored.matrices("holdout", samples, actions, threshold_mw)
    plan, other = (np.searchsorted(actions, each).tolist() for each in (ours, theirs))
    return compare(stored.catalogue, actions, holdout, plan, other)


def _check(resimulated: RiskMatrices, holdout: RiskMatrices, plan: Plan) -> Resimulation:
    direct, reweighted = risk_before(resimulated), risk_after(holdout, plan)
    return Resimulation(
        samples=resimulated.samples,
        risk_after=direct,
        difference=Estimate(direct.mean - reweighted.mean, math.hypot(direct.stderr, reweighted.stderr)),
        agrees=agrees(resimulated, holdout, plan),
    )
