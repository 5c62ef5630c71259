"""What any plan would do, from a study's stored hold-out."""

from collections.abc import Sequence
from dataclasses import dataclass

from gridmaint.analysis.holdout import YearEnergy, measure_plan
from gridmaint.analysis.notices import holdout_notices
from gridmaint.base.estimate import Estimate
from gridmaint.base.notices import warning_texts
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.risk.matrices import RiskMatrices


@dataclass(frozen=True)
class Evaluation:
    """What a plan would do, estimated on the hold-out sample."""

    maintained: tuple[str, ...]
    threshold_mw: float
    samples: int
    risk_before: Estimate  # MW per draw
    risk_after: Estimate
    reduction: Estimate  # a fraction of the risk
    helped_blackouts: int  # those that the plan makes rarer; with few, the reduction's error is too small
    warnings: tuple[str, ...]
    cost: float | None = None  # None unless every action has one
    currency: str = ""
    year: YearEnergy | None = None
    npv: Estimate | None = None  # under a horizon, where the risks and the cost are those of the first year


def evaluate_plan(
    catalogue: Catalogue,
    actions: Sequence[int],
    holdout: RiskMatrices,
    threshold_mw: float,
    year: YearEnergy | None,
) -> Evaluation:
    """`holdout` has a column for each of the actions."""
    measured = measure_plan(holdout, range(len(actions)))
    return Evaluation(
        maintained=tuple(catalogue.label(action) for action in actions),
        threshold_mw=threshold_mw,
        samples=measured.samples,
        risk_before=measured.risk_before,
        risk_after=measured.risk_after,
        reduction=measured.reduction,
        helped_blackouts=measured.helped_blackouts,
        warnings=warning_texts([*holdout_notices(measured, has_plan=bool(actions)), *catalogue.notices]),
        cost=catalogue.cost(actions),
        currency=catalogue.currency,
        year=year,
    )
