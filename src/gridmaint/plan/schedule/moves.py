"""A good schedule where the best is out of reach: place the jobs, then move one or two while that helps."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from gridmaint.base.arrays import Bools
from gridmaint.plan.schedule.problem import ScheduleProblem, Starts, covered, running, window_sums
from gridmaint.plan.schedule.ties import first_least


def first_schedule(problem: ScheduleProblem) -> Starts | None:
    """The jobs with the fewest windows choose first. Failing that, all are packed as early as they can go."""
    by_choice = sorted(problem.jobs, key=lambda job: (problem.may_start[job].sum(), -problem.lengths[job]))
    by_deadline = sorted(
        problem.jobs, key=lambda job: -int(problem.may_start[job, ::-1].argmax()) + problem.lengths[job]
    )
    return _placed(problem, {}, by_choice) or _packed(problem, by_deadline) or _packed(problem, by_choice)


def improved(problem: ScheduleProblem, starts: Starts) -> Starts:
    cost, has_moved = problem.total(starts), True
    while has_moved:
        has_moved = False
        neighbours = list(pairwise(sorted(starts, key=starts.__getitem__)))
        for jobs in [*((job,) for job in problem.jobs), *neighbours, *(pair[::-1] for pair in neighbours)]:
            other = _placed(problem, {job: start for job, start in starts.items() if job not in jobs}, jobs)
            if other and (other_cost := problem.total(other)) < cost - problem.tolerance:
                starts, cost, has_moved = other, other_cost, True
    return starts


def _placed(problem: ScheduleProblem, starts: Starts, jobs: Iterable[int]) -> Starts | None:
    """Each of these jobs in turn takes the window that adds least to those before it."""
    for job in jobs:
        length, added = problem.lengths[job], problem.alone[job].copy()
        may_start = _may_start(problem, starts, job)
        if not may_start.any():
            return None
        may_run = covered(may_start, length)
        for group, rows in running(starts, problem.lengths).items():
            if len(shared := rows[may_run[rows]]):
                added[shared] = problem.cost(tuple(sorted((*group, job))), shared) - problem.cost(
                    group, shared
                )
        by_start = window_sums(added, length)
        by_start = np.where(may_start[: len(by_start)], by_start, np.inf)
        starts = starts | {job: first_least(by_start, problem.tolerance)}
    return starts


def _packed(problem: ScheduleProblem, jobs: Iterable[int]) -> Starts | None:
    starts: Starts = {}
    for job in jobs:
        may_start = _may_start(problem, starts, job)
        if not may_start.any():
            return None
        starts[job] = int(may_start.argmax())
    return starts


def _may_start(problem: ScheduleProblem, starts: Starts, job: int) -> Bools:
    """Where a job may start without being one too many."""
    is_full = np.zeros(problem.rows + problem.lengths[job] - 1, dtype=bool)
    for group, rows in running(starts, problem.lengths).items():
        is_full[rows] = len(group) >= problem.jobs_at_once
    return problem.may_start[job] & (window_sums(is_full, problem.lengths[job]) == 0)
