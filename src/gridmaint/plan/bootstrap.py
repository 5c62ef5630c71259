"""How stable the choice is: the plans that come next, and what other samples would have chosen."""

from collections.abc import Iterator, Sequence

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.plan.choices import Choices
from gridmaint.plan.exact import best_plans
from gridmaint.plan.limits import Limits
from gridmaint.plan.problem import TIE, Problem
from gridmaint.plan.ranking import first_highest
from gridmaint.plan.ratios import Ratios, totals
from gridmaint.plan.search import search_again
from gridmaint.risk.matrices import Plan, RiskMatrices
from gridmaint.settings.study import Algorithm

BOOTSTRAP_SHARE = 0.15  # of the search limit, for all resamples together
LEAST_SEARCHED = 20  # resamples that share it
CONTENDERS = 48


def runner_ups(
    matrices: RiskMatrices, choices: Choices, best: Plan, *, count: int, search_limit: int
) -> list[tuple[int, ...]]:
    """Up to `count` plans other than `best`, lowest risk first; the best found, at the search limit.

    A plan padded with an asset that does not lower its risk is no alternative, and is left out.
    """
    plans = best_plans(Problem.of(matrices, choices), search_limit, best, count + 1)
    return [plan for plan in plans if plan != tuple(sorted(best))][:count]


def pick_frequency(
    matrices: RiskMatrices,
    choices: Choices,
    algorithm: Algorithm,
    *,
    shortlist: int,
    search_limit: int,
    resamples: int,
    seed: int,
) -> Floats:
    """Per column, the share of bootstrap resamples whose plan holds it; zeros if there are no resamples.

    `exact` stands in for enumeration. The early resamples are searched until the effort is spent. Each starts
    from the best for it of their plans, and a later one only improves on that. None is told the plan that
    the whole sample favours, since that would pull it toward that plan.
    """
    limits, picks, effort = Limits.of(choices), np.zeros(matrices.columns), BOOTSTRAP_SHARE * search_limit
    ratios, losses_mw = _resampled(matrices, resamples, seed)
    most_effort, products = effort / LEAST_SEARCHED, dict[Plan, Floats]()
    for loss_mw in losses_mw:
        problem = Problem(loss_mw, ratios, limits)
        gain_mw = -np.array([product @ loss_mw for product in products.values()])
        known = [list(products)[first_highest(gain_mw, problem.tie_mw)]] if products else []
        search = search_again(
            problem, algorithm, known, shortlist=shortlist, search_limit=int(min(most_effort, effort))
        )
        effort -= search.effort
        picks[list(search.plan)] += 1
        if limits.room.size and search.plan not in products:  # under a count alone, greedy starts better
            products[search.plan] = ratios.after(np.ones(ratios.rows), search.plan)
    return picks / max(resamples, 1)


def pick_frequency_among(
    matrices: RiskMatrices, contenders: Sequence[Plan], *, resamples: int, seed: int
) -> Floats | None:
    """The same shares with no search, for a sample so large that only its best few plans can win a resample.

    `contenders` are the best `CONTENDERS` plans, best first, or all that there are. The later half is
    there as a test: if one of those wins a resample, so might a plan beyond them, and None is returned.
    """
    ratios, losses_mw = _resampled(matrices, resamples, seed)
    products = np.array([ratios.after(np.ones(ratios.rows), plan) for plan in contenders])
    picks = np.zeros(matrices.columns)
    for loss_mw in losses_mw:
        winner = first_highest(-(products @ loss_mw), TIE * loss_mw.sum())
        if 2 * winner >= CONTENDERS:
            return None
        picks[list(contenders[winner])] += 1
    return picks / max(resamples, 1)


def _resampled(matrices: RiskMatrices, resamples: int, seed: int) -> tuple[Ratios, Iterator[Floats]]:
    """The ratios that all resamples share, and each one's losses. Summed rows count once in all."""
    ratios, merged_row = Ratios.of(matrices).narrowed(np.arange(matrices.columns))
    rng, loss_mw = np.random.default_rng(seed), matrices.weighted_loss_mw
    times = (times_drawn(rng, len(matrices.replicate_start), matrices.samples) for _ in range(resamples))
    return ratios, (
        totals(merged_row, loss_mw * np.append(1, each)[matrices.term]) / matrices.samples for each in times
    )


def times_drawn(rng: np.random.Generator, with_blackout: int, samples: int) -> Ints:
    """Of `samples` draws with replacement from all replicates, how many fall on each that has a blackout."""
    hits = rng.binomial(samples, with_blackout / samples)
    return np.bincount(rng.integers(with_blackout, size=hits), minlength=with_blackout)
