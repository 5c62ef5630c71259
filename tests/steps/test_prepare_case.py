import shutil
from importlib import metadata

import pytest

from gridmaint import GridmaintError
from tests.reference import DATA
from tests.studies import six_bus


def test_a_case_that_is_edited_during_the_run_is_not_stored_under_the_old_key(maker_of, tmp_path):
    case = shutil.copy(DATA / "six_bus.m", tmp_path / "grid.m")
    maker = maker_of(six_bus(case=str(case)))
    case.write_text(case.read_text().replace("4\t1\t90", "4\t1\t80"))
    with pytest.raises(GridmaintError, match="changed during the run"):
        maker.make(maker.order.prepare_case(*maker.layout.sample_keys))
    assert not maker.layout.models[0].exists()


def test_another_release_of_pandapower_asks_for_another_model_of_its_cases_alone(maker_of, monkeypatch):
    pytest.importorskip("pandapower")
    studies = [{"case": str(DATA / "grids" / "pp_saved_by_3_1_2.json")}, six_bus()]
    before, version = [maker_of(study).layout.models for study in studies], metadata.version
    monkeypatch.setattr(metadata, "version", lambda name: "99" if name == "pandapower" else version(name))
    after = [maker_of(study).layout.models for study in studies]
    assert [old == new for old, new in zip(before, after, strict=True)] == [False, True]
