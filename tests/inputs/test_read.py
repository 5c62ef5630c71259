import math
import shutil
from pathlib import Path

import pytest

from gridmaint import GridmaintError
from gridmaint.inputs.read import read_inputs
from gridmaint.settings.config import parse_study
from gridmaint.steps.keys import layout_of
from tests.inputs.studies import inputs_of
from tests.reference import SIX_BUS


def keys(**changes):
    layout = layout_of(inputs_of(**changes), Path())
    return layout.sample_keys, layout.study_key


@pytest.mark.parametrize(
    "change",
    [
        {"threshold_mw": 50},
        {"algorithm": "greedy"},
        {"maintenance": {"max_components": 3}},
        {"maintenance": {"budget": 3, "default_cost": 1}},
        {"maintenance": {"candidates": "all"}},
        {"maintenance": {"random_factor": 0.2}},
        {"maintenance": {"overload_factor": 0.2}},
        {"credibility": {"error": 0.01, "initial_samples": 10}},
    ],
)
def test_a_new_question_keeps_the_sample(change):
    assert [old == new for old, new in zip(keys(), keys(**change), strict=True)] == [True, False]


@pytest.mark.parametrize(
    "change",
    [
        {"ratings": {"margin": 1.6}},
        {"ratings": {"rule": "n_minus_1"}},
        {"failure": {"line": {"random": 0.011}}},
        {"failure": {"transformer": {"at_limit": 0.3}}},
        {"failure": {"transformer": {"ramp_start": 0.91}}},
        {"sampling": {"seed": 2}},
        {"sampling": {"method": "importance"}},
    ],
)
def test_a_new_model_or_seed_needs_a_new_sample(change):
    assert not set(keys()) & set(keys(**change))


def test_a_case_counts_by_its_content_and_not_its_name(tmp_path):
    copy = Path(shutil.copy(SIX_BUS["case"], tmp_path / "renamed.m"))
    assert keys(case=str(copy))[0] == keys()[0]
    copy.write_text(copy.read_text().replace("0.06", "0.07"))
    assert keys(case=str(copy))[0] != keys()[0]


@pytest.mark.parametrize(
    ("column", "value", "keeps_sample"),
    [
        ("cost", 5, True),
        ("name", "North", True),
        ("random_factor", 0.3, True),
        ("maintain", "never", True),
        ("rating_mw", 99, False),
        ("outages_per_year", 2, False),
        ("age_years", 40, False),
        ("kind", "line", False),
    ],
)
def test_an_asset_table_changes_the_sample_only_through_the_physics(assets, column, value, keeps_sample):
    sample_key, study_key = keys(assets=assets("branch\n4\n"))
    changed = keys(assets=assets(f"branch,{column}\n4,{value}\n"))
    assert (changed[0] == sample_key) == keeps_sample
    assert changed[1] != study_key


def test_settings_that_follow_the_grid_are_recorded_as_used():
    derived = read_inputs(parse_study({"case": "ieee57"})).catalogue.derived_settings
    assert (derived["ratings.rule"], derived["ratings.margin"]) == ("base_flow", 1.5)
    assert derived["ratings.floor_mw"] == pytest.approx(0.016 * 1250.8)
    assert derived["failure.line.random"] == 0.05 / 80


def test_a_yearly_rate_becomes_a_probability_per_stage(assets):
    inputs = inputs_of(assets=assets("branch,outages_per_year\n4,3\n"), failure={"stage_hours": 24})
    assert list(inputs.model.curves.random[2:5]) == pytest.approx([0.01, 1 - math.exp(-3 * 24 / 8760), 0.02])
    assert inputs.catalogue.draws_per_year == 365


def test_must_adds_a_candidate_and_never_removes_one(assets):
    choices = inputs_of(assets=assets("branch,maintain\n1,must\n4,never\n")).catalogue.choices
    assert (list(choices.asset), choices.required) == ([1, 5, 6, 7], {1})


def test_placeholders_are_declared():
    inputs = read_inputs(parse_study({"case": "ieee57", "failure": {"line": {"random": 0.1}}}))
    assert set(inputs.model.curves.random) == {0.1, 0.05 / 80}
    assert set(inputs.model.curves.at_limit) == {0.15}
    (warning,) = inputs.catalogue.warnings
    assert "placeholders" in warning
    assert "failure.transformer.random" in warning
    assert "failure.line.random" not in warning
    assert inputs_of().catalogue.warnings == ()


def test_a_base_state_on_the_ramp_is_warned_of():
    (warning,) = inputs_of(failure={"transformer": {"ramp_start": 0.7}}).catalogue.warnings
    assert "already on the overload ramp at 1 branch (4)" in warning


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"case": "lost.m"}, r"^case: lost\.m"),
        ({"assets": "lost.csv"}, r"^assets: lost\.csv"),
        ({"maintenance": {"candidates": [4, 99]}}, r"^maintenance\.candidates: .* no branch 99"),
        (
            {"maintenance": {"budget": 10}},
            r"^maintenance\.budget .* no `cost` for 4 candidates .*default_cost",
        ),
        ({"failure": {"transformer": {"at_limit": 1}}}, r"`at_limit` is 1 .* biased"),
        ({"failure": {"transformer": {"random": 1}}}, r"`random` is 1 .* biased"),
        ({"maintenance": {"overload_factor": 3}}, r"overload_factor raises `at_limit` to 1\.2"),
        (
            {"case": "ieee300", "algorithm": "enumerate", "maintenance": {"max_components": 8}},
            "^algorithm: .* exact",
        ),
    ],
)
def test_a_bad_setting_is_named(change, message):
    with pytest.raises(GridmaintError, match=message):
        inputs_of(**change)
