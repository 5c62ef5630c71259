"""What a plan gains on draws that played no part in choosing it."""

from gridmaint.base.estimate import Estimate
from gridmaint.risk.credibility import tails
from gridmaint.risk.matrices import Plan, RiskMatrices, reduction, risk_after, risk_before
from gridmaint.store.records import Part, Record


class Holdout(Part):
    samples: int
    reduction: Estimate  # a fraction of the risk
    risk_before: Estimate
    risk_after: Estimate
    blackouts: int
    effective_samples: float
    largest_share: float
    helped_blackouts: int  # those that the plan makes rarer


class Resimulation(Part):
    samples: int
    risk_after: Estimate
    difference: Estimate  # resimulated, less the hold-out's reweighted risk
    agrees: bool | None  # None where there are too few blackouts to tell


class Validation(Record):
    holdout: Holdout
    resimulation: Resimulation | None
    reduction_alone: list[Estimate]  # per column of the plan, on the hold-out
    reduction_added: list[Estimate]  # what each adds to the rest of the plan


class Pick(Part):
    branch: int
    action: str
    label: str
    share: float  # of the bootstrap resamples


class RunnerUp(Part):
    plan: list[int]
    actions: list[str]
    reduction: Estimate  # on the hold-out
    shortfall: Estimate  # how much less it removes than the chosen plan, paired
    distinguishable: bool


class Firmness(Record):
    resamples: int
    picks: list[Pick]  # most often picked first
    runner_ups: list[RunnerUp]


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
