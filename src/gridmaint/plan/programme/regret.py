"""How much more than a programme the best one could be worth, from draws that did not choose it.

The bound is that of `plan.regret`: the most, over all rivals, of their lead D + z sqrt(V), with

    z sqrt(V)  <=  p V / 2 + z^2 / (2 p)    for any price p > 0

and V the sum of the variances of the assets in which the rival differs. So each job gets a fixed benefit
of the doubt, and the ordinary search bounds the most. An outage that was never priced counts for nothing.
"""

import math
from statistics import NormalDist

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.plan.programme.cuts import Savings
from gridmaint.plan.programme.limits import Programme, YearlyLimits
from gridmaint.plan.programme.search import ProgrammeSearch
from gridmaint.plan.programme.value import Valuation
from gridmaint.risk.credibility import FEWEST_BLACKOUTS, TRIFLING_REDUCTION, Regret
from gridmaint.settings.year import HOURS_PER_YEAR

MOST_PRICES = 4
PRICE_STEPS = np.geomspace(1 / 256, 256, 97)
LOOSENESS = 0.1  # of the bound: what the choice of price, and the search, may each leave unproven


def bound_programme_regret(
    holdout: Valuation, limits: YearlyLimits, programme: Programme, *, alpha: float, search_limit: int
) -> Regret | None:
    """A bound that fails with a chance of at most `alpha`; None where no draw could change the choice.

    Its `most_mw` is the risk that would be worth as much, if it held through the whole horizon.
    """
    if (
        not np.delete(limits.fits(), list(programme)).any()
        and limits.required[limits.asset[[*programme]]].all()
    ):
        return None
    if holdout.value_of_lost_load == 0:
        return None
    energy = holdout.energy
    losses = energy.loss_mwh @ (energy.ratio(programme) * holdout.money_per_mwh)
    if np.count_nonzero(losses) < FEWEST_BLACKOUTS:
        return Regret(share=1.0, most_mw=None)
    z, own = NormalDist().inv_cdf(1 - alpha), holdout.npv(programme)
    unseen = -math.log(alpha) * float(losses.max()) / energy.samples
    lead, unproven = _greatest_lead(holdout, limits, programme, z, unseen, search_limit)
    most, at_risk = lead + unseen, holdout.value_of_lost_load * holdout.lost_mwh(()).mean
    is_trifling = max(own.mean + z * own.stderr, 0) + most < TRIFLING_REDUCTION * at_risk
    most_mw = most / (holdout.value_of_lost_load * HOURS_PER_YEAR * float(holdout.discount.sum()))
    if (least := own.mean - z * own.stderr) <= 0:
        return Regret(1.0, most_mw, is_trifling=is_trifling)
    return Regret(most / (least + most), most_mw, unproven / (least + most), is_trifling)


def _greatest_lead(
    holdout: Valuation,
    limits: YearlyLimits,
    programme: Programme,
    z: float,
    unseen: float,
    search_limit: int,
) -> tuple[float, float]:
    """The bound, and the part of it that is only the gap of a search."""
    variance, undone = _variances(holdout, limits, programme)
    spread = math.sqrt(undone + variance.max(initial=0)) or unseen
    prices = PRICE_STEPS * z / spread
    at_least = z**2 / (2 * prices)  # per price, the bound if there were no rivals but those met so far
    step, best, tested, rivals = len(prices) // 2, (math.inf, 0.0), 0.0, [programme]
    for _ in range(MOST_PRICES):
        hopeful_value = holdout.own_value + prices[step] * variance / 2
        slack = LOOSENESS * (float(at_least[step]) + unseen)
        found = ProgrammeSearch(holdout, limits, hopeful_value).best(
            limits, hopeful_value, search_limit // MOST_PRICES, known=rivals, slack=slack
        )
        assert found is not None
        rivals.append(found.programme)
        lead = holdout.npv(found.programme, against=programme)
        rivals_variance = undone + variance[list(found.programme)].sum()
        at_least = np.maximum(at_least, lead.mean + prices * rivals_variance / 2 + z**2 / (2 * prices))
        best = min(best, (float(at_least[step]) + found.gap, max(found.gap - slack, 0.0)))
        tested = max(tested, lead.mean + z * lead.stderr)  # in case its assets' errors go together
        step = int(at_least.argmin())
        if best[0] - best[1] + unseen <= (1 + 2 * LOOSENESS) * (at_least[step] + unseen):
            break
    return max(best[0], tested), best[1]


def _variances(holdout: Valuation, limits: YearlyLimits, programme: Programme) -> tuple[Floats, float]:
    """A rival's V is the second, which is that of doing nothing, plus the first for each of its jobs."""
    jobs = list(programme)
    by_job, by_asset = Savings(holdout, limits.asset, np.arange(len(limits.asset))).change_variances(jobs)
    outage_variance = (holdout.value_of_lost_load * holdout.outage_stderr_mwh) ** 2
    present = np.bincount(limits.asset[jobs], outage_variance[jobs], len(by_asset))
    by_job += outage_variance + present[limits.asset]
    by_job[jobs] = 0
    return by_job - (by_asset + present)[limits.asset], float((by_asset + present).sum())
