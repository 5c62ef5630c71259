"""From settings and tables to the ways of failing."""

import numpy as np
import pytest

from gridmaint import GridmaintError
from gridmaint.inputs.naming import find_plan
from gridmaint.inputs.read import read_inputs
from gridmaint.settings.config import parse_study
from gridmaint.settings.values import merged
from tests.reference_year import PARTS, reference_year, year_study


def inputs_of(part="all", **changes):
    return read_inputs(parse_study(merged(year_study(part), changes)))


@pytest.fixture
def table(tmp_path):
    def write(text, name="table.csv"):
        (tmp_path / name).write_text(text)
        return str(tmp_path / name)

    return write


@pytest.mark.parametrize("part", PARTS)
def test_settings_give_the_model_that_agrees_with_the_exact_values(part):
    assert inputs_of(part).model.facts() == reference_year(part).facts()


def test_candidates_mix_kinds_and_names():
    catalogue = inputs_of(maintenance={"candidates": ["transformers", "groups", "P2"]}).catalogue
    assert catalogue.keys(catalogue.candidates) == ["4", "5", "6", "7", "P2", "River towers", "Busbar 4"]
    assert len(inputs_of(maintenance={"candidates": "all"}).catalogue.candidates) == 9 + 9 + 2
    assert len(inputs_of("groups", maintenance={"candidates": "all"}).catalogue.candidates) == 9 + 2


def test_protection_takes_its_chances_name_and_actions_from_the_table(table):
    assets = table("branch,name,stuck,action,cost\n3,,0.2,,\nP2,Old relay,,test,5\nP2,Old relay,,renew,50\n")
    inputs = inputs_of(assets=assets)
    assert inputs.model.failures.protection.stuck.tolist() == [0.02, 0.02, 0.2, *[0.02] * 6]
    plan = find_plan(inputs.catalogue, ["old relay:renew", "protection of T1"])
    assert (inputs.catalogue.keys(plan), inputs.catalogue.actions.cost[plan[0]]) == (["P2", "P4"], 50)


def test_an_avoidable_share_limits_what_an_action_prevents(table):
    inputs = inputs_of(
        assets=table("branch,avoidable_share\n4,0.5\n"), failure={"line": {"avoidable_share": 0.2}}
    )
    plan = find_plan(inputs.catalogue, [2, 4, 5, "P2"])
    factor = inputs.catalogue.scenarios[0].effects.random_factor[plan]
    assert factor == pytest.approx([1 - 0.2 * 0.9, 1 - 0.5 * 0.9, 0.1, 0.1])


def test_a_scale_moves_the_tables_figures_too(table):
    assets = table("branch,outages_per_year\n1,3\n")
    failures = inputs_of(assets=assets, failure={"line": {"scale": {"outages_per_year": 2}}}).model.failures
    assert failures.outages.per_hour[[0, 1, 3]] * 8760 == pytest.approx([6, 0.8, 0.02])


def test_scenarios_share_their_assets_though_only_some_can_fail(table):
    groups = table("name,branches,outages_per_year,repair_hours,high\nDuct,8 9,0.1,5,0.3\n")
    scenarios = {
        "plain": {},
        "ducts": {"groups": groups, "failure": {"protection": {"stuck": 0.1}}},
        "worse": {"groups": groups, "group_columns": {"outages_per_year": "high"}},
    }
    catalogue = inputs_of(
        "real_rates", scenarios=scenarios, maintenance={"candidates": ["Duct", "P1"]}
    ).catalogue
    failures = [each.failures for each in catalogue.scenarios]
    assert np.ravel([each.groups.outages.per_hour for each in failures]) * 8760 == pytest.approx(
        [0, 0.1, 0.3]
    )
    assert [each.protection.stuck[0] for each in failures] == [0, 0.1, 0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"year": {"weather": {"ice": {"hours_per_year": 5}}}}, r"year.weather.ice needs both"),
        ({"year": {"weather": {"storm": {"areas": [7]}}}}, r"year.weather.storm.areas: the case has no area"),
        ({"year": {"weather": {"storm": {"hours_per_year": 8760}}}}, "nothing for the rest of the year"),
        ({"maintenance": {"candidates": ["P2"]}}, "P2 is a branch's protection, which never fails"),
        (
            {
                "failure": {"protection": {"stuck": 0.5}},
                "maintenance": {"candidates": ["P2"], "random_factor": 2},
            },
            "P2 .* 1 or more",
        ),
        ({"failure": {"protection": {"stuck": 5}}}, r"for 5%, write 0.05"),
        ({"year": None, "failure": {"instant_trip": 1.5}}, "failure.instant_trip needs a year"),
    ],
)
def test_a_wrong_setting_is_named(changes, message):
    with pytest.raises(GridmaintError, match=message):
        inputs_of("weather", **changes)
