"""The programme of the usual rule of thumb: oldest first."""

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.plan.programme.knapsack import least_programme
from gridmaint.plan.programme.limits import YearlyLimits


def oldest_first(limits: YearlyLimits, age_years: Floats, value: Floats) -> tuple[int, ...] | None:
    """Each year, go down the ages and take each asset that still fits. None if they set nothing apart.

    `age_years` and `value` are per job. An asset of unknown age is passed over. The rule spends whether or
    not the work pays. To be fair to it, an asset gets the action that is worth most, of those that fit.
    """
    if len(np.unique(age_years[~np.isnan(age_years)])) < 2:
        return None
    programme = list(least_programme(limits) or ())
    is_open = ~np.isnan(age_years) & ~limits.required[limits.asset]
    for job in np.lexsort((-value, limits.asset, -age_years, limits.start)).tolist():
        if is_open[job] and limits.fits(programme)[job]:
            programme.append(job)
            is_open &= limits.asset != limits.asset[job]
    return tuple(sorted(programme))
