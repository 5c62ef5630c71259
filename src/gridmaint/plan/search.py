"""Choose a plan by any of the four algorithms."""

import math
from collections.abc import Iterable

from gridmaint.base.errors import GridmaintError
from gridmaint.plan.choices import Choices, Search
from gridmaint.plan.enumeration import enumerate_plans, most_plans, shortlist_columns, shortlisted
from gridmaint.plan.exact import exact
from gridmaint.plan.greedy import greedy
from gridmaint.plan.limits import Limits
from gridmaint.plan.problem import Problem
from gridmaint.risk.matrices import Plan, RiskMatrices
from gridmaint.settings.study import Algorithm

MOST_ENUMERATED = 20_000_000


def choose_plan(
    matrices: RiskMatrices, choices: Choices, algorithm: Algorithm, *, shortlist: int, search_limit: int
) -> Search:
    """The plan within the limits of `choices` that `algorithm` finds best on this sample."""
    check_searchable(choices, algorithm, shortlist=shortlist)
    problem = Problem.of(matrices, choices)
    if algorithm == "shortlist":
        return shortlisted(problem, shortlist)
    if algorithm == "enumerate":
        return enumerate_plans(problem)
    return greedy(problem) if algorithm == "greedy" else exact(problem, search_limit)


def search_again(
    problem: Problem,
    algorithm: Algorithm,
    known: Iterable[Plan],
    *,
    shortlist: int,
    search_limit: int,
    ceiling_mw: float = math.inf,
) -> Search:
    """What `algorithm` would choose, for a search that is made often: `exact` stands in for enumeration."""
    if algorithm == "greedy":
        return greedy(problem)
    if algorithm != "shortlist":
        return exact(problem, search_limit, known, ceiling_mw=ceiling_mw)
    columns = shortlist_columns(problem, shortlist)
    search = exact(problem.narrowed(columns), search_limit, ceiling_mw=ceiling_mw)
    return Search(
        tuple(columns[list(search.order)].tolist()), search.plans_evaluated, False, None, search.effort
    )


def check_searchable(choices: Choices, algorithm: Algorithm, *, shortlist: int) -> None:
    """Raise GridmaintError for settings that no sample could make searchable."""
    limits = Limits.of(choices)
    too_many = f"more than {MOST_ENUMERATED:,} plans, too many to finish"
    if algorithm == "enumerate" and most_plans(limits, None, enough=MOST_ENUMERATED) > MOST_ENUMERATED:
        raise GridmaintError(
            f"algorithm: enumerate would have to try {too_many}; use algorithm: exact, which finds the "
            "same plan, or lower maintenance.max_components or the number of maintenance.candidates"
        )
    if algorithm != "shortlist":
        return
    if choices.max_components is not None and shortlist < choices.max_components:
        raise GridmaintError(
            f"shortlist ({shortlist}) is shorter than maintenance.max_components ({choices.max_components}); "
            f"raise shortlist to {choices.max_components} or more, or use algorithm: exact"
        )
    if most_plans(limits, shortlist, enough=MOST_ENUMERATED) > MOST_ENUMERATED:
        raise GridmaintError(
            f"shortlist: {shortlist} would leave {too_many}; shorten it, lower maintenance.max_components, "
            "or use algorithm: exact"
        )
