from dataclasses import replace

import numpy as np
import pytest

from gridmaint.plan.singles import single_reductions
from gridmaint.risk.matrices import reduction, risk_after
from gridmaint.risk.scenarios import mix, unmix
from tests.plan.problems import Case, choices_of, choose, matrices_of, random_case

WEIGHTS = [0.2, 0.5, 0.3]


def scenarios(seed):
    """Three random cases with as many columns, and their mix as a case that is built densely."""
    first = random_case(seed)
    others = (case for case in map(random_case, range(1000 + seed, 2000)))
    cases = [
        first,
        *(next(c for c in others if c.matrices.columns == first.matrices.columns) for _ in range(2)),
    ]
    ratio = np.vstack([case.ratio for case in cases])
    loss_mw = [weight * case.matrices.weighted_loss_mw for weight, case in zip(WEIGHTS, cases, strict=True)]
    dense = Case(matrices_of(ratio, np.concatenate(loss_mw), samples=40), first.choices, ratio)
    return [case.matrices for case in cases], dense


def test_every_search_finds_the_best_plan_for_the_weighted_mean():
    for parts, dense in map(scenarios, range(40)):
        mixed = mix(parts, WEIGHTS)
        for plan in dense.plans()[:1]:
            assert risk_after(mixed, plan).mean == pytest.approx(dense.risk_mw(plan))
            assert [choose(mixed, dense.choices, each).plan for each in ("exact", "enumerate")] == [plan] * 2
        alone = [reduction(mixed, [column]) for column in range(mixed.columns)]
        assert np.transpose(single_reductions(mixed)) == pytest.approx(
            np.array([(each.mean, each.stderr) for each in alone]), abs=1e-7
        )


def test_scenarios_that_share_their_cascades_are_no_surer_than_one():
    matrices = random_case(3).matrices
    once, thrice = risk_after(matrices, [0]), risk_after(mix([matrices] * 3, WEIGHTS), [0])
    assert (thrice.mean, thrice.stderr) == pytest.approx((once.mean, once.stderr))


def test_a_part_comes_back_out_as_it_went_in():
    parts, _ = scenarios(5)
    parts = [replace(part, is_waiting=part.loss_mw > 15) for part in parts]
    parts[0] = parts[0].subset(threshold_mw=np.inf)
    for place, part in enumerate(parts):
        back = unmix(mix(parts, WEIGHTS), place, WEIGHTS[place])
        assert back.reweighted_loss_mw([0]) == pytest.approx(part.reweighted_loss_mw([0]))
        assert back.is_waiting.tolist() == part.is_waiting.tolist()


def test_rows_keep_their_own_quiet_ratio_through_a_mix_and_a_search():
    quiet = np.log([[1.0, 0.2], [0.9, 0.9]])  # columns by weathers
    fair = matrices_of(np.ones((2, 2)), [10, 30], stages=np.ones(2), quiet=quiet[:, 0])
    stormy = replace(fair, quiet_log_ratio=quiet, quiet_class=np.array([0, 1]))
    mixed = mix([stormy, fair, stormy], [0.25, 0.5, 0.25])
    assert risk_after(mixed, [0]).mean == pytest.approx((0.5 * (10 + 6) + 0.5 * 40) / 2)
    assert risk_after(unmix(mixed, 2, 0.25), [0]).mean == pytest.approx((10 + 6) / 2)
    plans = [choose(each, choices_of(2, max_components=1), "exact").plan for each in (fair, mixed)]
    assert plans == [(1,), (0,)]
