import pandas as pd

from tests.reference import assert_agrees
from tests.steps.runs import exact_year_mwh, run, run_year, with_assets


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


def test_every_algorithm_plans_a_year_within_a_budget(tmp_path):
    (tmp_path / "assets.csv").write_text("branch,cost\n4,3\n5,3\n6,2\n7,1\n")
    exact = exact_year_mwh("real_rates")
    assert min([(4, 7), (5, 7), (6, 7)], key=exact.get) == (4, 7)
    for algorithm in ("exact", "greedy", "shortlist", "enumerate"):
        changes = {
            "assets": str(tmp_path / "assets.csv"),
            "maintenance": {"budget": 4},
            "algorithm": algorithm,
        }
        summary = run_year(tmp_path / "out", "real_rates", **changes).summary
        assert (summary.plan, summary.cost) == ([4, 7], 4)
        assert_agrees(summary.year.after_mwh, exact[4, 7])
