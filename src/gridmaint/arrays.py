"""Short names for the array types used throughout, and helpers for ragged arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def gather_ranges(start: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Lay the ranges `start[i]:stop[i]` end to end. Returns where each begins, and all their indices."""
    offsets = np.concatenate([[0], np.cumsum(stop - start)])
    return offsets, np.arange(offsets[-1]) + np.repeat(start - offsets[:-1], stop - start)


def owners(offsets: Ints) -> Ints:
    """For each entry of a ragged array, the row that it belongs to."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
