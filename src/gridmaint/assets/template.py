"""An asset table for a grid, ready to fill in."""

from pathlib import Path

from gridmaint.assets.columns import COLUMNS
from gridmaint.base.errors import GridmaintError
from gridmaint.files.tables import write_csv
from gridmaint.files.workbook import write_sheet
from gridmaint.grid.model import Grid


def write_template(grid: Grid, path: Path | str) -> None:
    """Write a row for each branch in service, as CSV or xlsx. Left unedited, it changes no study."""
    path = Path(path)
    write = {".csv": write_csv, ".xlsx": write_sheet}.get(path.suffix.lower())
    if write is None:
        raise GridmaintError(
            f"{path}: a template is written as .csv or .xlsx. End the name with one of them."
        )
    if path.exists():
        raise GridmaintError(
            f"{path}: already exists, and may hold your work. Choose another name, or delete it."
        )
    branches, bus = grid.branches, grid.buses.number
    known = {
        "branch": branches.number.tolist(),
        "from_bus": bus[branches.from_index].tolist(),
        "to_bus": bus[branches.to_index].tolist(),
        "circuit": branches.circuit,
        "name": branches.name,
        "kind": ["transformer" if is_transformer else "line" for is_transformer in branches.is_transformer],
    }
    empty = [""] * len(branches)
    write(path, COLUMNS, zip(*(known.get(column, empty) for column in COLUMNS), strict=True))
