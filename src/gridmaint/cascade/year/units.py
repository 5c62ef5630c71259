"""Drawing the units that stand out beside some events.

A large grid always has several units out, and raising all their chances would leave weights of every
size. What turns a branch's outage into a loss is mostly a unit near it. So a trial either draws its units
by their own chances, or picks one of its events and makes the few units that bear most on it likely to be
out. The weight is that of the mixture, and never above 1 over the share of the first kind.
"""

import numpy as np

from gridmaint.base.arrays import Floats, Ints, owners
from gridmaint.cascade.year.model import YearModel
from gridmaint.cascade.year.trials import NO_ENTRIES, Entries, draw_standing, further_seeds, listed, uniforms

NEAR_UNITS = 6
MOST_ADDED_CHANCE = 0.45  # for the unit that bears most on an event; the others get less, in proportion
FACTORS_AT_ONCE = 1 << 21


class UnitProposal:
    def __init__(self, model: YearModel) -> None:
        self._unavailability = model.unavailability
        if model.unavailability is not None:
            self._near, bearing_mw = _near_units(model, np.flatnonzero(model.unavailability))
            self._added = MOST_ADDED_CHANCE * bearing_mw / np.maximum(bearing_mw[:, :1], 1e-9)
            self._out_ratio = 1 + self._added * (1 / model.unavailability[self._near] - 1)

    def draw(self, events: Entries, seed: Ints, usual_share: float) -> tuple[Entries, Floats]:
        """The units out in each trial, and its weight. `events` are all that stand or strike in it."""
        if self._unavailability is None:
            return NO_ENTRIES, np.ones(len(seed))
        (start, event), seed, added_seed = (
            listed(events, len(seed)),
            further_seeds(seed, 1),
            further_seeds(seed, 2),
        )
        is_out = np.zeros((len(seed), len(self._unavailability)), dtype=bool)
        is_out[draw_standing(self._unavailability, seed)] = True
        count, point = np.diff(start), (uniforms(seed, 0) - usual_share) / (1 - usual_share)
        raised = np.flatnonzero((point > 0) & (count > 0))
        picked = event[
            start[raised] + (point[raised] * count[raised]).astype(int).clip(max=count[raised] - 1)
        ]
        for place, (unit, added) in enumerate(zip(self._near[picked].T, self._added[picked].T, strict=True)):
            is_out[raised, unit] |= uniforms(added_seed[raised], place) < added

        trial = owners(start)
        ratio = np.where(
            is_out[trial[:, None], self._near[event]], self._out_ratio[event], 1 - self._added[event]
        )
        mean_ratio = np.where(count > 0, np.bincount(trial, ratio.prod(axis=1), len(seed)) / count.clip(1), 1)
        trial, unit = np.nonzero(is_out)
        return (trial, unit), 1 / (usual_share + (1 - usual_share) * mean_ratio)


def capacities_mw(model: YearModel, rows: Ints) -> Floats:
    """The most that each unit could usefully give, as rows x units."""
    snapshots = model.snapshots
    return np.minimum(snapshots.units.at(rows)[1], snapshots.timeline.demand_mw[rows, None])


def _near_units(model: YearModel, units: Ints) -> tuple[Ints, Floats]:
    """Per event, the units whose loss would move most flow on its branches, by their PTDF, and how much."""
    grid, snapshots, (start, member) = model.grid, model.snapshots, model.failures.members
    rows = np.argsort(-snapshots.timeline.demand_mw, kind="stable")[: len(snapshots) // 10 + 1][:100]
    size_mw, island = capacities_mw(model, rows).mean(axis=0), snapshots.island
    load = snapshots.at(rows[:1]).demand_mw[0] + 1e-9
    load /= np.bincount(island, load)[island]
    near, bearing_mw = np.zeros((len(start) - 1, 0), dtype=np.int64), np.zeros((len(start) - 1, 0))
    for some in np.array_split(units, min(len(units) * len(member) // FACTORS_AT_ONCE + 1, len(units))):
        bus = snapshots.units.bus_index[some]
        injection = -load * (island == island[bus, None])
        injection[np.arange(len(some)), bus] += 1
        moved_mw = np.abs(model.network.flows_mw(injection, np.zeros(len(grid.branches)))).T * size_mw[some]
        bearing_mw = np.hstack([bearing_mw, np.maximum.reduceat(moved_mw[member], start[:-1]).round(6)])
        near = np.hstack([near, np.tile(some, (len(near), 1))])
        best = np.argsort(-bearing_mw, axis=1, kind="stable")[:, :NEAR_UNITS]
        near, bearing_mw = np.take_along_axis(near, best, 1), np.take_along_axis(bearing_mw, best, 1)
    return near, bearing_mw
