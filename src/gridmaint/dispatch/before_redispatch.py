"""The flows just after branches open, before the operator has moved anything.

Generation and served demand are those of the last solved state. In each island the larger of the two
is scaled down to the smaller, in proportion.
"""

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.jit.compiled import call_address, inlined, kernel
from gridmaint.dispatch.network import angle_flow_mw, solve_angles
from gridmaint.dispatch.solver import CHECK_MW, COLD, Dispatcher, open_branches
from gridmaint.grid.flow import Network
from gridmaint.grid.model import Grid


@kernel
def flow_before_redispatch(dispatcher: Dispatcher, change_mw: Floats) -> bool:
    """Leave in `flow_mw` the flows with the present outages, from a solved state's redispatch. False if
    there are none to be had."""
    network, count, flow_mw = dispatcher.network, dispatcher.count[0], dispatcher.flow_mw
    if not open_branches(dispatcher):
        count.solved = COLD
        open_branches(dispatcher)
    count.solved = count.outages
    count.passes += 1
    _balance_islands(dispatcher, change_mw)
    angle = network.angle
    for node in range(len(angle)):
        shifter_mw = network.now.injection_mw[node] - dispatcher.net_injection_mw[node]
        angle[node] = dispatcher.balanced_mw[node] + shifter_mw
    solve_angles(network)
    for branch in range(len(network.is_open)):
        closed_mw = angle_flow_mw(network, branch) - network.now.shift_mw[branch]
        flow_mw[branch] = 0.0 if network.is_open[branch] else closed_mw
    if _buses_balance(dispatcher):
        return True
    count.wants_flows = 1
    return not np.isnan(call_address(count.highs))


@inlined
def _demand_at(dispatcher: Dispatcher, variable: int) -> float:
    generation_mw = -dispatcher.program.variables.breakpoint_mw[variable, 0]
    return float(generation_mw - dispatcher.net_injection_mw[dispatcher.bus_node[variable]])


@inlined
def _balance_islands(dispatcher: Dispatcher, change_mw: Floats) -> None:
    supply_mw, served_mw = dispatcher.balanced_mw, dispatcher.network.angle
    supply_mw[:] = 0.0
    served_mw[:] = 0.0
    for variable in range(len(change_mw)):
        node, moved_mw = (
            dispatcher.bus_node[variable],
            min(change_mw[variable], dispatcher.headroom_mw[variable]),
        )
        supply_mw[node] = max(moved_mw - dispatcher.program.variables.breakpoint_mw[variable, 0], 0.0)
        served_mw[node] = max(_demand_at(dispatcher, variable) - (change_mw[variable] - moved_mw), 0.0)
    network = dispatcher.network
    network.count[0].searches += 1
    mark = 2 * network.count[0].searches
    for start in range(len(network.visit)):
        if network.visit[start] == mark:
            continue
        island, all_supply_mw, all_served_mw = (
            network.queue[0, : _list_island(dispatcher, start, mark)],
            0.0,
            0.0,
        )
        for node in island:
            all_supply_mw += supply_mw[node]
            all_served_mw += served_mw[node]
        least_mw = min(all_supply_mw, all_served_mw)
        for node in island:
            net = supply_mw[node] / all_supply_mw - served_mw[node] / all_served_mw if least_mw > 0 else 0.0
            supply_mw[node] = least_mw * net


@inlined
def _list_island(dispatcher: Dispatcher, start: int, mark: int) -> int:
    """Mark and queue the nodes that closed branches join to `start`, and count them."""
    network, pattern = dispatcher.network, dispatcher.network.pattern
    network.queue[0, 0], network.visit[start] = start, mark
    head, tail = 0, 1
    while head < tail:
        node = network.queue[0, head]
        for slot in range(pattern.neighbour_start[node], pattern.neighbour_start[node + 1]):
            neighbour = pattern.neighbour_node[slot]
            if not network.is_open[pattern.neighbour_edge[slot]] and network.visit[neighbour] != mark:
                network.queue[0, tail], network.visit[neighbour] = neighbour, mark
                tail += 1
        head += 1
    return tail


@inlined
def _buses_balance(dispatcher: Dispatcher) -> bool:
    """It counts what passes, so that a NaN fails."""
    network, passed = dispatcher.network, 0
    outflow_mw = network.angle
    outflow_mw[:] = 0.0
    for branch in range(len(network.is_open)):
        outflow_mw[network.pattern.from_node[branch]] += dispatcher.flow_mw[branch]
        outflow_mw[network.pattern.to_node[branch]] -= dispatcher.flow_mw[branch]
    for node in range(len(outflow_mw)):
        passed += abs(outflow_mw[node] - dispatcher.balanced_mw[node]) <= CHECK_MW
    return passed == len(outflow_mw)


def flow_afresh(grid: Grid, outages: Ints, injection_mw: Floats) -> Floats:
    """The same flows from a new factorisation, for where the updated one fails its check."""
    branches, flow_mw = grid.branches, np.zeros(len(grid.branches))
    closed = np.setdiff1d(np.arange(len(branches)), outages)
    ends = (branches.from_index[closed], branches.to_index[closed])
    try:
        network = Network(len(grid.buses), *ends, branches.susceptance_mw[closed])
        flow_mw[closed] = network.flows_mw(injection_mw, branches.shift_rad[closed])
    except GridmaintError as error:
        raise GridmaintError(
            f"{grid.name}: with branches {', '.join(map(str, branches.number[outages]))} out {error}, "
            "so instant trips cannot be followed. Look for extreme reactances with `gridmaint check`."
        ) from None
    return flow_mw
