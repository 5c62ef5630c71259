"""What a plan gains on draws that played no part in choosing it."""

from gridmaint.risk.credibility import tails
from gridmaint.risk.matrices import Plan, RiskMatrices, reduction, risk_after, risk_before
from gridmaint.store.records import Holdout


def measure_plan(matrices: RiskMatrices, plan: Plan) -> Holdout:
    signs = tails(matrices, plan)
    return Holdout(
        samples=matrices.samples,
        reduction=reduction(matrices, plan),
        risk_before=risk_before(matrices),
        risk_after=risk_after(matrices, plan),
        blackouts=signs.blackouts,
        effective_samples=signs.effective_samples,
        largest_share=signs.largest_share,
        helped_blackouts=signs.helped_blackouts,
    )
