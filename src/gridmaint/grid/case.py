"""What a reader found in a file, row by row: the same tables for every format, not yet checked or balanced."""

from dataclasses import dataclass

from gridmaint.arrays import Bools, Floats, Ints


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
