"""A study's components, and the ways in which users name them."""

import re
from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import listing
from gridmaint.grid.labels import branch_index
from gridmaint.grid.model import Grid


@dataclass(frozen=True)
class Components:
    """A grid's branches in service or, with no grid, the components of a cascade table."""

    number: Ints
    name: tuple[str, ...]
    grid: Grid | None


def find_component(components: Components, text: str) -> int:
    """The number of the component with this number, ordinal or name."""
    grid, number = components.grid, components.number
    if text.isdecimal() and grid is not None:
        return int(number[branch_index(grid, int(text))])
    matches = np.array([bool(text) and name.casefold() == text.casefold() for name in components.name])
    if text.isdecimal():
        matches = number == int(text)
    elif grid is not None and (ordinal := re.fullmatch(r"[Tt]([1-9]\d{0,8})", text)):
        matches |= grid.branches.transformer_ordinal == int(ordinal[1])
    if matches.sum() > 1:
        raise GridmaintError(f"{text!r} could be {listing(number[matches])}. Give its number.")
    if not matches.any() and grid is None:
        raise GridmaintError(f"the cascade table has no component {text}. Choose from {listing(number)}.")
    if not matches.any():
        raise GridmaintError(
            f"the study has no component {text!r}. Give a number, an ordinal such as T7, or a name."
        )
    return int(number[matches][0])
