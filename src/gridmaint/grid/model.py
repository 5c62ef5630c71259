"""A grid at its operating point, as the DC power flow sees it."""

from dataclasses import dataclass
from typing import Any

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.notices import HasNotices, Notice, from_sentences
from gridmaint.grid.case import Coordinates, Regions


@dataclass(frozen=True)
class Buses:
    """The buses in service, after the base dispatch. Generation equals demand in every island."""

    number: Ints
    demand_mw: Floats  # what can be shed; never negative
    generation_mw: Floats  # what can be turned down, negative demand included
    headroom_mw: Floats  # what can be turned up; always finite
    name: tuple[str, ...] = ()  # "" for a bus with none; empty if the case names no bus
    kv: Floats | None = None  # 0 where it is not known; None if it is known nowhere
    area: Regions | None = None  # None if the case has no areas
    substation: tuple[str, ...] = ()  # each has a name of its own; empty only in formats 1 and 2
    coordinates: Coordinates | None = None

    def __len__(self) -> int:
        return len(self.number)


@dataclass(frozen=True)
class Branches:
    """The branches in service, in rising order of `number`. None joins a bus to itself.

    A branch carries `susceptance_mw * (angle[from_index] - angle[to_index] - shift_rad)`.
    """

    number: Ints  # the row in the file's branch table, from 1, counting out-of-service rows
    from_index: Ints  # positions in `Buses`, not bus numbers
    to_index: Ints
    circuit: tuple[str, ...]
    name: tuple[str, ...]  # "" where there is none
    is_transformer: Bools
    transformer_ordinal: Ints  # 7 for T7; 0 for a line
    susceptance_mw: Floats  # MW per radian
    shift_rad: Floats
    file_rating_mw: Floats  # infinite where the file sets no limit
    base_flow_mw: Floats
    id: tuple[str, ...] = ()  # each one's mRID, as `bare_id` writes it; empty unless the case is CGMES

    def __len__(self) -> int:
        return len(self.number)


@dataclass(frozen=True)
class Grid(HasNotices):
    """A grid, with a notice for each thing that reading it assumed or ignored, or that is hardly meant."""

    name: str
    buses: Buses
    branches: Branches
    notices: tuple[Notice, ...] = ()

    @staticmethod
    def migrated(fields: dict[str, Any]) -> dict[str, Any]:
        notices = from_sentences(fields.pop("notes", ()), fields.pop("warnings", ()))
        return fields | {"notices": notices}
