"""The simple way to sample a year: every outage probability raised to 0.007, hours and starters uniform.

It runs on the same solver as the real sampler. Two things favour it: each state's quiet ending is
summed exactly, and the waiting is not timed, as a kernel of its own would have it for nothing.
"""

import time

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.cascade.paths import Paths, join_paths
from gridmaint.cascade.year.chains import Rules
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.cascade.year.trials import build_trials, draw_standing, pick, seeds_of, uniforms

RAISED_STANDING = 0.007
BY_CHANCE = Rules(rows_per_mw=1e200, overload_power=1.0)  # every row is kept, and no chain is forced
ONE_CHAIN = 1e-9  # an effort that splits nothing


def draw_baseline(simulator: YearSimulator, key: int, start: int, stop: int) -> tuple[Paths, float]:
    """The rows of these draws, and the processor time that they took."""
    started, year = time.process_time(), simulator.year
    standing, seed = year.failures.outages.standing, seeds_of(key, np.arange(start, stop))
    raised, line = np.maximum(standing, RAISED_STANDING), np.cumsum(year.snapshots.timeline.hours)
    row, starter = pick(line, uniforms(seed, 0) * line[-1]), (uniforms(seed, 1) * len(raised)).astype(int)
    trial, branch = draw_standing(raised, seed)
    closed = np.log1p(-standing) - np.log1p(-raised)
    weight = np.exp(
        closed.sum() + np.bincount(trial, (np.log(standing / raised) - closed)[branch], len(seed))
    )

    differs = branch != starter[trial]
    trials = build_trials(row, (trial[differs], branch[differs]), starter, seed, ONE_CHAIN)
    trials.cascade_weight[:] = weight * len(raised) * year.failures.outages.per_hour[starter]
    trials.cascade_weight[trial[~differs]] = 0  # a branch that stands open cannot fail
    cascades = simulator.run(trials, BY_CHANCE)[1]
    seconds = time.process_time() - started

    paths = join_paths([cascades, _waiting(simulator, row, (trial, branch), seed, weight)])
    paths = paths.select(np.argsort(paths.replicate, kind="stable"))
    return paths._replace(replicate=start + paths.replicate), seconds


def _waiting(
    simulator: YearSimulator, row: Ints, standing: tuple[Ints, Ints], seed: Ints, weight: Floats
) -> Paths:
    """The kernel counts the waiting with the starter out, so one of the standing outages plays that part."""
    draws, first, trial = np.unique(standing[0], return_index=True, return_inverse=True)
    others = (np.delete(trial, first), np.delete(standing[1], first))
    trials = build_trials(row[draws], others, standing[1][first], seed[draws], effort=0.0)
    trials.waiting_weight[:] = weight[draws]
    paths = simulator.run(trials, BY_CHANCE)[1]
    return paths._replace(replicate=draws[paths.replicate])
