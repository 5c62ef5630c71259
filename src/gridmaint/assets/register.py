"""What an asset table says, once read. None means that the study's own setting holds."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.grid.model import Grid

ParsedRow = dict[str, str | float]
"""A row's values under our column names, after its `row` in the table and the `branch` that it means."""


@dataclass(frozen=True)
class Action:
    """One way to maintain an asset."""

    name: str = ""
    cost: float | None = None
    crew_hours: float | None = None
    random_factor: float | None = None
    overload_factor: float | None = None
    repair_factor: float | None = None
    outage_hours: float | None = None  # how long the work takes the branch out


@dataclass(frozen=True)
class Asset:
    name: str
    is_transformer: bool | None
    rating_mw: float | None
    outages_per_year: float | None  # only where the table gives it
    maintain: Literal["must", "never"] | None
    actions: tuple[Action, ...]  # at least one; a plan takes at most one
    row: int  # its first row in the table, for messages
    repair_hours: float | None = None
    age_years: float | None = None
    hazard_per_year: float | None = None  # what its age adds to the base rate; None where a rate is given


@dataclass(frozen=True)
class AssetRegister:
    """Assets by rising branch number, with a sentence for each thing that reading assumed or ignored."""

    assets: dict[int, Asset]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # values that are legal, but hardly meant
    currency: str = ""  # of the costs, as the table writes it
    skipped: tuple[str, ...] = ()  # the rows that fit no branch
    headers: dict[str, str] = field(default_factory=dict)  # the table's own, by our column name
    rows: tuple[ParsedRow, ...] = ()


def with_assets(grid: Grid, register: AssetRegister) -> Grid:
    """The grid with the register's names and kinds."""
    branches = grid.branches
    names, is_transformer = list(branches.name), branches.is_transformer.copy()
    for index, number in enumerate(branches.number.tolist()):
        if asset := register.assets.get(number):
            names[index] = asset.name or names[index]
            if asset.is_transformer is not None:
                is_transformer[index] = asset.is_transformer
    # Ordinals also count transformers that are out of service, so they are shifted and not counted anew.
    gained: Ints = np.cumsum(is_transformer) - np.cumsum(branches.is_transformer)
    ordinal = (np.maximum.accumulate(branches.transformer_ordinal) + gained) * is_transformer
    branches = replace(
        branches, name=tuple(names), is_transformer=is_transformer, transformer_ordinal=ordinal
    )
    return replace(grid, branches=branches)
