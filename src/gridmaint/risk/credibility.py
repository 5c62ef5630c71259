"""Whether a sample is large enough, and how large the next should be (Procedure I)."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from gridmaint.base.estimate import Estimate
from gridmaint.risk.matrices import Plan, RiskMatrices

FEWEST_BLACKOUTS = 30  # below this a sample's variance is no guide
OVERSHOOT = 1.1  # aiming at exactly the required size would fall short in half of all rounds
LEAST_GROWTH, MOST_GROWTH = 2, 10  # for a sample with too few blackouts
TRIFLING_REDUCTION = 0.01
# The regret falls with the error, and faster as rivals drop out: on the IEEE grids, as about this power of N.
REGRET_FALL = 0.75
MOST_REGRET_GROWTH = 30
LEAST_YEAR_GROWTH = 1.3  # its draws cost more than its rounds do
MOST_YEAR_GROWTH = 3  # in one round: a large draw can make up most of a small sample's bound
GLANCE = 0.1  # the size of a look that is not expected to end the sampling
HOPELESS = 1.1  # times the target: a regret that the hold-out is unlikely to bring below it


@dataclass(frozen=True)
class Precision:
    """How well one quantity is known, against its target."""

    relative_error: float | None  # None where the estimate is 0
    required_samples: int
    is_met: bool


def assess(estimate: Estimate, matrices: RiskMatrices, target: float, confidence: float) -> Precision:
    """Judge an estimate that was made from `matrices`."""
    samples, blackouts = matrices.samples, len(matrices.replicate_start)
    error = estimate.half_width(confidence) / abs(estimate.mean) if estimate.mean else None
    if blackouts < FEWEST_BLACKOUTS:
        growth = min(max(2 * FEWEST_BLACKOUTS / max(blackouts, 1), LEAST_GROWTH), MOST_GROWTH)
        return Precision(error, math.ceil(samples * growth), is_met=False)
    if error is None:  # every sampled blackout is ruled out: more draws have no relative error to lower
        return Precision(None, samples, is_met=True)
    return Precision(error, math.ceil(samples * (error / target) ** 2), is_met=error <= target)


@dataclass(frozen=True)
class Regret:
    """The most by which a plan's gain falls short of the best plan's."""

    share: float  # of the best gain; 1 where the sample gives no assurance
    most_mw: float | None
    unproven: float = 0.0  # the part of `share` that a longer search could remove, and more draws could not
    is_trifling: bool = False  # the best plan surely removes so little that the choice does not matter

    def waits_for_search(self, target: float) -> bool:
        """Whether the sample has done its part toward `target`, and only the search's gap is in the way."""
        return self.share - self.unproven <= target / 2 < target < self.share


def alpha_of_look(confidence: float, earlier_looks: float, size: float = 1.0) -> float:
    """Each whole look that could end the sampling takes half of the chance of error that is left."""
    return (1 - confidence) * 0.5**earlier_looks * (1 - 0.5**size)


def width_of_whole_look(confidence: float, earlier_looks: float, size: float) -> float:
    """About how wide a whole look's bound is, over that of one of this size."""
    whole, own = (NormalDist().inv_cdf(alpha_of_look(confidence, earlier_looks, each)) for each in (1, size))
    return whole / own


def assess_regret(
    regret: Regret,
    samples: int,
    target: float,
    given_up: float,
    *,
    heavy_tailed: bool = False,
    next_width: float = 1.0,
) -> Precision:
    """`given_up` is the share of the gain that was traded for a lower cost, which no draws win back.

    `next_width` is that of the next look's bound over this one's, on the same draws.
    """
    if regret.share <= target or regret.is_trifling:
        return Precision(regret.share, samples, is_met=True)
    if regret.share == 1:
        return Precision(regret.share, samples * MOST_GROWTH, is_met=False)
    odds, wanted = (share / (1 - share) - given_up for share in (regret.share, target))
    least = LEAST_YEAR_GROWTH if heavy_tailed else LEAST_GROWTH
    growth = min(max((next_width * odds / wanted) ** (1 / REGRET_FALL), least), MOST_REGRET_GROWTH)
    return Precision(regret.share, math.ceil(samples * growth), is_met=False)


def next_samples(samples: int, required_samples: int, max_samples: int) -> int:
    """The size of the next round: at least one draw more, and never past the limit."""
    return min(max(math.ceil(OVERSHOOT * required_samples), samples + 1), max_samples)


@dataclass(frozen=True)
class Tails:
    """Signs that a few draws carry an estimate, which makes its interval too narrow."""

    blackouts: int
    effective_samples: float
    largest_share: float
    helped_blackouts: int  # those that the plan makes rarer, on which its reduction rests


def tails(matrices: RiskMatrices, plan: Plan) -> Tails:
    loss_mw = matrices.reweighted_loss_mw(plan)
    terms, total = matrices.per_replicate(loss_mw), float(loss_mw.sum())
    helped = int(np.count_nonzero(matrices.per_replicate(np.minimum(matrices.log_ratio(plan), 0))))
    if total == 0:
        return Tails(len(terms), 0.0, 0.0, helped)
    # Summed rows alone would be worth any number of draws.
    effective = 1 / max(float(np.square(terms / total).sum()), 1 / matrices.samples)
    return Tails(len(terms), effective, float(terms.max(initial=0)) / total, helped)
