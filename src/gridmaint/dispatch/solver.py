"""The state of the grid after outages: least-cost redispatch and shedding, checked before it is used.

A limit gets a row only once it is violated: solve, compute all flows, watch the worst violations,
and repeat. The answer must then pass the optimality conditions on the true network. If it fails,
the state is solved again from cold, and if that fails too, by HiGHS.
"""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.jit.compiled import Counters, call_address, counters, inlined, kernel
from gridmaint.dispatch import basis
from gridmaint.dispatch.costs import SHED_COST, SHED_DECIMALS, bus_cost
from gridmaint.dispatch.network import (
    FactoredNetwork,
    angle_flow_mw,
    build_network,
    remove_branch,
    restore,
    solve_angles,
    solve_transfer,
    splits_grid,
)
from gridmaint.dispatch.simplex import Program, build_program, dot, optimise
from gridmaint.grid.model import Grid

MOST_ROWS = 2000  # a state that needs more goes to HiGHS
ROWS_PER_PASS = 4
VIOLATED_MW = 1e-7
CHECK_MW = 1e-6
CHECK_PRICE = 1e-6
KEEP_WATCHING_LOADING = 0.9
COLD = -1


class Dispatcher(NamedTuple):
    network: FactoredNetwork
    program: Program
    bus_index: Ints  # per variable; a bus with neither demand nor generation needs none
    bus_node: Ints
    node_bus: Ints  # per node of the network, its bus's index
    headroom_mw: Floats
    net_injection_mw: Floats  # per node, in the base dispatch
    row_edge: Ints
    change_mw: Floats  # the answer: per variable, and per edge
    flow_mw: Floats
    balanced_mw: Floats  # per node: the injections before any redispatch
    worst_edge: Ints
    worst_mw: Floats
    outages: Ints  # the open branches, in the order in which they opened
    count: Counters  # outages; solved: how many of them the program reflects, or COLD; fallbacks; highs


def build_dispatcher(
    grid: Grid, limit_mw: Floats, most_rows: int = MOST_ROWS, is_active: Bools | None = None
) -> Dispatcher:
    """`is_active` gives more buses a variable: those with demand or generation at other operating points."""
    network, node = build_network(grid, limit_mw)
    buses, edges = grid.buses, len(network.pattern.from_node)
    breakpoint_mw = np.column_stack(
        [-buses.generation_mw, np.zeros(len(buses)), buses.headroom_mw, buses.headroom_mw + buses.demand_mw]
    )
    slope = np.outer(bus_cost(buses.number), [-1, 1, SHED_COST])
    by_node = np.argsort(node)
    can_move = breakpoint_mw[:, 3] > breakpoint_mw[:, 0]
    movable = by_node[(can_move if is_active is None else can_move | is_active)[by_node]]
    most_rows = min(edges, most_rows)
    dispatcher = Dispatcher(
        network=network,
        program=build_program(breakpoint_mw[movable], slope[movable], most_rows),
        bus_index=movable,
        bus_node=node[movable].astype(np.uint32),
        node_bus=by_node,
        headroom_mw=buses.headroom_mw[movable],
        net_injection_mw=np.append((buses.generation_mw - buses.demand_mw)[by_node], 0.0),
        row_edge=np.zeros(most_rows, dtype=np.int64),
        change_mw=np.zeros(len(movable)),
        flow_mw=np.zeros(edges),
        balanced_mw=np.zeros(len(buses) + 1),
        worst_edge=np.zeros(ROWS_PER_PASS, dtype=np.int64),
        worst_mw=np.zeros(ROWS_PER_PASS),
        outages=np.zeros(len(grid.branches), dtype=np.int64),
        count=counters(
            "outages", "solved", "solves", "passes", "retries", "fallbacks", "highs", "wants_flows"
        ),
    )
    dispatcher.count["solved"] = COLD
    return dispatcher


@kernel
def solve_state(dispatcher: Dispatcher) -> float:
    """The shed in MW with the present outages, leaving the flows in `flow_mw`. NaN if HiGHS failed too."""
    count = dispatcher.count[0]
    count.solves += 1
    while True:
        warm = count.solved != COLD
        if open_branches(dispatcher) and _optimise(dispatcher) and _is_optimal(dispatcher):
            count.solved = count.outages
            shed_mw = 0.0
            for bus in range(len(dispatcher.change_mw)):
                shed_mw += max(dispatcher.change_mw[bus] - dispatcher.headroom_mw[bus], 0.0)
            break
        count.solved = COLD
        if not warm:
            count.fallbacks += 1
            shed_mw = call_address(count.highs)
            break
        count.retries += 1
    for index in range(count.outages):
        dispatcher.flow_mw[dispatcher.outages[index]] = 0.0
    return np.rint(shed_mw * 10**SHED_DECIMALS) / 10**SHED_DECIMALS


