"""All that decides what a year of operation loses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.cascade.failure import FailureCurves, Outages, YearFailures
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.weather import months_of
from gridmaint.cascade.year.radial import Bridges, find_bridges
from gridmaint.grid.case import Case
from gridmaint.grid.flow import Network
from gridmaint.grid.model import Grid
from gridmaint.year.snapshots import Snapshots

NEARLY_ALWAYS = 1 - 1e-9  # keeps the odds of a unit that never runs finite


@dataclass(frozen=True)
class YearModel:
    """A grid through its snapshots, which go by their rows, from 0."""

    grid: Grid
    limit_mw: Floats
    failures: YearFailures
    snapshots: Snapshots
    instant_trip: float | None = None  # the loading above which a branch opens before the operator acts
    unavailability: Floats | None = None  # of each of `snapshots.units`; None if no unit fails

    @staticmethod
    def migrated(fields: dict[str, Any]) -> dict[str, Any]:
        curves, outages = FailureCurves(**fields.pop("curves")), Outages(**fields.pop("outages"))
        return fields | {"failures": YearFailures(fields["grid"]["branches"]["number"], curves, outages)}

    def with_unit_outages(self, case: Case, unavailability: Floats) -> "YearModel":
        """`unavailability` has a value for each row of the case's units."""
        snapshots = self.snapshots.with_units(case, self.grid, np.flatnonzero(unavailability > 0))
        own = np.minimum(unavailability[snapshots.units.row], NEARLY_ALWAYS)
        return replace(self, snapshots=snapshots, unavailability=own) if own.any() else self

    @property
    def has_dear_trials(self) -> bool:
        """Whether a trial takes several times the solves that one of branches' faults alone does."""
        return any(
            part is not None for part in (self.failures.protection, self.instant_trip, self.unavailability)
        )

    def facts(self) -> dict[str, Any]:
        """The figures of failure that a sample depends on, as JSON values."""
        failures, rows = self.failures, self.snapshots.units.row
        arrays = (
            *failures.curves,
            *failures.events,
            *failures.members,
            *(failures.protection or ()),
            *(failures.weather[1:] if failures.weather else ()),
            *(() if self.unavailability is None or rows is None else (rows, self.unavailability)),
        )
        return {"failures": [values.tolist() for values in arrays], "instant_trip": self.instant_trip}

    def at(self, row: int, units_out: Sequence[int] = ()) -> CascadeModel:
        """The model of one snapshot. The units go by their places in `snapshots.units`."""
        rows, out = np.array([row]), np.unique(units_out).astype(np.int64)
        point, units = self.snapshots.by_unit(rows) if len(out) else (self.snapshots.at(rows), None)
        figures_mw = [point.generation_mw[0], point.headroom_mw[0]]
        for bus_mw, unit_mw in zip(figures_mw, units or (), strict=False):
            np.subtract.at(bus_mw, self.snapshots.units.bus_index[out], unit_mw[0, out])
        generation_mw, headroom_mw = np.maximum(figures_mw, 0)
        buses = replace(
            self.grid.buses,
            demand_mw=point.demand_mw[0],
            generation_mw=generation_mw,
            headroom_mw=headroom_mw,
        )
        branches = replace(self.grid.branches, base_flow_mw=self.base_flows_mw(rows)[0])
        return CascadeModel(
            replace(self.grid, buses=buses, branches=branches), self.limit_mw, self.failures.curves
        )

    def base_flows_mw(self, rows: Ints) -> Floats:
        """The flows of these snapshots' own dispatch on the intact grid, as rows x branches."""
        points, shift_rad = self.snapshots.at(rows), self.grid.branches.shift_rad
        return self.network.flows_mw(points.generation_mw - points.demand_mw, shift_rad)

    @cached_property
    def weather_chance(self) -> Floats:
        """Kinds of weather x snapshots."""
        weather, timeline = self.failures.weather, self.snapshots.timeline
        return np.ones((1, len(timeline))) if weather is None else weather.chance[:, months_of(timeline)]

    @cached_property
    def bridges(self) -> Bridges:
        return find_bridges(self.grid)

    def cut_off_mw(self, rows: Ints) -> Floats:
        """These snapshots x the bridges: the load that each bridge's loss leaves with no supply."""
        return self.bridges.shed_mw(self.snapshots.at(rows), self.snapshots.island)

    @cached_property
    def network(self) -> Network:
        branches = self.grid.branches
        return Network(len(self.grid.buses), branches.from_index, branches.to_index, branches.susceptance_mw)
