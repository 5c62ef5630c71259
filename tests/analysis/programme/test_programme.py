"""Whole studies with a horizon, against the exact values of the six-bus grid."""

import csv
import json
import math
import shutil
from dataclasses import replace

import numpy as np
import pytest

from gridmaint import GridmaintError, run_study
from gridmaint.analysis.programme.choice import choose_programme
from gridmaint.inputs.naming import find_programme
from gridmaint.inputs.read import read_inputs
from gridmaint.settings.config import parse_study
from gridmaint.store.programme import stored_horizon
from gridmaint.store.study import stored_samples
from tests.reference_horizon import EXPECTED, FOLDER, horizon_study, written
from tests.studies import chunk_dates

DISCOUNT = 1.05 ** -np.arange(10)


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    folder, made = tmp_path_factory.mktemp("horizons"), {}

    def study(name):
        if name not in made:
            settings = horizon_study(name, maintenance={"compare": ["4:replace@2", "5:replace", "9@3"]})
            made[name] = run_study(settings, folder / name, report=False)
        return made[name]

    return study


@pytest.fixture
def rerun(studies, tmp_path):
    """The steady study with other settings, on a copy of its cascades."""
    folder = shutil.copytree(studies("steady").folder, tmp_path / "study")
    return lambda **changes: run_study(horizon_study(**changes), folder, report=False)


@pytest.fixture
def reopened(studies):
    """The steady study's cascades and outage prices, under other money and limits."""
    study = studies("steady")

    def sample(stream, **changes):
        settings, stored = parse_study(horizon_study(**changes)), stored_samples(study)
        same = stored_horizon(stored, settings, stream, study.summary.samples, study.summary.programme.prices)
        return replace(same, catalogue=read_inputs(settings).catalogue)

    return sample


def best(sample):
    catalogue, jobs = sample.catalogue, choose_programme(sample, 200_000).programme.jobs
    return ", ".join(f"{catalogue.keys([job])[0]}:{catalogue.actions.name[job]}@{at + 1}" for job, at in jobs)


def is_near(estimate, exact):
    return abs(estimate.mean - exact) <= 4 * estimate.stderr + 1e-6 * abs(exact)


def codes(study):
    return {notice.code for notice in study.summary.notices}


@pytest.mark.parametrize("name", EXPECTED)
def test_the_best_programme_is_found_and_proven(studies, name):
    summary, exact = studies(name).summary, EXPECTED[name]
    programme = summary.programme
    assert written(programme.work) == exact["best"]["work"]
    assert (summary.proven_optimal, programme.gap) == (True, 0)
    assert is_near(programme.npv, exact["best"]["npv"])
    assert programme.npv.stderr < 0.03 * programme.npv.mean
    assert 0 < summary.regret < 0.05
    for year, before, after in zip(
        programme.years, exact["before_mwh"], exact["best"]["after_mwh"], strict=True
    ):
        assert is_near(year.before_mwh, before)
        assert is_near(year.after_mwh, after)
        assert is_near(year.saved_mwh, before - after)
    assert [year.spend for year in programme.years] == [1_400_000, 1_200_000, *[0] * 8]


@pytest.mark.parametrize("name", EXPECTED)
def test_with_the_exact_energies_the_value_is_exact_but_for_the_outages(studies, name):
    programme, exact = studies(name).summary.programme, EXPECTED[name]
    lost_load = 1000 * DISCOUNT @ np.subtract(exact["before_mwh"], exact["best"]["after_mwh"])
    rest = lost_load + programme.failure_costs_saved - programme.cost - exact["best"]["npv"]
    assert is_near(programme.outage_cost, rest)
    assert programme.outage_cost.stderr < 100
    saved_mwh = DISCOUNT @ [year.saved_mwh.mean for year in programme.years]
    parts = 1000 * saved_mwh + programme.failure_costs_saved - programme.cost - programme.outage_cost.mean
    assert (programme.npv.mean, programme.lost_load_saved.mean) == pytest.approx((parts, 1000 * saved_mwh))