@kernel
def open_branches(dispatcher: Dispatcher) -> bool:
    """Bring the network and the program up to the present outages."""
    network, program, count = dispatcher.network, dispatcher.program, dispatcher.count[0]
    if count.solved == COLD:
        restore(network)
        basis.clear(program)
    else:
        _forget_slack_rows(dispatcher)
    for index in range(max(count.solved, 0), count.outages):
        branch = dispatcher.outages[index]
        network.is_open[branch] = True
        row = _row_of(dispatcher, branch)
        if splits_grid(network, branch):
            network.now.limit_mw[branch] = 0.0
            if row >= 0:
                basis.set_limit(program, row, 0.0)
            continue
        if program.count[0].rows > 0 and not _divert(dispatcher, branch, row):
            return False
        remove_branch(network, branch)
    if count.solved != COLD:
        basis.reprice(program)
    return True


@inlined
def _divert(dispatcher: Dispatcher, branch: int, row: int) -> bool:
    """Move a branch's flow onto the watched edges, by their line outage distribution factors."""
    network, program = dispatcher.network, dispatcher.program
    if row >= 0:
        solve_transfer(network, branch)
    elif _watch(dispatcher, branch):
        row = program.count[0].rows - 1
    else:
        return False
    detour_share = 1 - angle_flow_mw(network, branch)
    for other in range(program.count[0].rows):
        edge = dispatcher.row_edge[other]
        is_balance = network.now.limit_mw[edge] == 0.0
        program.column[other] = 0.0 if is_balance else angle_flow_mw(network, edge) / detour_share
    basis.divert_row(program, row)
    dispatcher.row_edge[row] = dispatcher.row_edge[program.count[0].rows]
    return True


@inlined
def _forget_slack_rows(dispatcher: Dispatcher) -> None:
    program = dispatcher.program
    for slot in range(program.count[0].rows - 1, -1, -1):
        row = program.basic[slot] - len(dispatcher.bus_node)
        if row >= 0:
            limit_mw = dispatcher.network.now.limit_mw[dispatcher.row_edge[row]]
            if abs(program.basic_mw[slot]) < KEEP_WATCHING_LOADING * limit_mw:
                basis.delete_row(program, row, slot)
                dispatcher.row_edge[row] = dispatcher.row_edge[program.count[0].rows]


@inlined
def _row_of(dispatcher: Dispatcher, edge: int) -> int:
    for row in range(dispatcher.program.count[0].rows):
        if dispatcher.row_edge[row] == edge:
            return row
    return -1


@kernel
def _watch(dispatcher: Dispatcher, edge: int) -> bool:
    """Give an edge a row, leaving its transfer's angles in the network. False if there is no room."""
    network, program = dispatcher.network, dispatcher.program
    row, now, angle = program.count[0].rows, network.now, network.angle
    if row == len(dispatcher.row_edge):
        return False
    # By symmetry, the angles under a transfer across an edge give that edge's shift factors.
    solve_transfer(network, edge)
    factors, susceptance_mw = program.shift_factors[row], now.susceptance_mw[edge]
    for bus in range(len(factors)):
        factors[bus] = susceptance_mw * angle[dispatcher.bus_node[bus]]
    program.offset_mw[row] = susceptance_mw * dot(angle, now.injection_mw, len(angle)) - now.shift_mw[edge]
    if now.limit_mw[edge] == 0.0:  # an island's balance: its factors are 0 or ±1, less rounding
        for bus in range(len(factors)):
            factors[bus] = np.rint(factors[bus])
    dispatcher.row_edge[row] = edge
    basis.append_row(program, now.limit_mw[edge])
    return True


@kernel
def _optimise(dispatcher: Dispatcher) -> bool:
    """Solve, adding rows until no limit is violated."""
    while optimise(dispatcher.program):
        dispatcher.count[0].passes += 1
        _compute_flows(dispatcher)
        violations = _find_worst_violations(dispatcher)
        if violations == 0:
            return True
        for index in range(violations):
            if not _watch(dispatcher, dispatcher.worst_edge[index]):
                return False
    return False


