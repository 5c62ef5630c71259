"""Where to draw each bus, at the case's coordinates or, where it has none, by the connections alone.

The aim is then that distance on the page follows the number of branches between two buses. Classical
scaling gives a start, and stress majorisation refines it. On a large grid a bus is held only against
its neighbours and a few pivots, each of which stands for the buses nearest to it, so the work grows
with the buses and not with their square.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from gridmaint.base.arrays import Floats, Ints
from gridmaint.grid.model import Grid

Points = NDArray[np.complex128]  # x + iy, which makes a direction one division

MOST_PAIRS = 600_000  # of a bus and a pivot
FEWEST_PIVOTS = 30
MOST_SCALING_PIVOTS = 64  # for the start, which need only be rough
SWEEPS = 80
ISLAND_GAP = 3.0  # in branches
MOST_UNCROWDED = 150  # buses
BUS_ROOM, BRANCH_ROOM = 0.85, 0.35
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def adjacency(buses: int, from_index: Ints, to_index: Ints) -> Any:
    """A symmetric sparse matrix with a 1 wherever any branch joins two buses."""
    joined = csr_array((np.ones(len(from_index)), (from_index, to_index)), shape=(buses, buses))
    return (joined + joined.T).sign()


def has_coordinates(grid: Grid) -> bool:
    """For most of its buses, and not all at one spot."""
    if (at := grid.buses.coordinates) is None:
        return False
    points = at.x + 1j * at.y
    return np.isfinite(points).mean() > 0.5 and len(np.unique(points[np.isfinite(points)])) > 1


def locate_buses(grid: Grid) -> Points:
    """A bus with no coordinates of its own is put at the nearest that has some."""
    graph = adjacency(len(grid.buses), grid.branches.from_index, grid.branches.to_index)
    if (at := grid.buses.coordinates) is None or not has_coordinates(grid):
        return place_buses(graph)
    known = np.flatnonzero(np.isfinite(at.x + at.y))
    points = at.x * (np.cos(np.radians(at.y[known].mean())) if at.in_degrees else 1) + 1j * at.y
    nearest = csgraph.dijkstra(graph, indices=known, min_only=True, return_predecessors=True)[2]
    points = points[np.where(nearest < 0, known[0], nearest)] - points[known].mean()
    return points * math.sqrt(len(points)) / abs(points).max()  # the scale of a drawing by connections


def place_buses(graph: Any) -> Points:
    """A point for each bus of an `adjacency`, about 1 from its neighbours, with the long axis level."""
    buses = graph.shape[0]
    graph = _with_islands_tied(graph)
    pivots, hops = _pivots(graph, min(buses, max(MOST_PAIRS // buses, FEWEST_PIVOTS)))
    some = slice(None, None, -(-len(pivots) // MOST_SCALING_PIVOTS))
    # Twin buses start at one point, and nothing else would part them.
    points = _classical_scaling(hops[:, some], pivots[some]) + 0.2 * np.exp(
        1j * GOLDEN_ANGLE * np.arange(buses)
    )
    points = _relaxed(points, graph, pivots, hops)
    if buses <= MOST_UNCROWDED:
        points = _uncrowded(points, graph)
    points -= points.mean()
    return points * np.exp(-0.5j * np.angle((points**2).sum()))


def nearest_buses(graph: Any, ends: Ints, most: int) -> Ints:
    """Up to `most` buses within two branches of `ends`, the nearest first."""
    hops = csgraph.dijkstra(graph, indices=ends, min_only=True, limit=2)
    return np.argsort(hops, kind="stable")[: min(most, np.isfinite(hops).sum())]


def _with_islands_tied(graph: Any) -> Any:
    """Tie each island to the rim of the largest, so that all distances are finite."""
    _, island = csgraph.connected_components(graph)
    firsts = np.unique(island, return_index=True)[1]
    largest = np.bincount(island).argmax()
    hops = csgraph.dijkstra(graph, indices=firsts[largest])
    rim, others = np.where(island == largest, hops, -1).argmax(), np.delete(firsts, largest)
    return graph + ISLAND_GAP * adjacency(graph.shape[0], np.full(len(others), rim), others)


def _pivots(graph: Any, count: int) -> tuple[Ints, Floats]:
    """Buses that lie far apart, and the distance from every bus to each."""
    if count == graph.shape[0]:
        return np.arange(count), csgraph.dijkstra(graph)
    pivots, hops, nearest = [], [], np.full(graph.shape[0], np.inf)
    for _ in range(count):
        pivots.append(nearest.argmax())
        hops.append(csgraph.dijkstra(graph, indices=pivots[-1]))
        nearest = np.minimum(nearest, hops[-1])
    return np.array(pivots), np.column_stack(hops)


def _classical_scaling(hops: Floats, pivots: Ints) -> Points:
    centred = hops**2 - (hops**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(centred.T @ centred)
    axes = centred @ vectors[:, -2:] / np.maximum(values[-2:], 1e-9) ** 0.25
    axes *= np.where((axes**3).sum(axis=0) < 0, -1, 1)  # an eigenvector's sign is the library's whim
    points = axes[:, -1] + 1j * axes[:, 0]
    return points * hops.sum() / max(abs(points[:, None] - points[pivots]).sum(), 1e-9)


def _relaxed(points: Points, graph: Any, pivots: Ints, hops: Floats) -> Points:
    """Move each bus toward the weighted mean of the places where the others would have it."""
    represented = np.bincount(hops.argmin(axis=1), minlength=len(pivots))
    # A pivot speaks for its whole region only to buses that are outside it.
    pull = np.where(hops > 1, np.minimum(represented, hops) / np.maximum(hops, 1) ** 2, 0)
    pivot_pull = pull.sum(axis=1)
    total_pull = np.maximum(pivot_pull + graph.power(-2).sum(axis=1), 1e-9)
    link, link_pull = graph.tocoo(), graph.power(-2)
    pull, reach = pull.astype(np.float32), (pull * hops).astype(np.float32)  # ample, and twice as fast
    for _ in range(SWEEPS):
        across = [part[:, None] - part[pivots] for part in np.array([points.real, points.imag], np.float32)]
        # A pivot would have a bus at its own place, plus their hops in the direction that the bus lies.
        stretch = reach / np.sqrt(across[0] ** 2 + across[1] ** 2 + 1e-12) - pull
        x, y = (np.einsum("ij,ij->i", stretch, part) for part in across)
        wanted = pivot_pull * points + x + 1j * y + link_pull @ points
        np.add.at(wanted, link.row, _direction(points[link.row] - points[link.col]) / link.data)
        points = 0.1 * points + 0.9 * wanted / total_pull  # a full step would swing for ever
    return points


def _uncrowded(points: Points, graph: Any) -> Points:
    """Make room for bus numbers: push buses off each other, and off branches that only pass by."""
    link = graph.tocoo()
    for _ in range(SWEEPS):
        span = points[link.col] - points[link.row]
        from_start = points[:, None] - points[link.row]
        along = np.clip((from_start * span.conj()).real / np.maximum(abs(span) ** 2, 1e-9), 0, 1)
        off_buses = _push(points[:, None] - points, BUS_ROOM)
        points = points + 0.3 * off_buses + 0.15 * _push(from_start - along * span, BRANCH_ROOM)
    return points


def _push(offsets: Points, room: float) -> Points:
    """Per row, the move that would lengthen each of its offsets to `room`."""
    distance = abs(offsets)
    return (_direction(offsets) * np.where(distance > 1e-9, np.maximum(room - distance, 0), 0)).sum(axis=1)


def _direction(offset: Points) -> Points:
    return offset * (1 / np.maximum(abs(offset), 1e-9))
