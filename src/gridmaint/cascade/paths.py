"""A batch of sampled cascades, in flat arrays that map straight onto Arrow lists."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints, gather_ranges
from gridmaint.dispatch.costs import SHED_DECIMALS


class Paths(NamedTuple):
    """Weighted cascades, each of which belongs to one independent replicate.

    Stage 0 starts from the intact grid. In stage s the branches in `stressed_*` are above their
    ramp start, those in `failed_*` fail, and `stage_shed_mw` is the shed at its start. The last
    stage is the quiet one. Draws in which nothing fails have no path. Path i owns the entries
    `x_start[i]:x_start[i + 1]` of each `x_*` array. Branches go by their numbers.

    In a year, stage 0 starts from a snapshot with the branches in `standing_*` out for repair, and
    its one failure starts the cascade. The weight is then a rate per hour. A waiting row is no
    cascade: its one stage is the state that the standing outages leave, and its weight a probability.
    """

    replicate: Ints
    weight: Floats
    loss_mw: Floats  # what counts toward the risk; of a year's cascade, only what follows its first failure
    fallbacks: Ints  # states of this path that HiGHS solved
    stage_start: Ints
    stage_shed_mw: Floats
    failed_start: Ints
    failed_branch: Ints
    failed_stage: Ints
    stressed_start: Ints
    stressed_branch: Ints
    stressed_stage: Ints
    stressed_loading: Floats
    # Outside a year, these are zero or empty.
    snapshot: Ints  # from 1
    is_waiting: Bools
    shed_before_mw: Floats  # before the cascade; for a waiting row, on the intact grid
    standing_start: Ints
    standing_branch: Ints

    def select(self, rows: Ints) -> "Paths":
        """The paths at these positions."""
        taken = {name: getattr(self, name)[rows] for name in PER_PATH}
        for offsets, names in PER_ENTRY.items():
            start = getattr(self, offsets)
            taken[offsets], entries = gather_ranges(start[rows], start[rows + 1])
            taken |= {name: getattr(self, name)[entries] for name in names}
        return Paths(**taken)

    def blackouts(self, threshold_mw: float) -> "Paths":
        """The paths that count toward the risk at this threshold."""
        return self.select(np.flatnonzero((self.loss_mw >= threshold_mw) & (self.loss_mw > 0)))

    @property
    def whole_loss_mw(self) -> Floats:
        """A blackout's size as a person reads it, with what its first failure sheds by itself."""
        return (self.stage_shed_mw[self.stage_start[1:] - 1] - self.shed_before_mw).round(SHED_DECIMALS)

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


PER_PATH = ("replicate", "weight", "loss_mw", "fallbacks", "snapshot", "is_waiting", "shed_before_mw")
PER_ENTRY = {
    "stage_start": ("stage_shed_mw",),
    "failed_start": ("failed_branch", "failed_stage"),
    "stressed_start": ("stressed_branch", "stressed_stage", "stressed_loading"),
    "standing_start": ("standing_branch",),
}
DTYPES = dict.fromkeys(Paths._fields, "int32") | {
    "replicate": "int64",
    "is_waiting": "bool",
    **dict.fromkeys(("weight", "loss_mw", "shed_before_mw", "stage_shed_mw", "stressed_loading"), "float64"),
}
