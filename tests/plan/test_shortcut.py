from dataclasses import replace

import numpy as np

from gridmaint.plan.problem import Problem
from gridmaint.plan.shortcut import Shortcut
from tests.plan.problems import random_case


def test_a_plan_is_settled_only_if_it_is_the_best_of_the_brute_force():
    settled = unsettled = 0
    for case in map(random_case, range(300)):
        case.choices = replace(case.choices, required=frozenset(), budget=None, max_crew_hours=None)
        problem = Problem.of(case.matrices, case.choices)
        losses_mw = np.array([3 * problem.loss_mw, problem.loss_mw])
        plan = Shortcut(problem.ratios, problem.limits).plans(losses_mw)[1]
        assert plan is None or tuple(plan) == case.plans()[0]
        settled, unsettled = settled + (plan is not None), unsettled + (plan is None)
    assert settled > 100 and unsettled > 10
