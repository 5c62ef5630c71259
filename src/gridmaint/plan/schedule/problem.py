"""Jobs that each take a run of rows, and what any set of them costs in a row."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.plan.schedule.ties import tolerance

Group = tuple[int, ...]
"""Jobs that run together, in rising order."""

Starts = dict[int, int]
"""The first row of each job that has a place."""


@dataclass(frozen=True)
class ScheduleProblem:
    lengths: Sequence[int]  # by job, in rows
    may_start: Bools  # jobs x rows; false wherever the job would run past the last row
    alone: Floats  # jobs x rows: the cost of a row with only that job running
    together: Callable[[Group, Ints], Floats]  # the cost of these rows with a group running; slow
    jobs_at_once: int
    _known: dict[Group, Floats] = field(default_factory=dict, init=False)

    @property
    def jobs(self) -> range:
        return range(len(self.lengths))

    @property
    def rows(self) -> int:
        return self.alone.shape[1]

    @cached_property
    def tolerance(self) -> float:
        """Schedules whose costs are this close are tied."""
        return tolerance(np.abs(self.alone).mean(axis=1) * self.lengths)

    def cost(self, group: Group, rows: Ints) -> Floats:
        """A group's cost is never taken for the sum of its jobs': it may be far more, or less."""
        if len(group) < 2:
            return self.alone[group[0], rows] if group else np.zeros(len(rows))
        known = self._known.setdefault(group, np.full(self.rows, np.nan))
        if len(new := rows[np.isnan(known[rows])]):
            known[new] = self.together(group, new)
        return known[rows]

    def total(self, starts: Starts) -> float:
        return sum(
            float(self.cost(group, rows).sum()) for group, rows in running(starts, self.lengths).items()
        )

    def window_costs(self, job: int) -> Floats:
        """By first row, the cost of a job alone; infinite where it may not start."""
        return self.where_allowed(job, window_sums(self.alone[job], self.lengths[job]))

    def where_allowed(self, job: int, by_start: Floats) -> Floats:
        costs = np.full(self.rows, np.inf)
        costs[: len(by_start)] = np.where(self.may_start[job, : len(by_start)], by_start, np.inf)
        return costs


def running(starts: Starts, lengths: Sequence[int]) -> dict[Group, Ints]:
    """The rows in which each group, and no other job, is running."""
    rows: dict[Group, list[int]] = {}
    edges = sorted({edge for job, start in starts.items() for edge in (start, start + lengths[job])})
    for first, stop in pairwise(edges):
        if group := tuple(job for job in sorted(starts) if 0 <= first - starts[job] < lengths[job]):
            rows.setdefault(group, []).extend(range(first, stop))
    return {group: np.array(each) for group, each in rows.items()}


def window_sums(values: Floats | Bools, length: int) -> Floats:
    """The sum of each run of this many values that fits, by its first."""
    totals = np.concatenate([[0.0], np.cumsum(values)])
    return totals[length:] - totals[: max(len(totals) - length, 0)]


def covered(may_start: Bools, length: int) -> Bools:
    """The rows that some allowed window holds."""
    return window_sums(np.concatenate([np.zeros(length - 1, dtype=bool), may_start]), length) > 0
