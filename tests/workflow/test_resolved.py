import shutil

from gridmaint.settings.study import Config
from gridmaint.workflow.resolved import Resolved
from tests.reference_year import year_study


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
