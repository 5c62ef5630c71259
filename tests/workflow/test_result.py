from types import SimpleNamespace

import pytest

from gridmaint import run_study
from gridmaint.settings.study import Config
from gridmaint.workflow.pipeline import Pipeline
from gridmaint.workflow.resolved import Resolved
from gridmaint.workflow.result import NamedResults
from tests.dated_year import quick
from tests.reference_year import year_study
from tests.studies import six_bus

YEAR = year_study("real_rates")


def ask(study, file):
    config = Config.model_validate({"studies": {"mine": study}})
    host = SimpleNamespace(slot=None, goal="summary")
    named = NamedResults(Pipeline(Resolved(config), host), host)
    named.inputs(SimpleNamespace(study="mine", file=file))
    return named


@pytest.mark.parametrize(
    ("study", "file", "message"),
    [
        (six_bus(), "windows.csv", "only a study with a `year`"),
        (YEAR, "programme.csv", "only a study with a `horizon`"),
        (YEAR, "windows.csv", "set maintenance.default_outage_hours"),
        (quick(YEAR), "schedule.csv", "not consecutive times"),
    ],
)
def test_a_table_that_no_plan_has_is_refused_before_any_job(
    tmp_path, monkeypatch, capsys, study, file, message
):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit):
        ask(study, file)
    assert message in capsys.readouterr().err


def test_the_table_that_an_empty_plan_lacks_is_explained(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = quick(YEAR, maintenance={"max_components": 0})
    named = ask(study, "windows.csv")
    assert named.missing_tables() == []
    run_study(study, "results/mine", report=False)
    (fault,) = named.missing_tables()
    assert "windows.csv: the plan takes no branch out" in fault
