"""Test the chosen plan on draws that played no part in choosing it."""

import math

from gridmaint.base.estimate import Estimate
from gridmaint.risk.credibility import FEWEST_BLACKOUTS
from gridmaint.risk.matrices import RiskMatrices, reduction, risk_before
from gridmaint.settings.study import Study
from gridmaint.store.holdout import Holdout, Resimulation, Validation, measure_plan
from gridmaint.store.layout import Layout
from gridmaint.store.matrices import read_matrices
from gridmaint.store.rounds import last_round
from gridmaint.store.samples import Samples

DISAGREEMENT_STDERRS = 3.0


def run(layout: Layout, settings: Study) -> None:
    verdict = last_round(layout)
    samples = verdict.asked_samples
    matrices, plan = (
        read_matrices(layout, "holdout", settings.holdout_samples(samples)),
        verdict.choice.columns,
    )
    holdout, resimulation = measure_plan(matrices, plan), None
    if verdict.resimulation_keys:
        size = settings.resimulation_samples(samples)
        stored = Samples.of(layout, {"resimulation": size}, verdict.resimulation_keys)
        resimulation = _compare(stored.matrices("resimulation", size, [], settings.threshold_mw), holdout)
    Validation(
        holdout=holdout,
        resimulation=resimulation,
        reduction_alone=[reduction(matrices, [column]) for column in plan],
        reduction_added=[
            reduction(matrices, plan, against=[other for other in plan if other != column]) for column in plan
        ],
    ).write(layout.validation)


def _compare(resimulated: RiskMatrices, holdout: Holdout) -> Resimulation:
    direct, reweighted = risk_before(resimulated), holdout.risk_after
    difference = Estimate(direct.mean - reweighted.mean, math.hypot(direct.stderr, reweighted.stderr))
    can_tell = min(len(resimulated.replicate_start), holdout.blackouts) >= FEWEST_BLACKOUTS
    agrees = abs(difference.mean) <= DISAGREEMENT_STDERRS * difference.stderr if can_tell else None
    return Resimulation(samples=resimulated.samples, risk_after=direct, difference=difference, agrees=agrees)
