"""A case and its tables' columns, put together as snapshots."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.notices import Notice, warning
from gridmaint.base.wording import counted, megawatts
from gridmaint.grid.build import injections
from gridmaint.grid.case import Case
from gridmaint.grid.flow import find_islands
from gridmaint.grid.model import Grid
from gridmaint.year.snapshots import NO_COLUMN, Loads, Snapshots, Steady, Units
from gridmaint.year.timeline import Timeline

_WORTH_A_WORD_MW = 1e-3


class UnitColumns(NamedTuple):
    units: Ints  # for each column, its row in the case
    values_mw: Floats
    settings: tuple[str, ...]  # `output`, `available` or both


def spread_loads(case: Case, members: Sequence[Ints], table_mw: Floats) -> Loads:
    """Each column is shared among its buses as the case shares their load."""
    buses = case.buses
    column, share = np.zeros(len(buses.number), dtype=np.int64), np.zeros(len(buses.number))
    fixed_mw, load_mw = buses.demand_mw.copy(), buses.load_mw
    for place, rows in enumerate(members):
        live = rows[buses.in_service[rows]]
        column[live], fixed_mw[live] = place, buses.shunt_mw[live]
        share[live] = load_mw[live] / load_mw[live].sum() if len(live) > 1 else 1
    kept = buses.in_service
    return Loads(table_mw, column[kept], share[kept], fixed_mw[kept])


def assemble(
    case: Case, grid: Grid, timeline: Timeline, loads: Loads, tables: Sequence[UnitColumns]
) -> Snapshots:
    """The timeline's demand is filled in here."""
    units, number = case.units, grid.buses.number
    output_column, available_column = np.full((2, len(units.bus)), NO_COLUMN)
    start = 0
    for table in tables:
        for column, setting in ((output_column, "output"), (available_column, "available")):
            if setting in table.settings:
                column[table.units] = start + np.arange(len(table.units))
        start += len(table.units)
    named = ((output_column != NO_COLUMN) | (available_column != NO_COLUMN)) & np.isin(units.bus, number)
    by_number = np.argsort(number)
    varying = Units(
        table_mw=np.hstack([np.zeros((len(timeline), 0)), *(table.values_mw for table in tables)]),
        bus_index=by_number[np.searchsorted(number, units.bus[named], sorter=by_number)],
        output_column=output_column[named],
        available_column=available_column[named],
        output_mw=units.output_mw[named],
        max_mw=units.max_mw[named],
        row=np.flatnonzero(named),
    )
    rest = replace(
        case,
        buses=replace(case.buses, demand_mw=np.zeros(len(case.buses.number))),
        units=replace(
            units, output_mw=np.where(named, 0, units.output_mw), max_mw=np.where(named, 0, units.max_mw)
        ),
    )
    given = injections(rest, number, [])
    steady = Steady(given.demand_mw, given.infeed_mw, given.output_mw, given.headroom_mw)
    island = find_islands(len(number), grid.branches.from_index, grid.branches.to_index)
    loads = replace(loads, shunt_mw=case.buses.shunt_mw[case.buses.in_service])
    snapshots = Snapshots(timeline, island, loads, varying, steady)
    demand_mw = np.concatenate([np.maximum(loads.at(rows), 0).sum(axis=1) for rows in snapshots.blocks()])
    return replace(snapshots, timeline=replace(timeline, demand_mw=demand_mw + steady.demand_mw.sum()))


def dispatch_warnings(snapshots: Snapshots) -> Iterator[Notice]:
    """Say where the tables ask for what the units cannot do."""
    timeline, units = snapshots.timeline, snapshots.units
    is_set = units.output_column != NO_COLUMN
    cut_mw, negative_mw, unserved_mw = np.zeros((3, len(snapshots)))
    steady_mw = snapshots.steady.output_mw.sum() + snapshots.steady.headroom_mw.sum()
    for rows in snapshots.blocks():
        asked_mw, max_mw = units.at(rows)
        cut_mw[rows] = np.maximum(asked_mw - max_mw, 0)[:, is_set].sum(axis=1)
        negative_mw[rows] = np.maximum(-asked_mw, 0)[:, is_set].sum(axis=1)
        short = (
            rows
            if snapshots.island.any()
            else rows[timeline.demand_mw[rows] > steady_mw + max_mw.sum(axis=1)]
        )
        unserved_mw[short] = snapshots.at(short).unserved_mw
    for code, amount_mw, sentence in (
        ("output_cut", cut_mw,
         "year.output is above the units' limits {}, and was cut. If it is right, raise year.available."),
        ("negative_output", negative_mw,
         "year.output is negative {}, and counts as 0. If it is pumping, put that in year.demand."),
        ("demand_unserved", unserved_mw,
         "Demand is more than all units can give {}. It was scaled down to fit, and that part is no part "
         "of the risk. Check the tables, and which units are in service."),
    ):  # fmt: skip
        if len(rows := np.flatnonzero(amount_mw > _WORTH_A_WORD_MW)):
            where = (
                f"in {counted(len(rows), 'snapshot')} ({timeline.label(rows[0])}"
                f"{' is the first' if len(rows) > 1 else ''}), by up to {megawatts(amount_mw.max())} "
                f"and {timeline.hours @ amount_mw:,.0f} MWh a year"
            )
            yield warning(code, sentence.format(where))
