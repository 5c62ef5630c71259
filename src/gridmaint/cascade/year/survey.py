"""Finding where a year's risk lies, with a bounded amount of work.

Every branch and the screened pairs are first solved in a few extreme snapshots. Each further round
groups the snapshots more finely, by the flows on the branches that have shown most risk, and solves
the riskiest cores in one snapshot of every group. The survey only steers the draws: what it misses
costs time, and biases nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.cascade.failure import Outages
from gridmaint.cascade.year.cells import Cells, flow_features, group_snapshots, table_features
from gridmaint.cascade.year.pairs import screen_pairs
from gridmaint.cascade.year.probe import Probe
from gridmaint.cascade.year.proposal import Chances, Cores, Worths, list_cores
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.cascade.year.trials import NONE

ROUNDS = 3
TRIAL_RUN_CORES = 48  # solved only to learn what a trial costs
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


class _Findings(NamedTuple):
    cells: Cells
    cores: Cores
    worth_mw: Floats  # the shed and the latent loss, as 2 x cells x cores
    chain_mw: float


def survey(
    simulator: YearSimulator,
    outages: Outages,
    rows: Ints,
    hours: Floats,
    held: Ints,
    key: int,
    size: float = 1.0,
) -> Worths:
    """The worths over these snapshots, which weigh `hours`. Some branch of `outages` must be able to fail.

    `size` scales the work that may be spent.
    """
    probe = Probe(simulator, held, key, size / ROUNDS)
    findings = _first_round(probe, outages, rows)
    for rounds_left in range(ROUNDS - 1, 0, -1):
        findings = _further_round(probe, outages, rows, hours, findings, rounds_left)
    cells, cores, worth_mw, chain_mw = findings
    shed_mw, latent_mw = _hedged(worth_mw, cells.sums(hours), cores, Chances(outages, cores))
    return Worths(cells.cell, cores, shed_mw, latent_mw, chain_mw)


def _first_round(probe: Probe, outages: Outages, rows: Ints) -> _Findings:
    """The likeliest cores, in a few extreme snapshots."""
    model, branches = probe.simulator.year, len(outages.per_hour)
    cores = list_cores(branches, rows[:0])
    likelihood = Chances(outages, cores).masses_mw(1.0, 0.0).sum(axis=1)[1:]
    can_fail, features = 1 + _riskiest(likelihood, branches), table_features(model.snapshots, rows)
    some = can_fail[:: len(can_fail) // TRIAL_RUN_CORES + 1]
    probe(rows[group_snapshots(features, 2).centre], cores, some, np.full(len(some), 2.0))

    cells = group_snapshots(features, min(probe.affordable_trials // (12 * branches) + 1, MOST_EXTREMES))
    trials = probe.affordable_trials // len(cells.centre)
    if trials > len(can_fail):
        cores = list_cores(branches, screen_pairs(model, likelihood, trials - len(can_fail)))
    likely_mw = Chances(outages, cores).masses_mw(0.0, 1.0).sum(axis=1)
    chosen, effort = _share_out(trials + 1, likely_mw, cores)
    found = probe(rows[cells.centre], cores, chosen, effort)
    latent_mw, unrest = (np.abs(found[1:]) * likely_mw).sum(axis=(1, 2))
    least_chain_mw = LEAST_CHAIN_SHARE * float(model.snapshots.timeline.demand_mw.max())
    chain_mw = max(float(latent_mw / unrest) if unrest else 0.0, least_chain_mw)
    worth_mw = _own_worths_mw(found, cores, chosen, chain_mw)
    return _Findings(cells, cores, probe.blended(worth_mw, cells, Chances(outages, cores)), chain_mw)


def _further_round(
    probe: Probe, outages: Outages, rows: Ints, hours: Floats, earlier: _Findings, rounds_left: int
) -> _Findings:
    """The cores that have shown most risk, in finer cells. Pairs that have shown none are dropped."""
    model, branches = probe.simulator.year, len(outages.per_hour)
    finest = min(math.isqrt(probe.affordable_trials), MOST_CELLS, MOST_WORTHS // (2 * branches))
    most_cells = max(finest // 3 ** (rounds_left - 1), 1)
    risk_mw = _core_risks_mw(earlier.worth_mw, earlier.cells.sums(hours), Chances(outages, earlier.cores))
    kept = np.union1d(np.arange(branches + 1), _riskiest(risk_mw, MOST_WORTHS // (2 * most_cells)))
    cores, risk_mw = Cores(earlier.cores.first[kept], earlier.cores.second[kept]), risk_mw[kept]
    branch_risk_mw = np.sum([np.bincount(member + 1, risk_mw, branches + 1)[1:] for member in cores], axis=0)
    cells = group_snapshots(flow_features(model, rows, branch_risk_mw), most_cells)

    chosen, effort = _share_out(probe.affordable_trials / len(cells.centre), risk_mw, cores)
    found = probe(rows[cells.centre], cores, chosen, effort)
    worth_mw = np.array([cells.carry_over(earlier.cells, each_mw[:, kept]) for each_mw in earlier.worth_mw])
    worth_mw[:, :, chosen] *= EARLIER_SHARE
    found_mw = _own_worths_mw(found, cores, chosen, earlier.chain_mw)
    worth_mw += (1 - EARLIER_SHARE) * probe.blended(found_mw, cells, Chances(outages, cores))
    return _Findings(cells, cores, worth_mw, earlier.chain_mw)


def _riskiest(risk_mw: Floats, most: int) -> Ints:
    return np.argsort(-risk_mw, kind="stable")[: min(np.count_nonzero(risk_mw), most)]


def _share_out(trials: float, risk_mw: Floats, cores: Cores) -> tuple[Ints, Floats]:
    """The riskiest cores and their parts, and the effort for each, given so many trials for a snapshot."""
    chosen = _riskiest(risk_mw, int(trials))
    chosen = np.unique(np.concatenate([[0], chosen, cores.first[chosen] + 1, cores.second[chosen] + 1]))
    root = np.sqrt(risk_mw[chosen])
    return chosen, 1 + trials * root / (root.sum() or 1.0)


def _own_worths_mw(found: Floats, cores: Cores, chosen: Ints, chain_mw: float) -> Floats:
    """The shed and the latent loss of each chosen core, beyond those of its parts, as 2 x cells x cores."""
    worth_mw = np.array([found[0], found[1] + DOUBT * chain_mw * found[2]])
    worth_mw[:, :, 1:] -= worth_mw[:, :, :1]
    is_pair = cores.second != NONE
    worth_mw[:, :, is_pair] -= sum(worth_mw[:, :, member[is_pair] + 1] for member in cores)
    counts = (np.abs(worth_mw) > LEAST_WORTH_MW) & np.isin(np.arange(len(is_pair)), chosen)
    return np.abs(worth_mw) * counts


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
