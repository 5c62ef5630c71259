"""What is drawn and fed in at each snapshot: loads, links and storage as they are given, and generators."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note, warning
from gridmaint.base.wording import counted, listing, megawatts
from gridmaint.grid.case import upper_limits_mw
from gridmaint.grid.readers.pypsa.components import ComponentTable, component_table

_FIXED = {"links": "link", "processes": "process", "storage_units": "storage unit", "stores": "store"}
_SHEDDING = re.compile(r"^load$|load.?shed|lost.?load|unserved|\bvoll\b", re.IGNORECASE)
_SOLVER_NOISE_MW = 1e-6
_MISMATCH_WORTH_A_WARNING = 0.1  # a share of demand; more than any losses explain


class Feeds(NamedTuple):
    """Units. The tables have a row for each snapshot."""

    name: list[str]
    bus_row: Ints
    in_service: Bools
    output_mw: Floats
    available_mw: Floats


def operation(
    buses: ComponentTable, is_electric: Bools, island: Ints, shunt_mw: Floats, notices: list[Notice]
) -> tuple[Floats, Feeds]:
    """The load of each row of `buses`, and the units: generators, then the links and storage that feed in."""
    loads, generators = (
        component_table(buses.frames, kind, buses.snapshots) for kind in ("loads", "generators")
    )
    drawn_mw = -loads.series("p_set", 0) * loads.numbers("sign", -1) * loads.active
    load_mw = _by_bus(drawn_mw, loads.bus_rows("bus", buses), len(buses))
    found_mw = generators.series("p", 0) * generators.numbers("sign", 1)
    is_solved = np.count_nonzero(found_mw, axis=1) > 0
    names, rows, fed_mw = _fixed(buses, is_electric, is_solved, notices)
    load_mw += _by_bus(np.maximum(-fed_mw, 0), rows, len(buses))
    feeds = (fed_mw > _SOLVER_NOISE_MW).any(axis=0)
    fed_mw, rows = np.maximum(fed_mw[:, feeds], 0), rows[feeds]
    lacking_mw = (load_mw + shunt_mw - _by_bus(fed_mw, rows, len(buses))) * is_electric

    at = generators.bus_rows("bus", buses)
    kept = is_electric[at]
    running = kept & generators.active & ~_stand_for_shedding(generators, kept, notices)
    available_mw = _available_mw(generators, running, notices)
    output_mw = found_mw * running
    _check_solution(output_mw[is_solved].sum(axis=1), lacking_mw[is_solved].sum(axis=1), load_mw, notices)
    if not is_solved.all():
        by_island_mw = _by_bus(lacking_mw, island, island.max() + 1)
        planned_mw = _dispatch(generators, running, available_mw, island[at], by_island_mw, ~is_solved)
        output_mw[~is_solved] = planned_mw[~is_solved]
    notices.append(_origin_of_dispatch(is_solved))
    if (taken_mw := _by_bus(np.maximum(-output_mw, 0), at, len(buses))).max() > _SOLVER_NOISE_MW:
        notices.append(note("counted_as_demand", "A generator's negative output counts as demand."))
        load_mw += taken_mw
    output_mw = np.maximum(output_mw, 0)
    return load_mw, Feeds(
        name=[*np.array(generators.names, object)[kept], *np.array(names, object)[feeds]],
        bus_row=np.concatenate([at[kept], rows]),
        in_service=np.concatenate([running[kept], np.ones(len(rows), bool)]),
        output_mw=np.hstack([output_mw[:, kept], fed_mw]),
        available_mw=np.hstack([np.maximum(available_mw, output_mw)[:, kept], fed_mw]),
    )


def merit_order(lacking_mw: float, room_mw: Floats, cost: Floats) -> Floats:
    """The cheapest units first. Those of one cost share in proportion to their room."""
    room_mw = np.minimum(room_mw, max(lacking_mw, 0)) if np.isinf(room_mw).any() else room_mw
    step = np.unique(cost, return_inverse=True)[1]
    step_mw = np.bincount(step, room_mw)
    used_mw = np.clip(lacking_mw - (np.cumsum(step_mw) - step_mw), 0, step_mw)
    return room_mw * np.divide(used_mw, step_mw, out=np.zeros(len(step_mw)), where=step_mw > 0)[step]


def _by_bus(values_mw: Floats, bus_row: Ints, count: int) -> Floats:
    total_mw = np.zeros((count, len(values_mw)))
    np.add.at(total_mw, bus_row, values_mw.T)
    return total_mw.T


def _fixed(
    buses: ComponentTable, is_electric: Bools, is_solved: Bools, notices: list[Notice]
) -> tuple[list[str], Ints, Floats]:
    """Each end that a link or storage has on the grid: its name, its bus, and what it feeds in."""
    names: list[str] = []
    rows: list[Ints] = [np.zeros(0, np.int64)]
    columns = [np.zeros((buses.snapshots, 0))]
    for kind, noun in _FIXED.items():
        table = component_table(buses.frames, kind, buses.snapshots)
        met, works = np.zeros((2, len(table)), bool)
        for end, fed_mw in _ends(table, is_solved):
            at = table.bus_rows(end, buses, optional=end not in ("bus", "bus0", "bus1"))
            on_grid = table.active & (at >= 0) & is_electric[at]
            met, works = met | on_grid, works | (on_grid & fed_mw.any(axis=0))
            names += [f"{name} ({noun}, {end})" for name in np.array(table.names, object)[on_grid]]
            rows.append(at[on_grid])
            columns.append(fed_mw[:, on_grid])
        if met.any():
            which = f"{counted(met.sum(), noun)} ({listing(np.array(table.names, object)[met], 5)})"
            notices.append(note("fixed_injections", f"These are fixed injections, and cannot fail: {which}."))
        if not is_solved.all() and (idle := np.count_nonzero(met & ~works)):
            sentence = (
                f"With no solution and no `p_set`, nothing flows through {counted(idle, noun)}. "
                "To count on them, solve the network and save it again."
            )
            notices.append((note if kind.startswith("stor") else warning)("idle_injections", sentence))
    return names, np.concatenate(rows), np.hstack(columns)


def _ends(table: ComponentTable, is_solved: Bools) -> Iterator[tuple[str, Floats]]:
    """Each column that names buses, and the power fed in there: the solution's, or else the set point's."""
    set_mw, solved = np.nan_to_num(table.series("p_set", np.nan)), is_solved[:, None]
    if table.kind.startswith("stor"):
        yield "bus", np.where(solved, table.series("p", 0), set_mw) * table.numbers("sign", 1)
        return
    for port in sorted(
        {"0", "1"} | {column[3:] for column in table.frame if re.fullmatch(r"bus\d+", column)}
    ):
        if table.kind == "processes":
            rate = table.series(f"rate{port}", -1 if port == "0" else 1)
        else:
            rate = -np.ones(1) if port == "0" else table.series(f"efficiency{'' if port == '1' else port}", 1)
        yield f"bus{port}", np.where(solved, -table.series(f"p{port}", 0), set_mw * rate)


def _stand_for_shedding(generators: ComponentTable, kept: Bools, notices: list[Notice]) -> Bools:
    """Models price lost load with a generator at each bus. Kept, it would hide every blackout."""
    labels = zip(generators.labels("carrier"), generators.names, strict=True)
    found = kept & np.array([any(map(_SHEDDING.search, pair)) for pair in labels], bool)
    if found.any():
        names = listing(np.array(generators.names, object)[found], 5)
        sentence = f"Left out {counted(found.sum(), 'generator')} that by name or carrier shed load: {names}."
        notices.append(note("shedding_generators", sentence))
    return found


def _available_mw(generators: ComponentTable, running: Bools, notices: list[Notice]) -> Floats:
    size_mw = generators.capacity("p_nom")
    is_open = running & (generators.numbers("p_nom_extendable", 0) != 0) & ("p_nom_opt" not in generators)
    if is_open.any():
        problem = f"the size of {counted(is_open.sum(), 'extendable generator')} is not yet optimised"
        if not size_mw[running].any():
            raise GridmaintError(f"{problem}, and none has a `p_nom`. Solve the network and save it again.")
        notices.append(warning("unit_limits", f"As {problem}, `p_nom` is taken. Solve the network first."))
    size_mw = upper_limits_mw(size_mw, running, "`p_nom`", notices)
    share = generators.series("p_max_pu", 1) * generators.numbers("sign", 1) * running
    committed = generators.numbers("committable", 0) != 0
    if committed.any():
        share[:, committed] *= generators.series("status", 1)[:, committed].round()
    return np.multiply(share, size_mw, out=np.zeros_like(share), where=share > 0)


def _dispatch(
    generators: ComponentTable, running: Bools, available_mw: Floats, island: Ints, lacking_mw: Floats,
    wanted: Bools,
) -> Floats:  # fmt: skip
    """Set points and least outputs first, then each island's merit order."""
    sign = generators.numbers("sign", 1)
    must_run = generators.numbers("committable", 0) == 0
    least_mw = generators.series("p_min_pu", 0).clip(0) * np.nan_to_num(generators.capacity("p_nom")) * sign
    set_mw = generators.series("p_set", np.nan) * sign
    output_mw = np.where(np.isnan(set_mw), np.minimum(least_mw * must_run, available_mw), set_mw) * running
    room_mw = np.where(np.isnan(set_mw) & (sign > 0), available_mw - output_mw, 0)
    cost = generators.series("marginal_cost", 0) / np.where(sign > 0, sign, 1)
    for each in np.unique(island[running]):
        units = np.flatnonzero(running & (island == each))
        for row in np.flatnonzero(wanted):
            short_mw = lacking_mw[row, each] - output_mw[row, units].sum()
            output_mw[row, units] += merit_order(short_mw, room_mw[row, units], cost[row, units])
    return output_mw


def _check_solution(output_mw: Floats, lacking_mw: Floats, load_mw: Floats, notices: list[Notice]) -> None:
    gap_mw = np.abs(output_mw - lacking_mw).max(initial=0)
    if gap_mw > _MISMATCH_WORTH_A_WARNING * load_mw.sum(axis=1).max():
        sentence = (
            f"The saved dispatch misses demand by up to {megawatts(gap_mw)}, and was scaled to meet it."
        )
        notices.append(warning("stale_dispatch", f"{sentence} If the loads have changed, solve it again."))


def _origin_of_dispatch(is_solved: Bools) -> Notice:
    if is_solved.all():
        return note("dispatch", "The dispatch is that of the solved network.")
    where = f" in {counted(np.count_nonzero(~is_solved), 'snapshot')}" if is_solved.any() else ""
    return warning(
        "merit_order",
        f"The network is not solved{where}, so generators with no `p_set` run in merit order of their "
        "marginal costs, whatever the branches' limits. To study your own dispatch, solve it and save it "
        "again.",
    )
