"""Finding where a year's risk lies, with a bounded amount of work.

Every branch and the screened pairs are first solved in a few extreme snapshots. Those that show the
most risk are then solved in one snapshot of every cell. The survey only steers the draws: what it
misses costs time, and biases nothing.
"""

import math
from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.cascade.failure import Outages
from gridmaint.cascade.year.cells import group_snapshots
from gridmaint.cascade.year.chains import Rules
from gridmaint.cascade.year.pairs import screen_pairs
from gridmaint.cascade.year.proposal import Chances, Cores, Worths, list_cores
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.cascade.year.trials import NONE, build_trials, seeds_of

MOST_TRIALS = 200_000
MOST_WORK = 1e9  # in the simulator's count: some seconds
MOST_EXTREMES, MOST_CELLS = 24, 256
MOST_WORTHS = 1 << 19  # cells times cores
# An overload that one chain found harmless may not be: it keeps this share of an average one's cost.
DOUBT = 0.3
LEAST_CHAIN_SHARE = 1e-4  # of the peak demand
LEAST_WORTH_MW = 1e-6
# Shares of the draws, beside those that follow the survey as it stands.
ANY_HOUR_SHARE = 0.15  # a risky core in any cell
LESSER_CORES_SHARE = 0.3  # cores by the root of their risk: they are what is left after a plan
FLOOR_SHARES = (0.03, 0.1, 0.07)  # of no branch, any branch and any listed pair, by their chance alone


@dataclass(frozen=True)
class _Probe:
    """Solves cores. With `held` branches, it gives the difference that holding them out makes."""

    simulator: YearSimulator
    held: Ints
    key: int

    def __call__(self, rows: Ints, cores: Cores, chosen: Ints, effort: float = 1.0) -> Floats:
        """The shed, the latent loss and the unrest, as 3 x rows x cores. Zero for cores not chosen."""
        found = np.zeros((3, len(rows), len(cores.first)))
        members = np.tile(np.column_stack(cores)[chosen], (len(rows), 1))
        row = np.repeat(rows, len(chosen))
        for held, sign in ((self.held, 1), (self.held[:0], -1))[: 1 + bool(len(self.held))]:
            out = np.column_stack([members, np.tile(held, (len(row), 1))])
            # One seed for a snapshot, so that a core differs from its parts by more than chance.
            standing = (np.nonzero(out != NONE)[0], out[out != NONE])
            trials = build_trials(row, standing, NONE, seeds_of(self.key, row), effort)
            outcomes, _ = self.simulator.run(trials, Rules())
            values = np.array([outcomes.waiting_mw, outcomes.cascade_mw, outcomes.unrest])
            found[:, :, chosen] += sign * values.reshape(3, len(rows), len(chosen))
        return found


