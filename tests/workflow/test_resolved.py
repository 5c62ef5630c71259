import pickle
import shutil

import pytest

from gridmaint.settings.study import Config
from gridmaint.steps import prepare_case
from gridmaint.workflow.resolved import Resolved
from tests.reference_year import year_study
from tests.studies import merged


def test_kept_keys_give_way_to_any_edited_file_and_reach_a_job_whole(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GRIDMAINT_RUN_0", "")
    study = year_study("frequent")
    table = shutil.copy(study["year"]["demand"], tmp_path / "demand.csv")
    study |= {"scenarios": {"usual": {}, "cold": {"year": {"demand": "demand.csv"}}}}

    def resolve():
        resolved = Resolved(Config(studies={"mine": study}))
        resolved.read_study("mine")
        return resolved

    first = resolve()
    first.hand_on(0)
    assert first == resolve() == Resolved.handed_on(0)
    table.write_text(table.read_text().replace("1000,45", "1000,46"))
    before, after = (each.layouts["mine"].sample_keys for each in (first, resolve()))
    assert [old == new for old, new in zip(before, after, strict=True)] == [True, False]


@pytest.mark.parametrize("is_saved_meanwhile", [False, True])
def test_the_inputs_go_to_the_first_jobs_unless_a_file_was_saved_as_they_were_read(
    is_saved_meanwhile, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    study = year_study("frequent")
    table = shutil.copy(study["year"]["demand"], tmp_path / "demand.csv")
    later = {"horizon": {"demand_growth": 0.01}, "maintenance": {"default_cost": 1}}
    study = merged(study, later | {"year": {"demand": "demand.csv", "value_of_lost_load": 1}})
    resolved, text = Resolved(Config(studies={"mine": study})), table.read_text()
    resolved.read_study("mine", lambda: table.write_text(text + "\n" * is_saved_meanwhile))
    assert ("mine" in resolved.inputs) != is_saved_meanwhile
    if not is_saved_meanwhile:
        table.unlink()
        sent = pickle.loads(pickle.dumps(resolved.inputs["mine"]))
        layout = resolved.layouts["mine"]
        prepare_case.run(layout, sent.settings, layout.sample_keys[-1], sent)
        assert layout.models[-1].exists()
