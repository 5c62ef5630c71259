"""Tables of assets, groups and units for a grid, ready to fill in. Left unedited, they change no study."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from gridmaint.assets.columns import ASSETS, GENERATORS, GROUPS
from gridmaint.assets.lookup import Lookup, pair_text
from gridmaint.base.errors import GridmaintError
from gridmaint.files.tables import write_csv
from gridmaint.files.workbook import write_sheet
from gridmaint.grid.case import Case
from gridmaint.grid.model import Grid


def write_template(grid: Grid, path: Path | str) -> int:
    """Write a row for each branch in service, as CSV or xlsx. Each writer gives its number of rows."""
    branches, bus = grid.branches, grid.buses.number
    known = {
        "branch": branches.number.tolist(),
        "from_bus": bus[branches.from_index].tolist(),
        "to_bus": bus[branches.to_index].tolist(),
        "circuit": branches.circuit,
        "name": branches.name,
        "kind": ["transformer" if is_transformer else "line" for is_transformer in branches.is_transformer],
    }
    return _write(Path(path), ASSETS.columns, known)


def write_groups_template(grid: Grid, path: Path) -> int:
    """Write a row for each set of parallel circuits, which may well share their towers."""
    parallel = {buses: each for buses, each in Lookup(grid).by_buses.items() if len(each) > 1}
    known = {
        "name": [f"Circuits {pair_text(buses)}" for buses in parallel],
        "branches": [" ".join(map(str, grid.branches.number[each])) for each in parallel.values()],
    }
    return _write(
        path, [each for each in GROUPS.columns if each not in ("from_bus", "to_bus", "circuit")], known
    )


def write_units_template(case: Case, path: Path) -> int:
    """Write a row for each unit, in service or not, since a year's tables may start it."""
    units = case.units
    known = {"unit": range(1, len(units.bus) + 1), "name": units.name, "bus": units.bus.tolist()}
    sizes = [round(mw, 3) if mw < float("inf") else "" for mw in units.max_mw.tolist()]
    return _write(path, [*known, "max_mw", *GENERATORS.columns[len(known) :]], known | {"max_mw": sizes})


def _write(path: Path, header: Sequence[str], known: Mapping[str, Sequence[object]]) -> int:
    write = {".csv": write_csv, ".xlsx": write_sheet}.get(path.suffix.lower())
    if write is None:
        raise GridmaintError(
            f"{path}: a template is written as .csv or .xlsx. End the name with one of them."
        )
    if path.exists():
        raise GridmaintError(
            f"{path}: already exists, and may hold your work. Choose another name, or delete it."
        )
    empty = [""] * len(known[header[0]])
    write(path, header, zip(*(known.get(column, empty) for column in header), strict=True))
    return len(empty)
