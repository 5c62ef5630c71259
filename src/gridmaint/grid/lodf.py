"""The flows after each single outage, by line outage distribution factors (LODF)."""

from collections.abc import Iterator

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.grid.flow import Network
from gridmaint.grid.model import Grid

_OUTAGES_PER_BLOCK = 16
_SPLITS_BELOW = 1e-9


def single_outage_flows(grid: Grid, flow_mw: Floats) -> Iterator[tuple[Ints, Floats, Bools]]:
    """In blocks: the branches that open, the flows (rows) after each (columns), and which split the grid.

    Injections stay as they are. So they cannot where the grid splits, and the other flows are then unchanged.
    """
    branches = grid.branches
    network = Network(len(grid.buses), branches.from_index, branches.to_index, branches.susceptance_mw)
    for start in range(0, len(branches), _OUTAGES_PER_BLOCK):
        out = np.arange(start, min(start + _OUTAGES_PER_BLOCK, len(branches)))
        own = (out, np.arange(len(out)))
        factors = network.transfer_factors(out)
        # An outage acts like a transfer between the branch's ends that the branch carries in full.
        elsewhere = 1 - factors[own]
        whole = np.abs(elsewhere) > _SPLITS_BELOW
        transfer_mw = np.divide(flow_mw[out], elsewhere, out=np.zeros(len(out)), where=whole)
        after_mw = flow_mw[:, None] + factors * transfer_mw
        after_mw[own] = 0
        yield out, after_mw, ~whole
