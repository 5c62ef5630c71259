"""A year's operating points. Only the tables' columns are held; buses are worked out on demand."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.year.timeline import Timeline

NO_COLUMN = -1
_CELLS_AT_ONCE = 250_000


@dataclass(frozen=True)
class Loads:
    """A bus's load is `fixed_mw + share * table_mw[row, column]`. Below zero, it feeds the grid."""

    table_mw: Floats  # rows x columns
    column: Ints  # by bus
    share: Floats  # 0 for a bus with no column
    fixed_mw: Floats
    shunt_mw: Floats | None = None  # the part of `fixed_mw` that is Gs; formats 1 and 2 lack it

    def at(self, rows: Ints) -> Floats:
        """Rows x buses."""
        return self.fixed_mw + self.share * self.table_mw[rows][:, self.column]


@dataclass(frozen=True)
class Units:
    """The units that a table names. Where one has no column, the case's figure holds."""

    table_mw: Floats  # rows x columns; a column may be both a unit's output and its limit
    bus_index: Ints
    output_column: Ints
    available_column: Ints
    output_mw: Floats
    max_mw: Floats
    row: Ints | None = None  # in the case, from 0; formats 1 and 2 lack it

    def at(self, rows: Ints) -> tuple[Floats, Floats]:
        """What each is asked for and the most that it can give, as rows x units."""
        table_mw = self.table_mw[rows]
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

    def blocks(self) -> list[Ints]:
        """All rows, in runs that are small enough for `at` on any grid."""
        size = max(1, _CELLS_AT_ONCE // len(self.island))
        return [np.arange(start, min(start + size, len(self))) for start in range(0, len(self), size)]

    def at(self, rows: Ints) -> OperatingPoints:
        """The dispatch of these rows. A row's figures do not depend on which others are asked for."""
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
            np.where(np.isinf(room_mw), island_demand_mw[:, self.island], room_mw)
            for room_mw in (free_room_mw, set_room_mw)
        ]
        *raised_mw, unserved_mw = self._spread(gap_mw, *useful_mw, demand_mw)
        *lowered_mw, spilled_mw = self._spread(-gap_mw, free_mw, set_mw, infeed_mw)
        moved_mw = sum(raised_mw) - sum(lowered_mw)
        return OperatingPoints(
            demand_mw=demand_mw - unserved_mw,
            generation_mw=np.maximum(generation_mw + moved_mw - spilled_mw, 0),
            headroom_mw=np.clip(
                free_room_mw + set_room_mw - moved_mw, 0, island_demand_mw.sum(axis=1, keepdims=True)
            ),
            unserved_mw=unserved_mw.sum(axis=1),
        )

    def _by_island(self, values_mw: Floats) -> Floats:
        return _sums(values_mw, self.island, int(self.island.max()) + 1)

    def _spread(self, amount_mw: Floats, *in_turn: Floats) -> list[Floats]:
        """Share out each island's amount, if positive: each array takes what those before it could not."""
        taken = []
        for room_mw in in_turn:
            if (amount_mw > 0).any():
                total_mw = self._by_island(room_mw)
                share = np.divide(amount_mw, total_mw, out=np.zeros_like(total_mw), where=total_mw > 0)
                taken.append(room_mw * np.clip(share, 0, 1)[:, self.island])
                amount_mw = amount_mw - total_mw
            else:
                taken.append(np.zeros_like(room_mw))
        return taken


def _sums(values: Floats, group: Ints, count: int) -> Floats:
    """Each row's sum over each group of columns. A matrix product would round by the number of rows."""
    places = np.arange(len(values))[:, None] * count + group
    sums = np.bincount(places.ravel(), values.ravel(), len(values) * count)
    return sums.astype(float, copy=False).reshape(len(values), count)
