"""A net's branches, in pandapower's order. A three-winding transformer runs from hv through its star."""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.notices import Notice, note
from gridmaint.base.wording import counted, listing
from gridmaint.grid.case import BranchTable, limit_or_infinity
from gridmaint.grid.readers.pandapower.buses import Nodes, has_impedance
from gridmaint.grid.readers.pandapower.per_unit import SIDES, reactances_and_shifts
from gridmaint.grid.readers.pandapower.tables import Net, NetTable

BRANCH_TABLES = ("line", "trafo", "trafo3w", "impedance")
_SWITCH_X_PER_Z = 1 / np.sqrt(5)  # rundcpp takes a switch's resistance for twice its reactance


class Wiring(NamedTuple):
    """Branches between nodes."""

    start: Ints
    stop: Ints
    closed: Bools


def wiring(net: Net, nodes: Nodes) -> Wiring:
    at, switch, couplers = nodes.at, net["switch"], has_impedance(net)
    closed = switch.flags("closed")
    ends = zip(switch.labels("et"), switch.numbers("element"), switch.numbers("bus"), closed, strict=True)
    opened = {(kind, element, bus if kind == "t3" else None) for kind, element, bus, on in ends if not on}

    def conducts(name: str, kind: str, column: str = "") -> Bools:
        rows = zip(net[name].index, net[name].cells(column), strict=True)
        return net[name].in_service & np.array(
            [(kind, index, bus) not in opened for index, bus in rows], bool
        )

    parts = (
        (at("line", "from_bus"), at("line", "to_bus"), conducts("line", "l")),
        (at("trafo", "hv_bus"), at("trafo", "lv_bus"), conducts("trafo", "t")),
        (at("trafo3w", "hv_bus"), nodes.stars, conducts("trafo3w", "t3", "hv_bus")),
        (nodes.stars, at("trafo3w", "mv_bus"), conducts("trafo3w", "t3", "mv_bus")),
        (nodes.stars, at("trafo3w", "lv_bus"), conducts("trafo3w", "t3", "lv_bus")),
        (at("impedance", "from_bus"), at("impedance", "to_bus"), net["impedance"].in_service),
        (at("switch", "bus", couplers), at("switch", "element", couplers), closed[couplers]),
    )
    return Wiring(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def branch_table(net: Net, nodes: Nodes, wires: Wiring, notices: list[Notice]) -> BranchTable:
    couplers = has_impedance(net)
    tables = ("line", "trafo", "trafo3w", "trafo3w", "trafo3w", "impedance")
    sources = [(name, row) for name in tables for row in range(len(net[name]))]
    sources += [("switch", row) for row in np.flatnonzero(couplers).tolist()]
    names = {name: net[name].labels("name") for name in (*BRANCH_TABLES, "switch")}
    kind = np.array([name for name, _ in sources], str)

    reactance_pu, shift_deg = reactances_and_shifts(net, notices)
    base_ohm = nodes.kv[nodes.at("switch", "bus", couplers)] ** 2 / net.base_mva
    switches_pu = net["switch"].numbers("z_ohm", 0)[couplers] / base_ohm * _SWITCH_X_PER_Z
    reactance_pu, shift_deg = (
        np.append(reactance_pu, switches_pu),
        np.append(shift_deg, np.zeros(len(switches_pu))),
    )
    if len(bad := np.flatnonzero(~np.isfinite(reactance_pu + shift_deg) & wires.closed)):
        name, row = sources[bad[0]]
        raise net[name].fault(row, "has no finite reactance. Fill in its electrical data.")

    _describe(net, nodes, notices)
    steps_voltage = nodes.kv[wires.start] != nodes.kv[wires.stop]
    return BranchTable(
        from_bus=nodes.number[wires.start],
        to_bus=nodes.number[wires.stop],
        in_service=wires.closed,
        is_transformer=np.where(kind == "impedance", steps_voltage, np.isin(kind, ("trafo", "trafo3w"))),
        reactance_pu=reactance_pu,
        shift_deg=shift_deg,
        rating_mw=_ratings_mw(net, nodes),
        name=tuple(names[name][row] for name, row in sources),
        is_switch=kind == "switch",
    )


def _describe(net: Net, nodes: Nodes, notices: list[Notice]) -> None:
    counts = {name: len(net[name]) for name in BRANCH_TABLES} | {"switch": int(has_impedance(net).sum())}
    order = [f"{count:,} of `{name}`" for name, count in counts.items() if count]
    notices.append(note("numbering", f"Branches are numbered from 1 through the rows: {listing(order)}."))
    if len(nodes.stars):
        notices.append(
            note(
                "star_points",
                "Each three-winding transformer is three branches, which meet at an added bus: "
                f"{listing(nodes.number[nodes.stars])}.",
            )
        )
    if counts["switch"]:
        notices.append(
            note(
                "switches_as_lines",
                "A switch with an impedance (`z_ohm`) is a line, and can fail like any other.",
            )
        )
    if bundles := sum(np.count_nonzero(net[name].numbers("parallel", 1) > 1) for name in ("line", "trafo")):
        notices.append(
            note(
                "parallel_systems",
                f"The parallel systems in each of {counted(bundles, 'row')} fail together, as one branch.",
            )
        )
    losses = (("line", "g_us_per_km"), ("trafo", "pfe_kw"), ("trafo3w", "pfe_kw"), ("impedance", "gf_pu"),
              ("impedance", "gt_pu"))  # fmt: skip
    if used := {
        f"`{column}`" for name, column in losses if net[name].numbers(column, 0)[net[name].in_service].any()
    }:
        notices.append(
            note(
                "case_data_ignored",
                f"As in rundcpp, the shunt losses of branches ({listing(sorted(used))}) are no demand.",
            )
        )
    impedance = net["impedance"]
    if np.any((impedance.numbers("xft_pu", 0) != impedance.numbers("xtf_pu", 0)) & impedance.in_service):
        notices.append(
            note(
                "case_data_ignored",
                "As in rundcpp, an `impedance` has `xft_pu` in both directions; `xtf_pu` is ignored.",
            )
        )


def _ratings_mw(net: Net, nodes: Nodes) -> Floats:
    def usable(table: NetTable, column: str) -> Floats:
        share = table.numbers("df", 1) * table.numbers("max_loading_percent", 100) / 100
        return table.numbers(column, 0) * table.numbers("parallel", 1) * share

    couplers = has_impedance(net)
    ratings_mw = (
        np.sqrt(3) * nodes.kv[nodes.at("line", "from_bus")] * usable(net["line"], "max_i_ka"),
        usable(net["trafo"], "sn_mva"),
        *(usable(net["trafo3w"], f"sn_{side}_mva") for side in SIDES),
        np.zeros(len(net["impedance"])),
        np.sqrt(3)
        * nodes.kv[nodes.at("switch", "bus", couplers)]
        * net["switch"].numbers("in_ka", 0)[couplers],
    )
    # Rounding undoes the trip through kA, which turns the "no limit" of 9900 MW into 9899.999.
    return limit_or_infinity(np.concatenate(ratings_mw).round(4))
