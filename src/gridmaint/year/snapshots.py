"""A year's operating points. Only the tables' columns are held; buses are worked out on demand."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.grid.case import Case
from gridmaint.grid.model import Grid
from gridmaint.year.timeline import Timeline

NO_COLUMN = -1
_VALUES_AT_ONCE = 100_000
_UNLIMITED_MW = 1e30


@dataclass(frozen=True)
class Loads:
    """A bus's load is `fixed_mw + share * table_mw[row, column]`. Below zero, it feeds the grid."""

    table_mw: Floats  # rows x columns
    column: Ints  # by bus
    share: Floats  # 0 for a bus with no column
    fixed_mw: Floats
    shunt_mw: Floats | None = None  # the part of `fixed_mw` that is Gs; formats 1 and 2 lack it
    growth: Floats | None = None  # where the table repeats: the factor on Pd, each time through it

    def at(self, rows: Ints) -> Floats:
        """Rows x buses."""
        repeat, rows = np.divmod(rows, len(self.table_mw))
        load_mw = self.fixed_mw + self.share * np.take(self.table_mw[rows], self.column, axis=1)
        if self.growth is None:
            return load_mw
        assert self.shunt_mw is not None
        return load_mw + (self.growth[repeat, None] - 1) * (load_mw - self.shunt_mw)


@dataclass(frozen=True)
class Units:
    """The units that a table names, or that can fail. Where one has no column, the case's figure holds."""

    table_mw: Floats  # rows x columns; a column may be both a unit's output and its limit
    bus_index: Ints
    output_column: Ints
    available_column: Ints
    output_mw: Floats
    max_mw: Floats
    row: Ints | None = None  # in the case, from 0; formats 1 and 2 lack it

    def at(self, rows: Ints) -> tuple[Floats, Floats]:
        """What each is asked for and the most that it can give, as rows x units."""
        table_mw = self.table_mw[rows % len(self.table_mw)]
        if not table_mw.shape[1]:
            table_mw = np.zeros((len(rows), 1))
        asked_mw = np.where(self.output_column == NO_COLUMN, self.output_mw, table_mw[:, self.output_column])
        max_mw = np.where(self.available_column == NO_COLUMN, self.max_mw, table_mw[:, self.available_column])
        return asked_mw, np.maximum(max_mw, 0)


@dataclass(frozen=True)
class Steady:
    """What no table changes, by bus: the other units, pumping and DC links."""

    demand_mw: Floats
    infeed_mw: Floats
    output_mw: Floats
    headroom_mw: Floats  # may be infinite


class OperatingPoints(NamedTuple):
    """As in `Grid.buses`, but rows x buses. Generation equals demand in every island of every row."""

    demand_mw: Floats
    generation_mw: Floats
    headroom_mw: Floats
    unserved_mw: Floats  # by row: demand beyond all that its island's units can give, already taken off
    shortfall_mw: Floats  # by row: the part of that in islands that have any unit


class UnitDispatch(NamedTuple):
    """What each of `Snapshots.units` adds to its bus's figures, as rows x units."""

    output_mw: Floats
    headroom_mw: Floats


