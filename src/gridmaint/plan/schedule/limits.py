"""The limits on when jobs may start, and which of them is in the way when nothing fits."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools
from gridmaint.plan.schedule.problem import ScheduleProblem
from gridmaint.plan.schedule.search import best_schedule


class Obstacle(NamedTuple):
    job: int | None  # one that has no window even alone; None where they only fail to fit together
    limits: list[str]  # those to lift; none where the job is longer than all rows
    lift_all: bool  # if not, lifting any one of them is enough
    jobs_at_once: int | None = None  # the least number that would do


@dataclass(frozen=True)
class StartLimits:
    lengths: Sequence[int]
    rows: int
    by_name: dict[str, Bools]  # jobs x rows: where each limit lets each job start
    jobs_at_once: int

    def may_start(self, lifted: Sequence[str] = ()) -> Bools:
        fits = np.arange(self.rows) + np.array(self.lengths)[:, None] <= self.rows
        return np.logical_and.reduce(
            [fits, *(lets for name, lets in self.by_name.items() if name not in lifted)]
        )

    def obstacle(self) -> Obstacle:
        """Why no schedule was found."""
        names = list(self.by_name)
        if len(stuck := np.flatnonzero(~self.may_start().any(axis=1))):
            job = int(stuck[0])
            for count in range(1, len(names) + 1):
                if enough := [
                    lifted for lifted in combinations(names, count) if self.may_start(lifted)[job].any()
                ]:
                    return Obstacle(
                        job, list(enough[0]) if count > 1 else [name for (name,) in enough], count > 1
                    )
            return Obstacle(job, [], False)
        counts = range(self.jobs_at_once + 1, len(self.lengths) + 1)
        needed = next(count for count in counts if self._fit((), count))
        return Obstacle(None, [name for name in names if self._fit([name], self.jobs_at_once)], False, needed)

    def _fit(self, lifted: Sequence[str], jobs_at_once: int) -> bool:
        free = np.zeros((len(self.lengths), self.rows))
        problem = ScheduleProblem(
            self.lengths, self.may_start(lifted), free, lambda _, rows: free[0, rows], jobs_at_once
        )
        return best_schedule(problem).starts is not None
