"""What a programme is worth: its net present value against doing nothing.

    npv = sum over years of d^y (V saved energy + saved failure costs) - sum over jobs of d^s (cost + V W)

V is the value of lost load, and W the energy that a job's own outage adds. Only the saved energy ties
jobs together. All else is a sum over them.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.estimate import Estimate, mean_of
from gridmaint.plan.programme.energy import HorizonEnergy
from gridmaint.plan.programme.limits import Programme


@dataclass(frozen=True)
class Valuation:
    """Figures are discounted to the start of the first year, unless they are of one year."""

    energy: HorizonEnergy
    discount: Floats  # per year: d^y
    value_of_lost_load: float
    cash: Floats  # per job: the failure costs that it avoids, less its cost
    outage_mwh: Floats  # per job; 0 until it is priced
    outage_stderr_mwh: Floats
    outage: Ints  # per job: which price it takes. Different prices have independent errors

    @cached_property
    def own_value(self) -> Floats:
        """Per job, the part of its value that owes nothing to the other jobs."""
        return self.cash - self.value_of_lost_load * self.outage_mwh

    @cached_property
    def money_per_mwh(self) -> Floats:
        """Per row."""
        return self.value_of_lost_load * self.discount[self.energy.year]

    def npv(self, programme: Programme, against: Programme = ()) -> Estimate:
        """What `programme` is worth beyond `against`, with a paired error."""
        energy = self.net_saved_mwh(programme, against).scaled(self.value_of_lost_load)
        return Estimate(energy.mean + float(self.cash @ self._change(programme, against)), energy.stderr)

    def saved_mwh(self, programme: Programme, against: Programme = ()) -> Estimate:
        return self._mean(self.energy.ratio(against) - self.energy.ratio(programme), self.discount)

    def net_saved_mwh(self, programme: Programme, against: Programme = ()) -> Estimate:
        """The energy that it saves, less what its outages add."""
        saved, added = self.saved_mwh(programme, against), self.added_mwh(programme, against)
        return Estimate(saved.mean - added.mean, math.hypot(saved.stderr, added.stderr))

    def added_mwh(self, programme: Programme, against: Programme = ()) -> Estimate:
        """What its outages add."""
        change = self._change(programme, against)
        errors_mwh = np.bincount(self.outage, change * self.outage_stderr_mwh)
        return Estimate(float(change @ self.outage_mwh), float(np.linalg.norm(errors_mwh)))

    def lost_mwh(self, programme: Programme) -> Estimate:
        """The energy that is still lost over the horizon."""
        return self._mean(self.energy.ratio(programme), self.discount)

    def yearly_mwh(self, ratio: Floats) -> list[Estimate]:
        """In each year, the rows' losses times `ratio`."""
        return [self._mean(ratio, one_year) for one_year in np.eye(len(self.discount))]

    def _mean(self, ratio: Floats, by_year: Floats) -> Estimate:
        energy = self.energy
        return mean_of(energy.loss_mwh @ (ratio * by_year[energy.year]), energy.samples, heavy_tailed=True)

    def _change(self, programme: Programme, against: Programme) -> Floats:
        change = np.zeros(len(self.cash))
        change[list(programme)] += 1
        change[list(against)] -= 1
        return change
