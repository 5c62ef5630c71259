"""The branches whose loss splits the grid, and what each then sheds, with no solve.

In a depth-first search the buses behind such a bridge are one run of the order, so a running total
gives their demand and their supply.
"""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.grid.model import Grid
from gridmaint.year.snapshots import OperatingPoints


class Bridges(NamedTuple):
    """The buses `order[start:stop]` lie behind each `branch`. All are indices."""

    branch: Ints
    start: Ints
    stop: Ints
    order: Ints

    def short_mw(self, points: OperatingPoints) -> Floats:
        """Rows x bridges: the demand behind each, less all the supply there."""
        short_mw = (points.demand_mw - points.generation_mw - points.headroom_mw)[:, self.order]
        line_mw = np.pad(np.cumsum(short_mw, axis=1), ((0, 0), (1, 0)))
        return line_mw[:, self.stop] - line_mw[:, self.start]

    def shed_mw(self, points: OperatingPoints, island: Ints) -> Floats:
        """Rows x bridges: the further demand beyond all supply, on either side. Overloads may shed more."""
        behind_mw, short_mw = (
            self.short_mw(points),
            points.demand_mw - points.generation_mw - points.headroom_mw,
        )
        island_mw = np.array([np.bincount(island, each_mw) for each_mw in short_mw])
        whole_mw = island_mw[:, island[self.order[self.start]]]
        return (behind_mw.clip(0) + (whole_mw - behind_mw).clip(0) - whole_mw.clip(0)).round(6)


def find_bridges(grid: Grid) -> Bridges:
    """By Tarjan's method: nothing behind a bridge reaches back to a bus found before it.

    The search starts at the bus with most branches, so that the main grid is seldom behind a bridge.
    """
    links: list[list[tuple[int, int]]] = [[] for _ in range(len(grid.buses))]
    ends = zip(grid.branches.from_index.tolist(), grid.branches.to_index.tolist(), strict=True)
    for branch, (one, other) in enumerate(ends):
        links[one].append((other, branch))
        links[other].append((one, branch))
    place: dict[int, int] = {}
    earliest, found = [0] * len(links), []
    by_size = sorted(range(len(links)), key=lambda bus: -len(links[bus]))
    for root in (bus for bus in by_size if bus not in place):
        earliest[root] = place[root] = len(place)
        path = [(root, -1, iter(links[root]))]
        while path:
            bus, came_by, onward = path[-1]
            for other, branch in onward:
                if other not in place:
                    earliest[other] = place[other] = len(place)
                    path.append((other, branch, iter(links[other])))
                    break
                if branch != came_by:
                    earliest[bus] = min(earliest[bus], place[other])
            else:
                path.pop()
                if path:
                    earliest[path[-1][0]] = min(earliest[path[-1][0]], earliest[bus])
                    if earliest[bus] == place[bus]:
                        found.append((came_by, place[bus], len(place)))
    return Bridges._make([*np.array(found, dtype=np.int64).reshape(-1, 3).T, np.array(list(place))])
