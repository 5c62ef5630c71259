"""From a file's tables to a Grid: keep what is in service, balance it and solve its power flow."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note, warning
from gridmaint.base.wording import counted, listing, megawatts
from gridmaint.grid.balance import DEMAND_LEFT_OUT, Injections, balance
from gridmaint.grid.case import LEAST_REACTANCE_PU, BranchTable, Case, check_size, positions, some_branches
from gridmaint.grid.flow import Network, find_islands
from gridmaint.grid.model import Branches, Buses, Grid
from gridmaint.grid.places import with_places

_UNSERVED_WORTH_A_WARNING = 0.01  # a share of demand
_LOADING_WORTH_A_WARNING = 0.02  # powers in per unit give at most 0.01 on the usual base


def build_grid(name: str, case: Case) -> Grid:
    """The grid that a case describes. Errors name the row; the caller adds the file."""
    _check_tables(case)
    notices = list(case.notices)
    number = case.buses.number[case.buses.in_service]
    rows = _rows_in_service(case, number, notices)
    from_index = positions(number, case.branches.from_bus[rows])
    to_index = positions(number, case.branches.to_bus[rows])
    island = find_islands(len(number), from_index, to_index)
    if island.max() > 0:
        notices.append(
            note("islands", f"The grid is in {island.max() + 1:,} islands; each was balanced on its own.")
        )
    given = injections(case, number, notices)
    buses, changes = balance(number, island, given)
    branches = _branches(case, rows, buses, from_index, to_index, notices)
    buses = with_places(buses, case)
    warnings = _implausible(float(given.demand_mw.sum()), buses, branches)
    return Grid(name, buses, branches, (*notices, *changes, *warnings))


def _implausible(asked_mw: float, buses: Buses, branches: Branches) -> Iterator[Notice]:
    """What is legal but hardly meant."""
    served_mw = float(buses.demand_mw.sum())
    if not served_mw:
        yield warning(
            "no_demand",
            "The grid serves no demand, so it has no risk. Check the loads, and the units' upper limits.",
        )
        return
    if asked_mw - served_mw > _UNSERVED_WORTH_A_WARNING * asked_mw:
        yield warning(
            "demand_unserved",
            f"Even intact, the grid can serve only {megawatts(served_mw)} of its {megawatts(asked_mw)} of "
            "demand, and the rest is left out. Check the units' upper limits, and what is out of service.",
        )
    if len(steep := branches.number[np.abs(branches.base_flow_mw / branches.susceptance_mw) > np.pi / 2]):
        yield warning(
            "steep_angle",
            f"The base flow needs an angle above 90 degrees across branch {listing(steep)}, which no real "
            "grid can hold. Check that powers are in MW and reactances in per unit, and the phase shifts.",
        )
    rated = np.isfinite(branches.file_rating_mw)
    loading = np.abs(branches.base_flow_mw[rated]) / branches.file_rating_mw[rated]
    if 2 * (overloaded := np.count_nonzero(loading > 1)) > len(loading):
        yield warning(
            "ratings_too_low",
            f"The base flow overloads {overloaded:,} of the {len(loading):,} branches that the case rates. "
            "Check that ratings are in MVA and demand in MW.",
        )
    elif rated.all() and 0 < loading.max() < _LOADING_WORTH_A_WARNING:
        yield warning(
            "ratings_too_high",
            f"No branch carries {_LOADING_WORTH_A_WARNING:.0%} of its rating in the case. "
            "Check that ratings are in MVA and demand in MW.",
        )


def _check_tables(case: Case) -> None:
    number = case.buses.number
    check_size(len(number), len(case.branches.from_bus))
    if not 0 < case.base_mva < np.inf:
        raise GridmaintError(f"the MVA base is {case.base_mva:g}. Give a positive number, usually 100.")
    distinct, counts = np.unique(number, return_counts=True)
    if np.any(counts > 1):
        twice = distinct[counts > 1][0]
        rows = listing(np.flatnonzero(number == twice) + 1)
        raise GridmaintError(f"bus {twice} is in rows {rows} of the bus table. Give each bus its own number.")
    for kind, buses in (
        ("branch", case.branches.from_bus),
        ("branch", case.branches.to_bus),
        ("unit", case.units.bus),
        ("DC link", np.array([link.from_bus for link in case.dc_links])),
        ("DC link", np.array([link.to_bus for link in case.dc_links])),
    ):
        if len(unknown := np.flatnonzero(~np.isin(buses, number))):
            raise GridmaintError(
                f"{kind} {unknown[0] + 1} is at bus {buses[unknown[0]]}, which is not in the bus table. "
                "Add the bus, or correct the number."
            )


def _rows_in_service(case: Case, live_buses: Ints, notices: list[Notice]) -> Ints:
    table = case.branches
    connected = np.isin(table.from_bus, live_buses) & np.isin(table.to_bus, live_buses)
    loop = table.from_bus == table.to_bus
    if len(dead := case.buses.number[~case.buses.in_service]):
        lost_mw = np.maximum(case.buses.demand_mw[~case.buses.in_service], 0).sum()
        buses = f"Left out {counted(len(dead), 'bus')} out of service ({listing(dead)})"
        notices.append(
            warning(
                DEMAND_LEFT_OUT, f"{buses}, with {megawatts(lost_mw)} of demand that is no part of the risk."
            )
            if lost_mw
            else note("out_of_service", f"{buses}.")
        )
    for left_out, reason in (
        (~table.in_service, "out of service"),
        (table.in_service & ~connected, "at a bus that is out of service"),
        (table.in_service & connected & loop, "from a bus to itself"),
    ):
        if left_out.any():
            notices.append(note("out_of_service", f"Left out {some_branches(left_out)}: {reason}."))
    rows = np.flatnonzero(table.in_service & connected & ~loop)
    if not len(rows):
        raise GridmaintError("has no branch in service between two buses. Check the status columns.")
    return rows


def injections(case: Case, number: Ints, notices: list[Notice]) -> Injections:
    """What the case asks of the buses in service, which `number` lists."""

    def by_bus(bus: Ints, values_mw: Floats) -> Floats:
        return np.bincount(positions(number, bus), values_mw, len(number)).astype(float)

    load_mw = case.buses.demand_mw[case.buses.in_service]
    running = case.units.in_service & np.isin(case.units.bus, number)
    if not running.any():
        raise GridmaintError("has no unit in service. Check the generators and their status.")
    bus, asked_mw = case.units.bus[running], case.units.output_mw[running]
    max_mw = np.maximum(case.units.max_mw[running], 0)
    output_mw = np.clip(asked_mw, 0, max_mw)
    pumping_mw = np.maximum(-asked_mw, 0)

    live = set(number.tolist())
    links = [link for link in case.dc_links if {link.from_bus, link.to_bus} <= live]
    link_bus = np.array([(link.from_bus, link.to_bus) for link in links], dtype=np.int64).ravel()
    link_mw = np.array([(link.sent_mw, -link.received_mw) for link in links], dtype=float).ravel()

    if not running.all():
        notices.append(
            note("out_of_service", f"Left out {counted(np.count_nonzero(~running), 'unit')} out of service.")
        )
    if np.isinf(max_mw).any():
        notices.append(
            note(
                "unit_limits",
                f"No upper limit is set for {counted(np.count_nonzero(np.isinf(max_mw)), 'unit')}.",
            )
        )
    if cut_off := len(case.dc_links) - len(links):
        notices.append(
            note("out_of_service", f"Left out {counted(cut_off, 'DC link')} at a bus that is out of service.")
        )
    if links:
        notices.append(
            note(
                "dc_links",
                "Each DC link is a fixed pair of injections that cannot fail: "
                f"{counted(len(links), 'link')}, sending "
                f"{megawatts(sum(abs(link.sent_mw) for link in links))}.",
            )
        )
    for amounts_mw, sentence in (
        (-load_mw, "{} of negative demand counts as generation that can be turned down and not up."),
        (pumping_mw, "{} of negative unit output (pumping, exports) counts as demand."),
        (asked_mw - max_mw, "{} of unit output above the units' maximum was cut."),
    ):
        if (total_mw := np.maximum(amounts_mw, 0).sum()) > 0:
            notices.append(note("injections_recast", sentence.format(megawatts(total_mw))))
    return Injections(
        demand_mw=np.maximum(load_mw, 0) + by_bus(bus, pumping_mw) + by_bus(link_bus, np.maximum(link_mw, 0)),
        infeed_mw=np.maximum(-load_mw, 0) + by_bus(link_bus, np.maximum(-link_mw, 0)),
        output_mw=by_bus(bus, output_mw),
        headroom_mw=by_bus(bus, max_mw - output_mw),
    )


def _branches(
    case: Case, rows: Ints, buses: Buses, from_index: Ints, to_index: Ints, notices: list[Notice]
) -> Branches:
    table = case.branches
    kept = np.isin(np.arange(len(table.from_bus)), rows)
    tiny = kept & (np.abs(table.reactance_pu) < LEAST_REACTANCE_PU)
    negative = kept & ~tiny & (table.reactance_pu < 0)
    if tiny.any():
        notices.append(
            note(
                "reactance_raised",
                f"Raised a reactance at or near zero to {LEAST_REACTANCE_PU:g} pu on {some_branches(tiny)}.",
            )
        )
    if negative.any():
        notices.append(
            note("negative_reactance", f"Kept the negative reactance of {some_branches(negative)}.")
        )
    susceptance_mw = case.base_mva / np.where(tiny, LEAST_REACTANCE_PU, table.reactance_pu)[rows]
    shift_rad = np.radians(table.shift_deg[rows])
    try:
        network = Network(len(buses), from_index, to_index, susceptance_mw)
        flow_mw = network.flows_mw(buses.generation_mw - buses.demand_mw, shift_rad)
    except GridmaintError as error:
        fix = (
            f"The negative reactance of {some_branches(negative)} may cancel that of others; correct it."
            if negative.any()
            else "Check that reactances are in per unit and powers in MW."
        )
        raise GridmaintError(f"{error}. {fix}") from None
    circuit = table.circuit or _count_circuits(table)
    return Branches(
        number=rows + 1,
        from_index=from_index,
        to_index=to_index,
        circuit=tuple(circuit[row] for row in rows),
        name=tuple(table.name[row] if table.name else "" for row in rows),
        is_transformer=table.is_transformer[rows],
        transformer_ordinal=np.where(table.is_transformer, np.cumsum(table.is_transformer), 0)[rows],
        susceptance_mw=susceptance_mw,
        shift_rad=shift_rad,
        file_rating_mw=table.rating_mw[rows],
        base_flow_mw=flow_mw,
        id=tuple(table.id[row] for row in rows) if table.id else (),
    )


def _count_circuits(table: BranchTable) -> tuple[str, ...]:
    """Open branches count too, so that switching one renames no other."""
    seen: Counter[frozenset[int]] = Counter()
    circuits = []
    for ends in map(frozenset, zip(table.from_bus.tolist(), table.to_bus.tolist(), strict=True)):
        seen[ends] += 1
        circuits.append(str(seen[ends]))
    return tuple(circuits)
