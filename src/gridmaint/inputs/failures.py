"""From the failure settings and an asset register to how often each asset fails."""

import math
from dataclasses import dataclass, field

import numpy as np

from gridmaint.assets import AssetRegister
from gridmaint.assets.inventory import GridAssets
from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.cascade.failure import FailureCurves
from gridmaint.settings.study import (
    PLACEHOLDER_AT_LIMIT,
    PLACEHOLDER_FAILURES_PER_STAGE,
    PLACEHOLDER_OUTAGES,
    Failure,
)
from gridmaint.settings.year import HOURS_PER_YEAR


@dataclass(frozen=True)
class FailureFigures:
    """`curves` go by branch, and the other arrays by asset. NaN is unknown, as a protection's rate is."""

    curves: FailureCurves
    per_year: Floats
    repair_hours: Floats
    age_years: Floats
    aged: Bools  # the assets whose rate follows from their age
    avoidable_share: Floats
    has_rates: bool  # the register gives a yearly rate or an age
    used: dict[str, tuple[float, int]]  # by setting: its value, and the branches that it holds for


def failure_figures(
    assets: GridAssets, failure: Failure, register: AssetRegister, in_year: bool
) -> FailureFigures:
    rate, hazard, repair_hours, age_years, avoidable = (
        register.figures(name, assets.number.tolist())
        for name in ("outages_per_year", "hazard_per_year", "repair_hours", "age_years", "avoidable_share")
    )
    by_kind, aged, base_per_year = _ByKind(assets, failure), ~np.isnan(hazard), failure.ageing.base_per_year
    has_rates, branches = bool((aged | ~np.isnan(rate)).any()), len(assets.grid.branches)
    takes_the_rate_of_its_kind = (np.arange(len(rate)) < branches) & (in_year and base_per_year is None)
    rate[aged & ~takes_the_rate_of_its_kind] = base_per_year or 0.0
    if in_year:
        rate, repair_hours = (
            by_kind.fill("outages_per_year", rate),
            by_kind.fill("repair_hours", repair_hours),
        )
    per_year, random = rate * by_kind.scale("outages_per_year") + np.nan_to_num(hazard), np.zeros(branches)
    if not in_year:
        expected = per_year * failure.stage_hours / HOURS_PER_YEAR
        random = by_kind.fill("random", np.array([-math.expm1(-each) for each in expected]))
    at_limit, ramp_start = (
        by_kind.fill(name, np.full(branches, np.nan)) for name in ("at_limit", "ramp_start")
    )
    avoidable = np.nan_to_num(by_kind.fill("avoidable_share", avoidable), nan=1.0)
    return FailureFigures(
        FailureCurves(random, at_limit, ramp_start),
        per_year,
        repair_hours * by_kind.scale("repair_hours"),
        age_years,
        aged,
        np.minimum(avoidable * by_kind.scale("avoidable_share"), 1.0),
        has_rates,
        by_kind.used,
    )


@dataclass(frozen=True)
class _ByKind:
    """The figures of lines and of transformers, which hold wherever the register is silent."""

    assets: GridAssets
    failure: Failure
    used: dict[str, tuple[float, int]] = field(default_factory=dict)

    def fill(self, name: str, known: Floats) -> Floats:
        values = known.copy()
        for kind, places in self._places().items():
            if len(unset := places[np.isnan(values[places])]):
                given = getattr(getattr(self.failure, kind), name)
                values[unset] = value = self._placeholder(kind, name) if given is None else given
                self.used[f"failure.{kind}.{name}"] = (value, len(unset))
        return values

    def scale(self, name: str) -> Floats:
        factors = np.ones(len(self.assets.number))
        for kind, places in self._places().items():
            factors[places] = getattr(getattr(self.failure, kind).scale, name)
        return factors

    def _places(self) -> dict[str, Ints]:
        """Branches come first among the assets, so these are places in both."""
        is_transformer = self.assets.grid.branches.is_transformer
        return {"line": np.flatnonzero(~is_transformer), "transformer": np.flatnonzero(is_transformer)}

    def _placeholder(self, kind: str, name: str) -> float:
        random = PLACEHOLDER_FAILURES_PER_STAGE / len(self.assets.grid.branches)
        return ({"random": random, "at_limit": PLACEHOLDER_AT_LIMIT} | PLACEHOLDER_OUTAGES[kind])[name]
