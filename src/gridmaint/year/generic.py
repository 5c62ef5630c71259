"""The built-in demand shape. It comes from a formula, and describes no real grid."""

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.settings.year import HOURS_PER_YEAR
from gridmaint.year.timeline import Times

GENERIC_YEAR = 2027  # fixed, so that a rerun gives the same
WARNING = (
    "The demand is a generic shape from a formula, with the case's demand as its peak on a January evening. "
    "It is not your grid's: give year.demand a table of your own before you rely on the MWh or the dates."
)


def generic_times() -> Times:
    return np.datetime64(f"{GENERIC_YEAR}-01-01T00:00") + np.arange(HOURS_PER_YEAR) * np.timedelta64(60, "m")


def generic_shape(time: Times) -> Floats:
    """Demand at these times, as a share of the year's peak."""
    return _shape(time) / _shape(generic_times()).max()


def _shape(time: Times) -> Floats:
    day = time.astype("datetime64[D]")
    days = (day - time.astype("datetime64[Y]")) / np.timedelta64(1, "D")
    hours = (time - day) / np.timedelta64(1, "h")
    season = 1 + 0.12 * np.cos(2 * np.pi * (days - 14) / 365)
    daily = 1 + 0.15 * np.cos(2 * np.pi * (hours - 15) / 24) + 0.07 * np.cos(2 * np.pi * (hours - 20) / 12)
    return season * daily * np.where(np.is_busday(day), 1, 0.9)
