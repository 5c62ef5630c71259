from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gridmaint.cascade.plain import sample_plain
from gridmaint.cascade.simulator import Simulator
from gridmaint.risk.matrices import reduction, risk_after, risk_before
from gridmaint.risk.reweight import build_matrices
from tests.reference import EXPECTED, assert_agrees, effects_on, reference_model

DRAWS = {"six_bus": 2_000_000, "ieee57": 500_000, "ieee300": 2_000_000}


@cache
def sample(name):
    return list(sample_plain(Simulator(reference_model(name)), 1, 0, DRAWS[name]))


def matrices_of(name, plan, threshold_mw=0.0, **factors):
    return build_matrices(
        sample(name), DRAWS[name], effects_on(reference_model(name), plan, **factors), threshold_mw
    )


def test_the_oracle_gives_the_reference_values(exact_risk):
    for case in EXPECTED["six_bus"]["risk"]:
        for plan in [{"plan": [], "after": case["before"]}, *case["plans"]]:
            assert exact_risk(plan["plan"], case["threshold_mw"]) == pytest.approx(plan["after"], abs=1e-6)


@pytest.mark.parametrize("name", EXPECTED)
def test_risk_before_and_after_agrees_with_the_reference(name):
    for case in EXPECTED[name]["risk"]:
        for plan in case["plans"]:
            matrices = matrices_of(name, plan["plan"], case["threshold_mw"])
            estimates = risk_before(matrices), risk_after(matrices, range(matrices.columns))
            for estimate, expected in zip(estimates, (case["before"], plan["after"]), strict=True):
                assert_agrees(estimate, **(expected if isinstance(expected, dict) else {"mean": expected}))


@pytest.mark.parametrize(("random_factor", "overload_factor"), [(0, 0), (0, 1), (1, 0), (2, 1.5)])
def test_any_effect_agrees_with_the_exact_risk(exact_risk, random_factor, overload_factor):
    factors = {"random_factor": random_factor, "overload_factor": overload_factor}
    matrices = matrices_of("six_bus", [2, 4, 5], **factors)
    assert_agrees(reduction(matrices, [0, 1, 2]), 1 - exact_risk([2, 4, 5], **factors) / exact_risk())


def test_leaving_out_the_quiet_last_stage_would_be_caught(exact_risk):
    model, paths, plan = reference_model("six_bus"), sample("six_bus")[0], [4, 5, 6, 7]
    matrices = matrices_of("six_bus", plan).subset(300_000)
    assert_agrees(risk_after(matrices, range(4)), exact_risk(plan))

    blackouts = np.flatnonzero(paths.loss_mw > 0)[: len(matrices.loss_mw)]
    last_stage = np.array([stage_ratios(model, paths, row, plan)[-1] for row in blackouts])
    with pytest.raises(AssertionError):
        assert_agrees(risk_after(replace(matrices, weight=1 / last_stage), range(4)), exact_risk(plan))


def stage_ratios(model, paths, row, plan):
    """Q over P for each stage of one path, written out as the method defines it."""
    failed = slice(*paths.failed_start[row : row + 2])
    stressed = slice(*paths.stressed_start[row : row + 2])
    fails_in = dict(zip(paths.failed_branch[failed], paths.failed_stage[failed], strict=True))
    loading = {
        (branch, stage): value
        for branch, stage, value in zip(
            paths.stressed_branch[stressed],
            paths.stressed_stage[stressed],
            paths.stressed_loading[stressed],
            strict=True,
        )
    }
    ratios = [1.0] * (paths.stage_start[row + 1] - paths.stage_start[row])
    for branch in plan:
        random, at_limit, ramp_start = (values[branch - 1] for values in model.curves)
        for stage in range(fails_in.get(branch, len(ratios) - 1) + 1):
            ramp = max(loading.get((branch, stage), 0) - ramp_start, 0) / (1 - ramp_start)
            phi = 1 - (1 - random) * (1 - at_limit * ramp)
            phi_bar = 1 - (1 - 0.1 * random) * (1 - 0.5 * at_limit * ramp)
            ratios[stage] *= phi_bar / phi if fails_in.get(branch) == stage else (1 - phi_bar) / (1 - phi)
    return ratios


def test_the_sparse_form_equals_the_product_over_stages():
    model, plan = reference_model("ieee57"), [8, 15, 41, 54, 58, 66]
    paths = sample("ieee57")[0].select(np.arange(1000))
    matrices = build_matrices([paths], 10_000, effects_on(model, plan), 0.0)
    expected = [np.prod(stage_ratios(model, paths, row, plan)) for row in np.flatnonzero(paths.loss_mw > 0)]
    np.testing.assert_allclose(np.exp(matrices.log_ratio(range(6))), expected, rtol=1e-10)


def test_each_action_on_a_branch_has_its_own_column():
    effects = effects_on(reference_model("six_bus"), [4, 4], [0.1, 0.7], [0.5, 0.9])
    both = build_matrices(sample("six_bus"), DRAWS["six_bus"], effects, 0.0)
    alone = matrices_of("six_bus", [4], random_factor=0.7, overload_factor=0.9)
    np.testing.assert_allclose(both.log_ratio([1]), alone.log_ratio([0]))


def test_a_subset_equals_matrices_built_for_it():
    whole, effects = matrices_of("six_bus", [4, 5]), effects_on(reference_model("six_bus"), [4, 5])
    paths = sample("six_bus")[0]
    built = build_matrices([paths.select(np.flatnonzero(paths.replicate < 9000))], 9000, effects, 60.0)
    assert risk_after(whole.subset(9000, 60.0), [0, 1]) == risk_after(built, [0, 1])
