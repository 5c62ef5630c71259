"""A batch of sampled cascades, in flat arrays that map straight onto Arrow lists."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints, gather_ranges, owners
from gridmaint.dispatch.costs import SHED_DECIMALS

# Why a branch opened. A fault is its own or its group's, or at one operating point a failure at random.
FAULT, OVERLOAD, STUCK_BREAKER, FALSE_TRIP, INSTANT_TRIP = range(5)
# What protection did when it was tried: at one end of a faulted branch, and beside one.
CLEARED, STUCK, HELD, TRIPPED = range(4)


class Paths(NamedTuple):
    """Weighted cascades, each of which belongs to one independent replicate.

    Stage 0 starts from the intact grid. In stage s the branches in `stressed_*` are above their
    ramp start, those in `failed_*` fail, and `stage_shed_mw` is the shed at its start. The last
    stage is the quiet one. Draws in which nothing fails have no path. Path i owns the entries
    `x_start[i]:x_start[i + 1]` of each `x_*` array. Branches, events and units go by their numbers.

    In a year, stage 0 starts from a snapshot with some events and units standing out, and
    `first_event` strikes in it. The weight is then a rate per hour. A waiting row is no cascade:
    its one stage is the state that the standing outages leave, and its weight a probability. One
    with no event is a row of supply: what the units' outages shed with every branch closed.
    """

    replicate: Ints
    weight: Floats
    loss_mw: Floats  # what counts toward the risk; of a year's cascade, only what follows its first event
    fallbacks: Ints  # states of this path that HiGHS solved
    stage_start: Ints
    stage_shed_mw: Floats
    failed_start: Ints
    failed_branch: Ints
    failed_stage: Ints
    failed_cause: Ints
    failed_by: Ints  # the branch whose breaker stuck, or 0
    stressed_start: Ints
    stressed_branch: Ints
    stressed_stage: Ints
    stressed_loading: Floats
    # Outside a year, these are zero or empty.
    snapshot: Ints  # from 1
    weather: Ints  # its kind, from 1; 0 for none
    is_waiting: Bools
    first_event: Ints
    shed_before_mw: Floats  # before the cascade; in waiting, with no event; for supply, with nothing out
    standing_start: Ints
    standing_branch: Ints  # all that the standing events hold open
    event_start: Ints
    event_standing: Ints
    unit_start: Ints
    unit_standing: Ints  # by their rows in the case, from 1
    tried_start: Ints
    tried_branch: Ints  # whose protection
    tried_outcome: Ints

    def select(self, rows: Ints) -> "Paths":
        """The paths at these positions."""
        taken = {name: getattr(self, name)[rows] for name in PER_PATH}
        for offsets, names in PER_ENTRY.items():
            start = getattr(self, offsets)
            if start[-1]:
                taken[offsets], entries = gather_ranges(start[rows], start[rows + 1])
            else:
                taken[offsets], entries = np.zeros(len(rows) + 1, dtype=np.int64), rows[:0]
            taken |= {name: getattr(self, name)[entries] for name in names}
        return Paths(**taken)

    def blackouts(self, threshold_mw: float) -> "Paths":
        """The paths that count toward the risk at this threshold."""
        return self.select(np.flatnonzero((self.loss_mw >= threshold_mw) & (self.loss_mw > 0)))

    def row_of_stress(self, entries: Ints) -> Ints:
        """The path that owns each of these entries of `stressed_*`."""
        return np.searchsorted(self.stressed_start, entries, "right") - 1

    @property
    def nbytes(self) -> int:
        return sum(values.nbytes for values in self)

    @property
    def last_shed_mw(self) -> Floats:
        return self.stage_shed_mw[self.stage_start[1:] - 1]

    @property
    def whole_loss_mw(self) -> Floats:
        """A blackout's size as a person reads it, with what its first event sheds by itself."""
        return (self.last_shed_mw - self.shed_before_mw).round(SHED_DECIMALS)

    @property
    def is_supply(self) -> Bools:
        return self.is_waiting & (np.diff(self.event_start) == 0)

    def whole_blackouts(self, threshold_mw: float) -> "Paths":
        """The cascades by their size, which takes the place of `loss_mw`, whether or not anything tripped."""
        cascades = self._replace(loss_mw=np.where(self.is_waiting, 0.0, self.whole_loss_mw))
        return cascades.blackouts(threshold_mw)


def join_paths(batches: Sequence[Paths]) -> Paths:
    """One or more batches, end to end."""
    joined = {name: np.concatenate([getattr(batch, name) for batch in batches]) for name in Paths._fields}
    for offsets in PER_ENTRY:
        joined[offsets] = np.cumsum(np.concatenate([[0], *(np.diff(getattr(b, offsets)) for b in batches)]))
    return Paths(**joined)


def stress_of_failures(paths: Paths, among: Ints | None = None) -> tuple[Ints, Ints]:
    """The entries of `failed_*` and of `stressed_*`, or of `among`, that are one branch in one stage."""
    stress = np.arange(len(paths.stressed_branch)) if among is None else among

    def keys(row: Ints, stage: Ints, branch: Ints) -> Ints:
        return (paths.stage_start[row].astype(np.int64) + stage) << 32 | branch

    failures = keys(owners(paths.failed_start), paths.failed_stage, paths.failed_branch)
    stresses = keys(paths.row_of_stress(stress), paths.stressed_stage[stress], paths.stressed_branch[stress])
    _, failure, place = np.intersect1d(failures, stresses, assume_unique=True, return_indices=True)
    return failure, stress[place]


def blank_paths(rows: int) -> Paths:
    """So many paths, with every figure 0 and every list empty."""
    lengths = dict.fromkeys(PER_PATH, rows) | dict.fromkeys(PER_ENTRY, rows + 1)
    return Paths(**{name: np.zeros(lengths.get(name, 0), dtype=kind) for name, kind in DTYPES.items()})


PER_PATH = (
    *("replicate", "weight", "loss_mw", "fallbacks"),
    *("snapshot", "is_waiting", "shed_before_mw", "weather", "first_event"),
)
PER_ENTRY = {
    "stage_start": ("stage_shed_mw",),
    "failed_start": ("failed_branch", "failed_stage", "failed_cause", "failed_by"),
    "stressed_start": ("stressed_branch", "stressed_stage", "stressed_loading"),
    "standing_start": ("standing_branch",),
    "event_start": ("event_standing",),
    "unit_start": ("unit_standing",),
    "tried_start": ("tried_branch", "tried_outcome"),
}
DTYPES = dict.fromkeys(Paths._fields, "int32") | {
    "replicate": "int64",
    "is_waiting": "bool",
    **dict.fromkeys(("weight", "loss_mw", "shed_before_mw", "stage_shed_mw", "stressed_loading"), "float64"),
}
