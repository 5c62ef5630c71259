"""Every plan of one size, priced on one sample."""

from itertools import combinations

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.estimate import mean_of, ratio_of
from gridmaint.reproduction.experiments.records import PlanRanking, PricedPlan
from gridmaint.reproduction.experiments.transformers import ordinals
from gridmaint.risk.matrices import Plan, RiskMatrices, risk_before


def rank_plans(sample: RiskMatrices, size: int, threshold_mw: float) -> PlanRanking:
    matrices = sample.subset(threshold_mw=threshold_mw)
    samples, loss_mw = matrices.samples, matrices.per_replicate(matrices.weighted_loss_mw)
    ratios = np.exp([matrices.log_ratio([column]) for column in range(matrices.columns)])

    def gain_mw(plan: Plan) -> Floats:
        """Per replicate, so that any two plans can be compared on the same draws."""
        return matrices.per_replicate(matrices.weighted_loss_mw * (1 - ratios[list(plan)].prod(axis=0)))

    totals_mw, mean_mw = {}, np.zeros(len(loss_mw))
    plans = list(combinations(range(matrices.columns), size))
    for plan in plans:
        plan_mw = gain_mw(plan)
        totals_mw[plan] = plan_mw.sum()
        mean_mw += plan_mw / len(plans)
    plans.sort(key=lambda plan: -totals_mw[plan])
    best_mw, singles_mw = gain_mw(plans[0]), np.array([gain_mw([k]) for k in range(matrices.columns)])

    def priced(plan: Plan, together_mw: Floats, apart_mw: Floats) -> PricedPlan:
        return PricedPlan(
            plan=ordinals(plan),
            risk=mean_of(loss_mw - together_mw, samples),
            reduction=ratio_of(together_mw, loss_mw, samples),
            sum_of_singles=ratio_of(apart_mw, loss_mw, samples),
            share_of_sum=ratio_of(together_mw, apart_mw, samples),
            share_of_best=ratio_of(together_mw, best_mw, samples),
        )

    return PlanRanking(
        threshold_mw=threshold_mw,
        blackouts=len(loss_mw),
        risk_before=risk_before(matrices),
        plans=[priced(plan, gain_mw(plan), singles_mw[list(plan)].sum(axis=0)) for plan in plans],
        mean=priced((), mean_mw, size * singles_mw.mean(axis=0)),  # each column is in equally many plans
    )
