import shutil

import pandas as pd
import pytest

from tests.reference_year import year_study
from tests.studies import merged, six_bus


def test_scenarios_share_cascades_if_only_their_effects_differ_and_are_otherwise_independent(maker_of):
    scenarios = {
        "usual": {},
        "weak": {"maintenance": {"overload_factor": 0.9}},
        "all but usual": {"failure": {"line": {"ramp_start": 0.9499}}},
    }
    maker = maker_of(six_bus(scenarios=scenarios, sampling={"chunk_size": 2000}))
    first, second = (
        set(pd.read_parquet(maker.make(job)).replicate) for job in maker.order.chunks("cascades", 1)
    )
    chance = len(first) * len(second) / 2000
    assert len(first & second) == pytest.approx(chance, abs=4 * chance**0.5)


@pytest.mark.parametrize(
    "change",
    [
        {"maintenance": {"repair_factor": 0.5, "default_outage_hours": 9}},
        {"year": {"restoration_hours": 7, "value_of_lost_load": 9000}},
        {"threshold_mw": 20, "schedule": {"jobs_at_once": 2}},
    ],
)
def test_a_new_question_about_a_year_asks_for_the_same_chunks(maker_of, change):
    before, after = (maker_of(merged(year_study("frequent"), each)).layout for each in ({}, change))
    assert before.chunks("cascades", 50_000) == after.chunks("cascades", 50_000)
    assert before.study_key != after.study_key


def test_an_edited_table_asks_for_other_chunks(maker_of, tmp_path):
    table = shutil.copy(year_study("frequent")["year"]["demand"], tmp_path / "demand.csv")
    study = merged(year_study("frequent"), {"year": {"demand": str(table)}})
    before = maker_of(study).layout
    table.write_text(table.read_text().replace("1000,45", "1000,46"))
    assert not {*before.chunks("cascades", 50_000)} & {*maker_of(study).layout.chunks("cascades", 50_000)}
