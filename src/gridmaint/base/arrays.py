"""Short names for the array types used throughout, and a few operations on them."""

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


def scrambled(values: Ints) -> Ints:
    """The finaliser of splitmix64: 64 well-mixed bits for each value."""
    bits = values.astype(np.uint64)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
