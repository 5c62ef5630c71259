"""Whether a sample is large enough, and how large the next should be (Procedure I)."""

import math
from dataclasses import dataclass

import numpy as np

from gridmaint.base.estimate import Estimate
from gridmaint.risk.matrices import Plan, RiskMatrices

FEWEST_BLACKOUTS = 30  # below this a sample's variance is no guide
OVERSHOOT = 1.1  # aiming at exactly the required size would fall short in half of all rounds
LEAST_GROWTH, MOST_GROWTH = 2, 10  # for a sample with too few blackouts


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
    terms = matrices.per_replicate(matrices.reweighted_loss_mw(plan))
    total = float(terms.sum())
    helped = int(np.count_nonzero(matrices.per_replicate(np.minimum(matrices.log_ratio(plan), 0))))
    if total == 0:
        return Tails(len(terms), 0.0, 0.0, helped)
    return Tails(len(terms), 1 / float(np.square(terms / total).sum()), float(terms.max()) / total, helped)
