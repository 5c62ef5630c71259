"""A batch of sampled cascades, in flat arrays that map straight onto Arrow lists."""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints, gather_ranges


class Paths(NamedTuple):
    """Weighted cascades, each of which belongs to one independent replicate.

    Stage 0 starts from the intact grid. In stage s the branches in `stressed_*` are above their
    ramp start, those in `failed_*` fail, and `stage_shed_mw` is the shed at its start. The last
    stage is the quiet one. Draws in which nothing fails have no path. Path i owns the entries
    `x_start[i]:x_start[i + 1]` of each `x_*` array. Branches go by their numbers.
    """

    replicate: Ints
    weight: Floats
    loss_mw: Floats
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


PER_PATH = ("replicate", "weight", "loss_mw", "fallbacks")
PER_ENTRY = {
    "stage_start": ("stage_shed_mw",),
    "failed_start": ("failed_branch", "failed_stage"),
    "stressed_start": ("stressed_branch", "stressed_stage", "stressed_loading"),
}
DTYPES = dict.fromkeys(Paths._fields, "int32") | {
    "replicate": "int64",
    **dict.fromkeys(("weight", "loss_mw", "stage_shed_mw", "stressed_loading"), "float64"),
}
