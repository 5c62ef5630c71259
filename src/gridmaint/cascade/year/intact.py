"""What each snapshot does to the grid with nothing out. Load shed there is no part of the risk."""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats
from gridmaint.cascade.year.chains import Rules
from gridmaint.cascade.year.model import YearModel
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.cascade.year.trials import NONE, build_trials
from gridmaint.dispatch.solver import CHECK_MW


class Intact(NamedTuple):
    """Per snapshot."""

    shed_mw: Floats
    overloads: Bools  # whether its own dispatch takes some branch over its limit


def solve_intact(model: YearModel) -> Intact:
    overloads = np.concatenate(
        [
            (np.abs(model.base_flows_mw(rows)) > model.limit_mw + CHECK_MW).any(axis=1)
            for rows in model.snapshots.blocks()
        ]
    )
    shed_mw, rows = np.zeros(len(overloads)), np.flatnonzero(overloads)
    if len(rows):
        trials = build_trials(rows, (rows[:0], rows[:0]), NONE, seed=0, effort=0.0)
        shed_mw[rows] = YearSimulator(model).run(trials, Rules())[0].intact_shed_mw
    return Intact(shed_mw, overloads)
