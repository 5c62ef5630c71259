"""How a case was read, in plain text."""

import numpy as np

from gridmaint.base.wording import counted, listing, megawatts
from gridmaint.grid.flow import find_islands
from gridmaint.grid.labels import branch_label
from gridmaint.grid.model import Grid
from gridmaint.grid.ratings import BranchRatings

MOST_LOADED_SHOWN = 10


def describe_grid(grid: Grid, ratings: BranchRatings) -> str:
    """Counts, demand, islands, ratings and the most loaded branches."""
    sections = {
        f"{grid.name}, in service": _totals(grid, ratings),
        "Most loaded branches": _most_loaded(grid, ratings),
    }
    return "\n\n".join("\n".join([title, *lines]) for title, lines in sections.items() if lines)


def _totals(grid: Grid, ratings: BranchRatings) -> list[str]:
    buses, branches = grid.buses, grid.branches
    sizes = np.sort(np.bincount(find_islands(len(buses), branches.from_index, branches.to_index)))[::-1]
    rated = np.count_nonzero(np.isfinite(ratings.limit_mw))
    totals = {
        "buses": f"{len(buses):,}",
        "lines": f"{np.count_nonzero(~branches.is_transformer):,}",
        "transformers": f"{np.count_nonzero(branches.is_transformer):,}",
        "phase shifters": f"{np.count_nonzero(branches.shift_rad):,}",
        "demand": megawatts(buses.demand_mw.sum()),
        "spare capacity": megawatts(buses.headroom_mw.sum()),
        "islands": "1" if len(sizes) == 1 else f"{len(sizes):,}, of {listing(sizes)} buses",
        "ratings": f"rule {ratings.rule}, margin {ratings.margin:g}; "
        f"{counted(rated, 'branch')} with a limit, {len(ratings.raised):,} raised",
    }
    return [f"  {name:<16}{value}" for name, value in totals.items()]


def _most_loaded(grid: Grid, ratings: BranchRatings) -> list[str]:
    flow_mw = np.abs(grid.branches.base_flow_mw)
    loading = flow_mw / ratings.limit_mw
    # A rule that rates by flow ties many loadings; of those, the largest flows matter most.
    order = np.lexsort((-flow_mw, -loading.round(9)))[:MOST_LOADED_SHOWN]
    rows = [
        f"  {loading[i]:7.1%} {flow_mw[i]:10,.1f} {ratings.limit_mw[i]:10,.1f}   {branch_label(grid, int(i))}"
        for i in order
        if np.isfinite(ratings.limit_mw[i])
    ]
    return ["  loading    flow MW   limit MW   branch", *rows] if rows else []
