"""The schedule that adds least: exactly where that is affordable, and saying so where it is not."""

from typing import NamedTuple

from gridmaint.plan.schedule.moves import first_schedule, improved
from gridmaint.plan.schedule.overlapping import best_with_overlap, can_overlap_exactly
from gridmaint.plan.schedule.problem import ScheduleProblem, Starts
from gridmaint.plan.schedule.serial import best_in_series, can_order


class BestSchedule(NamedTuple):
    starts: Starts | None  # None where no schedule was found
    is_proven: bool  # that none is better, or that there is none


def best_schedule(problem: ScheduleProblem) -> BestSchedule:
    if not problem.may_start.any(axis=1).all():
        return BestSchedule(None, True)
    may_overlap = problem.jobs_at_once > 1 and len(problem.jobs) > 1
    if may_overlap and can_overlap_exactly(problem):
        return BestSchedule(best_with_overlap(problem), True)
    starts = None
    if can_order(problem):
        starts = best_in_series(problem)
        if not may_overlap:
            return BestSchedule(starts, True)
    starts = starts or first_schedule(problem)
    return BestSchedule(starts and improved(problem, starts), False)
