"""All that decides what a year of operation loses."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.cascade.failure import FailureCurves, Outages
from gridmaint.cascade.model import CascadeModel
from gridmaint.grid.flow import Network
from gridmaint.grid.model import Grid
from gridmaint.year.snapshots import Snapshots


@dataclass(frozen=True)
class YearModel:
    """A grid through its snapshots, which go by their rows, from 0. `curves.random` is 0."""

    grid: Grid
    limit_mw: Floats
    curves: FailureCurves
    outages: Outages
    snapshots: Snapshots

    def at(self, row: int) -> CascadeModel:
        """The model of one snapshot."""
        rows = np.array([row])
        point = self.snapshots.at(rows)
        buses = replace(
            self.grid.buses,
            demand_mw=point.demand_mw[0],
            generation_mw=point.generation_mw[0],
            headroom_mw=point.headroom_mw[0],
        )
        branches = replace(self.grid.branches, base_flow_mw=self.base_flows_mw(rows)[0])
        return CascadeModel(replace(self.grid, buses=buses, branches=branches), self.limit_mw, self.curves)

    def base_flows_mw(self, rows: Ints) -> Floats:
        """The flows of these snapshots' own dispatch on the intact grid, as rows x branches."""
        points, shift_rad = self.snapshots.at(rows), self.grid.branches.shift_rad
        return self.network.flows_mw(points.generation_mw - points.demand_mw, shift_rad)

    @cached_property
    def network(self) -> Network:
        branches = self.grid.branches
        return Network(len(self.grid.buses), branches.from_index, branches.to_index, branches.susceptance_mw)
