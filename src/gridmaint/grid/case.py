"""What a reader found in a file: the same tables for every format, not yet checked or balanced."""

from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import counted

MAX_BUSES = 100_000
MAX_BRANCHES = 200_000
NO_LIMIT_FROM_MW = 9900


@dataclass(frozen=True)
class BusTable:
    number: Ints
    in_service: Bools
    demand_mw: Floats  # loads and shunt losses; may be negative


@dataclass(frozen=True)
class UnitTable:
    bus: Ints
    in_service: Bools
    output_mw: Floats  # may be negative
    max_mw: Floats  # may be infinite


@dataclass(frozen=True)
class BranchTable:
    """Every branch in the file. A branch's number is its row here, from 1."""

    from_bus: Ints
    to_bus: Ints
    in_service: Bools
    is_transformer: Bools
    reactance_pu: Floats  # times the tap ratio
    shift_deg: Floats
    rating_mw: Floats  # infinite where there is no limit
    circuit: tuple[str, ...] | None = None  # None: count parallel branches from 1
    name: tuple[str, ...] | None = None


@dataclass(frozen=True)
class DcLink:
    """A DC link in service, which takes `sent_mw` from one bus and gives `received_mw` to another."""

    from_bus: int
    to_bus: int
    sent_mw: float
    received_mw: float


@dataclass(frozen=True)
class Case:
    base_mva: float
    buses: BusTable
    units: UnitTable
    branches: BranchTable
    dc_links: tuple[DcLink, ...] = ()
    notes: tuple[str, ...] = ()


def limit_or_infinity(rating_mw: Floats) -> Floats:
    """Files write "no limit" as 0, or as a number such as 9900 or 9999."""
    return np.where((rating_mw > 0) & (rating_mw < NO_LIMIT_FROM_MW), rating_mw, np.inf)


def check_size(bus_count: int, branch_count: int) -> None:
    """Refuse a grid past the stated limits."""
    if bus_count > MAX_BUSES or branch_count > MAX_BRANCHES:
        raise GridmaintError(
            f"has {counted(bus_count, 'bus')} and {counted(branch_count, 'branch')}; the limits are "
            f"{MAX_BUSES:,} and {MAX_BRANCHES:,}. Reduce the grid to the area under study."
        )
