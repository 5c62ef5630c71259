"""The sampler of a year: a model, and what a survey has learnt of it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.cascade.failure import Effects
from gridmaint.cascade.paths import Paths, join_paths
from gridmaint.cascade.streams import stream_key
from gridmaint.cascade.year.chains import Rules
from gridmaint.cascade.year.intact import Intact, solve_intact
from gridmaint.cascade.year.model import YearModel
from gridmaint.cascade.year.probe import Probe, small_waiting_mw
from gridmaint.cascade.year.proposal import EventProposal, Worths
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.cascade.year.supply import SupplyProposal, learn_supply, supply_rows
from gridmaint.cascade.year.survey import ROUNDS, YearSurvey
from gridmaint.cascade.year.trials import (
    NOMINAL_RESTORATION_HOURS,
    NONE,
    build_trials,
    joined,
    pick,
    seeds_of,
    uniforms,
)
from gridmaint.cascade.year.units import UnitProposal

TRIALS_PER_REPLICATE = 4  # each from its own share of the contingencies
# If the risk is what the survey made of it. Beside a large grid's solves a row costs nothing, and thinning
# rows by their risk would undo the extra trials of the contenders for a plan.
FEWEST_ROWS, MOST_ROWS, BRANCHES_PER_ROW = 5.0, 20.0, 50
CHAINS_PER_TRIAL = 1.0  # for a trial whose overloads are all its worth
MOST_CHAIN_WORK = 8.0  # of the usual trial's chains, over that of its standing states
PILOTS, PILOT_DRAWS = 7, 24
USUAL_UNITS_SHARE = 0.7
FIRST_BATCH, MOST_REPLICATES_AT_ONCE = 200, 1 << 15
BATCH_BYTES = 24 << 20


@dataclass(frozen=True)
class YearSampler:
    model: YearModel
    worths: Worths | None  # None where no event can strike
    intact: Intact
    supply: SupplyProposal | None = None  # None where no unit can fail
    trials: int = TRIALS_PER_REPLICATE
    chains: float = CHAINS_PER_TRIAL

    def simulator(self) -> YearSimulator:
        return YearSimulator(self.model, self.intact.shed_mw)

    def draw(self, key: int, start: int, stop: int) -> Iterator[Paths]:
        """The rows of the replicates from `start` to `stop` of the streams with this key."""
        simulator, step, drawers = self.simulator(), MOST_REPLICATES_AT_ONCE, []
        if self.worths is not None and any(each.per_hour.any() for each in self.model.failures.by_weather):
            network = _Drawer(simulator, self.worths, self.trials)
            drawers.append(partial(network.replicates, self.chains))
            step = min(step, max(network.trials_at_once // self.trials, 1))
        if self.supply is not None:
            drawers.append(partial(supply_rows, simulator, self.supply))
        if not drawers:
            return iter(())

        def replicates(first: int, last: int) -> Paths:
            parts = [draw(key, first, last) for draw in drawers]
            if len(parts) == 1:
                return parts[0]
            paths = join_paths(parts)
            return paths.select(np.argsort(paths.replicate, kind="stable"))

        replicates(0, 1)  # loads the kernel, so that timing the batches times only the sampling
        return _batches(replicates, start, stop, step)

    def maintained(self, effects: Effects) -> "YearSampler":
        """The sampler of the grid with these actions carried out. They change nothing of the supply."""
        model = replace(self.model, failures=self.model.failures.maintained(effects))
        return replace(self, model=model, supply=None)


def _batches(replicates: Callable[[int, int], Paths], start: int, stop: int, most: int) -> Iterator[Paths]:
    """Each batch is sized by the one before, as a draw of long cascades takes a hundred times the room."""
    size = min(FIRST_BATCH, most)
    while start < stop:
        yield (paths := replicates(start, min(start + size, stop)))
        start, size = start + size, int(np.clip(size * BATCH_BYTES // paths.nbytes, 1, most))


def prepare_year_sampler(
    model: YearModel, seed: int, with_supply: bool = True, sums_feeds: bool = True
) -> YearSampler:
    """Survey the year, which also compiles the kernel before the chunks all need it."""
    sampler = YearSampler(model, None, solve_intact(model, sums_feeds))
    simulator, rows = sampler.simulator(), np.arange(len(model.snapshots))
    if model.failures.events.per_hour.any():
        probe = Probe(simulator, UnitProposal(model), rows[:0], stream_key(seed, "survey"), 1 / ROUNDS)
        survey = YearSurvey(probe, model.failures, rows, model.snapshots.timeline.hours)
        worths = survey.worths(sampler.intact.feeds)
        # The risk that was found, and is not summed, keeps its trials. The hedges shrink with the total.
        trials = max(math.ceil(TRIALS_PER_REPLICATE * worths.unsummed_share), 1)
        chains = _affordable_chains(simulator, worths, stream_key(seed, "chain pilot"))
        sampler = replace(sampler, worths=worths, trials=trials, chains=chains)
    if with_supply and model.unavailability is not None:
        sampler = replace(sampler, supply=learn_supply(simulator, stream_key(seed, "supply pilot")))
    return sampler


def _affordable_chains(simulator: YearSimulator, worths: Worths, key: int) -> float:
    """Where most chains run long, more trials with fewer chains tell more for the same work.

    The median leaves out the rare runaway, which deserves its work.
    """
    drawer, works = _Drawer(simulator, worths, TRIALS_PER_REPLICATE), []
    for start, chains in product(range(0, PILOTS * PILOT_DRAWS, PILOT_DRAWS), (0.0, CHAINS_PER_TRIAL)):
        before = simulator.work
        drawer.replicates(chains, key, start, start + PILOT_DRAWS)
        works.append(simulator.work - before)
    standing, whole = np.median(np.reshape(works, (-1, 2)), axis=0)
    return CHAINS_PER_TRIAL / max(float(whole - standing) / max(MOST_CHAIN_WORK * standing, 1), 1.0)


class _Drawer:
    """Picks the weather, a contingency and a cluster by their mass, and a snapshot of it by its hours."""

    def __init__(self, simulator: YearSimulator, worths: Worths, trials: int) -> None:
        model, self._simulator, self._worths, self._trials = simulator.year, simulator, worths, trials
        if worths.contenders is not None:
            simulator.favour(worths.contenders)
        self._proposals = [EventProposal(outages, worths) for outages in model.failures.by_weather]
        self._units, hours = UnitProposal(model), model.snapshots.timeline.hours
        self.trials_at_once = min(proposal.trials_at_once for proposal in self._proposals)
        self._rows = min(max(len(model.limit_mw) / BRANCHES_PER_ROW, FEWEST_ROWS), MOST_ROWS)
        self._by_cluster = np.argsort(worths.cluster, kind="stable")
        self._row_line = np.cumsum((model.weather_chance * hours / hours.sum())[:, self._by_cluster], axis=1)
        first = np.append(0, np.cumsum(np.bincount(worths.cluster)))
        self._cluster_edge = np.pad(self._row_line, ((0, 0), (1, 0)))[:, first]
        mass_mw = np.array([np.moveaxis(proposal.mass_mw, 0, -1) for proposal in self._proposals])
        mass_mw *= np.diff(self._cluster_edge)[:, None, None]
        self._shape, self._line = mass_mw.shape, np.cumsum(mass_mw)

    def replicates(self, chains: float, key: int, start: int, stop: int) -> Paths:
        index = np.arange(start * self._trials, stop * self._trials)
        seed, total_mw, chain_mw = seeds_of(key, index), self._line[-1], self._worths.chain_mw
        point = (index % self._trials + uniforms(seed, 0)) / self._trials
        weather, contingency, source, cluster = np.unravel_index(
            pick(self._line, point * total_mw), self._shape
        )
        row, starter, weight, parts = (
            np.zeros_like(index),
            np.full_like(index, NONE),
            np.zeros((2, len(index))),
            [],
        )
        for kind in np.unique(weather):
            own = np.flatnonzero(weather == kind)
            drawn = self._proposals[kind].draw(cluster[own], contingency[own], source[own], seed[own])
            row[own], starter[own] = self._row(kind, cluster[own], uniforms(seed[own], 1)), drawn.starter
            weight[:, own] = drawn.waiting_weight, drawn.cascade_weight
            parts.append((own[drawn.standing[0]], drawn.standing[1]))
        standing = joined(*parts)
        events = joined(standing, (np.arange(len(index)), starter))
        units, unit_weight = self._units.draw(events, seed, USUAL_UNITS_SHARE)
        weight *= unit_weight

        effort = chains * chain_mw * NOMINAL_RESTORATION_HOURS * weight[1]
        trials = build_trials(row, standing, starter, seed, effort, units)
        if self._worths.chain_factor is not None:
            trials.chain_factor[:] = self._worths.chain_factor[cluster]
        trials.waiting_weight[:], trials.cascade_weight[:] = weight * total_mw / self._trials
        rules = Rules(
            chain_mw=chain_mw,
            rows_per_mw=self._rows / total_mw,
            small_mw=chain_mw,
            small_waiting_mw=small_waiting_mw(self._simulator.year),
            steers_long_chains=True,
        )
        _, paths = self._simulator.run(trials, rules)
        trial = paths.replicate
        return paths._replace(replicate=start + trial // self._trials, weather=weather[trial])

    def _row(self, weather: int, cluster: Ints, chance: Floats) -> Ints:
        low, high = self._cluster_edge[weather, cluster], self._cluster_edge[weather, cluster + 1]
        point = np.minimum(low + chance * (high - low), np.nextafter(high, 0))
        return self._by_cluster[pick(self._row_line[weather], point)]
