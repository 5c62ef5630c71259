"""Drawing the load that units' outages shed with every branch closed: one trial for each replicate.

A shortage takes several units out at once, in one of the year's tightest hours. So trials come from a
mixture, each part of which has its own chance for each snapshot and for each unit:

- A ladder of exponential tilts multiplies each unit's odds by exp(theta * capacity). A snapshot goes to
  the rung that gives the least Chernoff bound on losing all its reserve, and weighs as that bound does.
  That finds the shortages of the whole system.
- Every rung also takes any snapshot, the lowest by its hours alone. That bounds every weight.
- A pilot learns a part for each bus that the network cannot always feed, by the cross-entropy method.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import expit, logit

from gridmaint.base.arrays import Floats, Ints
from gridmaint.cascade.paths import Paths, blank_paths
from gridmaint.cascade.streams import stream_key
from gridmaint.cascade.year.clusters import Clusters, cluster_snapshots, table_features
from gridmaint.cascade.year.model import YearModel
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.cascade.year.trials import (
    NO_ENTRIES,
    Entries,
    Outcomes,
    Trials,
    build_trials,
    draw_standing,
    joined,
    pick,
    seeds_of,
    uniforms,
)
from gridmaint.cascade.year.units import capacities_mw

RUNGS = np.append(0, np.geomspace(0.25, 16, 13))  # theta times the largest capacity
USUAL_SHARE, LADDER_SHARE, BOUND_SHARE, LEARNT_SHARE = 0.05, 0.15, 0.4, 0.4
PILOT_ROUNDS, PILOT_TRIALS, PILOT_BUSES = 3, 8000, 4_000_000  # the last bounds trials times buses
MOST_LEARNT, CLUSTERS = 8, 48
MOST_CHANCE = 0.95


class SupplyProposal(NamedTuple):
    mass: Floats  # parts x snapshots; it sums to 1
    unavailability: Floats  # parts x units


def supply_rows(simulator: YearSimulator, proposal: SupplyProposal, key: int, start: int, stop: int) -> Paths:
    """A row for each of these replicates whose units change the shed. None of it is part of the risk."""
    seed = seeds_of(stream_key(key, "supply"), np.arange(start, stop))
    trials, weight = _draw(simulator.year, proposal, seed)
    outcomes, _ = simulator.run(trials)
    trial = np.flatnonzero(outcomes.supply_shed_mw != outcomes.intact_shed_mw)
    paths = blank_paths(len(trial))._replace(
        replicate=trial,
        weight=weight[trial],
        is_waiting=np.ones(len(trial), dtype=bool),
        shed_before_mw=outcomes.intact_shed_mw[trial],
        stage_start=np.arange(len(trial) + 1),
        stage_shed_mw=outcomes.supply_shed_mw[trial],
    )
    return simulator.in_their_trials(paths, trials)._replace(replicate=start + trial)


def learn_supply(simulator: YearSimulator, key: int) -> SupplyProposal:
    model, rows = simulator.year, np.arange(len(simulator.year.snapshots))
    proposal = ladder = _ladder(model)
    clusters = cluster_snapshots(table_features(model.snapshots, rows), CLUSTERS)
    count = min(PILOT_TRIALS, PILOT_BUSES // len(model.grid.buses) + 1)
    for number in range(PILOT_ROUNDS):
        trials, weight = _draw(model, proposal, seeds_of(key, np.arange(count) + number * count))
        outcomes, _ = simulator.run(trials, by_bus=True)
        if (learnt := _learnt(model, clusters, trials, weight, outcomes)) is not None:
            mass = np.vstack([(1 - LEARNT_SHARE) * ladder.mass, LEARNT_SHARE * learnt.mass])
            proposal = SupplyProposal(mass, np.vstack([ladder.unavailability, learnt.unavailability]))
    return proposal


def _draw(model: YearModel, proposal: SupplyProposal, seed: Ints) -> tuple[Trials, Floats]:
    line, hours = np.cumsum(proposal.mass), model.snapshots.timeline.hours
    part, row = np.unravel_index(pick(line, uniforms(seed, 0) * line[-1]), proposal.mass.shape)
    found: list[Entries] = []
    for each in np.unique(part):
        own = np.flatnonzero(part == each)
        trial, unit = draw_standing(proposal.unavailability[each], seed[own])
        found.append((own[trial], unit))
    trials = build_trials(row, NO_ENTRIES, units=joined(*found))

    usual, raised = proposal.unavailability[0], proposal.unavailability.T
    running = np.log1p(-raised) - np.log1p(-usual[:, None])
    out = np.log(np.divide(raised, usual[:, None], out=np.ones_like(raised), where=usual[:, None] > 0))
    log_ratio = _is_out(trials, len(usual)) @ (out - running) + running.sum(axis=0)
    density = (proposal.mass.T[row] * np.exp(log_ratio.clip(max=600))).sum(axis=1)
    return trials, hours[row] / hours.sum() * line[-1] / density


def _is_out(trials: Trials, units: int) -> sparse.csr_array:
    return sparse.csr_array(
        (np.ones(len(trials.unit)), trials.unit, trials.unit_start), (len(trials.row), units)
    )


def _ladder(model: YearModel) -> SupplyProposal:
    snapshots, usual = model.snapshots, model.unavailability
    assert usual is not None
    timeline, steady = snapshots.timeline, snapshots.steady
    firm_mw = (steady.output_mw + steady.headroom_mw + steady.infeed_mw).sum()
    capacity_mw = np.concatenate([capacities_mw(model, rows).sum(axis=1) for rows in snapshots.blocks()])
    reserve_mw = np.clip(firm_mw + capacity_mw - timeline.demand_mw, 0, capacity_mw)
    tightest = np.argsort(reserve_mw, kind="stable")[: min(len(reserve_mw) // 100 + 1, 100)]
    size_mw = capacities_mw(model, tightest).mean(axis=0) * (usual > 0)
    theta = RUNGS[:, None] / max(size_mw.max(), 1e-6)
    log_bound = np.log1p(usual * np.expm1(theta * size_mw)).sum(axis=1, keepdims=True) - theta * reserve_mw
    least = log_bound.min(axis=0)
    bound = timeline.hours * np.exp(least - least[timeline.hours > 0].max()).clip(max=1)

    rank = np.argsort(np.argsort(-reserve_mw, kind="stable")) + 1.0
    tight = timeline.hours * (0.2 + (rank / len(rank)) ** 4)
    mass = np.tile(LADDER_SHARE / len(RUNGS) * tight / tight.sum(), (len(RUNGS), 1))
    mass[0] += USUAL_SHARE * timeline.hours / timeline.hours.sum()
    mass[log_bound.argmin(axis=0), np.arange(len(bound))] += BOUND_SHARE * bound / bound.sum()
    raised = np.clip(expit(logit(usual) + theta * size_mw), usual, np.maximum(usual, MOST_CHANCE))
    raised[0] = usual
    return SupplyProposal(mass / mass.sum(), raised)


def _learnt(
    model: YearModel, clusters: Clusters, trials: Trials, weight: Floats, outcomes: Outcomes
) -> SupplyProposal | None:
    """A part for each of the buses that lose most, fitted to the trials in which it is the worst hit."""
    usual, hours = model.unavailability, model.snapshots.timeline.hours
    assert usual is not None
    energy = weight * np.abs(outcomes.supply_shed_mw - outcomes.intact_shed_mw)
    time = weight * ((outcomes.supply_shed_mw > 0) & (outcomes.intact_shed_mw == 0))
    if not energy.any():
        return None
    value, bus = energy / energy.sum() + time / (time.sum() or 1.0), outcomes.bus_shed_mw.argmax(axis=1)
    by_bus, is_out, masses, chances = np.bincount(bus, value), _is_out(trials, len(usual)), [], []
    for worst in np.argsort(-by_bus, kind="stable")[: min(np.count_nonzero(by_bus), MOST_LEARNT)]:
        own = value * (bus == worst) / by_bus[worst]
        noise = np.sqrt(usual * (own**2).sum())  # of a unit's share, were it no part of the cause
        seen = is_out.T @ own
        chances.append(
            np.where(seen > usual + 2 * noise, np.maximum(seen.clip(max=MOST_CHANCE), usual), usual)
        )
        by_cluster = np.bincount(clusters.cluster[trials.row], own, len(clusters.centre))
        per_hour = by_cluster / np.maximum(clusters.sums(hours), 1e-9)
        mass = hours * clusters.blend(per_hour)[clusters.cluster]
        masses.append(np.sqrt(by_bus[worst]) * mass / mass.sum())
    return SupplyProposal(np.array(masses) / np.sum(masses), np.array(chances))
