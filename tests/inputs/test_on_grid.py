import shutil

import pytest

from gridmaint.inputs.read import read_inputs
from gridmaint.settings.config import parse_study
from tests.inputs.studies import inputs_of, year_inputs
from tests.reference_year import year_study


@pytest.mark.parametrize(
    ("change", "keeps_sample"),
    [
        ({"threshold_mw": 50}, True),
        ({"year": {"restoration_hours": 9}}, True),
        ({"year": {"value_of_lost_load": 9000}}, True),
        ({"maintenance": {"random_factor": 0.3, "repair_factor": 0.2}}, True),
        ({"maintenance": {"default_outage_hours": 72, "candidates": "all"}}, True),
        ({"failure": {"transformer": {"repair_hours": 100}}}, False),
        ({"failure": {"line": {"outages_per_year": 3}}}, False),
        ({"year": {"output": None}}, False),
    ],
)
def test_a_year_is_drawn_again_only_for_other_physics(change, keeps_sample):
    assert (year_inputs(**change).source.facts == year_inputs().source.facts) == keeps_sample


def test_a_table_counts_by_its_content_and_not_its_name(tmp_path):
    copy = shutil.copy(year_study("real_rates")["year"]["demand"], tmp_path / "renamed.csv")
    assert year_inputs(year={"demand": str(copy)}).source.facts == year_inputs().source.facts
    copy.write_text(copy.read_text().rstrip() + ("1\n" if "." in copy.read_text()[-5:] else ".5\n"))
    assert year_inputs(year={"demand": str(copy)}).source.facts != year_inputs().source.facts


def test_the_register_overrides_the_rates_of_a_kind(assets):
    outages = year_inputs(
        assets=assets("branch,outages_per_year,repair_hours\n4,3,\n5,,20\n")
    ).model.failures.outages
    kind = year_study("real_rates")["failure"]["transformer"]
    assert list(outages.per_hour[3:5] * 8760) == pytest.approx([3, kind["outages_per_year"]])
    assert list(outages.repair_hours[3:5]) == [kind["repair_hours"], 20]


def test_an_age_adds_its_hazard_to_a_base_rate(assets):
    table, hazard = assets("branch,age_years\n4,0\n5,30\n"), 3.5 / 60 * 0.5**2.5
    rates = year_inputs(
        assets=table, failure={"ageing": {"base_per_year": 0.01}}
    ).model.failures.outages.per_hour
    assert list(rates[3:5] * 8760) == pytest.approx([0.01, 0.01 + hazard])
    point = inputs_of(assets=table)
    assert list(point.model.curves.random[3:5] * 8760) == pytest.approx([0, hazard], rel=1e-5)
    said = " ".join(point.catalogue.warnings)
    assert "a new asset never fails" in said
    assert "failure.ageing.scale_years = 60" in said


def test_an_empty_year_runs_on_declared_placeholders():
    catalogue = read_inputs(parse_study({"case": "ieee14", "year": {}})).catalogue
    assert len(catalogue.timeline) == 1
    assert catalogue.derived_settings["failure.transformer.repair_hours"] == 768
    for name in ("failure.line.outages_per_year = 0.4", "maintenance.random_factor = 0.1"):
        assert name in catalogue.warnings[0]


def test_work_on_protection_needs_no_overload_factor():
    study = {"case": "ieee14", "year": {}, "failure": {"protection": {"stuck": 0.01}}}
    catalogue = read_inputs(parse_study(study | {"maintenance": {"candidates": "protection"}})).catalogue
    assert "maintenance.random_factor" in catalogue.derived_settings
    assert "maintenance.overload_factor" not in catalogue.derived_settings


@pytest.mark.parametrize(("stage_hours", "is_warned"), [(1, False), (24, True)])
def test_a_long_stage_that_inflates_the_year_is_warned_of(assets, stage_hours, is_warned):
    inputs = inputs_of(
        assets=assets("branch,outages_per_year\n4,20\n5,20\n"),
        failure={"stage_hours": stage_hours, "line": {"random": 0.001}},
    )
    assert any("Add `year: {}`" in each for each in inputs.catalogue.warnings) == is_warned


def test_candidates_and_a_plan_to_compare_take_names_and_ordinals(assets):
    wanted = {"candidates": ["T1", "north", 7], "compare": ["T3", 1]}
    catalogue = inputs_of(assets=assets("branch,name\n2,North\n"), maintenance=wanted).catalogue
    assert list(catalogue.choices.asset) == [2, 4, 7]
    assert list(catalogue.actions.asset[catalogue.users_plan]) == [1, 6]
