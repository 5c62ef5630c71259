"""The limits of each work year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.plan.limits import SUM_TOLERANCE

Programme = Sequence[int]
"""Jobs by their places, of distinct assets."""

COUNT, MONEY, CREW_HOURS = range(3)


@dataclass(frozen=True)
class YearlyLimits:
    """Which sets of jobs are programmes. An asset gets at most one job."""

    asset: Ints  # per job: its asset's place among those with a job
    start: Ints  # per job, from 0
    use: Floats  # jobs by resources
    room: Floats  # work years by resources; infinite where there is no limit
    required: Bools  # per asset: it must get a job, in any year

    def with_budgets(self, budgets: Floats) -> "YearlyLimits":
        room = self.room.copy()
        room[:, MONEY] = budgets
        return replace(self, room=room)

    def used(self, programme: Programme) -> Floats:
        """Work years by resources."""
        used, jobs = np.zeros_like(self.room), list(programme)
        np.add.at(used, self.start[jobs], self.use[jobs])
        return used

    def fits(self, programme: Programme = ()) -> Bools:
        """Per job, whether its year has room for it beside `programme`."""
        return np.all(self.use <= self._left(programme)[self.start], axis=1)

    def overrun_years(self, programme: Programme) -> Ints:
        return np.flatnonzero((self._left(programme) < 0).any(axis=1))

    def allow(self, programme: Programme) -> bool:
        """For jobs of distinct assets."""
        has_required = self.required[self.asset[list(programme)]].sum() == self.required.sum()
        return bool(has_required) and not len(self.overrun_years(programme))

    def _left(self, programme: Programme) -> Floats:
        return self.room * (1 + SUM_TOLERANCE) - self.used(programme)
