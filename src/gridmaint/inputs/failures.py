"""From the failure settings and an asset register to each branch's failure curve."""

import math

import numpy as np

from gridmaint.assets import AssetRegister
from gridmaint.base.wording import counted, listing
from gridmaint.cascade.failure import FailureCurves
from gridmaint.grid.model import Grid
from gridmaint.settings.study import PLACEHOLDER_AT_LIMIT, PLACEHOLDER_FAILURES_PER_STAGE, Failure

HOURS_PER_YEAR = 8760


def failure_curves(
    grid: Grid, failure: Failure, register: AssetRegister
) -> tuple[FailureCurves, dict[str, float], list[str]]:
    """The curves, the placeholders that they rest on by setting, and a warning if there are any."""
    branches = grid.branches
    curves = FailureCurves(*np.full((3, len(branches)), np.nan))
    for number, asset in register.assets.items():
        rate = asset.hazard_per_year if asset.outages_per_year is None else asset.outages_per_year
        if rate is not None:
            expected = rate * failure.stage_hours / HOURS_PER_YEAR
            curves.random[np.searchsorted(branches.number, number)] = -math.expm1(-expected)

    placeholders = {
        "random": PLACEHOLDER_FAILURES_PER_STAGE / len(branches),
        "at_limit": PLACEHOLDER_AT_LIMIT,
    }
    used, values_used = [], {}
    for kind, is_kind in (("line", ~branches.is_transformer), ("transformer", branches.is_transformer)):
        for name, values in curves._asdict().items():
            unset, value = is_kind & np.isnan(values), getattr(getattr(failure, kind), name)
            if value is None and unset.any():
                value = values_used[f"failure.{kind}.{name}"] = placeholders[name]
                used.append(f"failure.{kind}.{name} = {value:.3g} ({counted(unset.sum(), 'branch')})")
            values[unset] = value
    warning = (
        f"These are placeholders, not your grid's figures: {listing(used)}. "
        "Set your own before relying on the result."
    )
    return curves, values_used, [warning] if used else []
