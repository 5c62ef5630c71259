"""Where each row of a year loses its load, by solving its states again.

Where several splits among buses would cost the same, this is the one that the shedding rule picks.
"""

import numpy as np
from scipy import sparse

from gridmaint.base.arrays import Bools, Floats, Ints, owners
from gridmaint.cascade.paths import FAULT, Paths
from gridmaint.cascade.year.model import YearModel
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.cascade.year.trials import NO_ENTRIES, Entries, build_trials, joined

VALUES_AT_ONCE = 1 << 21
ROUNDING_MW = 1e-5


def loss_by_bus(model: YearModel, paths: Paths) -> sparse.csr_array:
    """Rows x buses, in MW. A row sums to its `loss_mw`, or for supply to its `whole_loss_mw`.

    An entry is negative where a bus gets back load that it had lost before.
    """
    simulator = YearSimulator(model, intact_mw=np.zeros(len(model.snapshots)))  # no outcome here needs it
    rows, size = np.arange(len(paths.weight)), max(VALUES_AT_ONCE // len(model.grid.buses), 1)
    blocks = [sparse.csr_array((0, len(model.grid.buses)))]
    for start in range(0, len(rows), size):
        blocks.append(sparse.csr_array(_loss_mw(simulator, paths.select(rows[start : start + size]))))
    return sparse.vstack(blocks, format="csr")


def _loss_mw(simulator: YearSimulator, paths: Paths) -> Floats:
    model = simulator.year

    def branches(start: Ints, number: Ints, counts: Bools) -> Entries:
        return owners(start)[counts], np.searchsorted(model.failures.branch, number[counts])

    def shed_mw(out: Entries, units: Entries, is_needed: Bools) -> Floats:
        rows, bus_mw = np.flatnonzero(is_needed), np.zeros((len(is_needed), len(model.grid.buses)))
        out, units = (
            (np.searchsorted(rows, row[is_needed[row]]), each[is_needed[row]]) for row, each in (out, units)
        )
        trials = build_trials(paths.snapshot[rows] - 1, out, units=units)
        bus_mw[rows] = simulator.run(trials, by_bus=True)[0].bus_shed_mw
        return bus_mw

    units, by_row = NO_ENTRIES, model.snapshots.units.row
    if by_row is not None:
        order = np.argsort(by_row)
        units = (
            owners(paths.unit_start),
            order[np.searchsorted(by_row, paths.unit_standing - 1, sorter=order)],
        )
    loss_mw = np.where(paths.is_supply, paths.whole_loss_mw, paths.loss_mw)
    standing, failed = (
        (paths.standing_start, paths.standing_branch),
        (paths.failed_start, paths.failed_branch),
    )
    last = joined(branches(*standing, paths.standing_branch > 0), branches(*failed, paths.failed_branch > 0))
    before = branches(*standing, ~paths.is_waiting[owners(paths.standing_start)])
    struck = joined(before, branches(*failed, paths.failed_cause == FAULT))
    units_before = (units[0][~paths.is_supply[units[0]]], units[1][~paths.is_supply[units[0]]])
    has_shed = (loss_mw != 0) & (paths.last_shed_mw - loss_mw > ROUNDING_MW)
    last_mw = shed_mw(last, units, loss_mw != 0)
    change_mw = last_mw - shed_mw(struck, units_before, has_shed)
    # The cascades of format 2 count from before their first event.
    is_whole = np.abs(change_mw.sum(axis=1) - loss_mw) > ROUNDING_MW
    change_mw[is_whole] = (last_mw - shed_mw(before, units_before, is_whole))[is_whole]
    return np.where(np.abs(change_mw) > ROUNDING_MW / 100, change_mw, 0.0)
