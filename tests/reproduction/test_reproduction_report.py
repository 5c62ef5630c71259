import re
import shutil
from contextlib import chdir
from types import SimpleNamespace

import pandas as pd
import pytest

from gridmaint.reproduction.layout import Folder
from gridmaint.settings.study import Config
from gridmaint.steps import reproduction_report
from gridmaint.workflow.pipeline import Pipeline
from gridmaint.workflow.reproduction import Reproduction
from gridmaint.workflow.resolved import Resolved
from tests.browser import assert_renders
from tests.reproduction.studies import run_experiments, settings_of

OLD_RECORD = "work/ieee57-0123456789ab.json"


@pytest.fixture(scope="module")
def folder(tmp_path_factory, ieee57, ieee300):
    folder = Folder(tmp_path_factory.mktemp("results") / "reproduction")
    folder.work.mkdir(parents=True)
    records = [shutil.copy(each.path, folder.work / each.path.name) for each in (ieee57, ieee300)]
    for name in (OLD_RECORD, "work/my notes.json"):
        (folder.path / name).touch()
    reproduction_report.run(folder.path, *records)
    return folder


def closing_line(results, **ieee300):
    studies = {
        "ieee57": settings_of("ieee57"),
        "ieee300": settings_of("ieee300", algorithm="greedy", **ieee300),
    }
    config = Config(results_dir=str(results), reproduce_paper=True, studies=studies)
    with chdir(results):
        return Reproduction(Pipeline(Resolved(config), SimpleNamespace(slot=None))).closing_line()


def test_the_page_stands_alone_and_shows_each_verdict(folder):
    page, claims = folder.page.read_text(encoding="utf-8"), pd.read_csv(folder.table("claims"))
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)"', page))
    assert set(re.findall(r'href="#(\w+)"', page)) <= set(re.findall(r'id="(\w+)"', page))
    assert 'class="warning"' not in page
    for claim in claims.itertuples():
        assert f"{claim.verdict}</span> <strong>{claim.statement}" in page


def test_the_page_renders_wide_and_narrow(folder):
    for view in assert_renders(folder.page):
        assert "calibrat" in view["text"]


def test_tables_set_the_published_value_beside_ours(folder, ieee57):
    sets = pd.read_csv(folder.table("sets_of_four")).set_index(["threshold_mw", "transformers"])
    assert len(sets) == 3 * (2380 + 1)
    row, ours = sets.loc[100, "T5 T6 T7 T15"], ieee57.record.sets[1].find([5, 6, 7, 15])
    assert (row.branches, row.paper_risk_mw, row.paper_sum_of_singles) == ("36 37 41 73", 4.819, 0.123)
    assert (row.risk_mw, row.risk_mw_stderr) == pytest.approx((ours.risk.mean, ours.risk.stderr))
    assert sets.paper_reduction.groupby("threshold_mw").count().tolist() == [6, 6, 0]
    rounds = pd.read_csv(folder.table("rounds")).set_index(["algorithm", "round"])
    assert rounds.paper_transformers["greedy", 1] == "T46 T106 T68 T53 T88 T75 T6 T17"


def test_older_records_are_cleared_and_nothing_else(folder, ieee57, ieee300):
    kept = {
        ieee57.path.name,
        ieee300.path.name,
        "my notes.json",
        folder.stamp(ieee57.path, ieee300.path).name,
    }
    assert {path.name for path in folder.work.iterdir()} == kept


def test_the_page_is_fresh_only_for_its_settings_and_with_its_figures(folder, tmp_path):
    page = shutil.copytree(folder.path, tmp_path / "reproduction") / "report.html"
    assert closing_line(tmp_path) == f"The paper's experiments: {page}"
    assert closing_line(tmp_path, threshold_mw=1) is None
    (page.parent / "figures" / "times.png").unlink()
    assert closing_line(tmp_path) is None


def test_studies_without_blackouts_decide_nothing_and_the_page_says_how_they_differ(tmp_path):
    never = {"random": 0, "at_limit": 0}
    changes = {
        "failure": {"line": never, "transformer": never},
        "credibility": {"initial_samples": 20, "max_samples": 50},
        "maintenance": {"candidates": [1, 2, 3]},
    }
    records = [run_experiments(tmp_path, name, **changes).path for name in ("ieee57", "ieee300")]
    folder = Folder(tmp_path / "reproduction")
    reproduction_report.run(folder.path, *records)
    claims = pd.read_csv(folder.table("claims"))
    assert set(claims.verdict[~claims.criterion.str.contains("this one run")]) == {"cannot tell"}
    warnings = " ".join(re.findall(r'class="warning">(.*)</p>', folder.page.read_text(encoding="utf-8")))
    for words in ("ieee57 has other candidates", "to 50 draws", "not converged"):
        assert words in warnings
