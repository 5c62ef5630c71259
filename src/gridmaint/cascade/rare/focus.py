"""Aiming at the reduction that a plan buys, before the plan is known.

Let a plan multiply a cascade's probability by r, and leave the share s of the risk. That cascade
adds to the error of the reduction in proportion to its loss times r - s. So two kinds of path
deserve more effort than their loss alone would earn: those that a small plan prevents, and those
that a plan makes likelier, as its branches survive stage after stage under stress.

The pilot guesses the plan, and takes maintenance to have its usual effect. So no change of an
effect, a budget or the number of components draws anything anew. A wrong guess only costs time.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from gridmaint.base.arrays import Bools, Floats, owners
from gridmaint.cascade.guide import Guide

if TYPE_CHECKING:  # imports SciPy, which a sampling job does not need
    from gridmaint.cascade.rare.survey import Survey

RANDOM_FACTOR, OVERLOAD_FACTOR = 0.1, 0.5
LIKELY_BRANCHES = 14  # a usual plan, and its nearest rivals
MOST_REMAINING_SHARE = 0.85
SPREAD = 0.25  # the variance of what r has yet to do, over the squared reduction
LEAST_EMPHASIS, MOST_EMPHASIS = 0.7, 100.0  # the least is high, because the plan is a guess


def emphasis(plan_ratio: Any, remaining_share: float) -> Any:
    """The factor on the effort for paths whose r is `plan_ratio` so far. It is 1 where r is."""
    reduction = 1 - remaining_share
    squares = (plan_ratio - remaining_share) ** 2 + SPREAD * (reduction * plan_ratio) ** 2
    return np.minimum(np.maximum(np.sqrt(squares / (1 + SPREAD)) / reduction, LEAST_EMPHASIS), MOST_EMPHASIS)


def focused(guide: Guide, survey: "Survey", arrival_mw: Floats, is_candidate: Bools) -> Guide:
    """The guide with a guess at the plan: the candidates whose failures add most to the payoff."""
    node, branch = owners(survey.failed.indptr), survey.failed.indices
    parent = survey.parent[node]
    prevented = 1 - np.where(survey.overload[parent, branch] > 0, OVERLOAD_FACTOR, RANDOM_FACTOR)
    added_mw = survey.weight[node] * (arrival_mw[node] - arrival_mw[parent])
    first = survey.generations[1]
    total_mw = (survey.weight[first] * arrival_mw[first]).sum()
    gain = is_candidate * np.bincount(branch, prevented * added_mw, len(is_candidate)) / total_mw

    best = np.argsort(-gain, kind="stable")[:LIKELY_BRANCHES]
    is_likely = np.isin(np.arange(len(gain)), best) & (gain > 0)
    remaining_share = min(np.prod(1 - gain[is_likely].clip(max=1)), MOST_REMAINING_SHARE)
    first_emphasis = np.where(is_likely, emphasis(RANDOM_FACTOR, remaining_share), 1)
    return guide._replace(
        likely_plan=is_likely,
        remaining_share=float(remaining_share),
        first_worth_mw=guide.first_worth_mw * first_emphasis,
    )
