import pytest

from tests.inputs.studies import inputs_of, year_inputs


def idle(inputs):
    return [warning for warning in inputs.catalogue.warnings if "no effect" in warning]


@pytest.mark.parametrize(
    ("study", "change", "setting", "reason"),
    [
        (inputs_of, {"shortlist": 3}, "shortlist", "algorithm is `exact`"),
        (inputs_of, {"sampling": {"aim_mw": 30}}, "sampling.aim_mw", "`plain`"),
        (inputs_of, {"failure": {"stage_hours": 24}}, "failure.stage_hours", "no asset has a yearly rate"),
        (inputs_of, {"failure": {"ageing": {"shape": 2}}}, "failure.ageing.shape", "no asset has an age"),
        (inputs_of, {"failure": {"line": {"repair_hours": 5}}}, "failure.line.repair_hours", "no `year`"),
        (inputs_of, {"maintenance": {"repair_factor": 0.5}}, "maintenance.repair_factor", "no `year`"),
        (inputs_of, {"asset_columns": {"cost": "Price"}}, "asset_columns", "no `assets` table"),
        (inputs_of, {"schedule": {"working_days_only": True}}, "schedule.working_days_only", "no `year`"),
        (year_inputs, {"sampling": {"method": "splitting"}}, "sampling.method", "its own sampler"),
        (
            year_inputs,
            {"schedule": {"working_days_only": True}},
            "schedule.working_days_only",
            "outage_hours",
        ),
    ],
)
def test_a_setting_with_no_effect_is_named_with_the_reason(study, change, setting, reason):
    (warning,) = idle(study(**change))
    assert warning.startswith(setting)
    assert reason in warning


def test_a_setting_at_work_or_at_its_default_is_passed_over():
    assert idle(inputs_of(algorithm="shortlist", shortlist=3, failure={"stage_hours": 1})) == []
    assert idle(year_inputs(sampling={"method": "auto"}, maintenance={"repair_factor": 0.5})) == []


def test_a_value_that_every_scenario_overrides_is_named():
    own = {"maintenance": {"random_factor": 0.5}}
    (warning,) = idle(inputs_of(maintenance={"random_factor": 0.3}, scenarios={"a": own, "b": own}))
    assert "maintenance.random_factor has no effect here, because every scenario" in warning


def test_a_years_columns_in_a_study_without_one_are_named(assets):
    (warning,) = idle(inputs_of(assets=assets("branch,repair_hours\n4,30\n")))
    assert "`repair_hours`" in warning
