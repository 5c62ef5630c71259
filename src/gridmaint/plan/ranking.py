"""The one order on plans, which every search uses.

Of the plans that tie with the lowest risk, the first has the fewest assets, and then the lowest
columns. That depends neither on rounding nor on the order in which a search meets the plans.
"""

import math
from bisect import insort

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.risk.matrices import Plan


class BestPlans:
    """The best `count` plans offered so far."""

    def __init__(self, tie_mw: float, count: int = 1) -> None:
        self.tie_mw = tie_mw
        self.count = count
        self.last_mw = math.inf  # the risk in last place
        self._entries: list[tuple[float, tuple[int, ...]]] = []
        self._seen: set[tuple[int, ...]] = set()

    @property
    def cutoff_mw(self) -> float:
        """A plan with a higher risk than this cannot place."""
        return self.last_mw + self.tie_mw

    def offer(self, risk_mw: float, plan: Plan) -> None:
        plan = tuple(sorted(map(int, plan)))
        if risk_mw > self.cutoff_mw or plan in self._seen:
            return
        self._seen.add(plan)
        insort(self._entries, (risk_mw, plan))
        if len(self._entries) >= self.count:
            self.last_mw = self._entries[self.count - 1][0]
        while self._entries[-1][0] > self.cutoff_mw:
            self._entries.pop()

    def plans(self) -> list[tuple[int, ...]]:
        """Best first."""
        left = list(self._entries)
        plans: list[tuple[int, ...]] = []
        while left and len(plans) < self.count:
            tied = [entry for entry in left if entry[0] <= left[0][0] + self.tie_mw]
            winner = min(tied, key=lambda entry: (len(entry[1]), entry[1]))
            left.remove(winner)
            plans.append(winner[1])
        return plans


def first_highest(score: Floats, tolerance: Floats | float) -> int:
    """The lowest index whose score ties with the highest."""
    return int(np.argmax(score + tolerance >= score.max()))
