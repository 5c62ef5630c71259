"""Running trials on a year's snapshots, a block of snapshots at a time."""

from dataclasses import replace
from functools import partial

import numpy as np

from gridmaint.base.arrays import Floats, Ints, gather_ranges, owners
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.paths import Paths, blank_paths, join_paths
from gridmaint.cascade.protection import build_relays
from gridmaint.cascade.recorder import Recorder
from gridmaint.cascade.simulator import Simulator
from gridmaint.cascade.year.chains import (
    FORK,
    MOST_FORKS,
    NOW,
    Block,
    Equipment,
    Rules,
    Workspace,
    run_block,
)
from gridmaint.cascade.year.model import YearModel
from gridmaint.cascade.year.trials import Outcomes, Trials, build_trials, joined, listed
from gridmaint.cascade.year.trips import build_trips
from gridmaint.dispatch.operating_point import bus_constants
from gridmaint.dispatch.solver import MOST_ROWS
from gridmaint.grid.model import Grid

BLOCK_BUSES = 1 << 17  # snapshots times buses
KEPT_FIGURES = 1 << 23
ROOM = 1 << 18
NO_RULES = Rules()


class YearSimulator(Simulator):
    def __init__(
        self, year: YearModel, intact_mw: Floats | None = None, most_rows: int = MOST_ROWS, room: int = ROOM
    ) -> None:
        """`intact_mw`, each snapshot's shed with nothing out, spares solving for it."""
        model, failures = CascadeModel(year.grid, year.limit_mw, year.failures.curves), year.failures
        super().__init__(
            model, most_rows, year.snapshots.is_active, keeps_states=False, instant_trip=year.instant_trip
        )
        self.year, self._room, self._relays = year, room, build_relays(failures.protection)
        start, member, unit_bus = (
            np.array(each, dtype=np.int64) for each in (*failures.members, year.snapshots.units.bus_index)
        )
        self._equipment = Equipment(bus_constants(self.dispatcher, year.grid), start, member, unit_bus)
        self._trips = build_trips(year.grid.branches.is_transformer)
        self._bus_mw = np.zeros((3, len(year.grid.buses)))
        self._intact_mw = np.full(len(year.snapshots), np.nan) if intact_mw is None else intact_mw.copy()
        self._alone: tuple[Ints, Floats] = np.zeros(0, dtype=np.int64), np.zeros(len(year.snapshots))
        rows, units = len(year.snapshots), 0 if year.unavailability is None else len(year.unavailability)
        self._kept_mw, self._is_kept = None, np.zeros(rows, dtype=bool)
        if rows * (self._bus_mw.size + 2 * units) <= KEPT_FIGURES:
            self._kept_mw = np.zeros((rows, *self._bus_mw.shape)), np.zeros((rows, 2, units))

    @property
    def work(self) -> int:
        """The work done so far. It is counted and not timed, so that what it decides is reproducible."""
        steps = self.dispatcher.count["passes"][0] + self.dispatcher.program.count["pivots"][0]
        return int(steps) * len(self.year.limit_mw)

    def favour(self, contenders: Ints) -> None:
        """Give more copies to the long chains that bear on these transformers, which go by their indices."""
        self._trips.contends[contenders] = True

    def run(self, trials: Trials, rules: Rules = NO_RULES, by_bus: bool = False) -> tuple[Outcomes, Paths]:
        """The trials' outcomes, and their rows in order, with the trial as the replicate."""
        count, buses = len(trials.row), len(self.year.grid.buses)
        figures = np.zeros((len(Outcomes._fields) - 1, count))
        outcomes = Outcomes._make([*figures, np.zeros((count, by_bus * buses))])
        order = np.argsort(trials.row, kind="stable")
        rows, first, point = np.unique(trials.row[order], return_index=True, return_inverse=True)
        first, size, found = np.append(first, count), max(BLOCK_BUSES // buses, 1), [blank_paths(0)]
        for start in range(0, len(rows), size):
            own, places = rows[start : start + size], slice(first[start], first[min(start + size, len(rows))])
            figures_mw = self._figures_mw(own)
            block = Block(*figures_mw, self._intact_mw[own], order[places], point[places] - start)
            draw = partial(self._run_block, trials, outcomes, rules, block)
            for paths in self.batches(draw, 0, len(block.trial), self._room):
                found.append(paths._replace(replicate=block.trial[paths.replicate]))
            self._intact_mw[own] = block.intact_mw
        paths = join_paths(found)
        return outcomes, self.in_their_trials(
            paths.select(np.argsort(paths.replicate, kind="stable")), trials
        )

    def alone_mw(self, branches: Ints, rows: Ints) -> Floats:
        """What these branch indices shed with nothing else out. The last branches' figures are kept."""
        if not np.array_equal(branches, self._alone[0]):
            self._alone = branches, np.full(len(self._intact_mw), np.nan)
        shed_mw = self._alone[1]
        if len(new := np.unique(rows[np.isnan(shed_mw[rows])])):
            standing = np.arange(len(new)).repeat(len(branches)), np.tile(branches, len(new))
            shed_mw[new] = self.run(build_trials(new, standing))[0].waiting_mw
        return shed_mw[rows]

    def injections_mw(self, rows: Ints) -> Floats:
        """These snapshots x buses."""
        bus_mw = self._figures_mw(rows)[0]
        return bus_mw[:, 1] - bus_mw[:, 0]

    def in_their_trials(self, paths: Paths, trials: Trials) -> Paths:
        """Say of each row where it began. Its replicate is its trial."""
        failures, trial, rows = self.year.failures, paths.replicate, len(paths.replicate)
        event_start, entry = gather_ranges(trials.event_start[trial], trials.event_start[trial + 1])
        waits = np.flatnonzero(paths.is_waiting & (trials.starter[trial] >= 0))
        events = joined((owners(event_start), trials.event[entry]), (waits, trials.starter[trial[waits]]))
        event_start, event = listed(events, rows)
        place, branch = failures.opened_by(event)
        standing_start, branch = listed((owners(event_start)[place], branch), rows)
        unit_start, entry = gather_ranges(trials.unit_start[trial], trials.unit_start[trial + 1])
        unit_row = self.year.snapshots.units.row
        return paths._replace(
            snapshot=trials.row[trial] + 1,
            first_event=np.where(paths.is_waiting, 0, failures.event[trials.starter[trial]]),
            standing_start=standing_start,
            standing_branch=failures.branch[branch],
            event_start=event_start,
            event_standing=failures.event[event],
            unit_start=unit_start,
            unit_standing=entry if unit_row is None else unit_row[trials.unit[entry]] + 1,
        )

    def _figures_mw(self, rows: Ints) -> tuple[Floats, Floats]:
        """By bus and by unit. On a small grid each snapshot's are worked out only once."""
        if self._kept_mw is None:
            return self._dispatch_mw(rows)
        if len(new := rows[~self._is_kept[rows]]):
            self._kept_mw[0][new], self._kept_mw[1][new] = self._dispatch_mw(new)
            self._is_kept[new] = True
        return self._kept_mw[0][rows], self._kept_mw[1][rows]

    def _dispatch_mw(self, rows: Ints) -> tuple[Floats, Floats]:
        snapshots = self.year.snapshots
        if self.year.unavailability is not None:
            points, units = snapshots.by_unit(rows)
            unit_mw = np.stack(units, axis=1)
        else:
            points, unit_mw = snapshots.at(rows), np.zeros((len(rows), 2, 0))
        return np.ascontiguousarray(np.stack(points[:3], axis=1)), np.ascontiguousarray(unit_mw)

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
        work = Workspace(
            self.cascade,
            self._relays,
            self._equipment,
            self._bus_mw,
            trials,
            outcomes,
            recorder,
            rules=np.array([rules], dtype=[(name, np.float64) for name in Rules._fields]),
            now=np.zeros(1, dtype=NOW),
            forks=np.zeros(MOST_FORKS, dtype=FORK),
            trips=self._trips,
        )
        return run_block(work, block, start, stop)

    def _present_grid(self) -> Grid:
        demand_mw, generation_mw, headroom_mw = self._bus_mw
        buses = replace(
            self.year.grid.buses, demand_mw=demand_mw, generation_mw=generation_mw, headroom_mw=headroom_mw
        )
        return replace(self.year.grid, buses=buses)
