"""The sampler of a year: a model, and what a survey has learnt of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.cascade.failure import Effects, FailureCurves, Outages
from gridmaint.cascade.paths import Paths
from gridmaint.cascade.streams import stream_key
from gridmaint.cascade.year.chains import Rules
from gridmaint.cascade.year.intact import Intact, solve_intact
from gridmaint.cascade.year.model import YearModel
from gridmaint.cascade.year.proposal import Proposal, Worths
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.cascade.year.survey import survey
from gridmaint.cascade.year.trials import NOMINAL_RESTORATION_HOURS, build_trials, pick, seeds_of, uniforms

TRIALS_PER_REPLICATE = 4  # each from its own share of the cores
ROWS_PER_REPLICATE = 4.0  # if the risk is what the survey made of it
CHAINS_PER_TRIAL = 1.0  # for a trial whose overloads are all its worth

PerBranch = TypeVar("PerBranch", FailureCurves, Outages)


@dataclass(frozen=True)
class YearSampler:
    model: YearModel
    worths: Worths | None  # None where no branch can fail
    intact: Intact

    def draw(self, key: int, start: int, stop: int) -> Iterator[Paths]:
        """The rows with a loss among the replicates from `start` to `stop` of the streams with this key."""
        if self.worths is None or not self.model.outages.per_hour.any():
            return iter(())
        drawer = _Drawer(self.model, self.worths)
        drawer.replicates(key, 0, 1)  # loads the kernel, so that timing the batches times only the sampling
        step = max(drawer.proposal.trials_at_once // TRIALS_PER_REPLICATE, 1)
        return (drawer.replicates(key, first, min(first + step, stop)) for first in range(start, stop, step))

    def maintained(self, effects: Effects) -> "YearSampler":
        """The sampler of the grid with these actions carried out."""
        model, index, after_curves, after_outages = (
            self.model,
            effects.index,
            effects.after,
            effects.outages_after,
        )
        assert after_outages is not None

        def changed(before: PerBranch, after: PerBranch) -> PerBranch:
            values = np.array(before, dtype=float)
            values[:, index] = after
            return type(before)(*values)

        curves, outages = changed(model.curves, after_curves), changed(model.outages, after_outages)
        return replace(self, model=replace(model, curves=curves, outages=outages))


def prepare_year_sampler(model: YearModel, seed: int) -> YearSampler:
    """Survey the year, which also compiles the kernel before the chunks all need it."""
    worths, rows, hours = None, np.arange(len(model.snapshots)), model.snapshots.timeline.hours
    if model.outages.per_hour.any():
        key = stream_key(seed, "survey")
        worths = survey(YearSimulator(model), model.outages, rows, hours, held=rows[:0], key=key)
    return YearSampler(model, worths, solve_intact(model))


class _Drawer:
    """Picks a core and a cell by their mass, and a snapshot of that cell by its hours."""

    def __init__(self, model: YearModel, worths: Worths) -> None:
        self.simulator, self.proposal = YearSimulator(model), Proposal(model.outages, worths)
        share = model.snapshots.timeline.hours / model.snapshots.timeline.hours.sum()
        self._by_cell = np.argsort(worths.cell, kind="stable")
        self._row_line = np.cumsum(share[self._by_cell])
        self._cell_edge = np.append(0, self._row_line)[np.append(0, np.cumsum(np.bincount(worths.cell)))]
        mass_mw = np.moveaxis(self.proposal.mass_mw, 0, -1) * np.diff(self._cell_edge)
        self._shape, self._line = mass_mw.shape, np.cumsum(mass_mw)

    def replicates(self, key: int, start: int, stop: int) -> Paths:
        index = np.arange(start * TRIALS_PER_REPLICATE, stop * TRIALS_PER_REPLICATE)
        seed, total_mw, chain_mw = seeds_of(key, index), self._line[-1], self.proposal.worths.chain_mw
        point = (index % TRIALS_PER_REPLICATE + uniforms(seed, 0)) / TRIALS_PER_REPLICATE
        core, source, cell = np.unravel_index(pick(self._line, point * total_mw), self._shape)
        drawn = self.proposal.draw(cell, core, source, seed)
        effort = CHAINS_PER_TRIAL * chain_mw * NOMINAL_RESTORATION_HOURS * drawn.cascade_weight
        trials = build_trials(self._row(cell, uniforms(seed, 1)), drawn.standing, drawn.starter, seed, effort)
        trials.waiting_weight[:] = drawn.waiting_weight * total_mw / TRIALS_PER_REPLICATE
        trials.cascade_weight[:] = drawn.cascade_weight * total_mw / TRIALS_PER_REPLICATE
        rules = Rules(rows_per_mw=ROWS_PER_REPLICATE / total_mw, small_mw=chain_mw)
        _, paths = self.simulator.run(trials, rules)
        return paths._replace(replicate=start + paths.replicate // TRIALS_PER_REPLICATE)

    def _row(self, cell: Ints, chance: Floats) -> Ints:
        low, high = self._cell_edge[cell], self._cell_edge[cell + 1]
        return self._by_cell[pick(self._row_line, low + chance * (high - low))]
