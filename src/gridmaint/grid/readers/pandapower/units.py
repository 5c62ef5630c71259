"""A net's units and DC lines."""

from collections.abc import Iterator

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.notices import Notice, note, warning
from gridmaint.base.wording import counted, listing, megawatts
from gridmaint.grid.case import DcLink, UnitTable, upper_limits_mw
from gridmaint.grid.readers.pandapower.buses import Nodes
from gridmaint.grid.readers.pandapower.tables import Net

_UNIT_TABLES = ("gen", "sgen", "ext_grid")


def dc_links(net: Net, nodes: Nodes) -> Iterator[DcLink]:
    """Those in service, between nodes and not yet bus numbers."""
    table = net["dcline"]
    power_mw, loss_mw = table.numbers("p_mw"), table.numbers("loss_mw", 0)
    kept = 1 - table.numbers("loss_percent", 0) / 100
    ends = np.column_stack([nodes.at("dcline", "from_bus"), nodes.at("dcline", "to_bus")])
    for row in np.flatnonzero(table.in_service):
        # Before 3.2, pandapower takes the losses at `to_bus` whichever way the power goes.
        forward = power_mw[row] > 0 or net.release < (3, 2)
        sender, receiver = ends[row] if forward else ends[row, ::-1]
        sent_mw = power_mw[row] if forward else abs(power_mw[row])
        yield DcLink(sender, receiver, sent_mw, sent_mw * kept[row] - loss_mw[row])


def unit_table(net: Net, nodes: Nodes, island: Ints, lacking_mw: Floats, notices: list[Notice]) -> UnitTable:
    """A slack has no set point in pandapower. It takes up what its island still lacks, within its limits."""

    def column(name: str, default: float) -> Floats:
        return np.concatenate([net[table].numbers(name, default) for table in _UNIT_TABLES])

    def by_table(gen: Bools, sgen: Bools | bool, ext_grid: bool) -> Bools:
        parts = zip(_UNIT_TABLES, (gen, sgen, ext_grid), strict=True)
        return np.concatenate([np.broadcast_to(part, len(net[table])) for table, part in parts])

    gen, sgen = net["gen"], net["sgen"]
    bus = np.concatenate([nodes.at(table) for table in _UNIT_TABLES])
    running = (column("in_service", 1) != 0) & nodes.live[bus]
    slack = by_table(gen.flags("slack", default=False), False, True)
    # These defaults are pandapower's. For a slack, `controllable` is only about its voltage.
    free = slack | by_table(
        gen.flags("controllable", default=True), sgen.flags("controllable", default=False), True
    )
    set_mw = np.concatenate([gen.numbers("p_mw"), sgen.numbers("p_mw"), np.zeros(len(net["ext_grid"]))])
    output_mw = np.where(slack, 0, set_mw * column("scaling", 1))
    max_mw = column("max_p_mw", np.nan)
    if unstated := np.count_nonzero(np.isnan(max_mw) & running & ~slack):
        notices.append(
            note("unit_limits", f"With no `max_p_mw`, {counted(unstated, 'unit')} cannot be turned up.")
        )
    if fixed := np.count_nonzero(~free & running & (max_mw > output_mw)):
        notices.append(
            note(
                "unit_limits",
                f"Not being `controllable`, {counted(fixed, 'unit')} cannot be turned up to `max_p_mw`.",
            )
        )
    max_mw = np.where(np.isnan(max_mw) | ~free, np.where(slack, np.inf, output_mw), max_mw)
    max_mw[free] = upper_limits_mw(max_mw, running, "`max_p_mw`", notices)[free]

    lacking_mw = lacking_mw.copy()
    np.subtract.at(lacking_mw, island[bus], output_mw * running)
    for link in dc_links(net, nodes):
        if nodes.live[link.from_bus] and nodes.live[link.to_bus]:
            lacking_mw[island[link.from_bus]] += link.sent_mw
            lacking_mw[island[link.to_bus]] -= link.received_mw
    slack &= running
    where = island[bus[slack]]
    share_mw = lacking_mw[where] / np.bincount(where)[where]
    output_mw[slack] = np.clip(share_mw, column("min_p_mw", -np.inf)[slack], max_mw[slack])
    if slack.any():
        notices.append(
            note(
                "slack_units",
                "External grids and slack units share their island's mismatch equally, within their limits: "
                f"{megawatts(output_mw[slack].sum())} at bus {listing(nodes.number[bus[slack]])}.",
            )
        )
    if len(np.unique(bus[slack])) > len(np.unique(where)):
        notices.append(
            warning(
                "several_slacks",
                "An island has slacks at several buses. rundcpp holds their angles, so its flows differ from "
                "those of equal shares. To choose the shares, make all but one a `gen` with a set point.",
            )
        )
    names = tuple(name for table in _UNIT_TABLES for name in net[table].labels("name"))
    return UnitTable(nodes.number[bus], names, running, output_mw, max_mw)
