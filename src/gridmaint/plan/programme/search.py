"""The best programme for a sample with a proof, or the best found and the gap.

The saved energy is replaced by the lowest of some linear ceilings (see `cuts`), which leaves a knapsack.
Its best value is a ceiling on every programme's. Its best programme is valued exactly and gives new cuts,
which are exact there. So the ceiling falls until it meets the best programme found.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.plan.programme.cuts import Cut, Savings
from gridmaint.plan.programme.knapsack import least_programme, pack
from gridmaint.plan.programme.limits import Programme, YearlyLimits
from gridmaint.plan.programme.value import Valuation

PROOF = 1e-7  # of all that is at stake: values that are closer than this are equal
ROUGH = 0.01  # of the value: the gap at which a programme is worth the pricing of its outages
NODE_EFFORT, KNAPSACK_EFFORT = 400, 10_000  # in the units of `search_limit`
MOST_CUTS = 24


class BestProgramme(NamedTuple):
    programme: tuple[int, ...]
    value: float  # on this sample
    gap: float  # how much more the best programme can be worth there; 0 with a proof


class ProgrammeSearch:
    """Searches of one sample, which learn from each other. Jobs may be given a lower `own_value` later."""

    def __init__(self, valuation: Valuation, limits: YearlyLimits, own_value: Floats) -> None:
        self._is_required = limits.required[limits.asset]
        self._jobs: Ints = np.arange(len(own_value))
        self._savings = Savings(valuation, limits.asset, self._jobs)
        self.most_saved = self._savings.most_by_job()
        self._jobs = self._could_pay(own_value)
        self._savings = Savings(valuation, limits.asset, self._jobs)
        self._cuts: dict[tuple[int, ...], list[Cut]] = {}
        self._saved: dict[tuple[int, ...], float] = {}
        self._tie = PROOF * (self._savings.at_risk + np.maximum(own_value, 0).max(initial=0))

    @property
    def programmes_valued(self) -> int:
        return len(self._saved)

    def best(
        self,
        limits: YearlyLimits,
        own_value: Floats,
        search_limit: int,
        *,
        known: Iterable[Programme] = (),
        slack: float = 0.0,
        share: float = 0.0,
    ) -> BestProgramme | None:
        """None if the required assets do not fit. A gap of `slack` plus this `share` of the value will do."""
        if (least := least_programme(limits)) is None:
            return None

        def value(programme: tuple[int, ...]) -> float:
            if programme not in self._saved:
                self._saved[programme] = self._savings.of(programme)
            return self._saved[programme] + float(own_value[list(programme)].sum())

        jobs, ceiling = self._could_pay(own_value), math.inf
        usable = set(jobs.tolist())
        met = [tuple(sorted(usable.intersection(each))) for each in (least, *known, *self._saved)]
        best = latest = max(filter(limits.allow, met), key=value)
        while search_limit > 0 or ceiling == math.inf:
            for each in (latest, best):  # the newest come last
                self._cuts[each] = self._cuts.pop(each, []) or self._savings.cuts(each)
            cuts = [cut for each in self._cuts.values() for cut in each][-MOST_CUTS:]
            enough = self._tie + slack + share * abs(value(best))
            # While the cuts are far from the truth, a close solution of their knapsack is wasted.
            loose = max(enough / 2, min(ceiling - value(best), abs(value(best))) / 10)
            nodes = search_limit // (2 * NODE_EFFORT) + 1
            packed = pack(limits, jobs, own_value, cuts, start=best, slack=loose, nodes=nodes)
            assert packed is not None
            latest, ceiling = packed.programme, min(ceiling, packed.ceiling)
            best = max(best, latest, key=value)
            search_limit -= KNAPSACK_EFFORT + NODE_EFFORT * packed.nodes
            if ceiling - value(best) <= enough or (packed.nodes >= nodes and latest in self._cuts):
                break
        for job in best:
            others = tuple(other for other in best if other != job)
            if not self._is_required[job] and value(others) >= value(best):
                best = others
        gap = float(ceiling - value(best))
        return BestProgramme(best, value(best), gap if gap > self._tie else 0.0)

    def best_priced(
        self,
        limits: YearlyLimits,
        price: Callable[[Programme], Floats],
        search_limit: int,
        share: float = 0.0,
    ) -> BestProgramme | None:
        """The best programme, with the outages of all its jobs priced.

        A price is dear, and almost never below 0. So an outage counts for nothing until it is chosen.
        `price` prices those of a programme, and gives every job's own value as it is then known.
        """
        own_value = price(())
        for wanted in dict.fromkeys((max(share, ROUGH), share)):
            while True:
                if (found := self.best(limits, own_value, search_limit, share=wanted)) is None:
                    return None
                own_value, assumed = price(found.programme), own_value
                if np.array_equal(own_value, assumed):
                    break
        return found

    def _could_pay(self, own_value: Floats) -> Ints:
        return self._jobs[(self._is_required | (own_value + self.most_saved > 0))[self._jobs]]
