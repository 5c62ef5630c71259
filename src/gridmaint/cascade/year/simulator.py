"""Running trials, with only a few snapshots' buses in memory at a time."""

from dataclasses import replace
from functools import partial

import numpy as np

from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.paths import Paths, join_paths
from gridmaint.cascade.recorder import Recorder, build_recorder
from gridmaint.cascade.simulator import Simulator
from gridmaint.cascade.year.chains import NOW, Block, Rules, Workspace, run_block
from gridmaint.cascade.year.model import YearModel
from gridmaint.cascade.year.trials import Outcomes, Trials
from gridmaint.dispatch.operating_point import bus_constants
from gridmaint.dispatch.solver import MOST_ROWS
from gridmaint.grid.model import Grid

BLOCK_BUSES = 1 << 18  # snapshots times buses
ROOM = 1 << 18


class YearSimulator(Simulator):
    def __init__(self, year: YearModel, most_rows: int = MOST_ROWS, room: int = ROOM) -> None:
        super().__init__(CascadeModel(year.grid, year.limit_mw, year.curves), most_rows, every_bus=True)
        self.year = year
        self._constants = bus_constants(self.dispatcher, year.grid)
        self._trail = build_recorder(max(room, 2 * len(year.limit_mw)))
        self._now = np.zeros(1, dtype=NOW)

    @property
    def work(self) -> int:
        """The work done so far. It is counted and not timed, so that what it decides is reproducible."""
        steps = self.dispatcher.count["passes"][0] + self.dispatcher.program.count["pivots"][0]
        return int(steps) * len(self.year.limit_mw)

    def run(self, trials: Trials, rules: Rules) -> tuple[Outcomes, Paths]:
        """The outcomes of at least one trial, and their rows in order, with the trial as the replicate."""
        outcomes = Outcomes(*np.zeros((len(Outcomes._fields), len(trials.row))))
        order = np.argsort(trials.row, kind="stable")
        rows, first, point = np.unique(trials.row[order], return_index=True, return_inverse=True)
        first, size = np.append(first, len(order)), max(BLOCK_BUSES // len(self.year.grid.buses), 1)
        found = []
        for start in range(0, len(rows), size):
            points = self.year.snapshots.at(rows[start : start + size])
            places = slice(first[start], first[min(start + size, len(rows))])
            figures_mw = (points.demand_mw, points.generation_mw, points.headroom_mw)
            demand_mw, generation_mw, headroom_mw = map(np.ascontiguousarray, figures_mw)
            block = Block(demand_mw, generation_mw, headroom_mw, order[places], point[places] - start)
            draw = partial(self._run_block, trials, outcomes, rules, block)
            for paths in self.batches(draw, 0, len(block.trial), len(self._trail.paths.replicate) - 1):
                found.append(paths._replace(replicate=block.trial[paths.replicate]))
        paths = join_paths(found)
        return outcomes, paths.select(np.argsort(paths.replicate, kind="stable"))

    def _run_block(
        self,
        trials: Trials,
        outcomes: Outcomes,
        rules: Rules,
        block: Block,
        recorder: Recorder,
        start: int,
        stop: int,
    ) -> int:
        if len(self._trail.paths.replicate) < len(recorder.paths.replicate):
            self._trail = build_recorder(len(recorder.paths.replicate) - 1)
        work = Workspace(
            self.states,
            self.dispatcher,
            self._constants,
            self.year.curves,
            trials,
            outcomes,
            recorder,
            self._trail,
            stream=np.zeros(1, dtype=np.uint64),
            rules=np.array([rules], dtype=[(name, np.float64) for name in Rules._fields]),
            now=self._now,
        )
        self._block = block
        return run_block(work, block, start, stop)

    def _present_grid(self) -> Grid:
        block, point = self._block, self._now["point"][0]
        buses = replace(
            self.year.grid.buses,
            demand_mw=block.demand_mw[point],
            generation_mw=block.generation_mw[point],
            headroom_mw=block.headroom_mw[point],
        )
        return replace(self.year.grid, buses=buses)
