from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gridmaint.cascade.paths import join_paths
from gridmaint.cascade.year.sampler import YearSampler, prepare_year_sampler
from gridmaint.files import archive
from gridmaint.inputs.read import read_inputs
from gridmaint.risk.matrices import risk_after, risk_before
from gridmaint.risk.reweight import build_matrices
from gridmaint.settings.config import parse_study
from gridmaint.settings.year import HOURS_PER_YEAR
from tests.cascade.year.exact import exact_mw, only_row
from tests.reference import assert_agrees
from tests.reference_year import EXPECTED_YEAR, RATES, reference_year, with_outages, year_effects

SAMPLES = 20_000
TRANSFORMERS = [4, 5, 6, 7]
RESTORATION_HOURS = 3.0


@cache
def sampler_of(rates):
    return prepare_year_sampler(reference_year(rates), seed=1)


@cache
def sample_of(rates):
    return join_paths(list(sampler_of(rates).draw(7, 0, SAMPLES)))


def energy_mwh(paths, effects, plan=(), threshold_mw=0.0):
    matrices = build_matrices([paths], SAMPLES, effects, threshold_mw, RESTORATION_HOURS)
    estimate = risk_after(matrices, np.searchsorted(effects.asset, plan)).scaled(HOURS_PER_YEAR)
    assert estimate.stderr < 0.025 * estimate.mean
    return estimate


def assert_same(one, other):
    for name, values in one._asdict().items():
        np.testing.assert_array_equal(values, getattr(other, name), err_msg=name)


@pytest.mark.parametrize("rates", RATES)
@pytest.mark.parametrize("threshold", [0, 1])
def test_both_energies_and_every_plan_agree_with_the_exact_sums(rates, threshold):
    expected, paths = EXPECTED_YEAR[rates]["energy"][threshold], sample_of(rates)
    effects, threshold_mw = year_effects(reference_year(rates), TRANSFORMERS), expected["threshold_mw"]
    for name, rows in (("waiting_mwh", paths.is_waiting), ("cascades_mwh", ~paths.is_waiting)):
        part = paths.select(np.flatnonzero(rows))
        assert_agrees(energy_mwh(part, effects, (), threshold_mw), expected[name])
    for each in expected["plans"]:
        assert_agrees(energy_mwh(paths, effects, each["plan"], threshold_mw), each["after_mwh"])


@pytest.mark.parametrize("rates", RATES)
def test_a_quicker_repair_alone_agrees_with_the_exact_sums(rates):
    effects = year_effects(reference_year(rates), TRANSFORMERS, 1.0, 1.0, repair_factor=0.25)
    for branch, after_mwh in EXPECTED_YEAR[rates]["after_mwh_with_repair_factor_0.25_alone"].items():
        assert_agrees(energy_mwh(sample_of(rates), effects, [int(branch)]), after_mwh)


@pytest.mark.parametrize("rates", RATES)
def test_the_maintained_grid_drawn_afresh_agrees_with_the_exact_sum(rates):
    expected = EXPECTED_YEAR[rates]["energy"][0]["plans"][4]
    effects = year_effects(reference_year(rates), expected["plan"])
    sampler = sampler_of(rates).maintained(effects)
    paths = join_paths(list(sampler.draw(8, 0, SAMPLES)))
    assert_agrees(energy_mwh(paths, effects), expected["after_mwh"])


@pytest.mark.parametrize("rates", RATES)
def test_the_intact_grid_sheds_in_the_third_snapshot(rates):
    intact = sampler_of(rates).intact
    assert intact.shed_mw == pytest.approx(EXPECTED_YEAR[rates]["intact_shed_mw"], abs=1e-6)
    assert intact.overloads[2]
    (note,) = intact.notices(reference_year(rates).snapshots.timeline)
    assert "in 1 snapshot: 4,258 MWh a year, and most at snapshot 3 (5.6 MW)" in note.text  # 760 hours of it


def test_no_split_of_the_work_and_no_storing_changes_a_draw(tmp_path):
    archive.save(tmp_path / "sampler", sampler_of("frequent"))
    stored = archive.load(tmp_path / "sampler", YearSampler)
    parts = [paths for start, stop in ((0, 1), (1, 137), (137, 500)) for paths in stored.draw(7, start, stop)]
    whole = sample_of("frequent")
    assert_same(join_paths(parts), whole.select(np.flatnonzero(whole.replicate < 500)))


def test_a_grid_that_never_fails_loses_nothing():
    model = reference_year("frequent")
    model = with_outages(model, model.failures.outages.maintained(0.0, 1.0))
    batches = prepare_year_sampler(model, seed=1).draw(7, 0, 100)
    assert risk_before(build_matrices(batches, 100, year_effects(model, [4]), 0.0, 3.0)).mean == 0


@pytest.mark.parametrize(
    ("rate_factor", "repair_factor"),
    [(1.0, 0.0), (1e-6, 1.0), (30.0, 1.0), (np.arange(9) % 2, np.arange(9) % 3)],
    ids=["mended at once", "hardly ever failing", "mostly out", "some of each"],
)
def test_extreme_outage_figures_agree_with_the_exact_sum(rate_factor, repair_factor):
    model = reference_year("frequent")
    model = only_row(with_outages(model, model.failures.outages.maintained(rate_factor, repair_factor)))
    paths = join_paths(list(prepare_year_sampler(model, seed=1).draw(7, 0, SAMPLES)))
    exact_mwh = HOURS_PER_YEAR * exact_mw(model)
    assert_agrees(energy_mwh(paths, year_effects(model, [4])), exact_mwh)


def test_where_most_chains_run_long_fewer_are_followed_and_the_risk_stays(monkeypatch):
    failure = {kind: {"at_limit": 0.7, "ramp_start": 0.5} for kind in ("line", "transformer")}
    model = read_inputs(parse_study({"case": "ieee57", "year": {}, "failure": failure})).model
    sampler, effects = prepare_year_sampler(model, seed=1), year_effects(model, [4])
    assert sampler.chains < 0.7 < sampler_of("frequent").chains
    monkeypatch.setattr("gridmaint.cascade.year.sampler.BATCH_BYTES", 1 << 20)
    few, all_of_them = (
        list(each.draw(key, 0, 1000)) for key, each in enumerate([sampler, replace(sampler, chains=1.0)])
    )
    assert max(paths.nbytes for paths in all_of_them[1:]) < 2 << 20 < sum(paths.nbytes for paths in few)
    one, other = (risk_before(build_matrices(each, 1000, effects, 0.0, 3.0)) for each in (few, all_of_them))
    assert one.stderr < 0.05 * one.mean
    assert_agrees(one, other.mean, other.stderr)
