"""Whether a resimulation of the maintained grid agrees with the reweighted hold-out.

A resimulation is small, and most of its risk can lie in a few large blackouts. One that misses them
comes out low and also understates its own error, which looks like disagreement. So the test asks what
spread the resimulation would have if the reweighting were right. The hold-out knows: the mean square
loss after maintenance is the mean of (loss before) * (reweighted loss).
"""

import math

from gridmaint.risk.credibility import FEWEST_BLACKOUTS
from gridmaint.risk.matrices import Plan, RiskMatrices, risk_after, risk_before

DISAGREEMENT_STDERRS = 3.0


def agrees(resimulated: RiskMatrices, holdout: RiskMatrices, plan: Plan) -> bool | None:
    """None where the samples are too small to tell: even a risk of nothing would pass."""
    if min(len(resimulated.replicate_start), len(holdout.replicate_start)) < FEWEST_BLACKOUTS:
        return None
    direct, reweighted = risk_before(resimulated), risk_after(holdout, plan)
    variance = max(direct.stderr**2, _variance_after(holdout, plan) / resimulated.samples)
    tolerance_mw = DISAGREEMENT_STDERRS * math.sqrt(variance + reweighted.stderr**2)
    if abs(direct.mean - reweighted.mean) > tolerance_mw:
        return False
    return True if tolerance_mw < reweighted.mean else None


def _variance_after(holdout: RiskMatrices, plan: Plan) -> float:
    """Of one draw from the maintained grid. As a covariance, it is 0 where every replicate is alike."""
    before_mw = holdout.per_replicate(holdout.weighted_loss_mw)
    after_mw = holdout.per_replicate(holdout.reweighted_loss_mw(plan))
    return float(before_mw @ (after_mw - after_mw.sum() / holdout.samples)) / holdout.samples
