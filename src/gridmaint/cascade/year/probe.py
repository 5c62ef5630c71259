"""Solving contingencies for a survey, and counting the work that it takes."""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.cascade.streams import stream_key
from gridmaint.cascade.year.chains import Rules
from gridmaint.cascade.year.model import YearModel
from gridmaint.cascade.year.proposal import Contingencies
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.cascade.year.trials import NONE, Entries, build_trials, joined, seeds_of
from gridmaint.cascade.year.units import UnitProposal

LEAST_TRIALS, MOST_TRIALS = 24, 200_000
MOST_WORK = 4e8  # in the simulator's count: some seconds
MOST_REPEATS = 32  # of one contingency in one snapshot, with other units out
USUAL_UNITS_SHARE = 0.4
SMALL_WAITING_SHARE = 0.1  # of the average bus's demand at the peak
RULES = Rules(protection_power=0.25)


class Probed(NamedTuple):
    """As in `Outcomes`, but snapshots x contingencies, and zero for those that were not chosen."""

    waiting_mw: Floats  # with `small_waiting_mw` added where it is above zero
    cascade_mw: Floats
    overload_chance: Floats
    overload_mw: Floats
    busbar_mw: Floats


class Probe:
    """Solves contingencies. With `held` branches, it gives the difference that holding them out makes.

    Each call may take `size` times the most trials, and the most work.
    """

    def __init__(
        self, simulator: YearSimulator, units: UnitProposal, held: Ints, key: int, size: float
    ) -> None:
        self.simulator, self.held, self._units, self._key = simulator, held, units, key
        self._most_trials, self._most_work = size * MOST_TRIALS, size * MOST_WORK
        self._work_per_trial = 1.0

    @property
    def affordable_trials(self) -> int:
        """For one call, judged by the work that the last trials took."""
        return int(max(min(self._most_trials, self._most_work / self._work_per_trial), LEAST_TRIALS))

    def __call__(self, rows: Ints, among: Contingencies, chosen: Ints, effort: Floats) -> Probed:
        model, repeats = self.simulator.year, 1
        if model.unavailability is not None and self._work_per_trial > 1:
            repeats = int(np.clip(self.affordable_trials // (4 * len(rows) * len(chosen)), 1, MOST_REPEATS))
        # Of a pair, the event that is sooner mended is more often the one that strikes second.
        first, second = among.first[chosen], among.second[chosen]
        repair_hours = np.append(model.failures.events.repair_hours, np.inf)
        members = np.where(repair_hours[second] < repair_hours[first], [second, first], [first, second])
        starter, other = np.tile(members, repeats * len(rows))
        # One seed for a snapshot, so that a contingency differs from its parts by more than chance.
        index = np.repeat(np.arange(repeats)[:, None] << 32 | rows, len(chosen))
        work, self._key = self.simulator.work, stream_key(self._key, "next")
        row, seed, trial = index & (2**32 - 1), seeds_of(self._key, index), np.arange(len(index))
        effort = np.tile(1 + (effort - 1) / repeats, repeats * len(rows))

        held = (trial.repeat(len(self.held)), np.tile(self.held, len(trial)))
        units, weight = self._units.draw(
            joined(_given(starter), _given(other), held), seed, USUAL_UNITS_SHARE
        )
        found = np.zeros((len(Probed._fields), len(rows), len(among.first)))
        for standing, sign in ((joined(_given(other), held), 1), (_given(other), -1))[
            : 1 + bool(len(self.held))
        ]:
            outcomes, _ = self.simulator.run(build_trials(row, standing, starter, seed, effort, units), RULES)
            outcomes.waiting_mw[outcomes.waiting_mw > 0] += 0 if len(self.held) else small_waiting_mw(model)
            values = weight * np.array([getattr(outcomes, name) for name in Probed._fields])
            found[:, :, chosen] += sign * values.reshape(len(found), repeats, len(rows), -1).mean(axis=1)
        self._work_per_trial = (self.simulator.work - work + 1) / len(row) + 1
        return Probed(*found)


def small_waiting_mw(model: YearModel) -> float:
    """What any shedding is worth to the draws, beside its size: LOLE counts the hours of the least."""
    return SMALL_WAITING_SHARE * float(model.snapshots.timeline.demand_mw.max()) / len(model.grid.buses)


def _given(event: Ints) -> Entries:
    return np.flatnonzero(event != NONE), event[event != NONE]
