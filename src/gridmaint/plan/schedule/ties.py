"""Choosing among prices that differ only by rounding, which another kind of processor does otherwise."""

import numpy as np

from gridmaint.base.arrays import Floats

_TIED_SHARE = 1e-9


def tolerance(values: Floats) -> float:
    """Sums of these values that are this close count as equal. Never 0, as a price of 0 has noise too."""
    return _TIED_SHARE * (1 + float(np.abs(values[np.isfinite(values)]).max(initial=0)))


def first_least(values: Floats, within: float | None = None) -> int:
    """The first place whose value is tied with the least."""
    return int(np.argmax(values <= values.min() + (tolerance(values) if within is None else within)))
