from copy import copy
from dataclasses import replace

import pytest

from gridmaint.steps import sample_chunk as sampling
from tests.reference import assert_agrees
from tests.steps.runs import exact_year_mwh, run, run_year, warned, with_assets


@pytest.mark.parametrize("method", ["plain", "importance", "splitting"])
def test_a_study_finds_the_best_plan_and_its_exact_benefit(tmp_path, exact_risk, method):
    summary = run(tmp_path, credibility={"error": 0.03}, sampling={"method": method}).summary
    assert (summary.plan, summary.converged, summary.proven_optimal, summary.warnings) == (
        [4, 5],
        True,
        True,
        [],
    )
    assert summary.relative_error == pytest.approx(
        1.959964 * summary.risk_after.stderr / summary.risk_after.mean
    )
    assert summary.relative_error <= 0.03
    assert summary.holdout.samples == summary.samples
    assert summary.holdout.risk_before != summary.risk_before
    assert_agrees(summary.holdout.reduction, 1 - exact_risk([4, 5]) / exact_risk())
    assert_agrees(summary.resimulation.risk_after, exact_risk([4, 5]))
    assert_agrees(summary.maintained[0].reduction_alone, 1 - exact_risk([4]) / exact_risk())
    assert_agrees(
        summary.maintained[0].reduction_added, (exact_risk([5]) - exact_risk([4, 5])) / exact_risk()
    )


def test_a_wrong_reweighting_would_be_caught_by_resimulation(tmp_path, monkeypatch):
    monkeypatch.setattr(sampling.Sampler, "maintained", lambda self, effects: self)
    assert warned(run(tmp_path), "Resimulating the maintained grid disagrees")


@pytest.mark.parametrize(("rates", "threshold_mw"), [("frequent", 60), ("real_rates", 0)])
def test_a_year_finds_the_best_plan_and_its_exact_energies(tmp_path, rates, threshold_mw):
    summary = run_year(tmp_path, rates, threshold_mw=threshold_mw).summary
    year, exact = summary.year, exact_year_mwh(rates, threshold_mw)
    assert (summary.plan, year.snapshots, summary.resimulation.agrees) == ([4, 5], 4, True)
    assert_agrees(year.before_mwh, exact[()])
    assert_agrees(year.after_mwh, exact[4, 5])
    assert_agrees(year.saved_mwh, exact[()] - exact[4, 5])
    assert_agrees(year.waiting_mwh, exact["waiting_mwh"])
    assert_agrees(year.cascades_mwh, exact["cascades_mwh"])
    assert_agrees(summary.resimulation.risk_after, exact[4, 5] / 8760)
    assert any(note.startswith("With nothing out, the grid already sheds") for note in summary.notes)
    assert summary.holdout.risk_before.mean * 8760 == pytest.approx(year.before_mwh.mean)


def test_the_usual_rules_and_the_users_plan_fall_short_by_their_exact_amounts(tmp_path, exact_risk):
    table = "branch,age_years,outages_per_year\n" + "".join(
        f"{branch},{age},{rate}\n"
        for branch, age, rate in [(4, 10, 176), (5, 20, 177), (6, 50, 175), (7, 40, 178)]
    )
    study = with_assets(tmp_path, table, maintenance={"compare": ["T1", 9, 8]})
    found = study.summary.comparisons
    loading = dict(enumerate(exact_risk.loading[0], start=1))
    assert {rule: each.plan for rule, each in found.items()} == {
        "oldest_first": [6, 7],
        "highest_rate_first": [5, 7],
        "most_loaded_first": sorted(sorted([4, 5, 6, 7], key=loading.get)[2:]),
        "yours": [4, 8, 9],
    }
    for each in found.values():  # these rates are within 1% of the reference's 0.02 a stage
        assert_agrees(each.reduction, 1 - exact_risk(each.plan) / exact_risk())
        assert_agrees(each.shortfall, (exact_risk(each.plan) - exact_risk([4, 5])) / exact_risk())
    assert [rule for rule, each in found.items() if not each.within_limits] == ["yours"]
    assert warned(study, "not like for like")


def test_scenarios_give_one_plan_and_say_what_not_knowing_loses(tmp_path, exact_risk):
    scenarios = {
        "usual": {"weight": 3},
        "weak": {"weight": 1, "maintenance": {"random_factor": 0.6}},
        "sound": {"weight": 4, "failure": {"transformer": {"random": 0.002}}},
    }
    sound, curves = copy(exact_risk), exact_risk.model.curves
    random = curves.random * (1 - 0.9 * exact_risk.model.grid.branches.is_transformer)
    sound.model = replace(exact_risk.model, curves=curves._replace(random=random))
    exact = {"usual": exact_risk, "weak": lambda plan: exact_risk(plan, random_factor=0.6), "sound": sound}

    def mean_risk(plan):
        return sum(scenarios[name]["weight"] / 8 * risk(plan) for name, risk in exact.items())

    summary = run(tmp_path, scenarios=scenarios, credibility={"regret": 0.05}).summary
    pairs = [[first, second] for second in range(4, 8) for first in range(4, second)]
    assert (summary.plan, summary.proven_optimal) == (min(pairs, key=mean_risk), True)
    assert_agrees(summary.holdout.risk_before, mean_risk([]))
    assert_agrees(summary.holdout.risk_after, mean_risk(summary.plan))
    assert_agrees(summary.resimulation.risk_after, mean_risk(summary.plan))
    for name, risk in exact.items():
        found = summary.scenarios[name]
        assert_agrees(found.risk_before, risk([]))
        assert_agrees(found.reduction, 1 - risk(summary.plan) / risk([]))
        assert_agrees(found.own_reduction, 1 - min(map(risk, pairs)) / risk([]))
        assert found.shortfall.mean == pytest.approx(found.own_reduction.mean - found.reduction.mean)
    assert summary.picked_in_every_scenario == sorted(
        set.intersection(*(set(min(pairs, key=risk)) for risk in exact.values()))
    )
    assert len({path.name[:12] for path in (tmp_path / "cascades").iterdir()}) == 2
