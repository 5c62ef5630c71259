"""DC power flow on a sparse factorisation that follows the outages.

The susceptance matrix is factorised once, as L D L'. Opening a branch changes it by a rank-one
term, which touches only the columns on one path of the elimination tree. Flows, and a branch's
row of shift factors, then cost one sparse solve each, and nothing dense is stored.

Islands need no code of their own. A bridge that opens stays in the matrix with a limit of zero,
which says that the island behind it balances. In the same way each island of the intact grid is
tied to an earth node by an edge with a limit of zero. Edges are the branches, then these ties.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.jit.compiled import Counters, counters, inlined, kernel
from gridmaint.grid.flow import find_islands
from gridmaint.grid.model import Grid

NO_LIMIT_MW = 1e12


class Pattern(NamedTuple):
    """What no outage changes. Nodes are the buses in elimination order, then earth."""

    from_node: Ints  # unsigned, which spares numba its test for negative indices
    to_node: Ints
    column_start: Ints  # L below its diagonal, column by column
    entry_row: Ints
    entry_column: Ints
    neighbour_start: Ints  # the branches at each node
    neighbour_edge: Ints
    neighbour_node: Ints


class Values(NamedTuple):
    """What outages change: views of `whole`, so that one copy restores them all."""

    whole: Floats
    lower: Floats
    inverse_pivot: Floats
    susceptance_mw: Floats
    shift_mw: Floats  # the flow that a shifter takes off its own branch at equal angles
    limit_mw: Floats
    injection_mw: Floats  # the base dispatch, and the shifters' equivalent injections


class FactoredNetwork(NamedTuple):
    pattern: Pattern
    now: Values
    intact: Floats  # `now.whole` with nothing open
    is_open: Bools
    angle: Floats  # the right-hand side of a solve, then its answer
    visit: Ints
    queue: Ints
    count: Counters


def build_network(grid: Grid, limit_mw: Floats) -> tuple[FactoredNetwork, Ints]:
    """Factorise the intact grid. Also returns each bus's node."""
    branches, buses = grid.branches, len(grid.buses)
    incidence = incidence_matrix(grid)
    island = find_islands(buses, branches.from_index, branches.to_index)
    tied_bus = np.unique(island, return_index=True)[1]
    tie_susceptance_mw = np.full(len(tied_bus), np.median(np.abs(branches.susceptance_mw)))
    susceptance_mw = np.concatenate([branches.susceptance_mw, tie_susceptance_mw])
    edges = sparse.vstack([incidence, sparse.eye_array(buses, format="csr")[tied_bus]]).tocsr()
    node, lower, inverse_pivot = _factorise(edges, susceptance_mw)

    from_node = node[np.concatenate([branches.from_index, tied_bus])]
    to_node = np.concatenate([node[branches.to_index], np.full(len(tied_bus), buses)])
    near = np.concatenate([node[branches.from_index], node[branches.to_index]])
    by_node = np.argsort(near, kind="stable")
    indices = (
        from_node,
        to_node,
        lower.indptr,
        lower.indices,
        np.repeat(np.arange(buses), np.diff(lower.indptr)),
        np.searchsorted(near[by_node], np.arange(buses + 1)),
        by_node % len(branches),
        np.roll(near, len(branches))[by_node],
    )

    shift_mw = branches.susceptance_mw * branches.shift_rad
    injection_mw = np.zeros(buses + 1)
    injection_mw[node] = grid.buses.generation_mw - grid.buses.demand_mw + incidence.T @ shift_mw
    no_ties = np.zeros(len(tied_bus))
    parts = [
        lower.data,
        np.append(inverse_pivot, 0.0),
        susceptance_mw,
        np.concatenate([shift_mw, no_ties]),
        np.concatenate([np.minimum(limit_mw, NO_LIMIT_MW), no_ties]),
        injection_mw,
    ]
    whole = np.concatenate(parts)
    network = FactoredNetwork(
        pattern=Pattern(*(index.astype(np.uint32) for index in indices)),
        now=Values(whole, *np.split(whole, np.cumsum([len(part) for part in parts[:-1]]))),
        intact=whole.copy(),
        is_open=np.zeros(len(branches), dtype=np.bool_),
        angle=np.zeros(buses + 1),
        visit=np.zeros(buses, dtype=np.int64),
        queue=np.zeros((2, buses), dtype=np.uint32),
        count=counters("searches"),
    )
    return network, node


def incidence_matrix(grid: Grid) -> sparse.csr_array:
    """Branches by buses: +1 at a branch's from-bus and -1 at its to-bus."""
    identity = sparse.eye_array(len(grid.buses), format="csr")
    return identity[grid.branches.from_index] - identity[grid.branches.to_index]


def _factorise(edges: sparse.csr_array, susceptance_mw: Floats) -> tuple[Ints, sparse.csc_array, Floats]:
    """Each bus's node, L below its diagonal, and the inverse of D."""

    def factors(weight: Floats, ordering: str, bus: Ints) -> "sparse.linalg.SuperLU":
        matrix = (edges[:, bus].T @ sparse.diags_array(weight) @ edges[:, bus]).tocsc()
        return splu(matrix, permc_spec=ordering, diag_pivot_thresh=0, options={"SymmetricMode": True})

    # Equal weights cannot cancel, so they show every entry that any set of outages can need.
    in_file_order = np.arange(edges.shape[1])
    symbolic = factors(np.ones(len(susceptance_mw)), "MMD_AT_PLUS_A", in_file_order)
    pattern = sparse.csc_array(sparse.tril(symbolic.L, k=-1))
    # Leaves of the elimination tree go first, so that neighbouring steps of a solve are independent.
    height = np.zeros(len(in_file_order), dtype=np.int64)
    for column in in_file_order:
        rows = pattern.indices[pattern.indptr[column] : pattern.indptr[column + 1]]
        height[rows] = np.maximum(height[rows], height[column] + 1)
    order = np.lexsort((np.diff(pattern.indptr), height))
    lower = sparse.csc_array(pattern[order][:, order])
    lower.sort_indices()
    bus = np.argsort(symbolic.perm_c)[order]

    # Negative reactances can leave a zero pivot. Then every check fails, and HiGHS solves each state.
    numeric = factors(susceptance_mw, "NATURAL", bus)
    columns = np.repeat(in_file_order, np.diff(lower.indptr))
    lower.data = np.asarray(sparse.csr_array(numeric.L)[lower.indices, columns], dtype=np.float64)
    return np.argsort(bus), lower, 1 / numeric.U.diagonal()


