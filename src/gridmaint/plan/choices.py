"""What a planner may choose from, and what a search returns."""

from dataclasses import dataclass

from gridmaint.base.arrays import Floats, Ints


@dataclass(frozen=True)
class Choices:
    """The meaning of each column of the risk matrices, and the limits on a plan. None is no limit."""

    asset: Ints  # per column, never falling; a plan takes at most one column of an asset
    cost: Floats
    crew_hours: Floats
    required: frozenset[int] = frozenset()  # assets that must be maintained; they count toward limits
    max_components: int | None = None
    budget: float | None = None
    max_crew_hours: float | None = None


@dataclass(frozen=True)
class Search:
    """The outcome of one search."""

    order: tuple[int, ...]  # columns: in order of choice for greedy, otherwise rising
    plans_evaluated: int
    proven_optimal: bool
    gap_mw: float | None  # how much lower the best plan's risk can be on this sample; None if unknown
    effort: float = 0.0  # what `exact` spent of its search limit

    @property
    def plan(self) -> tuple[int, ...]:
        return tuple(sorted(self.order))
