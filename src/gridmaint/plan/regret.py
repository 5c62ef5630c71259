"""How much more than a plan the best plan could gain: a confidence bound, from draws that did not choose it.

Let D(y) be what a rival y gains over the plan on the sample, and V(y) the variance of that. The truly
best plan is one fixed rival, so with probability 1 - alpha it leads by at most D + z sqrt(V). We do not
know which it is, and so take the most over all plans within the limits. Bayraksan and Morton's single
replication looks only at the sample's own best, and claims a gap of 0 whenever that is the plan itself.

The most over all plans is found by the exact search. For any price p > 0,

    z sqrt(V)  <=  p V / 2 + z^2 / (2 p)

and V is taken as the sum of the variances of the columns in which the rival differs. So each column has
a fixed benefit, p v / 2, which one made-up row pays it. Any price gives a bound, and a few
searches find a tight one. A search that is cut short adds its gap. The rivals that come up are also
tested with their own variances, in case their columns' errors go together.

A rival may owe its lead to blackouts that the sample has hardly seen, and then V is too small as well.
A kind of blackout that was never drawn could have had an expected count of log(1 / alpha). So that many
of the largest draw, w, are added. The more of them were drawn, the more of that is in V already. A year's
bound allows for this as Fay and Feuer do for sums of weighted counts: it adds w^2 to V, and (z^2 + 2) / 3
times w to the lead, which is just above the exact Poisson limit where every draw is that large.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from scipy.sparse import diags_array, hstack

from gridmaint.base.arrays import Floats
from gridmaint.base.estimate import mean_of
from gridmaint.plan.choices import Choices
from gridmaint.plan.enumeration import most_plans
from gridmaint.plan.exact import exact
from gridmaint.plan.greedy import greedy
from gridmaint.plan.limits import Limits
from gridmaint.plan.problem import Problem
from gridmaint.plan.ratios import LOG_OF_ZERO, Ratios
from gridmaint.plan.singles import change_variances
from gridmaint.risk.credibility import FEWEST_BLACKOUTS, TRIFLING_REDUCTION, Regret
from gridmaint.risk.matrices import Plan, RiskMatrices, gain, gains_mw, risk_before

MOST_GUESSES, MOST_SEARCHES = 8, 2
PRICE_STEPS = np.geomspace(1 / 64, 64, 97)
LOOSENESS = 0.04  # of the bound: what the choice of price, and each search, may leave unproven
SMALL_RISE = 0.1  # the bounds of the search are tight for a ratio that is only this far above 1


@dataclass(frozen=True)
class Lead:
    """The most that any rival could lead by."""

    most_mw: float
    unproven_mw: float  # the part of it that is only the gap of a search


def bound_regret(
    holdout: RiskMatrices,
    choices: Choices,
    plan: Plan,
    *,
    alpha: float,
    search_limit: int,
    largest_loss_mw: float | None = None,
) -> Regret | None:
    """A bound that fails with a chance of at most `alpha`; None where the limits leave no other plan.

    Too few blackouts say nothing of how large the next could be. They give a bound only with
    `largest_loss_mw`, the most that one draw can lose.
    """
    if most_plans(Limits.of(choices), None, enough=1) == 1:
        return None
    loss_mw = holdout.per_replicate(holdout.reweighted_loss_mw(plan))
    has_enough = len(loss_mw) >= FEWEST_BLACKOUTS
    if has_enough:
        largest_loss_mw = float(loss_mw.max())
    if largest_loss_mw is None:
        return Regret(share=1.0, most_mw=None)
    z = NormalDist().inv_cdf(1 - alpha)
    largest_mw = largest_loss_mw / holdout.samples
    # The wider allowance stays for one operating point, so that such a study stops where it always has.
    spread_mw, count = (largest_mw, (z**2 + 2) / 3) if holdout.heavy_tailed else (0.0, -math.log(alpha))
    lead = _greatest_lead(holdout, choices, plan, z, spread_mw, search_limit) if len(loss_mw) else Lead(0, 0)
    most_mw = float(lead.most_mw + count * largest_mw)
    if not has_enough:
        return Regret(share=1.0, most_mw=most_mw)
    own = gain(holdout, plan)
    is_trifling = own.mean + z * own.stderr + most_mw < TRIFLING_REDUCTION * risk_before(holdout).mean
    # One test, of (1 - share) * the best gain - the plan's, implies this bound too: it takes no alpha.
    if (least_gain_mw := own.mean - z * own.stderr) <= 0:
        return Regret(1.0, most_mw, is_trifling=is_trifling)
    best_mw = least_gain_mw + most_mw
    return Regret(most_mw / best_mw, most_mw, float(lead.unproven_mw) / best_mw, is_trifling)


def _greatest_lead(
    holdout: RiskMatrices, choices: Choices, plan: Plan, z: float, unseen_mw: float, search_limit: int
) -> Lead:
    problem, variance = Problem.of(holdout, choices), change_variances(holdout, plan)
    spread_mw = math.sqrt(variance[list(plan)].sum() + variance.max(initial=0) + unseen_mw**2)
    prices = PRICE_STEPS * z / max(spread_mw, problem.tie_mw)
    rivals = [plan]

    def at_least_mw() -> Floats:
        """Per price, the bound if there were no rivals but those met so far."""
        leads_mw = [
            problem.risk_mw(plan)
            - problem.risk_mw(rival)
            + prices * variance[list({*rival} ^ {*plan})].sum() / 2
            for rival in rivals
        ]
        return np.max(leads_mw, axis=0) + prices * unseen_mw**2 / 2 + z**2 / (2 * prices)

    step, searches = len(prices) // 2, 0
    best, tested_mw, guessed = Lead(math.inf, 0.0), 0.0, set[int]()
    while searches < MOST_SEARCHES and best.most_mw > (1 + 2 * LOOSENESS) * at_least_mw().min():
        favouring = _with_benefit(problem, plan, prices[step] * variance / 2)
        if step not in guessed and len(guessed) < MOST_GUESSES:  # settle the price before paying for a proof
            guessed.add(step)
            rivals.append(greedy(favouring).plan)
        else:
            slack_mw = LOOSENESS * float(at_least_mw()[step])
            search = exact(favouring, search_limit // MOST_SEARCHES, rivals, slack_mw=slack_mw)
            rivals.append(search.plan)
            searches, gap_mw = searches + 1, search.gap_mw or 0.0
            if (most_mw := float(at_least_mw()[step]) + gap_mw) < best.most_mw:
                best = Lead(most_mw, max(gap_mw - slack_mw, 0.0))
            drawn_mw, summed_mw = gains_mw(holdout, search.plan, plan)
            lead = mean_of(drawn_mw, holdout.samples, exact=summed_mw)
            tested_mw = max(tested_mw, lead.mean + z * math.hypot(lead.stderr, unseen_mw))
            if at_least_mw().argmin() == step:
                break
        step = int(at_least_mw().argmin())
    return Lead(max(best.most_mw, tested_mw), best.unproven_mw)


def _with_benefit(problem: Problem, plan: Plan, benefit_mw: Floats) -> Problem:
    """The problem with a further row for each column, which pays a rival for differing from `plan` there."""
    ratios, is_planned = problem.ratios, np.isin(np.arange(problem.ratios.columns), plan)
    log_ratio = np.where(is_planned, math.log1p(SMALL_RISE), LOG_OF_ZERO)
    entries = hstack([ratios.sparse(ratios.entry_log_ratio), diags_array(log_ratio)], format="csr")
    classes = ratios.quiet_log_ratio.shape[1]
    longer = Ratios(
        np.append(ratios.row_class, np.full(ratios.columns, classes)),
        np.pad(ratios.quiet_log_ratio, [(0, 0), (0, 1)]),
        entries.indptr,
        entries.indices,
        entries.data,
    )
    loss_mw = np.where(is_planned, benefit_mw / SMALL_RISE, benefit_mw)
    return Problem(np.append(problem.loss_mw, loss_mw), longer, problem.limits)
