"""One snapshot of a six-bus year, summed over every standing state and every cascade.

It follows the model's statement with linprog and dense algebra, and shares no step with the sampler.
"""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
from scipy.sparse.csgraph import connected_components

from tests.oracle import LinprogDispatch
from tests.reference_year import reference_year

ROW = 2  # the one in which the intact grid already sheds
BRANCHES = 9
STATES = np.arange(1 << BRANCHES)
BITS = 1 << np.arange(BRANCHES)
IS_OPEN = STATES[:, None] & BITS > 0


def chances(is_so, chance):
    """Of each row of independent outcomes."""
    return np.where(is_so, chance, 1 - chance).prod(axis=-1)


class ExactSnapshot:
    """With some units out. A state is a bit for each open branch."""

    def __init__(self, instant_trip, units_out):
        point, self.shed_mw, flow_mw, self.bus_shed_mw, self._supply_mw = _solved(units_out)
        self.point, self._instant_trip = point, instant_trip
        _, at_limit, ramp_start = point.curves
        ramp = np.clip((np.abs(flow_mw) / point.limit_mw - ramp_start) / (1 - ramp_start), 0, 1)
        phi, self.ends_in = np.where(IS_OPEN, 1, at_limit * ramp), np.zeros((len(STATES),) * 2)
        for state in STATES[::-1]:  # its successors all come later
            chance = chances(IS_OPEN, phi[state])
            self.ends_in[state, state], chance[state] = chance[state], 0
            (onward,) = np.nonzero(chance)
            self.ends_in[state] += chance[onward] @ self.ends_in[self.settled(state, onward)]

    def settled(self, solved, opened):
        """The states that these leave once nothing more trips instantly."""
        if self._instant_trip is None:
            return opened
        served_mw = self.point.grid.buses.demand_mw - self.bus_shed_mw[solved]
        together, flows = (each[opened] for each in _networks())
        supply_mw, demand_mw = together @ self._supply_mw[solved], together @ served_mw
        least_mw = np.minimum(supply_mw, demand_mw)
        net_mw = least_mw * (
            self._supply_mw[solved] / supply_mw.clip(1e-12) - served_mw / demand_mw.clip(1e-12)
        )
        over = (
            np.abs(np.einsum("sbn,sn->sb", flows, net_mw)) > self._instant_trip * self.point.limit_mw + 1e-6
        )
        return self.settled(solved, opened | over @ BITS) if over.any() else opened


@cache
def _networks():
    """Per state: which buses share an island, and the flows for injections that balance in each."""
    branches, found = reference_year("frequent").grid.branches, []
    incidence = np.eye(6)[branches.from_index] - np.eye(6)[branches.to_index]
    for is_open in IS_OPEN:
        flow_per_angle = (branches.susceptance_mw * ~is_open)[:, None] * incidence
        matrix = incidence.T @ flow_per_angle
        island = connected_components(matrix != 0)[1]
        found.append((island[:, None] == island, flow_per_angle @ np.linalg.pinv(matrix, 1e-9)))
    return tuple(map(np.array, zip(*found, strict=True)))


@cache
def _solved(units_out):
    point = reference_year("units").at(ROW, units_out)
    dispatch = LinprogDispatch(point)
    return point, *map(
        np.array, zip(*(dispatch.by_bus(np.flatnonzero(each)) for each in IS_OPEN), strict=True)
    )


exact_snapshot = cache(ExactSnapshot)


@cache
def _first_moments(faulted, stuck, false_trip):
    """Whatever stands open: the branches that protection opens beside these, and each such set's chance."""
    branches = reference_year("frequent").grid.branches
    ends = [
        bus
        for index in np.flatnonzero(IS_OPEN[faulted])
        for bus in (branches.from_index[index], branches.to_index[index])
    ]
    at_bus = [int(((branches.from_index == bus) | (branches.to_index == bus)) @ BITS) for bus in ends]
    beside = IS_OPEN[np.bitwise_or.reduce(at_bus) & ~faulted]
    chance = np.eye(len(STATES))[faulted]
    for opens, own in [*((each, stuck) for each in at_bus), *((bit, false_trip) for bit in BITS[beside])]:
        chance = (1 - own) * chance + own * np.bincount(STATES | opens, chance, len(STATES))
    return np.flatnonzero(chance), chance[chance > 0]


def exact_mw(model, threshold_mw=0.0, restoration_hours=3.0, held=()):
    """Waiting and cascades together, per hour of ROW, with the branches numbered in `held` always out."""
    unavailability = np.zeros(0) if model.unavailability is None else model.unavailability
    total_mw = 0.0
    for is_out in product((False, True), repeat=len(unavailability)):
        if chance := chances(np.array(is_out, bool), unavailability):
            snapshot = exact_snapshot(model.instant_trip, tuple(np.flatnonzero(is_out)))
            total_mw += chance * _with_units_mw(model, snapshot, threshold_mw, restoration_hours, held)
    return total_mw


def _with_units_mw(model, snapshot, threshold_mw, restoration_hours, held):
    failures, shed_mw = model.failures, snapshot.shed_mw
    start, member = failures.members
    opens = [int(BITS[own].sum()) for own in np.split(member, start[1:-1])]
    wrong = (0.0, 0.0) if failures.protection is None else tuple(each[0] for each in failures.protection)

    def counted(loss_mw):
        return np.where(loss_mw.round(6) >= max(threshold_mw, 1e-6), loss_mw, 0)

    @cache
    def cascade_mw(state, faulted):
        opened, chance = _first_moments(faulted, *wrong)
        ends_in = chance @ snapshot.ends_in[snapshot.settled(state, state | opened)]
        return ends_in @ counted(shed_mw - shed_mw[state | faulted])

    total_mw = 0.0
    for share, outages in zip(model.weather_chance[:, ROW], failures.by_weather, strict=True):
        chance = np.eye(len(STATES))[sum(1 << branch - 1 for branch in held)]
        for own, standing in zip(opens, outages.standing, strict=True):
            chance = (1 - standing) * chance + standing * np.bincount(STATES | own, chance, len(STATES))
        for state in np.flatnonzero(chance).tolist():
            struck = zip(outages.per_hour, opens, strict=True)
            cascades_mw = sum(rate * cascade_mw(state, own & ~state) for rate, own in struck if own & ~state)
            total_mw += (
                share
                * chance[state]
                * (counted(shed_mw[state] - shed_mw[0]) + restoration_hours * cascades_mw)
            )
    return total_mw


def only_row(model):
    """The model whose whole year is ROW."""
    timeline = model.snapshots.timeline
    timeline = replace(timeline, hours=timeline.hours.sum() * (np.arange(len(timeline)) == ROW))
    return replace(model, snapshots=replace(model.snapshots, timeline=timeline))
