import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridmaint.plan.schedule.limits import StartLimits
from gridmaint.plan.schedule.moves import first_schedule, improved
from gridmaint.plan.schedule.problem import ScheduleProblem
from gridmaint.plan.schedule.search import best_schedule
from gridmaint.plan.schedule.spans import Span, mean_shares, shares_by_group, window_prices

repeatable = settings(max_examples=200, derandomize=True, deadline=None, database=None)


@st.composite
def calendars(draw):
    """Limits, and a price for each row and each set of jobs as bits. No price follows from the others."""
    lengths, rows = draw(st.lists(st.integers(1, 4), min_size=1, max_size=4)), draw(st.integers(3, 9))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    barred = draw(st.sampled_from([0, 0.15, 0.4]))
    by_name = {name: random.random((len(lengths), rows)) >= barred for name in ("dates", "days")}
    price = random.lognormal(0, 2, (2 ** len(lengths), rows)) - 0.1
    price[0] = 0
    return StartLimits(lengths, rows, by_name, draw(st.integers(1, 3))), price


def problem_of(limits, price):
    alone = price[[1 << job for job in range(len(limits.lengths))]]
    return ScheduleProblem(
        limits.lengths,
        limits.may_start(),
        alone,
        lambda group, rows: price[sum(1 << job for job in group), rows],
        limits.jobs_at_once,
    )


def every_schedule(limits, price, lifted=(), jobs_at_once=None):
    """The cost of each set of starts that keeps to the limits."""
    allowed = [
        [
            start
            for start in range(limits.rows - length + 1)
            if all(lets[job, start] for name, lets in limits.by_name.items() if name not in lifted)
        ]
        for job, length in enumerate(limits.lengths)
    ]
    costs = {}
    for starts in product(*allowed):
        running = [0] * limits.rows
        for job, start in enumerate(starts):
            for row in range(start, start + limits.lengths[job]):
                running[row] |= 1 << job
        if max(map(int.bit_count, running)) <= (jobs_at_once or limits.jobs_at_once):
            costs[starts] = sum(price[jobs, row] for row, jobs in enumerate(running))
    return costs


def in_order(starts):
    return tuple(starts[job] for job in range(len(starts)))


@repeatable
@given(calendars())
def test_the_schedule_equals_brute_force(calendar):
    costs, found = every_schedule(*calendar), best_schedule(problem_of(*calendar))
    assert found.is_proven
    cost = math.inf if found.starts is None else costs[in_order(found.starts)]
    assert cost == pytest.approx(min(costs.values(), default=math.inf))


@repeatable
@given(calendars())
def test_moving_jobs_keeps_to_the_limits_and_leaves_no_single_move_that_helps(calendar):
    problem = problem_of(*calendar)
    if first := first_schedule(problem):
        costs, starts = every_schedule(*calendar), in_order(improved(problem, first))
        neighbours = [other for other in costs if sum(map(int.__ne__, other, starts)) <= 1]
        assert costs[starts] == pytest.approx(min(costs[other] for other in neighbours))


@repeatable
@given(calendars())
def test_easing_the_limit_that_is_named_lets_the_jobs_fit(calendar):
    limits, price = calendar
    if every_schedule(limits, price):
        return
    obstacle = limits.obstacle()
    if obstacle.job is None:
        assert every_schedule(limits, price, jobs_at_once=obstacle.jobs_at_once)
        assert not every_schedule(limits, price, jobs_at_once=obstacle.jobs_at_once - 1)
        assert obstacle.limits == [name for name in limits.by_name if every_schedule(limits, price, [name])]
        return
    by_name = {name: lets[[obstacle.job]] for name, lets in limits.by_name.items()}
    alone = StartLimits([limits.lengths[obstacle.job]], limits.rows, by_name, 1)
    assert not every_schedule(alone, price)
    assert bool(obstacle.limits) == (alone.lengths[0] <= limits.rows)
    for lifted in [obstacle.limits] if obstacle.lift_all else [[name] for name in obstacle.limits]:
        assert every_schedule(alone, price, lifted)


def test_more_jobs_than_can_be_ordered_exactly_still_find_their_quiet_days():
    alone = np.ones((14, 8760))
    for job in range(14):
        alone[job, 500 * job : 500 * job + 24] = 0
    limits = StartLimits([24] * 14, 8760, {}, 1)
    found = best_schedule(ScheduleProblem(limits.lengths, limits.may_start(), alone, None, 1))
    assert found == ({job: 500 * job for job in range(14)}, False)


def test_a_row_that_an_outage_enters_counts_in_part():
    shares = shares_by_group({4: Span(0.5, 2.25), 7: Span(2, 3)}, rows=4)
    assert {group: each.tolist() for group, each in shares.items()} == {
        (4,): [0.5, 1, 0, 0],
        (4, 7): [0, 0, 0.25, 0],
        (7,): [0, 0, 0.75, 0],
    }
    price = np.array([1.0, 10, 100, 1000])
    assert window_prices(price, 1.5).tolist() == [6, 60, 600]
    assert mean_shares(4, 1.5) @ price == pytest.approx(222)


@pytest.mark.parametrize(("jobs", "rows", "jobs_at_once"), [(3, 200, 1), (3, 40, 2), (14, 2000, 1)])
@pytest.mark.parametrize("scale", [0, 1, 5000])
def test_rounding_moves_no_date(jobs, rows, jobs_at_once, scale):
    """Every day is alike, so each window has its ties. The three sizes go to the three searches."""

    def starts(seed):
        random = np.random.default_rng(seed)
        price = scale * np.resize([0.3, 0.1, 0.1, 0.7], (jobs, rows))
        price += (1 + price) * random.normal(0, 1e-14, price.shape)
        limits = StartLimits([3] * jobs, rows, {}, jobs_at_once)

        def together(group, rows):
            return price[list(group)][:, rows].sum(axis=0)

        return best_schedule(
            ScheduleProblem(limits.lengths, limits.may_start(), price, together, jobs_at_once)
        )

    assert starts(1) == starts(2) == starts(3)
