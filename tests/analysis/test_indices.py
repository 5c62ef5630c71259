"""A study with every way of failing, from its settings to its page, against the exact values."""

import json

import pandas as pd
import pytest

from gridmaint import run_study
from gridmaint.cli import main
from gridmaint.settings.values import merged
from tests.reference import assert_agrees
from tests.reference_year import EXPECTED_FAILURES, year_study

EXACT = EXPECTED_FAILURES["all"]
AFTER_MWH = {frozenset(plan["assets"]): plan["after_mwh"] for plan in EXACT["plans"]}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    maintenance = {"candidates": ["P2", "P3", "River towers"], "max_components": 2, "compare": [4, "P3"]}
    settings = year_study("all") | {"maintenance": maintenance, "credibility": {"error": 0.05}}
    return run_study(settings, tmp_path_factory.mktemp("all"))


def test_the_indices_agree_with_the_exact_values_and_reach_the_error(study):
    year = study.summary.year
    for name, exact in EXACT["year"].items():
        assert_agrees(getattr(year, name), exact)
    assert_agrees(
        year.eens_mwh, sum(EXACT["year"][f"{part}_mwh"] for part in ("waiting", "cascades", "supply"))
    )
    assert year.eens_mwh.mean - year.eens_after_mwh.mean == pytest.approx(year.saved_mwh.mean)
    assert year.lole_after_hours.mean < year.lole_hours.mean
    for index in (year.supply_mwh, year.eens_mwh, year.lole_hours):
        assert 0 < index.half_width() <= 0.05 * index.mean


def test_protection_and_groups_are_chosen_compared_and_evaluated_by_name(study):
    summary = study.summary
    assert (summary.assets, summary.plan) == (["P2", "River towers"], [])
    assert_agrees(summary.year.after_mwh, AFTER_MWH[frozenset(summary.assets)])
    assert (summary.comparisons["yours"].assets, summary.comparisons["yours"].plan) == (["4", "P3"], [4])
    assert_agrees(
        study.evaluate([4, "river towers"]).year.after_mwh, AFTER_MWH[frozenset(["4", "River towers"])]
    )
    assert pd.read_csv(study.folder / "plan.csv").asset.tolist() == summary.assets


def test_causes_weather_and_substations_each_split_the_whole_loss(study):
    year, table = study.summary.year, pd.read_csv(study.folder / "losses.csv").query("kind == 'substation'")
    assert {"group", "protection", "instant_trip", "overload"} <= set(year.by_cause)
    for parts in (year.by_cause.values(), year.by_weather.values()):
        assert sum(part.before_mwh.mean for part in parts) == pytest.approx(year.before_mwh.mean)
        assert sum(part.after_mwh.mean for part in parts) == pytest.approx(year.after_mwh.mean)
    assert year.by_cause["group"].removed.mean > year.by_cause["overload"].removed.mean
    assert table.before_mwh.sum() == pytest.approx(year.before_mwh.mean, rel=1e-3)


def test_the_page_tells_how_protection_went_wrong(study):
    page = (study.folder / "report.html").read_text()
    assert "a breaker of branch 2 is stuck" in page or "a false trip of its relay" in page
    assert "While it waits for repair" in page
    assert (study.folder / "figures" / "losses.png").exists()


def test_a_told_cascade_names_the_stuck_breaker(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    settings = merged(year_study("groups"), {"failure": {"protection": {"stuck": 0.999}}})
    (tmp_path / "config.yaml").write_text(json.dumps({"studies": {"six": settings}}))
    assert main(["cascade", "six", "--trip", "River towers"]) == 0
    told = capsys.readouterr().out
    assert told.count(" tripped\n") == 2
    assert "opens because a breaker of branch 1 is stuck" in told
