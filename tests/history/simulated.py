"""Invented logs with a known truth, made event by event with no code of the fit."""

import csv
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from gridmaint.grid.load import load_grid
from gridmaint.history.log import BranchInventory, Cause, LogPeriod
from gridmaint.history.selection import LogRows, RowTally, select

SINCE = int(np.datetime64("2018-01-01", "m").astype(int))
YEAR = 525_600
CAUSES = {"Lightning": "weather", "Tree": "avoidable", "Relay misoperation": "protection", "Bird": "other"}


@dataclass(frozen=True)
class World:
    case: str = "ieee118"
    years: int = 6
    line_rate: float = 0.7
    transformer_rate: float = 0.1
    shape: float = 4.0
    repair_hours: tuple = (9.0, 300.0)  # of lines, and of transformers
    repair_sigma: float = 1.0
    avoidable_share: float = 0.25
    groups: tuple = ((66, 67), (98, 99), (138, 139))  # parallel circuits, by number
    group_rate: float = 1.3
    false_trip: float = 0.02
    stuck: float = 0.005
    storm_hours: float = 130.0  # with 0, weather's outages fall anywhere
    storm_share: float = 0.3
    storm_length_hours: float = 10.0
    storms_vary: bool = True
    labels_consequences: bool = True


INDEPENDENT = World(groups=(), false_trip=0, stuck=0, storm_hours=0)


@dataclass
class Simulated:
    world: World
    inventory: BranchInventory
    rates: np.ndarray
    rows: list = field(default_factory=list)  # branch (from 0), start, end, cause

    def log(self, **changes):
        branch, start, end, cause = zip(*self.rows, strict=True)
        count = len(branch)
        rows = LogRows(
            np.array(branch), np.array(start, dtype=float), np.array(end, dtype=float),
            np.ones(count, dtype=bool), np.array([list(CAUSES).index(each) for each in cause]),
            np.full(count, -1),
        )  # fmt: skip
        causes = tuple(Cause(text, kind, cause.count(text)) for text, kind in CAUSES.items())
        period = LogPeriod(SINCE, SINCE + self.world.years * YEAR)
        return select(replace(rows, **changes), RowTally(np.arange(count)), self.inventory, causes, period)

    def write(self, path):
        with path.open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["branch", "start", "end", "type", "cause"])
            for branch, start, end, cause in self.rows:
                writer.writerow([branch + 1, stamp(start), stamp(end), "Forced", cause])
        return path


def stamp(minutes):
    return str(np.datetime64(int(minutes), "m")).replace("T", " ")


@cache
def inventory_of(case):
    branches = load_grid(case).branches
    unknown = np.full(len(branches), np.nan)
    ends = np.column_stack([branches.from_index, branches.to_index]).astype(np.int64)
    reactance = 100 / np.abs(branches.susceptance_mw)
    return BranchInventory(
        branches.name, branches.number, ends, branches.is_transformer, unknown, unknown, reactance, unknown
    )


def simulate(world, seed):
    random, inventory = np.random.default_rng(seed), inventory_of(world.case)
    is_line = ~inventory.is_transformer
    size = inventory.reactance / inventory.reactance[is_line].mean()
    mean = np.where(is_line, world.line_rate * (0.4 + 0.6 * size), world.transformer_rate)
    result = Simulated(world, inventory, random.gamma(world.shape, mean / world.shape))
    ends = inventory.ends.tolist()
    at_bus = [np.flatnonzero((inventory.ends == bus).any(axis=1)).tolist() for bus in range(np.max(ends) + 1)]
    back = [0] * len(inventory)

    for start, members, cause in _faults(world, result.rates, is_line, random):
        if not (opened := [branch for branch in members if back[branch] < start]):
            continue
        sigma, mean_hours = world.repair_sigma, world.repair_hours[not is_line[members[0]]]
        minutes = max(1, round(60 * mean_hours * random.lognormal(-(sigma**2) / 2, sigma)))
        buses = [bus for branch in opened for bus in ends[branch]]
        neighbours = sorted({other for bus in buses for other in at_bus[bus]})
        lost = {other for other in neighbours if random.random() < world.false_trip}
        lost.update(other for bus in buses if random.random() < world.stuck for other in at_bus[bus])
        why = "Relay misoperation" if world.labels_consequences else cause
        rows = [(branch, start, start + minutes, cause) for branch in opened] + [
            (other, start, start + int(random.integers(10, 60)), why)
            for other in sorted(lost)
            if back[other] < start and other not in opened
        ]
        for branch, _, end, _ in rows:
            back[branch] = end
        result.rows += rows
    return result


def _faults(world, rates, is_line, random):
    """In the order of time: when, which branches, and why."""
    total = world.years * YEAR
    count = random.poisson(world.years * world.storm_hours / world.storm_length_hours)
    lengths = 60 * world.storm_length_hours * (random.exponential(size=count) if world.storms_vary else 1)
    lengths, begins = lengths * np.ones(count), random.uniform(0, total, count)
    stormy = lengths.sum() / 60 / world.storm_hours if world.storm_hours else world.years  # in usual years
    sources = [((branch,), rate) for branch, rate in enumerate(rates)]
    sources += [(tuple(number - 1 for number in group), world.group_rate) for group in world.groups]
    faults = []
    for members, rate in sources:
        share = world.storm_share * is_line[members[0]]
        for _ in range(random.poisson(rate * share * stormy)):
            when = random.uniform(0, total)
            if world.storm_hours:
                storm = random.choice(count, p=lengths / lengths.sum())
                when = (begins[storm] + random.uniform(0, lengths[storm])) % total
            faults.append((SINCE + int(when), members, "Lightning"))
        for _ in range(random.poisson(rate * (1 - share) * world.years)):
            cause = "Tree" if random.random() < world.avoidable_share / (1 - share) else "Bird"
            faults.append((SINCE + int(random.uniform(0, total)), members, cause))
    return sorted(faults)
