"""The six-bus reference years, whose answers are known exactly."""

import csv
import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from gridmaint.base.asset_numbers import GROUP, PROTECTION
from gridmaint.cascade.failure import (
    NO_GROUPS,
    Effects,
    FailureCurves,
    Groups,
    Outages,
    Protection,
    YearFailures,
)
from gridmaint.cascade.weather import WeatherKind, build_weather
from gridmaint.cascade.year.model import YearModel
from gridmaint.grid.load import grid_of, load_case
from gridmaint.grid.ratings import rate_branches
from gridmaint.settings.grid import Ratings
from gridmaint.settings.year import HOURS_PER_YEAR, Year
from gridmaint.year.read import read_year
from tests.reference import DATA

YEAR_DATA, FAILURES_DATA = DATA / "year", DATA / "failures"
EXPECTED_YEAR = json.loads((YEAR_DATA / "expected.json").read_text())
EXPECTED_FAILURES = json.loads((FAILURES_DATA / "expected.json").read_text())
RATES, PARTS = tuple(EXPECTED_YEAR), tuple(EXPECTED_FAILURES)


def year_study(name):
    """The settings of one of RATES or of PARTS, with whole paths."""
    study = (EXPECTED_YEAR | EXPECTED_FAILURES)[name]["study"]
    tables = {
        key: str((YEAR_DATA / study["year"][key]).resolve()) for key in ("demand", "output", "available")
    }
    parts = {key: str(FAILURES_DATA / study[key]) for key in ("units", "groups") if key in study}
    return study | parts | {"case": str(DATA / "six_bus.m"), "year": study["year"] | tables}


@cache
def reference_year(name):
    study = year_study(name)
    case, failure = load_case(study["case"]), study["failure"]
    grid, year = grid_of(case), dict(study["year"])
    kinds = [WeatherKind(name, **figures) for name, figures in year.pop("weather", {}).items()]
    snapshots, groups, protection = read_year(Year(**year), case, grid).snapshots, NO_GROUPS, None

    def figure(key):
        return np.where(grid.branches.is_transformer, failure["transformer"][key], failure["line"][key]) * 1.0

    if "groups" in study:
        table = _columns(study["groups"])
        per_year, repair_hours = (np.array(table[key], float) for key in ("outages_per_year", "repair_hours"))
        members = [[int(branch) - 1 for branch in each.split()] for each in table["branches"]]
        groups = Groups.of(grid, members, Outages(per_year / HOURS_PER_YEAR, repair_hours))
    if "protection" in failure:
        protection = Protection(*(np.full(9, failure["protection"][key]) for key in Protection._fields))
    failures = YearFailures(
        grid.branches.number,
        FailureCurves(np.zeros(9), figure("at_limit"), figure("ramp_start")),
        Outages(figure("outages_per_year") / HOURS_PER_YEAR, figure("repair_hours")),
        groups,
        protection,
        build_weather(kinds, grid, groups, snapshots.timeline),
    )
    limit_mw = rate_branches(grid, Ratings(**study["ratings"])).limit_mw
    model = YearModel(grid, limit_mw, failures, snapshots, failure.get("instant_trip"))
    if "units" not in study:
        return model
    table, unavailability = _columns(study["units"]), np.zeros(3)
    unavailability[np.array(table["unit"], int) - 1] = table["unavailability"]
    return model.with_unit_outages(case, unavailability)


def with_outages(model, outages):
    return replace(model, failures=replace(model.failures, outages=outages))


def asset_number(name):
    groups = _columns(FAILURES_DATA / "groups.csv")["name"]
    if name in groups:
        return GROUP + groups.index(name) + 1
    return PROTECTION + int(name[1:]) if str(name).startswith("P") else int(name)


def year_effects(model, assets, random_factor=0.1, overload_factor=0.5, repair_factor=1.0):
    """One column for each of these asset numbers, which must be in rising order."""
    factors = (np.broadcast_to(each, len(assets)) for each in (random_factor, overload_factor, repair_factor))
    return Effects(model.failures, np.array(assets, dtype=int), *factors)


def _columns(path):
    with Path(path).open(newline="") as file:
        return {name: list(values) for name, *values in zip(*csv.reader(file), strict=True)}
