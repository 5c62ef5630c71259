"""Finding where a year's risk lies, with a bounded amount of work.

Every branch and the screened pairs are first solved in a few extreme snapshots. Each further round
groups the snapshots more finely, by the flows on the branches that have shown most risk, and solves
the riskiest cores in one snapshot of every group. The survey only steers the draws: what it misses
costs time, and biases nothing.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.cascade.failure import Outages
from gridmaint.cascade.year.cells import Cells, flow_features, group_snapshots, table_features
from gridmaint.cascade.year.chains import Rules
from gridmaint.cascade.year.pairs import screen_pairs
from gridmaint.cascade.year.proposal import Chances, Cores, Worths, list_cores
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.cascade.year.trials import NONE, build_trials, seeds_of

MOST_TRIALS = 200_000
MOST_WORK = 1e9  # in the simulator's count: some seconds
ROUNDS = 3
EARLIER_SHARE = 0.25  # of a worth, what the rounds before found
MOST_EXTREMES, MOST_CELLS = 24, 256
MOST_WORTHS = 1 << 19  # cells times cores
# An overload that one chain found harmless may not be: it keeps this share of an average one's cost.
DOUBT = 0.3
LEAST_CHAIN_SHARE = 1e-5  # of the peak demand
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

    def __call__(self, rows: Ints, cores: Cores, chosen: Ints, effort: Floats) -> Floats:
        """The shed, the latent loss and the unrest, as 3 x rows x cores. Zero for cores not chosen."""
        found = np.zeros((3, len(rows), len(cores.first)))
        members = np.tile(np.column_stack(cores)[chosen], (len(rows), 1))
        row, effort = np.repeat(rows, len(chosen)), np.tile(effort, len(rows))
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
    trials = _affordable_trials(probe, rows, singles, likeliest, most_trials) // ROUNDS

    extremes = min(max(trials // (12 * branches), 2), MOST_EXTREMES)
    most_cells = max(min(math.isqrt(trials), MOST_CELLS, MOST_WORTHS // (2 * branches)), extremes)
    cells = group_snapshots(table_features(model.snapshots, rows), extremes)
    most_pairs = trials // len(cells.centre) - len(likeliest)
    cores = list_cores(branches, screen_pairs(model, likelihood, most_pairs) if most_pairs > 0 else held[:0])
    likely_mw = Chances(outages, cores).masses_mw(0.0, 1.0).sum(axis=1)
    chosen, effort = _share_out(trials / len(cells.centre), likely_mw, cores)
    found = probe(rows[cells.centre], cores, chosen, effort)
    latent_mw, unrest = (np.abs(found[1:]) * likely_mw).sum(axis=(1, 2))
    least_chain_mw = LEAST_CHAIN_SHARE * float(model.snapshots.timeline.demand_mw.max())
    chain_mw = max(float(latent_mw / unrest) if unrest else 0.0, least_chain_mw)
    worth_mw = _own_worths_mw(found, cores, chosen, cells, chain_mw)

    for cell_count in np.geomspace(extremes, most_cells, ROUNDS)[1:].round().astype(int).tolist():
        risk_mw = _core_risks_mw(worth_mw, np.bincount(cells.cell, hours), Chances(outages, cores))
        kept = np.union1d(np.arange(branches + 1), _riskiest(risk_mw, MOST_WORTHS // (2 * cell_count)))
        cores, risk_mw = Cores(cores.first[kept], cores.second[kept]), risk_mw[kept]
        branch_risk_mw = sum(np.bincount(member + 1, risk_mw, branches + 1)[1:] for member in cores)
        earlier, cells = cells, group_snapshots(flow_features(model, rows, branch_risk_mw), cell_count)
        worth_mw = np.array([cells.carry_over(earlier, each_mw[:, kept]) for each_mw in worth_mw])
        chosen, effort = _share_out(trials / len(cells.centre), risk_mw, cores)
        found = replace(probe, key=key + cell_count)(rows[cells.centre], cores, chosen, effort)
        worth_mw[:, :, chosen] *= EARLIER_SHARE
        worth_mw += (1 - EARLIER_SHARE) * _own_worths_mw(found, cores, chosen, cells, chain_mw)
    shed_mw, latent_mw = _hedged(worth_mw, np.bincount(cells.cell, hours), cores, Chances(outages, cores))
    return Worths(cells.cell, cores, shed_mw, latent_mw, chain_mw)


def _affordable_trials(probe: _Probe, rows: Ints, singles: Cores, likeliest: Ints, most_trials: int) -> int:
    """Judged by the work that a few take."""
    some_rows, some = rows[:: len(rows) // 8 + 1], likeliest[:: len(likeliest) // 8 + 1]
    work = probe.simulator.work
    probe(some_rows, singles, some, np.ones(len(some)))
    work_per_trial = (probe.simulator.work - work + 1) / (len(some_rows) * len(some))
    return max(min(most_trials, int(MOST_WORK / work_per_trial)), ROUNDS * MOST_EXTREMES)


def _riskiest(risk_mw: Floats, most: int) -> Ints:
    return np.argsort(-risk_mw, kind="stable")[: min(np.count_nonzero(risk_mw), most)]


def _share_out(trials: float, risk_mw: Floats, cores: Cores) -> tuple[Ints, Floats]:
    """The riskiest cores and their parts, and the effort for each, given so many trials for a snapshot."""
    chosen = _riskiest(risk_mw, int(trials))
    chosen = np.unique(np.concatenate([[0], chosen, cores.first[chosen] + 1, cores.second[chosen] + 1]))
    root = np.sqrt(risk_mw[chosen])
    return chosen, 1 + trials * root / (root.sum() or 1.0)


def _own_worths_mw(found: Floats, cores: Cores, chosen: Ints, cells: Cells, chain_mw: float) -> Floats:
    """The shed and the latent loss of each chosen core, beyond those of its parts, as 2 x cells x cores."""
    worth_mw = np.array([found[0], found[1] + DOUBT * chain_mw * found[2]])
    worth_mw[:, :, 1:] -= worth_mw[:, :, :1]
    is_pair = cores.second != NONE
    worth_mw[:, :, is_pair] -= sum(worth_mw[:, :, member[is_pair] + 1] for member in cores)
    counts = (np.abs(worth_mw) > LEAST_WORTH_MW) & np.isin(np.arange(len(is_pair)), chosen)
    return np.array([cells.blend(each_mw) for each_mw in np.abs(worth_mw) * counts])


def _over_the_year(worth_mw: Floats, cell_hours: Floats) -> Floats:
    return (worth_mw * cell_hours[:, None]).sum(axis=1, keepdims=True) / cell_hours.sum()


def _core_risks_mw(worth_mw: Floats, cell_hours: Floats, chances: Chances) -> Floats:
    return chances.masses_mw(*_over_the_year(worth_mw, cell_hours)[:, 0]).sum(axis=1)


def _hedged(worth_mw: Floats, cell_hours: Floats, cores: Cores, chances: Chances) -> Floats:
    """Spread some of the draws beyond what the survey saw, and put a floor under every probability."""
    risk_mw = _core_risks_mw(worth_mw, cell_hours, chances)
    size = (cores.first != NONE).astype(int) + (cores.second != NONE)
    parts = [
        (1 - ANY_HOUR_SHARE - LESSER_CORES_SHARE - sum(FLOOR_SHARES), worth_mw),
        (ANY_HOUR_SHARE, _over_the_year(worth_mw, cell_hours)),
        (LESSER_CORES_SHARE, worth_mw / np.sqrt(np.where(risk_mw > 0, risk_mw, np.inf))),
        *((share, np.ones((2, 1, 1)) * (size == members)) for members, share in enumerate(FLOOR_SHARES)),
    ]
    total_mw = max(risk_mw.sum(), LEAST_WORTH_MW * chances.failures_per_hour.sum())
    hedged_mw = np.zeros_like(worth_mw)
    for share, part_mw in parts:
        if (part_risk_mw := _core_risks_mw(part_mw, cell_hours, chances).sum()) > 0:
            hedged_mw += part_mw * (share * total_mw / part_risk_mw)
    return hedged_mw
