"""From the failure settings and an asset register to how each branch fails."""

import math
from dataclasses import dataclass, field

import numpy as np

from gridmaint.assets import AssetRegister
from gridmaint.base.arrays import Bools, Floats
from gridmaint.cascade.failure import FailureCurves, Outages
from gridmaint.grid.model import Grid
from gridmaint.settings.study import (
    PLACEHOLDER_AT_LIMIT,
    PLACEHOLDER_FAILURES_PER_STAGE,
    PLACEHOLDER_OUTAGES,
    Failure,
)
from gridmaint.settings.year import HOURS_PER_YEAR


@dataclass(frozen=True)
class FailureFigures:
    curves: FailureCurves
    outages: Outages | None  # in a year
    age_years: Floats  # NaN where unknown
    aged: Bools  # the branches whose rate follows from their age
    has_rates: bool  # the register gives a yearly rate or an age
    used: dict[str, tuple[float, int]]  # by setting: its value, and the branches that it holds for


def failure_figures(grid: Grid, failure: Failure, register: AssetRegister, in_year: bool) -> FailureFigures:
    rate, hazard, repair_hours, age_years = (
        register.figures(name, grid.branches.number)
        for name in ("outages_per_year", "hazard_per_year", "repair_hours", "age_years")
    )
    by_kind, aged, ageing = _ByKind(grid, failure), ~np.isnan(hazard), failure.ageing
    has_rates = bool((aged | ~np.isnan(rate)).any())
    if ageing.base_per_year is not None or not in_year:
        rate[aged] = ageing.base_per_year or 0.0
    outages = None
    if in_year:
        per_year = by_kind.fill("outages_per_year", rate) + np.nan_to_num(hazard)
        outages = Outages(per_year / HOURS_PER_YEAR, by_kind.fill("repair_hours", repair_hours))
        random = np.zeros(len(rate))
    else:
        expected = (rate + np.nan_to_num(hazard)) * failure.stage_hours / HOURS_PER_YEAR
        random = by_kind.fill("random", np.array([-math.expm1(-each) for each in expected]))
    unknown = np.full(len(rate), np.nan)
    curves = FailureCurves(random, by_kind.fill("at_limit", unknown), by_kind.fill("ramp_start", unknown))
    return FailureFigures(curves, outages, age_years, aged, has_rates, by_kind.used)


@dataclass(frozen=True)
class _ByKind:
    """The figures of lines and of transformers, which hold wherever the register is silent."""

    grid: Grid
    failure: Failure
    used: dict[str, tuple[float, int]] = field(default_factory=dict)

    def fill(self, name: str, known: Floats) -> Floats:
        values, is_transformer = known.copy(), self.grid.branches.is_transformer
        for kind, is_kind in (("line", ~is_transformer), ("transformer", is_transformer)):
            if (unset := is_kind & np.isnan(values)).any():
                given = getattr(getattr(self.failure, kind), name)
                values[unset] = value = self._placeholder(kind, name) if given is None else given
                self.used[f"failure.{kind}.{name}"] = (value, int(unset.sum()))
        return values

    def _placeholder(self, kind: str, name: str) -> float:
        random = PLACEHOLDER_FAILURES_PER_STAGE / len(self.grid.branches)
        return ({"random": random, "at_limit": PLACEHOLDER_AT_LIMIT} | PLACEHOLDER_OUTAGES[kind])[name]
