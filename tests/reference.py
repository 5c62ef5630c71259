"""The reference cases, and models of them."""

import json
from functools import cache
from pathlib import Path

import numpy as np

from gridmaint.cascade.failure import Effects, FailureCurves, Failures
from gridmaint.cascade.model import CascadeModel
from gridmaint.grid.load import load_grid
from gridmaint.grid.ratings import rate_branches
from gridmaint.settings.grid import Ratings

DATA = Path(__file__).parent / "data"
EXPECTED = json.loads((DATA / "expected.json").read_text())
SIX_BUS = EXPECTED["six_bus"]["study"] | {"case": str(DATA / "six_bus.m")}


@cache
def reference_model(name):
    study = SIX_BUS if name == "six_bus" else EXPECTED[name]["study"]
    grid, failure = load_grid(study["case"]), study["failure"]
    curves = FailureCurves(
        *(
            np.where(grid.branches.is_transformer, failure["transformer"][key], failure["line"][key])
            for key in FailureCurves._fields
        )
    )
    return CascadeModel(grid, rate_branches(grid, Ratings(**study["ratings"])).limit_mw, curves)


def effects_on(model, branches, random_factor=0.1, overload_factor=0.5):
    """One column for each of these branch numbers, which must be in rising order."""
    failures = Failures(model.grid.branches.number, model.curves)
    factors = (np.broadcast_to(each, len(branches)) for each in (random_factor, overload_factor, 1.0))
    return Effects(failures, np.array(branches, dtype=int), *factors)


def assert_agrees(estimate, mean, stderr=0.0):
    """Within four standard errors, which a right answer misses once in 16,000 times."""
    assert abs(estimate.mean - mean) <= 4 * np.hypot(estimate.stderr, stderr), (estimate, mean)
