"""The six-bus reference year, whose answers are known exactly."""

import json
from functools import cache

import numpy as np

from gridmaint.cascade.failure import Effects, FailureCurves, Outages, YearFailures
from gridmaint.cascade.year.model import YearModel
from gridmaint.grid.load import grid_of, load_case
from gridmaint.grid.ratings import rate_branches
from gridmaint.settings.grid import Ratings
from gridmaint.settings.year import HOURS_PER_YEAR, Year
from gridmaint.year.read import read_year
from tests.reference import DATA

YEAR_DATA = DATA / "year"
EXPECTED_YEAR = json.loads((YEAR_DATA / "expected.json").read_text())
RATES = tuple(EXPECTED_YEAR)


def year_study(rates):
    """The settings of `frequent` or `real_rates`, with whole paths."""
    study = EXPECTED_YEAR[rates]["study"]
    tables = {key: str(YEAR_DATA / study["year"][key]) for key in ("demand", "output", "available")}
    return study | {"case": str(DATA / "six_bus.m"), "year": study["year"] | tables}


@cache
def reference_year(rates):
    study = year_study(rates)
    case = load_case(study["case"])
    grid = grid_of(case)

    def figure(key):
        failure = study["failure"]
        return np.where(grid.branches.is_transformer, failure["transformer"][key], failure["line"][key]) * 1.0

    return YearModel(
        grid,
        rate_branches(grid, Ratings(**study["ratings"])).limit_mw,
        FailureCurves(np.zeros(len(grid.branches)), figure("at_limit"), figure("ramp_start")),
        Outages(figure("outages_per_year") / HOURS_PER_YEAR, figure("repair_hours")),
        read_year(Year(**study["year"]), case, grid).snapshots,
    )


def year_effects(model, branches, random_factor=0.1, overload_factor=0.5, repair_factor=1.0):
    """One column for each of these branch numbers, which must be in rising order."""
    failures = YearFailures(model.grid.branches.number, model.curves, model.outages)
    factors = (
        np.broadcast_to(each, len(branches)) for each in (random_factor, overload_factor, repair_factor)
    )
    return Effects(failures, np.array(branches, dtype=int), *factors)
