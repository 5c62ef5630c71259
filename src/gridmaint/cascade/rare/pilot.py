"""The pilot run, which learns a guide."""

from typing import Literal

import numpy as np

from gridmaint.cascade.guide import Guide
from gridmaint.cascade.rare.proposal import LEVELS
from gridmaint.cascade.simulator import Simulator

MOST_CHILDREN = {"importance": 1, "splitting": 16}


def train_guide(
    simulator: Simulator, method: Literal["importance", "splitting"], aim_mw: float, key: int
) -> Guide:
    """A guide that forces a first failure and favours the states that shed most."""
    model = simulator.model
    branches = len(model.limit_mw)
    first = max(min(float(model.curves.probability(model.base_loading).sum()), 1.0), 1e-300)
    scale_mw = max(aim_mw, 0.01 * float(model.grid.buses.demand_mw.sum()), 1.0)
    return Guide(
        first_worth_mw=np.full(branches, 1e-3 * scale_mw),
        open_score=np.zeros(branches),
        stress_score=np.zeros(branches),
        level_score=np.zeros(LEVELS),
        overload_tilt=np.zeros((branches, 2)),
        aim_mw=aim_mw,
        scale_mw=scale_mw,
        effort_per_mw=2 / (first * scale_mw),
        least_effort=0.1 / first,
        rows_per_mw=100 / (first * scale_mw),
        aimed_rows_per_mw=0.0,
        most_children=MOST_CHILDREN[method],
    )
