"""How a study turns a sample into a plan: a search, and then any trimming for cost."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from gridmaint.base.errors import GridmaintError
from gridmaint.plan.choices import Choices, Search
from gridmaint.plan.limits import Limits
from gridmaint.plan.problem import Problem
from gridmaint.plan.search import choose_plan, search_again
from gridmaint.risk.matrices import Plan, RiskMatrices
from gridmaint.settings.study import Algorithm

JUST_UNDER = 1 - 1e-10  # of a price; the limits forgive a hundredth of this difference
SEARCH_SHARE = 0.25  # of the search limit, for each search for a cheaper plan


class Cheapest(NamedTuple):
    order: tuple[int, ...]
    given_up: float = 0.0  # the share of the full plan's gain, on this sample
    is_proven: bool = True  # that no cheaper plan keeps enough


@dataclass(frozen=True)
class Planner:
    choices: Choices
    algorithm: Algorithm
    shortlist: int
    search_limit: int
    min_gain: float | None = None
    by_cost: bool = False  # a plan's price is its cost, or else its number of assets

    def choose(self, matrices: RiskMatrices) -> tuple[Search, Cheapest]:
        """The plan with the most gain, and the plan to carry out."""
        full = choose_plan(
            matrices, self.choices, self.algorithm, shortlist=self.shortlist, search_limit=self.search_limit
        )
        return full, self.cheapest(matrices, full.order)

    def price(self, plan: Plan) -> float:
        return float(self.choices.cost[list(plan)].sum()) if self.by_cost else len(plan)

    def at_most(self, price: float) -> Choices:
        """The same choices, with a limit lowered to `price`."""
        if self.by_cost:
            return replace(self.choices, budget=price)
        return replace(self.choices, max_components=int(price))

    def cheapest(self, matrices: RiskMatrices, full_plan: Plan) -> Cheapest:
        """The cheapest plan that gives up at most `min_gain` of the full gain; the best at its price.

        Each search asks for the best plan under a lower price. They take turns: one asks for anything
        cheaper at all, which ends the hunt if it fails, and the next halves the range that is left.
        """
        order = tuple(full_plan)
        if self.min_gain is None:
            return Cheapest(order)
        problem = Problem.of(matrices, self.choices)
        full_mw = problem.risk_mw(full_plan)
        gain_mw = max(problem.risk_mw(()) - full_mw, 0.0)
        ceiling_mw = full_mw + self.min_gain * gain_mw + problem.tie_mw
        too_low, is_halving, is_proven = 0.0, False, True
        is_exact = self.algorithm in ("exact", "enumerate")
        first_share = 0 if is_exact else SEARCH_SHARE  # any plan that keeps enough will do, until the last
        while (price := self.price(order)) > 0:
            asked = (too_low + price) / 2 if is_halving and too_low < price else price * JUST_UNDER
            found, is_proven = self._search_within(problem, order, asked, ceiling_mw, first_share)
            if found is None and is_exact and not is_proven:
                found, is_proven = self._search_within(problem, order, asked, ceiling_mw, SEARCH_SHARE)
            if found is not None:
                order = found
            elif is_halving:
                too_low = asked
            else:
                break
            is_halving = not is_halving
        if is_exact and order != tuple(full_plan):
            order = self._search_within(problem, order, price, ceiling_mw, SEARCH_SHARE)[0] or order
        given_up = max(problem.risk_mw(order) - full_mw, 0.0) / gain_mw if gain_mw else 0.0
        return Cheapest(order, given_up, is_proven)

    def _search_within(
        self, problem: Problem, near: Plan, price: float, ceiling_mw: float, share: float
    ) -> tuple[tuple[int, ...] | None, bool]:
        """A plan at this price whose risk is below the ceiling, or None; and whether that answer is sure."""
        try:
            limits = Limits.of(self.at_most(price))
        except GridmaintError:  # the required assets alone cost more
            return None, True
        search = search_again(
            replace(problem, limits=limits),
            self.algorithm,
            [near],
            shortlist=self.shortlist,
            search_limit=int(share * self.search_limit),
            ceiling_mw=ceiling_mw,
        )
        if (risk_mw := problem.risk_mw(search.plan)) <= ceiling_mw:
            return search.order, True
        return None, search.gap_mw is not None and risk_mw - search.gap_mw >= ceiling_mw - problem.tie_mw
