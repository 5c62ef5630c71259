import json
import shutil

import pandas as pd
import pytest

import gridmaint
from gridmaint import GridmaintError, open_study
from gridmaint.report.study_page import write_report
from gridmaint.settings.config import parse_config, read_config_file
from tests.reference import DATA, assert_agrees

# Written by the first release, and never to be written again: every later release must open it.
FORMAT_1 = DATA / "format_1"


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(FORMAT_1 / "study", tmp_path / "study")


def test_a_study_of_format_1_opens_whole(stored):
    study, raw = open_study(stored), json.loads((stored / "summary.json").read_text())
    assert study.summary.model_dump(mode="json", exclude_unset=True) == raw
    again = study.evaluate(f"{line.branch}:{line.action}" for line in study.summary.maintained)
    assert again.reduction.mean == pytest.approx(raw["holdout"]["reduction"]["mean"], rel=1e-12)
    assert again.risk_after.stderr == pytest.approx(raw["holdout"]["risk_after"]["stderr"], rel=1e-12)
    cascades = pd.read_parquet(stored / "cascades").query(f"replicate < {raw['samples']}")
    assert cascades.loss_mw.sum() / raw["samples"] == pytest.approx(raw["risk_before"]["mean"])
    write_report(study)
    assert "North bank" in (stored / "report.html").read_text()


def test_a_config_of_format_1_means_what_it_meant(stored):
    assert (
        parse_config(read_config_file(FORMAT_1 / "config.yaml")).studies["study"]
        == open_study(stored).settings
    )


def test_any_plan_can_be_priced_at_any_threshold(stored, exact_risk):
    evaluation = open_study(stored).evaluate([2, "T3"], threshold_mw=60)
    assert evaluation.maintained == ("2 (buses 1-3, circuit 1)", "6 (T3, buses 3-4, circuit 1)")
    assert_agrees(evaluation.risk_after, exact_risk([2, 6], 60))


def test_a_component_goes_by_number_ordinal_or_name(stored):
    study = open_study(stored)
    assert (
        study.evaluate(["4:replace"])
        == study.evaluate(["t1:Replace"])
        == study.evaluate(["North bank:replace"])
    )


@pytest.mark.parametrize(
    ("maintain", "message"),
    [
        ([99], "no branch 99"),
        (["Nowhere"], "no asset 'Nowhere'"),
        ([4], "4:inspect and 4:replace"),
        (["4:inspect", "4:replace"], "two actions"),
    ],
)
def test_an_unclear_plan_is_refused(stored, maintain, message):
    with pytest.raises(GridmaintError, match=message):
        open_study(stored).evaluate(maintain)


def test_a_folder_of_studies_lists_them(stored):
    with pytest.raises(GridmaintError, match=f"Name one of {stored}"):
        open_study(stored.parent)


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"format_version": 99}', r"format 99.*Upgrade"), ('{"format_ver', "damaged"), ("[]", "damaged")],
)
def test_an_unreadable_summary_is_named(stored, text, message):
    (stored / "summary.json").write_text(text)
    with pytest.raises(GridmaintError, match=rf"summary\.json: .*{message}"):
        open_study(stored)


def test_a_damaged_catalogue_is_named(stored):
    (catalogue,) = stored.glob("model/catalogue-*")
    catalogue.write_bytes(catalogue.read_bytes()[:-50])
    with pytest.raises(GridmaintError, match=f"{catalogue.name}: is damaged"):
        open_study(stored).evaluate([5])


def test_the_public_names_resolve():
    assert [getattr(gridmaint, name).__name__ for name in gridmaint.__all__] == gridmaint.__all__
