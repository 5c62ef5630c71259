from dataclasses import replace

import numpy as np
import pytest

from gridmaint.cascade.trace import Narrator
from gridmaint.dispatch.costs import bus_cost
from gridmaint.dispatch.highs import solve_with_highs
from tests.cascade.stages import solve_stages
from tests.oracle import LinprogDispatch
from tests.reference import EXPECTED, reference_model


def assert_same_state(answer, expected):
    assert answer[0] == pytest.approx(expected[0], abs=1e-5)
    np.testing.assert_allclose(answer[1], expected[1], rtol=0, atol=1e-5)


def strict_linprog(model):
    return LinprogDispatch(model, dual_feasibility_tolerance=1e-9, primal_feasibility_tolerance=1e-9)


def test_bus_cost_follows_splitmix64():
    assert bus_cost(np.array([1]))[0] == 1 + 0.01 * 0.5665615751722809


@pytest.mark.parametrize("name", EXPECTED)
def test_both_solvers_give_the_reference_states(name):
    model = reference_model(name)
    simulator = Narrator(model)
    for state in EXPECTED[name]["states"]:
        outages = np.array(state["out"]) - 1
        for shed_mw, flow_mw in (
            *solve_stages(simulator, [outages]),
            solve_with_highs(model.grid, model.limit_mw, outages)[:2],
        ):
            assert shed_mw == pytest.approx(state["shed_mw"], abs=1e-5)
            assert abs(flow_mw).sum() == pytest.approx(state["sum_abs_flow_mw"], abs=1e-5)
    assert simulator.fallbacks == 0


@pytest.mark.parametrize("name", ["ieee57", "ieee300"])
def test_cold_and_warm_solves_match_linprog_from_one_outage_to_all(name):
    model, rng = reference_model(name), np.random.default_rng(1)
    simulator, linprog = Narrator(model), strict_linprog(model)
    sizes = np.unique(np.geomspace(1, len(model.limit_mw), 30).round().astype(int))
    for _ in range(4):
        order = rng.permutation(len(model.limit_mw))
        warm = solve_stages(simulator, np.split(order, sizes[:-1]))
        for size, answer in zip(sizes, warm, strict=True):
            expected = linprog(order[:size])
            assert_same_state(answer, expected)
            assert_same_state(solve_stages(simulator, [order[:size]])[0], expected)
    assert simulator.fallbacks <= 2, "HiGHS, not the simplex, gave these answers"


def test_warm_solves_match_linprog_when_the_binding_branches_fail():
    model = reference_model("ieee300")
    simulator, linprog, stages = Narrator(model), strict_linprog(model), [[399]]
    for _ in range(25):
        answer = solve_stages(simulator, stages)[-1]
        assert_same_state(answer, linprog(np.concatenate(stages)))
        stages.append(np.argsort(abs(answer[1]) / model.limit_mw)[-2:])
    assert simulator.fallbacks == 0


@pytest.mark.parametrize(("shift_rad", "needs_neutral"), [(0.05, False), (0.6, True)])
def test_a_phase_shifter_counts_unless_it_leaves_no_feasible_point(shift_rad, needs_neutral):
    model = reference_model("six_bus")
    branches = replace(model.grid.branches, shift_rad=np.eye(9)[5] * shift_rad)
    model = replace(model, grid=replace(model.grid, branches=branches))
    simulator, linprog = Narrator(model), strict_linprog(model)
    for first in range(9):
        stages = [[first], [(first + 4) % 9]]
        for count, answer in enumerate(solve_stages(simulator, stages), start=1):
            assert_same_state(answer, linprog(np.ravel(stages[:count])))
    assert (simulator.fallbacks > 0) == needs_neutral


@pytest.mark.parametrize("part", ["factors", "offsets", "prices"])
def test_the_check_catches_a_corrupted_solver_and_highs_takes_over(part):
    model = reference_model("ieee57")
    simulator = Narrator(model)
    dispatcher = simulator.dispatcher
    if part == "factors":
        dispatcher.network.intact[: len(dispatcher.network.now.lower)] *= 0.999
    elif part == "offsets":
        dispatcher.network.intact[-10:-1] += 0.01
    else:  # flows get a cost of their own, so the answer is feasible but not the cheapest
        dispatcher.program.variables.slope[len(dispatcher.bus_node) :, 1] = 0.5
    assert_same_state(solve_stages(simulator, [[40]])[0], strict_linprog(model)([40]))
    assert simulator.fallbacks == 1
