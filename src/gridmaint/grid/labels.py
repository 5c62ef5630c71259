"""Branches as users know them: by number, with their buses, circuit and name."""

import re

import numpy as np

from gridmaint.base.errors import GridmaintError
from gridmaint.grid.model import Grid


def branch_label(grid: Grid, index: int) -> str:
    """The branch at this position, such as `41 (T7, buses 7-29, circuit 1, North bank)`."""
    branches, bus = grid.branches, grid.buses.number
    parts = (
        f"T{branches.transformer_ordinal[index]}" if branches.transformer_ordinal[index] else "",
        f"buses {bus[branches.from_index[index]]}-{bus[branches.to_index[index]]}",
        f"circuit {branches.circuit[index]}",
        branches.name[index],
    )
    return f"{branches.number[index]} ({', '.join(part for part in parts if part)})"


def bare_id(text: str) -> str:
    """An mRID without what RDF puts in front of it."""
    return re.sub(r"^(urn:uuid:|#)?_?", "", text.strip().lower())


def branch_index(grid: Grid, number: int) -> int:
    """The position in `grid.branches` of the branch with this number."""
    numbers = grid.branches.number
    if not 1 <= number <= int(numbers[-1]):
        raise GridmaintError(
            f"{grid.name} has no branch {number} in service. "
            f"Use a number from {numbers[0]} to {numbers[-1]}: the branch's row in the case file."
        )
    index = int(np.searchsorted(numbers, number))
    if numbers[index] != number:
        raise GridmaintError(
            f"branch {number} of {grid.name} is out of service. Leave it out, or close it in the case file."
        )
    return index
