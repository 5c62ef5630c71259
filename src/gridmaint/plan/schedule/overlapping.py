"""The best schedule where jobs may overlap, by dynamic programming over time.

A state gives each job's progress in a row: 0 before its start, 1 to its length while it runs, and one
more once it is done. Every group that could run together has to be priced, in every row where it could.
So this serves short or tight calendars, which are also those where overlap matters most.
"""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from gridmaint.base.arrays import Bools, Ints
from gridmaint.plan.schedule.problem import Group, ScheduleProblem, Starts, covered
from gridmaint.plan.schedule.ties import first_least

_MOST_JOBS = 10
_MOST_STATES = 200_000
_MOST_STATES_TIMES_ROWS = 150_000_000
_MOST_ROWS_TO_PRICE = 20_000


def can_overlap_exactly(problem: ScheduleProblem) -> bool:
    if len(problem.jobs) > _MOST_JOBS:
        return False
    may_run, groups = _may_run(problem), list(_groups(problem))
    states = sum(
        2 ** (len(problem.jobs) - len(group)) * math.prod(problem.lengths[job] for job in group)
        for group in groups
    )
    return (
        states <= _MOST_STATES
        and states * int(may_run.any(axis=0).sum()) <= _MOST_STATES_TIMES_ROWS
        and sum(may_run[list(group)].all(axis=0).sum() for group in groups if len(group) > 1)
        <= _MOST_ROWS_TO_PRICE
    )


def best_with_overlap(problem: ScheduleProblem) -> Starts | None:
    """None where no schedule keeps to the limits."""
    lengths, bit = np.array(problem.lengths), 1 << np.arange(len(problem.jobs))
    states = _states(lengths, problem.jobs_at_once)
    source, target = _moves(states, lengths, problem.jobs_at_once)
    starting, running = (states == 1) @ bit, _is_running(states, lengths) @ bit
    first_move, opens = np.flatnonzero(np.diff(target, prepend=-1)), np.nonzero(states == 1)

    may_run = _may_run(problem)
    cost = np.full((problem.rows, 2 ** len(bit)), np.inf)  # by row, and by the running jobs as bits
    for group in _groups(problem):
        rows = np.flatnonzero(may_run[list(group)].all(axis=0))
        cost[rows, bit[list(group)].sum()] = problem.cost(group, rows)

    least = np.where(states.any(axis=1), np.inf, 0.0)
    starts, best_source = np.zeros(states.shape, dtype=np.int32), np.zeros(len(states), dtype=np.int64)
    busy = may_run.any(axis=0)
    for row in np.flatnonzero(busy | np.roll(busy, 1)).tolist():  # after one idle row, nothing changes
        offered = least[source]
        least = np.minimum.reduceat(offered, first_move)
        best = np.flatnonzero(offered <= least[target] + problem.tolerance)
        best_source[target[best]] = source[best]
        starts = starts[best_source]
        starts[opens] = row
        barred = ~problem.may_start[:, row] @ bit
        least = np.where(starting & barred, np.inf, least + cost[row, running])
    least[(states < lengths).any(axis=1)] = np.inf
    if np.isinf(least.min()):
        return None
    return dict(enumerate(starts[first_least(least, problem.tolerance)].tolist()))


def _may_run(problem: ScheduleProblem) -> Bools:
    return np.array([covered(problem.may_start[job], problem.lengths[job]) for job in problem.jobs])


def _groups(problem: ScheduleProblem) -> Iterator[Group]:
    for size in range(min(problem.jobs_at_once, len(problem.jobs)) + 1):
        yield from combinations(problem.jobs, size)


def _is_running(states: Ints, lengths: Ints) -> Bools:
    return (states > 0) & (states <= lengths[: states.shape[1]])


def _states(lengths: Ints, jobs_at_once: int) -> Ints:
    """Every state that keeps to the limit, in lexical order."""
    states = np.zeros((1, 0), dtype=np.int64)
    for length in lengths.tolist():
        has_room = _is_running(states, lengths).sum(axis=1) < jobs_at_once
        parts = [
            np.column_stack([np.repeat(earlier, len(progress), axis=0), np.tile(progress, len(earlier))])
            for earlier, progress in (
                (states, np.array([0, length + 1])),
                (states[has_room], np.arange(length) + 1),
            )
        ]
        states = np.concatenate(parts)
    return states[np.lexsort(states.T[::-1])]


def _moves(states: Ints, lengths: Ints, jobs_at_once: int) -> tuple[Ints, Ints]:
    """Each pair of states that can follow each other, in order of the later. Every state has a move in."""
    source, after = np.arange(len(states)), np.minimum(states + (states > 0), lengths + 1)
    for job in range(len(lengths)):
        can = (after[:, job] == 0) & (_is_running(after, lengths).sum(axis=1) < jobs_at_once)
        started = after[can]
        started[:, job] = 1
        source, after = np.concatenate([source, source[can]]), np.concatenate([after, started])
    shape = tuple(lengths + 2)
    target = np.searchsorted(
        np.ravel_multi_index(tuple(states.T), shape), np.ravel_multi_index(tuple(after.T), shape)
    )
    order = np.argsort(target, kind="stable")
    return source[order], target[order]
