"""Two linear bounds on the risk: a quick one, and a tight one that is fitted to the problem.

The quick one: in each row, a product of ratios r is at least the product of min(r, 1), which is at
least 1 - sum of max(1 - r, 0). That holds for ratios of 0 and above 1 alike. But it charges nothing
for a ratio above 1, and credits a blackout in full to every column that would avert it.

The fitted one mends both. Write a row's product as exp(b - a), with a the sum of -log r over ratios
below 1 and b the sum of log r over the rest. Take two slopes, 1 >= steep >= flat >= 0, and let h(a)
be exp(-a) where that lies between them, continued on either side by its tangent. Then

    exp(b - a)  >=  h(a) + flat * b  >=  h(0) - sum of (h(0) - h(-log r)) + flat * sum of log r

The first step is the tangent to exp at the value where h touches it, whose slope is at least `flat`.
The second holds because h is convex. Slopes of (1, 0) give the quick bound.

Any slopes are valid in any row, and so is any average of the bounds that result. The fit alternates:
the plan that the bound so far favours is mixed into a fractional plan, and each row takes the slopes
that are tightest there. Its convergence decides how tight the bound is, never whether it holds.
"""

from collections.abc import Iterator

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.plan.bound import Knapsack, LinearBound, floors
from gridmaint.plan.ratios import Ratios

STEEP, FLAT = np.array([(1, 0), (1, 0.1), (1, 0.5), (1, 1), (0.5, 0.1), (0.5, 0.5), (0.1, 0.1)]).T
INTERCEPT = STEEP * (1 - np.log(STEEP))  # h(0)
FITTING_STEPS = 20


def quick_bound(ratios: Ratios, loss_mw: Floats) -> LinearBound:
    return LinearBound(float(loss_mw.sum()), ratios.help_mw(loss_mw))


def fitted_bound(ratios: Ratios, loss_mw: Floats, knapsack: Knapsack) -> LinearBound:
    """A bound that holds for any set of columns, and is tight near the best sets that fit the knapsack."""
    # The quiet term counts as one more ratio. Its log is small, so the slopes themselves bound it well.
    quiet_harm, quiet_help = np.maximum(ratios.quiet_log_ratio, 0), np.maximum(-ratios.quiet_log_ratio, 0)
    worths = [
        ratios.sparse(worth) for worth in _entry_worths(ratios, quiet_harm.sum(axis=0)[ratios.row_class])
    ]
    worths_by_row = [worth.T for worth in worths]

    bound = LinearBound(0.0, ratios.gain_mw(loss_mw))  # only a first guess: the first step replaces it
    taken = np.zeros(ratios.columns)
    for step in range(FITTING_STEPS):
        pace = 2 / (step + 2)
        taken *= 1 - pace
        taken[knapsack.candidates] += pace * floors(bound, knapsack).favoured
        quiet = np.outer(FLAT, taken @ quiet_harm) - np.outer(STEEP, taken @ quiet_help)
        product = INTERCEPT[:, None] + quiet[:, ratios.row_class] - [worth @ taken for worth in worths_by_row]
        slopes = product.argmax(axis=0)

        worth_mw = sum(worth @ (loss_mw * (slopes == each)) for each, worth in enumerate(worths))
        worth_mw += quiet_help @ ratios.by_class(STEEP[slopes] * loss_mw)
        worth_mw -= quiet_harm @ ratios.by_class(FLAT[slopes] * loss_mw)
        bound = LinearBound(
            (1 - pace) * bound.base_mw + pace * float(INTERCEPT[slopes] @ loss_mw),
            (1 - pace) * bound.worth_mw + pace * worth_mw,
        )
    return bound


def _entry_worths(ratios: Ratios, quiet_harm: Floats) -> Iterator[Floats]:
    """For each pair of slopes, what each entry takes off the bound on its row's product."""
    harm = np.maximum(ratios.entry_log_ratio, 0)
    helps = np.flatnonzero(ratios.entry_log_ratio < 0)
    log_ratio = ratios.entry_log_ratio[helps]
    most_harm = (np.bincount(ratios.entry_row, harm, ratios.rows) + quiet_harm)[ratios.entry_row[helps]]
    for steep, flat, intercept in zip(STEEP, FLAT, INTERCEPT, strict=True):
        log_touch = np.clip(log_ratio, np.log(flat) if flat else -np.inf, np.log(steep))
        h = np.exp(log_touch) * (1 + log_ratio - log_touch)
        worth = -flat * harm
        # A tangent falls without end, but an entry need only take the bound to 0, whatever else is chosen.
        worth[helps] = intercept - np.maximum(h, -flat * most_harm)
        yield worth
