"""Where a grid's buses are: their names, areas, substations and coordinates."""

from collections import Counter
from dataclasses import replace
from itertools import compress

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.grid.case import LEAST_REACTANCE_PU, Case, Coordinates, Regions, positions
from gridmaint.grid.flow import find_islands
from gridmaint.grid.model import Buses


def with_places(buses: Buses, case: Case) -> Buses:
    """The buses in service, with all that the case says of where they are."""
    table, live = case.buses, case.buses.in_service
    area = next((each for each in (table.area, table.zone) if any(each.labels)), None)
    head, names = _substations(case)
    return replace(
        buses,
        name=tuple(compress(table.name, live)) if any(table.name) else (),
        kv=table.kv[live] if table.kv.any() else None,
        area=area and Regions(area.number[live], tuple(compress(area.name, live))),
        substation=tuple(names[row] for row in head[live].tolist()),
        coordinates=table.coordinates and _filled(table.coordinates, head, np.flatnonzero(live)),
    )


def _substations(case: Case) -> tuple[Ints, dict[int, str]]:
    """For each bus, the row of the bus that stands for its substation; and by that row, a distinct name.

    A bus that the case puts in none belongs with those that transformers or switches join it to.
    """
    buses, branches = case.buses, case.branches
    rows = np.arange(len(buses.number))
    given = buses.substation.labels if buses.substation else ("",) * len(rows)
    is_given = np.array([bool(label) for label in given])
    inside = branches.is_transformer | (np.abs(branches.reactance_pu) < LEAST_REACTANCE_PU)
    if branches.is_switch is not None:
        inside |= branches.is_switch
    start, stop = (positions(buses.number, ends[inside]) for ends in (branches.from_bus, branches.to_bus))
    group = find_islands(len(rows), start, stop)
    order = np.lexsort((rows, -buses.kv, ~buses.in_service, ~is_given))
    head = order[np.unique(group[order], return_index=True)[1]][group]
    if buses.substation:
        first: dict[tuple[int, str], int] = {}
        keys = zip(buses.substation.number.tolist(), given, strict=True)
        own = np.array([first.setdefault(key, row) for row, key in enumerate(keys)])
        head = np.where(is_given, own, np.where(is_given[head], own[head], head))
    names = {row: given[row] or buses.name[row] or f"bus {buses.number[row]}" for row in set(head.tolist())}
    uses = Counter(names.values())
    return head, {
        row: name if uses[name] == 1 else f"{name} (bus {buses.number[row]})" for row, name in names.items()
    }


def _filled(given: Coordinates, head: Ints, kept: Ints) -> Coordinates:
    """A bus with no coordinates lies where another of its substation does."""
    rows, known = np.arange(len(head)), np.isfinite(given.x)
    placed = rows.copy()
    placed[head[known]] = rows[known]
    source = np.where(known, rows, placed[head])[kept]
    return replace(given, x=given.x[source], y=given.y[source])
