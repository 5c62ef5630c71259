"""The best schedule with no overlap, by dynamic programming over the set of jobs that are done."""

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.plan.schedule.problem import ScheduleProblem, Starts
from gridmaint.plan.schedule.ties import first_least

_MOST_CELLS = 10_000_000  # ten jobs over a year of hours


def can_order(problem: ScheduleProblem) -> bool:
    return 2 ** len(problem.jobs) * problem.rows <= _MOST_CELLS


def best_in_series(problem: ScheduleProblem) -> Starts | None:
    """None where the jobs cannot follow each other."""
    costs = [problem.window_costs(job) for job in problem.jobs]
    # least[done, row] is the least cost of having the set `done`, as bits, finished before that row.
    least = np.full((2 ** len(costs), problem.rows + 1), np.inf)
    least[0] = 0

    def with_last(done: int, job: int) -> Floats:
        """By the start of `job`, the cost of `done` with that job as its last."""
        fitting = max(problem.rows - problem.lengths[job] + 1, 0)
        return least[done & ~(1 << job), :fitting] + costs[job][:fitting]

    for done in range(1, len(least)):
        for job in _members(done):
            by_end = least[done, problem.lengths[job] :]
            np.minimum(by_end, with_last(done, job), out=by_end)
        np.minimum.accumulate(least[done], out=least[done])
    if np.isinf(least[-1, -1]):
        return None

    starts, done, end = {}, len(least) - 1, problem.rows
    while done:
        jobs, by_start = _members(done), np.full((end, len(_members(done))), np.inf)
        for place, job in enumerate(jobs):
            fitting = max(end - problem.lengths[job] + 1, 0)
            by_start[:fitting, place] = with_last(done, job)[:fitting]
        end, place = divmod(first_least(by_start.ravel(), problem.tolerance), len(jobs))
        job = jobs[place]
        starts[job], done = end, done & ~(1 << job)
    return starts


def _members(bits: int) -> list[int]:
    return [job for job in range(bits.bit_length()) if bits >> job & 1]
