"""How firm the choice is: the plans that come next, and what other samples would have chosen."""

from collections.abc import Iterator, Sequence

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.plan.choices import Choices
from gridmaint.plan.exact import best_plans
from gridmaint.plan.limits import Limits
from gridmaint.plan.problem import TIE, Problem
from gridmaint.plan.ratios import Ratios, totals
from gridmaint.plan.search import search_again
from gridmaint.plan.shortcut import Shortcut
from gridmaint.risk.matrices import Plan, RiskMatrices
from gridmaint.settings.study import Algorithm

# Of the search limit, for all resamples together. A search spends most of its effort on the proof,
# which a resample does not need.
BOOTSTRAP_SHARE = 0.15
RESAMPLES_AT_ONCE = 10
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

    `exact`, with a small part of the search limit, stands in for enumeration. No resample is told
    the plan or the candidates that the whole sample favours, since that would pull it toward them.
    """
    limits = Limits.of(choices)
    ratios, batches = _resampled(matrices, resamples, seed)
    shortcut = Shortcut(ratios, limits) if algorithm in ("exact", "enumerate") else None
    effort = int(BOOTSTRAP_SHARE * search_limit / max(resamples, 1))
    picks = np.zeros(matrices.columns)
    for losses_mw in batches:
        settled = shortcut.plans(losses_mw) if shortcut else [None] * len(losses_mw)
        if all(plan is None for plan in settled):
            shortcut = None  # it would only cost time
        for loss_mw, plan in zip(losses_mw, settled, strict=True):
            if plan is None:
                problem = Problem(loss_mw, ratios, limits)
                search = search_again(problem, algorithm, shortlist=shortlist, search_limit=effort)
                picks[list(search.plan)] += 1
            else:
                picks[plan] += 1
    return picks / max(resamples, 1)


def pick_frequency_among(
    matrices: RiskMatrices, contenders: Sequence[Plan], *, resamples: int, seed: int
) -> Floats | None:
    """The same shares with no search, for a sample so large that only its best few plans can win a resample.

    `contenders` are the best `CONTENDERS` plans, best first, or all that there are. The later half is
    there as a test: if one of those wins a resample, so might a plan beyond them, and None is returned.
    """
    ratios, batches = _resampled(matrices, resamples, seed)
    products = np.array([ratios.after(np.ones(ratios.rows), plan) for plan in contenders])
    picks = np.zeros(matrices.columns)
    for losses_mw in batches:
        for loss_mw, risks_mw in zip(losses_mw, losses_mw @ products.T, strict=True):
            winner = int(np.argmax(risks_mw <= risks_mw.min() + TIE * loss_mw.sum()))
            if 2 * winner >= CONTENDERS:
                return None
            picks[list(contenders[winner])] += 1
    return picks / max(resamples, 1)


def _resampled(matrices: RiskMatrices, resamples: int, seed: int) -> tuple[Ratios, Iterator[Floats]]:
    """The ratios that all resamples share, and their losses: resamples by rows, a few at a time."""
    ratios, merged_row = Ratios.of(matrices).narrowed(np.arange(matrices.columns))
    replicate = np.unique_inverse(matrices.replicate).inverse_indices
    rng = np.random.default_rng(seed)

    def loss_mw() -> Floats:
        times = times_drawn(rng, len(matrices.replicate_start), matrices.samples)
        return totals(merged_row, matrices.weighted_loss_mw * times[replicate]) / matrices.samples

    sizes = (min(RESAMPLES_AT_ONCE, resamples - done) for done in range(0, resamples, RESAMPLES_AT_ONCE))
    return ratios, (np.array([loss_mw() for _ in range(size)]) for size in sizes)


def times_drawn(rng: np.random.Generator, with_blackout: int, samples: int) -> Ints:
    """Of `samples` draws with replacement from all replicates, how many fall on each that has a blackout."""
    hits = rng.binomial(samples, with_blackout / samples)
    return np.bincount(rng.integers(with_blackout, size=hits), minlength=with_blackout)
