"""A year with scenarios and dates, and a guided study, as format 2 stored them. Never write them again."""

import json
import shutil

import pandas as pd
import pytest

from gridmaint import open_study, run_study
from gridmaint.inputs.migration import COUNTED_TWICE
from gridmaint.report.study_page import write_report
from gridmaint.settings.config import parse_config, read_config_file
from gridmaint.settings.layers import load_config
from tests.reference import DATA, assert_agrees

FORMAT_2 = DATA / "format_2"


@pytest.mark.parametrize("name", ["year", "guided"])
def test_a_study_opens_whole(tmp_path, name):
    folder = shutil.copytree(FORMAT_2 / name, tmp_path / name)
    study, raw = open_study(folder), json.loads((folder / "summary.json").read_text())
    added = [COUNTED_TWICE.text] if name == "year" else []
    assert study.summary.model_dump(mode="json", exclude_unset=True) == raw | {
        "warnings": added + raw["warnings"]
    }
    assert [each.text for each in study.summary.notices] == added + raw["warnings"] + raw["notes"]
    assert study.summary.assets == [str(branch) for branch in raw["plan"]]
    assert (
        parse_config(read_config_file(FORMAT_2 / "config.yaml")).studies[name].model_dump()
        == study.settings.model_dump()
    )
    again = study.evaluate(f"{line.branch}:{line.action}" for line in study.summary.maintained)
    assert again.reduction.mean == pytest.approx(raw["holdout"]["reduction"]["mean"], rel=1e-12)
    assert again.risk_after.stderr == pytest.approx(raw["holdout"]["risk_after"]["stderr"], rel=1e-12)
    assert (COUNTED_TWICE.text in again.warnings) == (name == "year")
    write_report(study)
    assert {"year": "North bank", "guided": "T1"}[name] in (folder / "report.html").read_text()


def test_a_years_rows_give_its_energy_as_the_manual_says():
    summary = open_study(FORMAT_2 / "year").summary
    before_mwh = 0
    for scenario, files in zip(summary.scenarios.values(), summary.provenance.files.scenarios, strict=True):
        rows = pd.concat(pd.read_parquet(FORMAT_2 / "year" / chunk.path) for chunk in files.chunks["holdout"])
        loss_mwh = rows.weight * rows.loss_mw * rows.is_waiting.map({True: 1, False: 3})
        before_mwh += scenario.weight * 8760 * loss_mwh.sum() / summary.holdout.samples
    assert before_mwh == pytest.approx(summary.year.before_mwh.mean)


def test_a_stored_year_prices_plans_and_outages(tmp_path):
    study = open_study(FORMAT_2 / "year")
    evaluation, job = study.evaluate(["North bank:replace", 5]), study.summary.schedule.jobs[0]
    assert (evaluation.cost, evaluation.currency) == (22, "€")
    assert evaluation.year.saved_mwh.mean == pytest.approx(study.summary.year.saved_mwh.mean)
    settings = load_config([FORMAT_2 / "config.yaml"], {}).studies["year"].model_dump(exclude_unset=True)
    rerun = run_study(settings, shutil.copytree(FORMAT_2 / "year", tmp_path / "year"), report=False)
    assert COUNTED_TWICE not in rerun.summary.notices
    assert rerun.summary.year.cascades_mwh.interval()[1] < study.summary.year.cascades_mwh.interval()[0]
    old, new = (each.outage(job.branch, job.start, job.hours).added_mwh for each in (study, rerun))
    assert_agrees(old, new.mean, new.stderr)
