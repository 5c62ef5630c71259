import pytest

from gridmaint import GridmaintError
from gridmaint.inputs.read import read_inputs
from gridmaint.settings.config import parse_study
from tests.inputs.studies import inputs_of


def test_a_scenario_overrides_the_study_key_by_key():
    inputs = inputs_of(scenarios={"mild": {"failure": {"line": {"at_limit": 0.03}}}, "same": {"weight": 3}})
    mild, same = (source.model.curves for source in inputs.sources)
    assert [case.weight for case in inputs.catalogue.scenarios] == [0.25, 0.75]
    assert list(mild.at_limit[:4]) == [0.03] * 3 + [same.at_limit[3]]
    assert list(mild.random) == list(same.random)
    assert inputs.source.facts == inputs_of().source.facts != inputs.sources[0].facts


def test_scenarios_that_differ_only_in_effects_have_one_source():
    inputs = inputs_of(scenarios={"weak": {"maintenance": {"random_factor": 0.9}}, "usual": {}})
    assert inputs.sources[0].facts == inputs.sources[1].facts
    assert [case.effects.random_factor[0] for case in inputs.catalogue.scenarios] == [0.9, 0.1]


def test_a_warning_names_the_scenarios_that_it_holds_for():
    scenarios = {"tight": {"failure": {"transformer": {"ramp_start": 0.7}}}, "usual": {}}
    (warning,) = inputs_of(scenarios=scenarios).catalogue.warnings
    assert warning.startswith("Under tight: The intact grid is already on the overload ramp")


def test_placeholders_are_named_once_whichever_scenarios_use_them():
    scenarios = {"known": {"maintenance": {"random_factor": 0.5}}, "guessed": {}}
    catalogue = read_inputs(parse_study({"case": "ieee14", "scenarios": scenarios})).catalogue
    (warning,) = [each for each in catalogue.warnings if "placeholders" in each]
    assert warning.count("maintenance.random_factor") == warning.count("failure.line.at_limit") == 1


def test_only_a_scenarios_own_fault_is_laid_at_its_door():
    with pytest.raises(GridmaintError, match=r"^under the scenario odd: .*overload_factor raises"):
        inputs_of(scenarios={"usual": {}, "odd": {"maintenance": {"overload_factor": 3}}})
    with pytest.raises(GridmaintError, match=r"^assets: lost\.csv"):
        inputs_of(assets="lost.csv", scenarios={"usual": {}})