@inlined
def restore(network: FactoredNetwork) -> None:
    """Close every branch."""
    whole, intact = network.now.whole, network.intact
    for index in range(len(whole)):
        whole[index] = intact[index]
    network.is_open[:] = False


@inlined
def solve_angles(network: FactoredNetwork) -> None:
    """Turn the injections in `network.angle` into angles."""
    row, column = network.pattern.entry_row, network.pattern.entry_column
    lower, angle = network.now.lower, network.angle
    for entry in range(len(lower)):
        angle[row[entry]] -= lower[entry] * angle[column[entry]]
    _substitute_back(network)


@inlined
def solve_transfer(network: FactoredNetwork, edge: int) -> None:
    """Leave in `network.angle` the angles under 1 MW sent from one end of `edge` to the other."""
    pattern, lower, angle = network.pattern, network.now.lower, network.angle
    node = _load_transfer(network, edge)
    while node >= 0:
        for entry in range(pattern.column_start[node], pattern.column_start[node + 1]):
            angle[pattern.entry_row[entry]] -= lower[entry] * angle[node]
        node = _parent(pattern, node)
    _substitute_back(network)


@inlined
def angle_flow_mw(network: FactoredNetwork, edge: int) -> float:
    """The flow that the present angles drive through `edge`, its phase shift aside."""
    pattern, angle = network.pattern, network.angle
    return network.now.susceptance_mw[edge] * (angle[pattern.from_node[edge]] - angle[pattern.to_node[edge]])


@kernel
def remove_branch(network: FactoredNetwork, branch: int) -> None:
    """Take a branch that is no bridge out of the factors (method C1 of Gill, Golub, Murray and Saunders)."""
    pattern, now, change = network.pattern, network.now, network.angle
    scale = -now.susceptance_mw[branch]
    node = _load_transfer(network, branch)
    while node >= 0:
        here = change[node]
        inverse_pivot = 1 / (1 / now.inverse_pivot[node] + scale * here * here)
        step = scale * here * inverse_pivot
        scale *= inverse_pivot / now.inverse_pivot[node]
        now.inverse_pivot[node] = inverse_pivot
        for entry in range(pattern.column_start[node], pattern.column_start[node + 1]):
            change[pattern.entry_row[entry]] -= here * now.lower[entry]
            now.lower[entry] += step * change[pattern.entry_row[entry]]
        node = _parent(pattern, node)
    now.injection_mw[pattern.from_node[branch]] -= now.shift_mw[branch]
    now.injection_mw[pattern.to_node[branch]] += now.shift_mw[branch]
    now.susceptance_mw[branch] = now.shift_mw[branch] = 0.0


@kernel
def splits_grid(network: FactoredNetwork, branch: int) -> bool:
    """Whether no closed path joins the ends of an open branch.

    The search grows from both ends in turn, so it costs only as much as the detour or the island.
    """
    pattern, visit, queue = network.pattern, network.visit, network.queue
    network.count[0].searches += 1
    mark = 2 * network.count[0].searches
    queue[0, 0], queue[1, 0] = pattern.from_node[branch], pattern.to_node[branch]
    visit[queue[0, 0]], visit[queue[1, 0]] = mark, mark + 1
    side, head, tail, other_head, other_tail = 0, 0, 1, 0, 1
    while head < tail:
        node = queue[side, head]
        for slot in range(pattern.neighbour_start[node], pattern.neighbour_start[node + 1]):
            neighbour = pattern.neighbour_node[slot]
            if network.is_open[pattern.neighbour_edge[slot]] or visit[neighbour] == mark + side:
                continue
            if visit[neighbour] >= mark:
                return False
            visit[neighbour] = mark + side
            queue[side, tail] = neighbour
            tail += 1
        side, head, tail, other_head, other_tail = 1 - side, other_head, other_tail, head + 1, tail
    return True


@inlined
def _load_transfer(network: FactoredNetwork, edge: int) -> int:
    """Set up a transfer across `edge`, and return the first node on its path up the elimination tree."""
    source, sink = network.pattern.from_node[edge], network.pattern.to_node[edge]
    network.angle[:] = 0.0
    network.angle[source], network.angle[sink] = 1.0, -1.0
    return int(np.int64(min(source, sink)))


@inlined
def _parent(pattern: Pattern, node: int) -> int:
    first = pattern.column_start[node]
    return int(np.int64(pattern.entry_row[first])) if first < pattern.column_start[node + 1] else -1


@inlined
def _substitute_back(network: FactoredNetwork) -> None:
    row, column = network.pattern.entry_row, network.pattern.entry_column
    lower, inverse_pivot, angle = network.now.lower, network.now.inverse_pivot, network.angle
    for node in range(len(angle)):
        angle[node] *= inverse_pivot[node]
    for step in range(len(lower)):
        entry = np.uint64(len(lower) - 1 - step)
        angle[column[entry]] -= lower[entry] * angle[row[entry]]
