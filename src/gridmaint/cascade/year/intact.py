"""What each snapshot does to the grid with nothing out. Load shed there is no part of the risk."""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats
from gridmaint.base.wording import counted
from gridmaint.cascade.year.chains import Rules
from gridmaint.cascade.year.model import YearModel
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.cascade.year.trials import NONE, build_trials
from gridmaint.dispatch.solver import CHECK_MW
from gridmaint.year.timeline import Timeline


class Intact(NamedTuple):
    """Per snapshot."""

    shed_mw: Floats
    overloads: Bools  # whether its own dispatch takes some branch over its limit

    def notes(self, timeline: Timeline) -> list[str]:
        if not self.shed_mw.any():
            return []
        worst, snapshots = int(self.shed_mw.argmax()), counted(int((self.shed_mw > 0).sum()), "snapshot")
        return [
            f"With nothing out, the grid already sheds load in {snapshots}: "
            f"{_amount(np.sum(timeline.hours * self.shed_mw))} MWh a year, "
            f"and most at {timeline.label(worst)} ({_amount(self.shed_mw[worst])} MW). "
            "No maintenance changes that, so it is no part of the risk."
        ]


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


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
