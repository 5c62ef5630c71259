"""Solving cores for a survey, and counting the work that it takes."""

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.cascade.streams import stream_key
from gridmaint.cascade.year.cells import Cells
from gridmaint.cascade.year.chains import Rules
from gridmaint.cascade.year.proposal import Chances, Cores
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.cascade.year.trials import NONE, build_trials, seeds_of

LEAST_TRIALS, MOST_TRIALS = 24, 200_000
MOST_WORK = 4e8  # in the simulator's count: some seconds


class Probe:
    """Solves cores. With `held` branches, it gives the difference that holding them out makes.

    Each call may take `size` times the most trials, and the most work.
    """

    def __init__(self, simulator: YearSimulator, held: Ints, key: int, size: float) -> None:
        self.simulator, self.held, self.key = simulator, held, key
        self._most_trials, self._most_work = size * MOST_TRIALS, size * MOST_WORK
        self._work_per_trial = 1.0

    @property
    def affordable_trials(self) -> int:
        """For one call, judged by the work that the last trials took."""
        return int(max(min(self._most_trials, self._most_work / self._work_per_trial), LEAST_TRIALS))

    def __call__(self, rows: Ints, cores: Cores, chosen: Ints, effort: Floats) -> Floats:
        """The shed, the latent loss and the unrest, as 3 x rows x cores. Zero for cores not chosen."""
        found = np.zeros((3, len(rows), len(cores.first)))
        members = np.tile(np.column_stack(cores)[chosen], (len(rows), 1))
        row, effort = np.repeat(rows, len(chosen)), np.tile(effort, len(rows))
        work, self.key = self.simulator.work, stream_key(self.key, "next")
        for held, sign in ((self.held, 1), (self.held[:0], -1))[: 1 + bool(len(self.held))]:
            out = np.column_stack([members, np.tile(held, (len(row), 1))])
            # One seed for a snapshot, so that a core differs from its parts by more than chance.
            standing = (np.nonzero(out != NONE)[0], out[out != NONE])
            trials = build_trials(row, standing, NONE, seeds_of(self.key, row), effort)
            outcomes, _ = self.simulator.run(trials, Rules())
            values = np.array([outcomes.waiting_mw, outcomes.cascade_mw, outcomes.unrest])
            found[:, :, chosen] += sign * values.reshape(3, len(rows), len(chosen))
        self._work_per_trial = (self.simulator.work - work + 1) / len(row)
        return found

    def blended(self, worth_mw: Floats, cells: Cells, chances: Chances) -> Floats:
        """The worths of whole cells, from those at their centres.

        Held branches are priced in each snapshot apart, and the quiet ones matter most. So there all
        cells are brought to one level, lest a costly one drown its neighbours.
        """
        if len(self.held):
            risk_mw = chances.masses_mw(*worth_mw).sum(axis=(1, 2))
            worth_mw = worth_mw * (risk_mw.mean() / np.where(risk_mw > 0, risk_mw, np.inf))[:, None]
        return np.array([cells.blend(each_mw) for each_mw in worth_mw])