def survey(
    simulator: YearSimulator,
    outages: Outages,
    rows: Ints,
    hours: Floats,
    held: Ints,
    key: int,
    most_trials: int = MOST_TRIALS,
) -> Worths:
    """The worths over these snapshots, which weigh `hours`. Some branch of `outages` must be able to fail."""
    model, probe, branches = simulator.year, _Probe(simulator, held, key), len(outages.per_hour)
    singles = list_cores(branches, held[:0])
    likelihood = Chances(outages, singles).masses_mw(1.0, 0.0).sum(axis=1)[1:]
    likeliest = 1 + np.argsort(-likelihood, kind="stable")[: np.count_nonzero(likelihood)]
    half = _affordable_trials(probe, rows, singles, likeliest, most_trials) // 2

    extremes = min(max(half // (8 * branches), 2), MOST_EXTREMES, len(rows))
    most_cells = max(min(math.isqrt(half // 2), MOST_CELLS, MOST_WORTHS // (2 * branches)), extremes)
    cells = group_snapshots(model.snapshots, rows, most_cells)
    centres, cell_share = rows[cells.centre], np.bincount(cells.cell, hours) / hours.sum()
    most_cores = half // extremes
    most_pairs = most_cores - len(likeliest)
    cores = list_cores(branches, screen_pairs(model, likelihood, most_pairs) if most_pairs > 0 else held[:0])
    chances = Chances(outages, cores)
    looked_at = np.concatenate([[0], likeliest[:most_cores], np.arange(branches + 1, len(cores.first))])
    found = probe(centres[:extremes], cores, looked_at)
    chain_mw = max(
        float(np.abs(found[1]).sum() / max(np.abs(found[2]).sum(), 1)),
        LEAST_CHAIN_SHARE * float(model.snapshots.timeline.demand_mw.max()),
    )
    rough_mw = _own_worths_mw(found, cores, chain_mw) * np.isin(np.arange(len(cores.first)), looked_at)

    risk_mw = chances.masses_mw(*rough_mw.mean(axis=1)).sum(axis=1)
    riskiest = np.argsort(-risk_mw, kind="stable")[: np.count_nonzero(risk_mw)]
    kept = np.union1d(np.arange(branches + 1), riskiest[: MOST_WORTHS // (2 * len(centres))])
    cores = Cores(cores.first[kept], cores.second[kept])
    worth_mw = np.array([cells.blend(each_mw[:, kept]) for each_mw in rough_mw])

    chosen = np.searchsorted(kept, riskiest[: half // len(centres)])
    chosen = np.unique(np.concatenate([[0], chosen, cores.first[chosen] + 1, cores.second[chosen] + 1]))
    found = probe(centres, cores, chosen, effort=max(half / (len(centres) * len(chosen)), 1.0))
    for each_mw, fine_mw in zip(worth_mw, _own_worths_mw(found, cores, chain_mw), strict=True):
        each_mw[:, chosen] = cells.blend(fine_mw[:, chosen])
    shed_mw, latent_mw = _hedged(worth_mw, cell_share, cores, Chances(outages, cores))
    return Worths(cells.cell, cores, shed_mw, latent_mw, chain_mw)


def _affordable_trials(probe: _Probe, rows: Ints, singles: Cores, likeliest: Ints, most_trials: int) -> int:
    """Judged by the work that a few take."""
    some_rows, some = rows[:: len(rows) // 8 + 1], likeliest[:: len(likeliest) // 8 + 1]
    work = probe.simulator.work
    probe(some_rows, singles, some)
    work_per_trial = (probe.simulator.work - work + 1) / (len(some_rows) * len(some))
    return max(min(most_trials, int(MOST_WORK / work_per_trial)), 2 * MOST_EXTREMES)


def _own_worths_mw(found: Floats, cores: Cores, chain_mw: float) -> Floats:
    """The shed and the latent loss of each core, beyond those of its parts."""
    worth_mw = np.array([found[0], found[1] + DOUBT * chain_mw * found[2]])
    worth_mw[:, :, 1:] -= worth_mw[:, :, :1]
    is_pair = cores.second != NONE
    worth_mw[:, :, is_pair] -= sum(worth_mw[:, :, member[is_pair] + 1] for member in cores)
    return np.where(np.abs(worth_mw) > LEAST_WORTH_MW, np.abs(worth_mw), 0.0)


def _hedged(worth_mw: Floats, cell_share: Floats, cores: Cores, chances: Chances) -> Floats:
    """Spread some of the draws beyond what the survey saw, and put a floor under every probability."""

    def over_the_year(part_mw: Floats) -> Floats:
        return (part_mw * cell_share[:, None]).sum(axis=1, keepdims=True)

    def core_risk_mw(part_mw: Floats) -> Floats:
        return chances.masses_mw(*over_the_year(part_mw)[:, 0]).sum(axis=1)

    risk_mw = core_risk_mw(worth_mw)
    size = (cores.first != NONE).astype(int) + (cores.second != NONE)
    parts = [
        (1 - ANY_HOUR_SHARE - LESSER_CORES_SHARE - sum(FLOOR_SHARES), worth_mw),
        (ANY_HOUR_SHARE, over_the_year(worth_mw)),
        (LESSER_CORES_SHARE, worth_mw / np.sqrt(np.where(risk_mw > 0, risk_mw, np.inf))),
        *((share, np.ones((2, 1, 1)) * (size == members)) for members, share in enumerate(FLOOR_SHARES)),
    ]
    total_mw = max(risk_mw.sum(), LEAST_WORTH_MW * chances.failures_per_hour.sum())
    hedged_mw = np.zeros_like(worth_mw)
    for share, part_mw in parts:
        if (part_risk_mw := core_risk_mw(part_mw).sum()) > 0:
            hedged_mw += part_mw * (share * total_mw / part_risk_mw)
    return hedged_mw
