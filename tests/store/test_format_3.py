"""A year with every way of failing, a programme and a guided study, in format 3. Never write them again."""

import json
import shutil

import pandas as pd
import pytest

from gridmaint import open_study
from gridmaint.report.study_page import write_report
from gridmaint.settings.config import parse_config, read_config_file
from tests.reference import DATA, assert_agrees

FORMAT_3 = DATA / "format_3"


@pytest.mark.parametrize(
    ("name", "shown"), [("year", "River towers"), ("programme", "North bank"), ("guided", "T1")]
)
def test_a_study_opens_whole(tmp_path, name, shown):
    folder = shutil.copytree(FORMAT_3 / name, tmp_path / name)
    study, raw = open_study(folder), json.loads((folder / "summary.json").read_text())
    assert raw["format_version"] == 3
    assert study.summary.model_dump(mode="json", exclude_unset=True) == raw
    settings = parse_config(read_config_file(FORMAT_3 / "config.yaml")).studies[name]
    assert settings.model_dump() == study.settings.model_dump()
    write_report(study)
    assert shown in (folder / "report.html").read_text()


@pytest.mark.parametrize("name", ["year", "guided"])
def test_the_stored_rows_price_the_plan_as_they_did(name):
    study = open_study(FORMAT_3 / name)
    again = study.evaluate(f"{line.asset}:{line.action}" for line in study.summary.maintained)
    for figure in ("risk_after", "reduction"):
        new, old = getattr(again, figure), getattr(study.summary.holdout, figure)
        assert (new.mean, new.stderr) == pytest.approx((old.mean, old.stderr), rel=1e-12)


def test_the_stored_rows_value_the_programme_as_they_did():
    study = open_study(FORMAT_3 / "programme")
    programme = study.summary.programme
    again = study.evaluate(f"{job.asset}:{job.action}@{job.year}" for job in programme.work)
    assert again.npv.mean == pytest.approx(programme.npv.mean, rel=1e-9)


def test_a_years_rows_give_its_energy_as_the_manual_says():
    year = open_study(FORMAT_3 / "year").summary.year
    rows = pd.read_parquet(FORMAT_3 / "year" / "holdout")
    lost_mwh = 8760 * rows.weight * rows.loss_mw * rows.is_waiting.map({True: 1, False: 3}) / 200
    assert lost_mwh[~rows.is_waiting | (rows.event_standing.map(len) > 0)].sum() == pytest.approx(
        year.before_mwh.mean
    )


def test_a_stored_year_prices_an_outage_as_its_schedule_did():
    study = open_study(FORMAT_3 / "year")
    job = next(job for job in study.summary.schedule.jobs if job.asset == "River towers")
    assert_agrees(
        study.outage(job.asset, job.start, job.hours).added_mwh, job.added_mwh.mean, job.added_mwh.stderr
    )
