import pandas as pd

from tests.reference import assert_agrees
from tests.steps.runs import run, with_assets


def test_a_budget_picks_among_actions_and_names_stay_text(tmp_path, exact_risk):
    (tmp_path / "assets.csv").write_text(
        "branch,name,action,cost,random_factor,overload_factor\n"
        "4,=1+1,inspect,1,0.9,1\n4,=1+1,replace,10,0.1,0.5\n5,South,replace,10,0.1,0.5\n"
    )
    limits = {"candidates": [4, 5], "budget": 12}
    summary = run(tmp_path / "out", assets=str(tmp_path / "assets.csv"), maintenance=limits).summary
    assert [(line.branch, line.action, line.cost) for line in summary.maintained] == [(4, "replace", 10)]
    assert_agrees(summary.holdout.risk_after, exact_risk([4]))
    assert list(pd.read_csv(tmp_path / "out" / "plan.csv").name) == ["'=1+1"]


PADDED = "branch,name,cost,random_factor,overload_factor\n4,North,100,0.1,0.5\n5,South,400,0.999,0.999\n"
PADDED_LIMITS = {"candidates": [4, 5], "budget": 500}


def test_min_gain_leaves_out_what_buys_next_to_nothing(tmp_path, exact_risk):
    summary = with_assets(tmp_path, PADDED, maintenance=PADDED_LIMITS | {"min_gain": 0.01}).summary
    trimmed = summary.trimmed
    assert (summary.plan, summary.cost) == ([4], 100)
    assert (trimmed.full_plan, trimmed.cost_saved, trimmed.put_in) == ([4, 5], 400, [])
    assert ["South" in label for label in trimmed.left_out] == [True]
    assert 0 < trimmed.reduction_lost.mean < 0.01 * summary.holdout.reduction.mean
    assert_agrees(summary.holdout.risk_after, exact_risk([4]))
    assert [pick.branch for pick in summary.firmness.picks] == [4]


def test_without_min_gain_a_much_cheaper_plan_is_named(tmp_path):
    summary = with_assets(tmp_path, PADDED, maintenance=PADDED_LIMITS).summary
    assert (summary.plan, summary.cost, summary.trimmed) == ([4, 5], 500, None)
    (warning,) = (each for each in summary.warnings if "much cheaper" in each)
    assert "South" in warning and "saves 400," in warning and "North" not in warning


def test_with_no_costs_min_gain_takes_the_fewest_components(tmp_path, exact_risk):
    gain = {plan: exact_risk() - exact_risk(plan) for plan in [(4,), (4, 5)]}
    assert gain[4,] > 0.5 * gain[4, 5]
    summary = run(tmp_path, maintenance={"min_gain": 0.6}).summary
    assert (summary.plan, summary.cost, summary.trimmed.cost_saved) == ([4], None, None)
    assert_agrees(summary.trimmed.reduction_lost, (gain[4, 5] - gain[4,]) / exact_risk())