def test_the_plan_and_the_year_are_the_first_years(studies):
    study = studies("steady")
    summary, first = study.summary, study.summary.programme.years[0]
    assert (summary.plan, summary.cost) == ([4], 1_400_000)
    assert summary.year.after_mwh.mean == pytest.approx(first.after_mwh.mean)
    assert [job.branch for job in summary.schedule.jobs] == [4]
    stored = json.loads((study.folder / "summary.json").read_text())["programme"]
    assert stored["work"] == [
        {"asset": "4", "action": "replace", "year": 1},
        {"asset": "5", "action": "replace", "year": 2},
    ]
    with (study.folder / "programme.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["asset"], row["year"], float(row["value"])) for row in csv.DictReader(file)]
    values = [pytest.approx(job.value.mean) for job in summary.programme.jobs]
    assert rows == [("4", "1", values[0]), ("5", "2", values[1])]


def test_any_programme_is_valued_from_the_stored_cascades(studies):
    study, exact = studies("growing"), EXPECTED["growing"]["npv"]
    for work in list(exact)[6::12]:
        assert is_near(study.evaluate(work).npv, exact[work])
    assert study.evaluate(["4:replace", "5:replace@2"]).npv.mean == pytest.approx(
        study.summary.programme.npv.mean
    )
    assert study.evaluate([]).npv.mean == 0
    late = study.evaluate(["4:replace@9"])
    assert (late.year.saved_mwh.mean, late.maintained[0][-11:]) == (0, ", in year 9")
    for wrong in ("4:replace@0", "4:replace@11", "4:replace@next"):
        with pytest.raises(GridmaintError, match="a number from 1 to 10"):
            study.evaluate([wrong])
    with pytest.raises(GridmaintError, match="two actions"):
        study.evaluate(["4:replace@1", "4:replace@2"])


def test_a_delay_and_the_users_programme_cost_what_the_exact_values_say(studies):
    programme, exact = studies("steady").summary.programme, EXPECTED["steady"]["npv"]
    most = exact["4:replace@1, 5:replace@2"]
    assert is_near(programme.jobs[1].delay_cost, most - exact["4:replace@1, 5:replace@3"])
    yours, oldest = programme.comparisons["yours"], programme.comparisons["oldest_first"]
    assert is_near(yours.shortfall, most - exact["4:replace@2, 5:replace@1, 9:clear@3"])
    assert written(oldest.work) == "4:replace@1, 5:replace@2, 7:refurbish@2"
    assert is_near(oldest.shortfall, most - exact[written(oldest.work)])
    assert yours.within_limits


def test_a_job_is_worth_nothing_at_its_break_even(studies, reopened):
    job = studies("steady").summary.programme.jobs[1]
    holdout = reopened("holdout", year={"value_of_lost_load": job.break_even_per_mwh.mean})
    jobs = find_programme(holdout.catalogue, ["4:replace", "5:replace@2"])
    assert holdout.npv(jobs).mean - holdout.npv(jobs[:1]).mean == pytest.approx(0, abs=0.01)


def test_past_the_saturating_budget_more_buys_nothing(studies, reopened):
    study = studies("steady")
    programme, richest = study.summary.programme, best(reopened("cascades", maintenance={"budget": 1e9}))
    curve = programme.by_budget
    assert richest == "4:replace@1, 5:replace@1"
    assert programme.saturating_budget == curve[-1].budget == 1_400_000 + 1_200_000
    assert curve[-1].npv.mean == pytest.approx(study.evaluate(richest).npv.mean)
    assert [(point.budget, point.npv) for point in curve if point.is_chosen] == [(1_500_000, programme.npv)]
    assert (curve[0].budget, curve[0].npv.mean) == (0, 0)
    assert (np.diff([point.npv.mean for point in curve]) >= 0).all()


def test_other_money_draws_no_cascades_and_work_that_does_not_pay_is_left_out(studies, rerun, tmp_path):
    before = chunk_dates(tmp_path / "study")
    study = rerun(
        horizon={"discount_rate": 0.1}, year={"value_of_lost_load": 20}, maintenance={"budget": 2e6},
        credibility={"regret": 0.05},
    )  # fmt: skip
    assert before.items() <= chunk_dates(study.folder).items()
    assert {path.name.split("-")[0] for path in chunk_dates(study.folder)} == {
        path.name.split("-")[0] for path in before
    }
    programme = study.summary.programme
    assert (programme.work, programme.npv.mean, study.summary.plan) == ([], 0, [])
    assert study.summary.converged
    assert "nothing_pays" in codes(study)
    assert (study.folder / "programme.csv").read_text().count("\n") == 1


def test_each_year_has_its_own_limits(reopened):
    money = {"budget": [0, 1_250_000, 1_500_000]}
    hours = {"budget": None, "default_crew_hours": 10, "crew_hours": [10, 5, 10]}
    assert best(reopened("cascades", maintenance=money)) == "4:replace@3, 5:replace@2"
    assert best(reopened("cascades", maintenance=hours)) == "4:replace@1, 5:replace@3"


def with_rules(folder, **rules):
    header, *rows = (FOLDER / "register.csv").read_text().splitlines()
    lines = [f"{header},maintain", *(f"{row},{rules.get(f'branch_{row[0]}', '')}" for row in rows)]
    (folder / "register.csv").write_text("\n".join(lines))
    return str(folder / "register.csv")


def test_required_work_is_done_though_it_does_not_pay(reopened, tmp_path):
    required = best(reopened("cascades", assets=with_rules(tmp_path, branch_7="must")))
    assert required == "4:replace@1, 5:replace@2, 7:refurbish@3"
    assert best(reopened("cascades", assets=with_rules(tmp_path, branch_4="never"))) == "5:replace@1"


def test_scenarios_are_weighed_and_each_has_its_own_best(rerun):
    scenarios = {"usual": {"weight": 3}, "botched": {"maintenance": {"repair_factor": 3}}}
    summary = rerun(scenarios=scenarios).summary
    usual, botched = summary.programme.scenarios.values()
    assert summary.programme.npv.mean == pytest.approx(0.75 * usual.npv.mean + 0.25 * botched.npv.mean)
    assert is_near(usual.npv, EXPECTED["steady"]["npv"][written(summary.programme.work)])
    assert written(usual.own_work) == EXPECTED["steady"]["best"]["work"]
    assert "5:" not in written(botched.own_work)
    assert botched.shortfall.interval()[0] > 0
    assert summary.scenarios["usual"].own_plan == [4]


def test_rounds_go_on_until_the_value_and_the_regret_meet_their_targets(rerun):
    targets = {"initial_samples": 300, "error": 0.5, "regret": 0.02, "reduction_error": 0.05}
    summary = rerun(credibility=targets).summary
    assert summary.rounds[0].regret > 0.02 >= summary.regret
    assert summary.programme.npv.half_width() <= 0.05 * summary.programme.npv.mean
    assert math.isclose(
        summary.rounds[-1].reduction_error, summary.programme.npv.half_width() / summary.programme.npv.mean
    )


def test_protection_and_groups_are_valued_like_branches(tmp_path):
    folder = FOLDER.parent / "failures"
    exact = json.loads((folder / "expected.json").read_text())["all"]
    work = {"default_cost": 500, "default_failure_cost": 1e5, "default_lasts_years": 2, "max_components": 1}
    settings = horizon_study(
        assets=None,
        failure=exact["study"]["failure"],
        year={"weather": exact["study"]["year"]["weather"]},
        horizon={"years": 3, "work_years": 2},
        maintenance=work | {"candidates": ["P2", "River towers"]},
        **{name: str(folder / exact["study"][name]) for name in ("units", "groups")},
    )
    programme = run_study(settings, tmp_path, report=False).summary.programme
    assert written(programme.work) == "P2:@2, River towers:@1"
    before = exact["year"]["waiting_mwh"] + exact["year"]["cascades_mwh"]
    saved = {tuple(plan["assets"]): before - plan["after_mwh"] for plan in exact["plans"]}
    by_year = [saved["River towers",], saved["P2", "River towers"], saved["P2",]]
    cash = (0.9 * 0.05 * 1e5 - 500) * DISCOUNT[:2].sum()  # protection has no failures of its own
    assert programme.failure_costs_saved - programme.cost == pytest.approx(cash)
    assert is_near(programme.npv, 1000 * DISCOUNT[:3] @ by_year + cash)
