"""pandapower nets, saved as JSON by release 2.0 or later."""

from dataclasses import replace

import numpy as np

from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note
from gridmaint.base.wording import counted, listing
from gridmaint.files.text import decode
from gridmaint.grid.case import Case, check_size
from gridmaint.grid.flow import find_islands
from gridmaint.grid.readers.pandapower.branches import BRANCH_TABLES, branch_table, wiring
from gridmaint.grid.readers.pandapower.buses import Nodes
from gridmaint.grid.readers.pandapower.tables import ELEMENTS, Net, read_net
from gridmaint.grid.readers.pandapower.units import dc_links, unit_table

_NOT_MODELLED = ("tcsc", "vsc", "b2b_vsc", "bi_vsc", "vsc_stacked", "vsc_bipolar")


def read_json(data: bytes) -> Case:
    return case_of_net(read_net(decode(data)))


def case_of_net(net: Net) -> Case:
    notices: list[Notice] = []
    check_size(len(net["bus"]), sum(len(net[table]) for table in BRANCH_TABLES))
    _account_for_other_tables(net, notices)
    with np.errstate(all="ignore"):  # what is not finite is refused by its element
        nodes = Nodes(net, notices)
        wires = wiring(net, nodes)
        demand_mw, shunt_mw = nodes.demand_mw()
        conducts = wires.closed & nodes.live[wires.start] & nodes.live[wires.stop]
        island = find_islands(len(nodes), wires.start[conducts], wires.stop[conducts])
        lacking_mw = np.bincount(island, demand_mw * nodes.live).astype(float)
        units = unit_table(net, nodes, island, lacking_mw, notices)
        branches = branch_table(net, nodes, wires, notices)
    links = tuple(
        replace(link, from_bus=int(nodes.number[link.from_bus]), to_bus=int(nodes.number[link.to_bus]))
        for link in dc_links(net, nodes)
    )
    buses = nodes.table(demand_mw, shunt_mw)
    return Case(net.base_mva, buses, units, branches, links, tuple(notices))


def _account_for_other_tables(net: Net, notices: list[Notice]) -> None:
    """Whatever else is in service is refused if it moves real power, and else named."""
    active = {
        name: count
        for name, table in net.tables.items()
        if name not in ELEMENTS
        and "in_service" in table
        and (count := sum(map(bool, table.cells("in_service"))))
    }
    for name in _NOT_MODELLED:
        if name in active:
            raise GridmaintError(
                f"the `{name}` table is not modelled. Put loads, generators or impedances in its place."
            )
    if any(net[name].in_service.any() for name in ("asymmetric_load", "asymmetric_sgen")):
        notices.append(
            note(
                "counted_as_demand",
                "An asymmetric load or generator counts as demand, by the sum of its three phases.",
            )
        )
    if controllers := active.pop("controller", 0):
        notices.append(
            note(
                "case_data_ignored",
                f"Ignored {counted(controllers, 'controller')}: taps and set points stay as they were saved.",
            )
        )
    if active:
        notices.append(note("case_data_ignored", f"Ignored these tables of the net: {listing(active)}."))