@dataclass(frozen=True)
class Snapshots:
    """Buses are those of the grid, in its order."""

    timeline: Timeline
    island: Ints
    loads: Loads
    units: Units
    steady: Steady

    def __len__(self) -> int:
        return len(self.timeline)

    @property
    def is_active(self) -> Bools:
        """By bus: whether it may have demand or generation in any row."""
        figures = (self.loads.share, self.loads.fixed_mw, *astuple(self.steady))
        return np.any(figures, axis=0) | np.isin(np.arange(len(self.island)), self.units.bus_index)

    def blocks(self) -> list[Ints]:
        """All rows, in runs that are small enough for `at` on any grid."""
        size = max(1, _VALUES_AT_ONCE // len(self.island))
        return [np.arange(start, min(start + size, len(self))) for start in range(0, len(self), size)]

    def grown(self, factors: Sequence[float]) -> "Snapshots":
        """The year once for each factor on every bus's Pd, end to end. Together they weigh 8,760 hours."""
        timeline, times = self.timeline, len(factors)
        repeated = replace(
            timeline,
            hours=np.tile(timeline.hours, times) / times,
            time=None if timeline.time is None else np.tile(timeline.time, times),
            step_hours=None,
        )
        grown = replace(self, timeline=repeated, loads=replace(self.loads, growth=np.array(factors, float)))
        load_mw = np.concatenate([np.maximum(grown.loads.at(rows), 0).sum(axis=1) for rows in grown.blocks()])
        return replace(grown, timeline=replace(repeated, demand_mw=load_mw + self.steady.demand_mw.sum()))

    def with_units(self, case: Case, grid: Grid, rows: Ints) -> "Snapshots":
        """The same year, with those of these rows of the case that run among `units`."""
        units, table, number = self.units, case.units, grid.buses.number
        assert units.row is not None
        steady = np.setdiff1d(np.flatnonzero(table.in_service & np.isin(table.bus, number)), units.row)
        by_number, is_moved = np.argsort(number), np.isin(steady, rows)
        bus = by_number[np.searchsorted(number, table.bus[steady], sorter=by_number)]
        max_mw = np.maximum(table.max_mw[steady], 0)
        output_mw = np.clip(table.output_mw[steady], 0, max_mw)
        left_mw, room_mw = (
            np.bincount(bus[~is_moved], each_mw[~is_moved], len(number)).astype(float)
            for each_mw in (output_mw, max_mw - output_mw)
        )
        no_column = np.full(is_moved.sum(), NO_COLUMN)
        more = Units(
            table_mw=units.table_mw,
            bus_index=np.append(units.bus_index, bus[is_moved]),
            output_column=np.append(units.output_column, no_column),
            available_column=np.append(units.available_column, no_column),
            output_mw=np.append(units.output_mw, output_mw[is_moved]),
            max_mw=np.append(units.max_mw, max_mw[is_moved]),
            row=np.append(units.row, steady[is_moved]),
        )
        return replace(self, units=more, steady=replace(self.steady, output_mw=left_mw, headroom_mw=room_mw))

    def at(self, rows: Ints) -> OperatingPoints:
        """The dispatch of these rows. A row's figures do not depend on which others are asked for."""
        return self._dispatch(rows, by_unit=False)[0]

    def by_unit(self, rows: Ints) -> tuple[OperatingPoints, UnitDispatch]:
        """The same, with a headroom at each bus from which that of any of its units can be taken."""
        return self._dispatch(rows, by_unit=True)

    def _dispatch(self, rows: Ints, by_unit: bool) -> tuple[OperatingPoints, UnitDispatch]:
        rows = np.asarray(rows, dtype=np.int64)
        units, steady, bus_count = self.units, self.steady, len(self.island)
        load_mw = self.loads.at(rows)
        demand_mw = steady.demand_mw + np.maximum(load_mw, 0)
        infeed_mw = steady.infeed_mw + np.maximum(-load_mw, 0)

        asked_mw, max_mw = units.at(rows)
        output_mw = np.clip(asked_mw, 0, max_mw)
        is_set = units.output_column != NO_COLUMN
        free_mw, free_room_mw, set_mw, set_room_mw = (
            _sums(values_mw[:, chosen], units.bus_index[chosen], bus_count)
            for chosen in (~is_set, is_set)
            for values_mw in (output_mw, max_mw - output_mw)
        )
        free_mw += steady.output_mw
        free_room_mw += steady.headroom_mw

        island_demand_mw = self._by_island(demand_mw)
        generation_mw = free_mw + set_mw + infeed_mw
        gap_mw = island_demand_mw - self._by_island(generation_mw)
        # No unit can ever be asked for more than its island's demand, so that stands in for "no limit".
        useful_mw = [
            np.where(np.isinf(room_mw), self._by_bus(island_demand_mw), room_mw)
            for room_mw in (free_room_mw, set_room_mw)
        ]
        *raised_mw, unserved_mw = self._spread(gap_mw, *useful_mw, demand_mw)
        *lowered_mw, spilled_mw = self._spread(-gap_mw, free_mw, set_mw, infeed_mw)
        moved_mw = sum(raised_mw) - sum(lowered_mw)
        total_mw = island_demand_mw.sum(axis=1, keepdims=True)
        can_supply = steady.output_mw + steady.headroom_mw + np.bincount(units.bus_index, None, bus_count)
        has_units = np.bincount(self.island, can_supply)[self.island] > 0
        points = OperatingPoints(
            demand_mw=demand_mw - unserved_mw,
            generation_mw=np.maximum(generation_mw + moved_mw - spilled_mw, 0),
            headroom_mw=np.clip(free_room_mw + set_room_mw - moved_mw, 0, total_mw),
            unserved_mw=unserved_mw.sum(axis=1),
            shortfall_mw=(unserved_mw * has_units).sum(axis=1),
        )
        if not by_unit:
            return points, UnitDispatch(output_mw[:, :0], output_mw[:, :0])

        # Each bus's steady units count as one more. What moved at a bus is shared as it was among buses.
        bus = np.append(units.bus_index, np.arange(bus_count))
        place = bus + bus_count * np.append(is_set, np.zeros(bus_count, dtype=bool))
        before_mw, room_mw = (
            np.hstack([own_mw, np.tile(steady_mw, (len(rows), 1))]).clip(max=_UNLIMITED_MW)
            for own_mw, steady_mw in ((output_mw, steady.output_mw), (max_mw - output_mw, steady.headroom_mw))
        )
        moved_mw = _shared(np.hstack(raised_mw), room_mw, place) - _shared(
            np.hstack(lowered_mw), before_mw, place
        )
        room_mw, own = np.clip(room_mw - moved_mw, 0, total_mw), slice(len(is_set))
        return (
            points._replace(headroom_mw=_sums(room_mw, bus, bus_count)),
            UnitDispatch((before_mw + moved_mw)[:, own], room_mw[:, own]),
        )

    def _by_island(self, values_mw: Floats) -> Floats:
        if not self.island.any():
            return np.ascontiguousarray(values_mw).sum(axis=1, keepdims=True)
        return _sums(values_mw, self.island, int(self.island.max()) + 1)

    def _by_bus(self, by_island: Floats) -> Floats:
        """Or something that broadcasts to it."""
        return by_island[:, self.island] if self.island.any() else by_island

    def _spread(self, amount_mw: Floats, *in_turn: Floats) -> list[Floats]:
        """Share out each island's amount, if positive: each array takes what those before it could not."""
        taken = []
        for room_mw in in_turn:
            if (amount_mw > 0).any():
                total_mw = self._by_island(room_mw)
                share = np.divide(amount_mw, total_mw, out=np.zeros_like(total_mw), where=total_mw > 0)
                taken.append(room_mw * self._by_bus(np.clip(share, 0, 1)))
                amount_mw = amount_mw - total_mw
            else:
                taken.append(np.zeros_like(room_mw))
        return taken


def _shared(amount_mw: Floats, by_mw: Floats, group: Ints) -> Floats:
    """Each group's amount, shared among its columns in proportion."""
    total_mw = _sums(by_mw, group, amount_mw.shape[1])
    return by_mw * np.divide(amount_mw, total_mw, out=np.zeros_like(total_mw), where=total_mw > 0)[:, group]


def _sums(values: Floats, group: Ints, count: int) -> Floats:
    """Each row's sum over each group of columns. A matrix product would round by the number of rows."""
    places = np.arange(len(values))[:, None] * count + group
    sums = np.bincount(places.ravel(), values.ravel(), len(values) * count)
    return sums.astype(float, copy=False).reshape(len(values), count)