@inlined
def _compute_flows(dispatcher: Dispatcher) -> None:
    network, program, change_mw = dispatcher.network, dispatcher.program, dispatcher.change_mw
    for bus in range(len(change_mw)):
        change_mw[bus] = program.variables.resting_mw[bus]
    for slot in range(program.count[0].rows):
        if program.basic[slot] < len(change_mw):
            change_mw[program.basic[slot]] = program.basic_mw[slot]
    _inject(dispatcher, network.now.injection_mw)
    solve_angles(network)
    for edge in range(len(dispatcher.flow_mw)):
        dispatcher.flow_mw[edge] = angle_flow_mw(network, edge) - network.now.shift_mw[edge]


@inlined
def _inject(dispatcher: Dispatcher, base_mw: Floats) -> None:
    """Fill the network's right-hand side with `base_mw` plus the redispatch."""
    injection_mw = dispatcher.network.angle
    for node in range(len(injection_mw)):
        injection_mw[node] = base_mw[node]
    for bus in range(len(dispatcher.change_mw)):
        injection_mw[dispatcher.bus_node[bus]] += dispatcher.change_mw[bus]


@inlined
def _find_worst_violations(dispatcher: Dispatcher) -> int:
    """List the unwatched edges that are furthest over their limits, worst first, and count them."""
    worst_edge, worst_mw, limit_mw = (
        dispatcher.worst_edge,
        dispatcher.worst_mw,
        dispatcher.network.now.limit_mw,
    )
    worst_mw[:] = VIOLATED_MW
    found, least_mw = 0, VIOLATED_MW
    for edge in range(len(limit_mw)):
        excess_mw = abs(dispatcher.flow_mw[edge]) - limit_mw[edge]
        if excess_mw > least_mw and _row_of(dispatcher, edge) < 0:
            place = ROWS_PER_PASS - 1
            while place > 0 and worst_mw[place - 1] < excess_mw:
                worst_edge[place], worst_mw[place] = worst_edge[place - 1], worst_mw[place - 1]
                place -= 1
            worst_edge[place], worst_mw[place] = edge, excess_mw
            found, least_mw = min(found + 1, ROWS_PER_PASS), worst_mw[ROWS_PER_PASS - 1]
    return found


@kernel
def _is_optimal(dispatcher: Dispatcher) -> bool:
    """Test the optimality conditions on the network itself, trusting neither the rows nor the inverse.

    Each test counts what passes, so that a NaN fails.
    """
    return _is_feasible(dispatcher) and _prices_agree(dispatcher)


@inlined
def _is_feasible(dispatcher: Dispatcher) -> bool:
    """Whether every flow is within its limit and every bus balances."""
    network, flow_mw = dispatcher.network, dispatcher.flow_mw
    _inject(dispatcher, dispatcher.net_injection_mw)
    imbalance_mw, passed = network.angle, 0
    for branch in range(len(network.is_open)):
        imbalance_mw[network.pattern.from_node[branch]] -= flow_mw[branch]
        imbalance_mw[network.pattern.to_node[branch]] += flow_mw[branch]
    for node in range(len(imbalance_mw)):
        passed += abs(imbalance_mw[node]) <= CHECK_MW
    for edge in range(len(flow_mw)):
        passed += abs(flow_mw[edge]) <= network.now.limit_mw[edge] + CHECK_MW
    return passed == len(imbalance_mw) + len(flow_mw)


@inlined
def _prices_agree(dispatcher: Dispatcher) -> bool:
    """Whether only binding limits have a price, and the bus prices that follow justify the redispatch."""
    network, program, variables = dispatcher.network, dispatcher.program, dispatcher.program.variables
    buses, rows, price, passed = len(dispatcher.bus_node), program.count[0].rows, network.angle, 0
    if rows == 0:
        return True
    price[:] = 0.0
    for row in range(rows):
        edge, congestion = dispatcher.row_edge[row], variables.price[buses + row]
        room_mw = network.now.limit_mw[edge] - np.sign(congestion) * dispatcher.flow_mw[edge]
        passed += abs(congestion) <= CHECK_PRICE or room_mw <= CHECK_MW
        price[network.pattern.from_node[edge]] -= congestion * network.now.susceptance_mw[edge]
        price[network.pattern.to_node[edge]] += congestion * network.now.susceptance_mw[edge]
    solve_angles(network)
    for bus in range(buses):
        here = price[dispatcher.bus_node[bus]]
        passed += (variables.price_floor[bus] - CHECK_PRICE <= here) & (
            here <= variables.price_ceiling[bus] + CHECK_PRICE
        )
    for slot in range(rows):
        bus = program.basic[slot]
        slope = variables.slope[bus, variables.position[bus] + 1]
        passed += bus >= buses or abs(price[dispatcher.bus_node[bus]] - slope) <= CHECK_PRICE
    return passed == buses + 2 * rows
