"""What the experiments measured, as versioned JSON.

A plan lists transformers by ordinal (7 for T7). Risks are in MW per draw, reductions are fractions of
the unmaintained risk, and the errors of reductions and shares are paired.
"""

from gridmaint.analysis.rounds import Seconds
from gridmaint.base.estimate import Estimate
from gridmaint.files.records import Part, Record
from gridmaint.reproduction.experiments.design import COMPARISON_CONFIDENCE
from gridmaint.settings.study import Algorithm, Study


class Setup(Part):
    """What an experiment took from its study."""

    settings: Study
    branches: list[int]  # the branch numbers of T1, T2, ...
    has_other_choices: bool  # the study itself has other candidates, actions or limits

    def branches_of(self, plan: list[int]) -> list[int]:
        return [self.branches[ordinal - 1] for ordinal in plan]


class TwoEstimates(Part):
    """One plan's risk, from two independent samples of equal size."""

    samples: int
    blackouts: int  # in the sample that has fewer
    unmaintained: Estimate
    reweighted: Estimate
    resampled: Estimate

    @property
    def relative_width(self) -> float | None:
        """From the lower to the upper bound of the reweighted risk, as a share of that risk."""
        risk = self.reweighted
        return 2 * risk.half_width(COMPARISON_CONFIDENCE) / risk.mean if risk.mean else None


class PricedPlan(Part):
    plan: list[int]  # empty for the mean over all plans
    risk: Estimate
    reduction: Estimate
    sum_of_singles: Estimate  # of its members' reductions
    share_of_sum: Estimate  # its reduction over that sum
    share_of_best: Estimate  # its reduction over the best plan's


class PlanRanking(Part):
    """Every plan of one size."""

    threshold_mw: float
    blackouts: int
    risk_before: Estimate
    plans: list[PricedPlan]  # the best first
    mean: PricedPlan

    def rank(self, plan: list[int]) -> int:
        """The place of a plan, from 1."""
        return [each.plan for each in self.plans].index(sorted(plan)) + 1

    def find(self, plan: list[int]) -> PricedPlan:
        return self.plans[self.rank(plan) - 1]


class AlgorithmResult(Part):
    """What one algorithm made of one sample."""

    threshold_mw: float
    algorithm: Algorithm
    shortlist: int | None
    blackouts: int
    plan: list[int]  # in order of choice, under `greedy`
    reduction: Estimate
    plans_evaluated: int


class Ieee57(Record):
    setup: Setup
    samples: int
    random_plan: list[int]
    comparisons: list[TwoEstimates]
    singles: list[PlanRanking]
    sets: list[PlanRanking]
    search_samples: int
    searches: list[AlgorithmResult]


class ProcedureRound(Part):
    """A round of Procedure I."""

    samples: int
    blackouts: int
    plan: list[int]  # in order of choice, under `greedy`
    plans_evaluated: int
    risk_before: Estimate
    risk: Estimate
    relative_error: float | None
    reduction: Estimate
    holdout_reduction: Estimate
    seconds: Seconds


class Procedure(Part):
    algorithm: Algorithm
    steps: list[ProcedureRound]
    converged: bool
    first_share_of_last: Estimate  # the first plan's reduction over the last one's, on the hold-out

    @property
    def seconds(self) -> Seconds:
        spent = [step.seconds.model_dump() for step in self.steps]
        return Seconds(**{task: sum(each[task] for each in spent) for task in Seconds.model_fields})


class Ieee300(Record):
    setup: Setup
    plan_size: int
    shortlist: int
    further_samples: int  # drawn beyond those that the study stored
    holdout_samples: int
    holdout_blackouts: int
    procedures: list[Procedure]
