"""What a reader found in a file: the same tables for every format, not yet checked or balanced."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
from numpy.typing import NDArray

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import HasNotices, Notice, note, warning
from gridmaint.base.wording import counted, listing

MAX_BUSES = 100_000
MAX_BRANCHES = 200_000
NO_LIMIT_FROM_MW = 9900
LEAST_REACTANCE_PU = 1e-6
UNNUMBERED = -1
_USUAL_RATIOS = (0.5, 2)
_OPEN_SEA_DEG = 4  # no grid lies this near to longitude and latitude 0, where drawings start
ISOLATED = 4  # the type of a bus out of service, in MATPOWER and PSS/E alike


@dataclass(frozen=True)
class Regions:
    """The area, the zone or the substation of each bus."""

    number: Ints  # UNNUMBERED where the file gives none
    name: tuple[str, ...]  # "" where the file gives none

    @property
    def labels(self) -> tuple[str, ...]:
        """The name, or else the number, or else nothing."""
        pairs = zip(self.number.tolist(), self.name, strict=True)
        return tuple(name or ("" if number == UNNUMBERED else str(number)) for number, name in pairs)


@dataclass(frozen=True)
class Coordinates:
    """Where each bus lies; NaN where that is not known."""

    x: Floats
    y: Floats
    in_degrees: (
        bool  # then x is the longitude and y the latitude; else they are a drawing's or a projection's
    )


@dataclass(frozen=True)
class BusTable:
    number: Ints
    name: tuple[str, ...]  # "" where there is none
    kv: Floats  # 0 where it is not known
    in_service: Bools
    demand_mw: Floats  # loads and shunt losses together; may be negative
    shunt_mw: Floats  # the shunt losses alone: MATPOWER's Gs
    area: Regions
    zone: Regions
    substation: Regions | None = None
    coordinates: Coordinates | None = None

    @property
    def load_mw(self) -> Floats:
        """The loads alone: MATPOWER's Pd."""
        return self.demand_mw - self.shunt_mw


@dataclass(frozen=True)
class UnitTable:
    """Every unit in the file. A unit's number is its row here, from 1."""

    bus: Ints
    name: tuple[str, ...]  # "" where there is none
    in_service: Bools
    output_mw: Floats  # may be negative
    max_mw: Floats  # may be infinite
    id: tuple[str, ...] = ()  # see `Branches.id`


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
    is_switch: Bools | None = None
    id: tuple[str, ...] = ()


@dataclass(frozen=True)
class DcLink:
    """A DC link in service, which takes `sent_mw` from one bus and gives `received_mw` to another."""

    from_bus: int
    to_bus: int
    sent_mw: float
    received_mw: float


@dataclass(frozen=True)
class Series:
    """The snapshots that a file holds beside its grid. Each table has a row for each."""

    time: NDArray[np.datetime64] | None  # when each starts, as written; None if the file gives no times
    step_hours: float | None  # None unless the times are evenly spaced
    hours: Floats  # what each stands for, not yet scaled to a year
    load_mw: Floats  # a column for each row of the bus table, without its shunts
    output_units: Ints  # for each column of `output_mw`, its row of the unit table
    output_mw: Floats
    available_units: Ints
    available_mw: Floats


@dataclass(frozen=True)
class Case(HasNotices):
    """A grid file as it was read."""

    base_mva: float
    buses: BusTable
    units: UnitTable
    branches: BranchTable
    dc_links: tuple[DcLink, ...] = ()
    notices: tuple[Notice, ...] = ()
    source: str = ""  # the file's path or the built-in case's name, as the user gave it
    series: Series | None = None


def positions(number: Ints, wanted: Ints) -> Ints:
    """Where each wanted bus stands in `number`, which must hold it."""
    order = np.argsort(number)
    return order[np.searchsorted(number, wanted, sorter=order)]


def some_branches(chosen: Bools) -> str:
    """`branch 4`, or `2 branches (4 and 7)`, for a choice among all of a file's branches."""
    numbers = np.flatnonzero(chosen) + 1
    return f"branch {numbers[0]}" if len(numbers) == 1 else f"{len(numbers):,} branches ({listing(numbers)})"


def regions(numbers: Floats, names: Mapping[int, str] = MappingProxyType({})) -> Regions:
    """Regions from a column of the file, where all but a whole number from 0 stands for none."""
    whole = (numbers >= 0) & (numbers < 2**53) & (numbers == np.floor(numbers))
    number = np.where(whole, numbers, UNNUMBERED).astype(np.int64)
    return Regions(number, tuple(names.get(key, "") for key in number.tolist()))


def named_regions(labels: Sequence[str]) -> Regions:
    """Regions from a column that holds numbers and names alike."""
    numbers = [float(label) if label.removesuffix(".0").isdecimal() else np.nan for label in labels]
    names = (label if np.isnan(number) else "" for label, number in zip(labels, numbers, strict=True))
    return Regions(regions(np.array(numbers)).number, tuple(names))


def coordinates(x: Floats, y: Floats) -> Coordinates | None:
    """Files seldom say what their coordinates are, and write 0, 0 for a bus that has none."""
    known = np.isfinite(x) & np.isfinite(y)
    placed = known & ((x != 0) | (y != 0))
    if not placed.any():
        return None
    if np.all((np.abs(x) <= 90) & (np.abs(y) > 90) & (np.abs(y) <= 180), where=placed):
        x, y = y, x  # the latitude stands first, as in the published RTS-GMLC
    on_land = (np.abs(x) <= 180) & (np.abs(y) <= 90) & (np.hypot(x, y) > _OPEN_SEA_DEG)
    in_degrees = bool(on_land[placed].all())
    if not in_degrees and np.count_nonzero(known & ~placed) == 1:
        placed = known
    return Coordinates(np.where(placed, x, np.nan), np.where(placed, y, np.nan), in_degrees)


def limit_or_infinity(rating_mw: Floats) -> Floats:
    """Files write "no limit" as 0, or as a number such as 9900 or 9999."""
    return np.where((rating_mw > 0) & (rating_mw < NO_LIMIT_FROM_MW), rating_mw, np.inf)


def upper_limits_mw(max_mw: Floats, running: Bools, column: str, notices: list[Notice]) -> Floats:
    """A power flow needs no limits on units, so some writers leave them all at 0."""
    if not running.any() or max_mw[running].any():
        return max_mw
    notices.append(
        note(
            "unit_limits",
            f"{column} is 0 for every unit in service, which is taken for no upper limit. Fill it in.",
        )
    )
    return np.where(max_mw == 0, np.inf, max_mw)


def check_ratios(ratio: Floats, in_service: Bools, notices: list[Notice]) -> None:
    """A ratio multiplies the reactance, so one in kV or percent changes every flow."""
    if (odd := in_service & ((ratio < _USUAL_RATIOS[0]) | (ratio > _USUAL_RATIOS[1]))).any():
        notices.append(
            warning(
                "odd_tap_ratio",
                f"The tap ratio of {some_branches(odd)} is far from 1, such as {ratio[odd][0]:g}. "
                "Check that it is in per unit of its buses' voltages.",
            )
        )


def check_size(bus_count: int, branch_count: int) -> None:
    """Refuse a grid past the stated limits."""
    if bus_count > MAX_BUSES or branch_count > MAX_BRANCHES:
        raise GridmaintError(
            f"has {counted(bus_count, 'bus')} and {counted(branch_count, 'branch')}; the limits are "
            f"{MAX_BUSES:,} and {MAX_BRANCHES:,}. Reduce the grid to the area under study."
        )
