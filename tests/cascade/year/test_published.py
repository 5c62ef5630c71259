"""A year's energy against hand arithmetic and against test systems that others have solved."""

from pathlib import Path

import numpy as np
import pytest
import yaml

from gridmaint.base.estimate import mean_of
from gridmaint.cascade.paths import join_paths
from gridmaint.cascade.year.adequacy import adequacy_terms, intact_adequacy
from gridmaint.inputs.read import read_inputs
from gridmaint.risk.reweight import plan_ratios, row_weights
from gridmaint.settings.config import parse_study
from gridmaint.settings.year import HOURS_PER_YEAR
from tests.reference import assert_agrees
from tests.reference_year import year_effects

ROOT = Path(__file__).parents[3]
RTS_DATA = ROOT.parent / "shared" / "data" / "rts-gmlc"
SAMPLES = 20_000
RADIAL_LINE = """function mpc = radial
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1.1 0.9; 2 1 100 0 0 0 1 1 0 230 1 1.1 0.9];
mpc.gen = [1 100 0 0 0 1 100 1 200 0];
mpc.branch = [1 2 0 0.1 0 200 0 0 0 0 1 -360 360];
"""


def drawn(study):
    sampler = read_inputs(parse_study(study)).source.prepare()
    return sampler, join_paths(list(sampler.draw(7, 0, SAMPLES)))


def example(name):
    return yaml.safe_load((ROOT / "examples" / name / "config.yaml").read_text())["studies"][name]


def yearly(paths, per_row):
    return mean_of(np.bincount(paths.replicate, per_row), SAMPLES).scaled(HOURS_PER_YEAR)


def energies_mwh(paths):
    """Waiting, and cascades."""
    energy_mw = row_weights(paths, 3.0) * paths.loss_mw
    return yearly(paths, energy_mw * paths.is_waiting), yearly(paths, energy_mw * ~paths.is_waiting)


def test_a_radial_line_loses_its_load_once_for_each_repair(tmp_path):
    (tmp_path / "radial.m").write_text(RADIAL_LINE)
    failure = {"line": {"outages_per_year": 1, "repair_hours": 10}}
    maintenance = {"candidates": "all", "max_components": 1}
    _, paths = drawn(
        {"case": str(tmp_path / "radial.m"), "failure": failure, "year": {}, "maintenance": maintenance}
    )
    waiting, cascades = energies_mwh(paths)
    assert_agrees(waiting, 100 * 8760 * 10 / 8770)  # 998.9
    assert waiting.stderr < 5
    assert cascades.mean == 0
    blackouts = paths.whole_blackouts(0.0)
    assert set(blackouts.loss_mw) == {100}
    assert_agrees(yearly(blackouts, blackouts.weight), 8760 / 8770)


def test_demand_beyond_all_units_is_lost_to_supply_and_its_hours_count_once(tmp_path):
    (tmp_path / "radial.m").write_text(RADIAL_LINE)
    (tmp_path / "demand.csv").write_text("2,hours\n100,8000\n230,760\n")
    (tmp_path / "units.csv").write_text("unit,unavailability\n1,0.1\n")
    sampler, paths = drawn(
        {
            "case": str(tmp_path / "radial.m"),
            "units": str(tmp_path / "units.csv"),
            "failure": {"line": {"outages_per_year": 87.6, "repair_hours": 25}},  # out a fifth of the time
            "year": {"demand": str(tmp_path / "demand.csv"), "demand_by": "bus"},
            "maintenance": {"candidates": "all", "max_components": 1},
        }
    )
    assert intact_adequacy(sampler.intact, sampler.model.snapshots.timeline) == pytest.approx((30 * 760, 760))
    supply_mwh, lole_hours = adequacy_terms(paths, sampler.intact)
    assert_agrees(yearly(paths, supply_mwh / HOURS_PER_YEAR), 0.1 * (100 * 8000 + 200 * 760))
    assert_agrees(yearly(paths, lole_hours / HOURS_PER_YEAR), (1 - 0.9 * 0.8) * 8000)
    assert_agrees(energies_mwh(paths)[0], 0.9 * 0.2 * (100 * 8000 + 200 * 760))


def test_rbts_with_no_overload_trips_agrees_with_enumeration(monkeypatch):
    monkeypatch.chdir(ROOT / "examples" / "rbts")
    waiting, cascades = energies_mwh(drawn(example("rbts") | {"units": None})[1])
    assert_agrees(waiting, 122.75 * 8760 / 8736)
    assert waiting.stderr < 1
    assert cascades.mean == 0


def test_rbts_units_agree_with_convolution_and_both_with_enumeration(monkeypatch):
    monkeypatch.chdir(ROOT / "examples" / "rbts")
    study, to_our_year = example("rbts"), 8760 / 8736
    sampler, paths = drawn(
        study | {"assets": None, "failure": {"line": {"at_limit": 0, "outages_per_year": 0}}}
    )
    for terms, exact in zip(adequacy_terms(paths, sampler.intact), (9.861, 1.0916), strict=True):
        estimate = yearly(paths, terms / HOURS_PER_YEAR)
        assert_agrees(estimate, exact * to_our_year)
        assert estimate.stderr < 0.02 * estimate.mean
    sampler, paths = drawn(study)
    supply_mw = adequacy_terms(paths, sampler.intact).supply_mwh / HOURS_PER_YEAR
    assert_agrees(yearly(paths, supply_mw + row_weights(paths, 3.0) * paths.loss_mw), 132.6 * to_our_year)


@pytest.mark.skipif(not RTS_DATA.exists(), reason="the RTS-GMLC data is not shipped")
def test_rts_gmlc_agrees_with_a_separate_implementation(monkeypatch):
    monkeypatch.chdir(RTS_DATA)
    sampler, paths = drawn(example("rts-gmlc"))
    waiting, cascades = energies_mwh(paths)
    ratio = plan_ratios(paths, year_effects(sampler.model, [51, 53, 54, 89]))
    after = yearly(paths, row_weights(paths, 3.0) * paths.loss_mw * ratio)
    for estimate, probe in ((waiting, (2.75, 0.07)), (cascades, (4.34, 0.15)), (after, (2.15, 0.06))):
        assert_agrees(estimate, *probe)
        assert estimate.stderr < 0.06 * estimate.mean
