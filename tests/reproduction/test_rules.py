import re
from types import SimpleNamespace

import pytest
import yaml

from gridmaint.settings.study import Config, Study
from gridmaint.steps import publish
from gridmaint.workflow.pipeline import Pipeline
from gridmaint.workflow.reproduction import Reproduction
from gridmaint.workflow.resolved import Resolved
from tests.reproduction.studies import settings_of
from tests.workflow.project import Project

CERTAIN = {"failure": {"transformer": {"at_limit": 1}}, "maintenance": {"candidates": "lines"}}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def config_of(results, ieee57=None, **changes):
    studies = {"ieee57": settings_of("ieee57", **(ieee57 or {})), "ieee300": settings_of("ieee300")}
    return {"results_dir": str(results), "reproduce_paper": True, "studies": studies} | changes


def reproduction_of(results, **changes):
    return Reproduction(
        Pipeline(Resolved(Config(**config_of(results, **changes))), SimpleNamespace(slot=None))
    )


def test_the_default_target_plans_the_experiments_on_the_study_s_chunks(tmp_path):
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config_of("my results")))
    planned = Project(tmp_path).snakemake("--dry-run")
    for rule in ("reproduce_ieee57", "reproduce_ieee300", "reproduction_report"):
        assert re.search(rf"^{rule} +1$", planned, re.MULTILINE)
    assert re.search(r"my results/ieee57/cascades/\w+-0+62500-0+125000\.parquet", planned)


@pytest.mark.parametrize("changes", [{"reproduce_paper": False}, {"run": ["ieee57"]}])
def test_nothing_is_built_or_said_unless_asked(tmp_path, changes):
    reproduction = reproduction_of(tmp_path, **changes)
    assert (reproduction.targets(), reproduction.closing_line()) == ([], None)


@pytest.mark.parametrize(
    ("ieee57", "reason"), [({"case": "ieee30"}, "`case: ieee57`"), (CERTAIN, "reweighting would be biased")]
)
def test_a_study_that_cannot_stand_for_the_paper_s_is_skipped_with_the_reason(tmp_path, ieee57, reason):
    reproduction = reproduction_of(tmp_path, ieee57=ieee57)
    assert reproduction.targets() == []
    assert reason in reproduction.closing_line()


def test_other_transformers_are_no_reproduction_and_an_earlier_page_is_named(tmp_path):
    (tmp_path / "assets.csv").write_text("branch,kind\n1,transformer\n")
    reproduction = reproduction_of(tmp_path, ieee57={"assets": str(tmp_path / "assets.csv")})
    reproduction.folder.path.mkdir()
    reproduction.folder.page.touch()
    assert re.search("changes which branches are transformers.*earlier settings", reproduction.closing_line())


def test_a_change_to_one_study_asks_again_for_its_experiments_alone(tmp_path):
    before, after = (
        reproduction_of(tmp_path, ieee57={"sampling": {"seed": seed}}).page_inputs(SimpleNamespace())
        for seed in (1, 2)
    )
    assert [old == new for old, new in zip(before, after, strict=True)] == [False, True]


def test_a_finishing_study_spares_a_chunk_that_is_being_drawn_for_the_experiments(ieee300):
    layout = ieee300.study
    chunks = layout.chunks("cascades", 2_000_000)
    abandoned, under_way = (chunk.with_name(f".{chunk.name}.0.partial") for chunk in (chunks[0], chunks[-1]))
    abandoned.touch()
    under_way.touch()
    publish.run(layout, Study.model_validate(settings_of("ieee300")), "summary")
    assert (abandoned.exists(), under_way.exists()) == (False, True)
