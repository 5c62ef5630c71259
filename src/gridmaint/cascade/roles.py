"""The part that each asset's own failure played in a row."""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Ints, owners
from gridmaint.base.asset_numbers import PROTECTION
from gridmaint.cascade.paths import OVERLOAD, STUCK, TRIPPED, Paths

STANDING = -1  # as a stage: out for repair before anything else happens


class AssetFailures(NamedTuple):
    row: Ints
    asset: Ints
    stage: Ints


def asset_failures(paths: Paths) -> AssetFailures:
    """A branch that its group or its neighbour's protection opened has not failed itself."""
    failed_row, striking = owners(paths.failed_start), np.flatnonzero(paths.first_event)
    own = (paths.snapshot[failed_row] == 0) | (paths.failed_cause == OVERLOAD)
    erred = np.isin(paths.tried_outcome, (STUCK, TRIPPED))
    parts = [
        (failed_row[own], paths.failed_branch[own], paths.failed_stage[own]),
        (owners(paths.event_start), paths.event_standing, np.full(len(paths.event_standing), STANDING)),
        (striking, paths.first_event[striking], np.zeros(len(striking), dtype=int)),
    ]
    # Both ends of a branch may stick.
    row, branch = np.unique([owners(paths.tried_start)[erred], paths.tried_branch[erred]], axis=1)
    parts.append((row, PROTECTION + branch, np.zeros(len(row), dtype=int)))
    return AssetFailures(*map(np.concatenate, zip(*parts, strict=True)))
