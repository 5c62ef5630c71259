"""Summed radial feeds, on a tree whose loss has a formula and on the same with loops."""

from dataclasses import replace

import numpy as np
import pytest

from gridmaint import run_study
from gridmaint.base.estimate import mean_of
from gridmaint.cascade.paths import join_paths
from gridmaint.cascade.year.intact import solve_intact
from gridmaint.cascade.year.sampler import TRIALS_PER_REPLICATE, prepare_year_sampler
from gridmaint.inputs.read import read_inputs
from gridmaint.plan.bootstrap import pick_frequency_among
from gridmaint.plan.singles import change_variances, single_reductions
from gridmaint.risk.matrices import gain, reduction, risk_after, risk_before
from gridmaint.risk.reweight import build_matrices
from gridmaint.settings.config import parse_study
from tests.reference import assert_agrees
from tests.reference_year import with_outages, year_effects
from tests.studies import merged

FEEDS, DRAWS = 70, 2000
PARENT = [0, *(0 if bus <= 20 else bus // 3 for bus in range(1, FEEDS + 1))]  # branch k feeds bus k
LOAD_MW = np.append(0, np.random.default_rng(1).uniform(1, 9, FEEDS).round(2))
SHARES = np.array([1.0, 0.8, 0.5])  # of the peak, in the year's three snapshots
REPAIR_HOURS, STORM_TIME, STORM_FAILURES = 100.0, 0.1, 0.4


def tree_study(folder, is_meshed=False):
    """The source is the file's last bus, so that the search for bridges does not just start there."""
    buses = [f"{bus + 1} {1 if bus else 3} {mw} 0 0 0 1 1 0 110 1 1.1 0.9" for bus, mw in enumerate(LOAD_MW)]
    branches = [f"{up + 1} {bus + 1} 0 0.1 0 9000 0 0 0 0 1 -360 360" for bus, up in enumerate(PARENT) if bus]
    tables = {"bus": buses[::-1], "gen": [f"1 {LOAD_MW.sum()} 0 0 0 1 100 1 9000 0"], "branch": branches}
    if is_meshed:  # two loops, and a unit behind a feed
        branches += [f"{bus} {bus + 1} 0 0.1 0 12 0 0 0 0 1 -360 360" for bus in (9, 11)]
        tables["gen"].append("13 2 0 0 0 1 100 1 8 0")
    text = "".join(f"mpc.{name} = [\n{';'.join(rows)}\n];\n" for name, rows in tables.items())
    (folder / "tree.m").write_text(f"function mpc = tree\nmpc.version = '2';\nmpc.baseMVA = 100;\n{text}")
    (folder / "demand.csv").write_text("total\n" + "".join(f"{mw}\n" for mw in SHARES * LOAD_MW.sum()))
    storm = {"hours_per_year": 8760 * STORM_TIME, "share_of_failures": STORM_FAILURES}
    return {
        "case": str(folder / "tree.m"),
        "ratings": {"rule": "file"},
        "year": {"demand": str(folder / "demand.csv"), "weather": {"storm": storm}},
        "failure": {"line": {"outages_per_year": 3.0, "repair_hours": REPAIR_HOURS}},
        "maintenance": {"candidates": "all", "max_components": 5, "random_factor": 0.1},
    }


def tree_loss_mw(plan=(), outages_per_year=3.0):
    """A bus is dark unless every branch on its way to the source is closed."""
    loss_mw = 0.0
    for time, failures in ((STORM_TIME, STORM_FAILURES), (1 - STORM_TIME, 1 - STORM_FAILURES)):
        lit = np.ones(FEEDS + 1)
        for bus in range(1, FEEDS + 1):
            odds = outages_per_year / 8760 * failures / time * REPAIR_HOURS * (0.1 if bus in plan else 1)
            lit[bus] = lit[PARENT[bus]] / (1 + odds)
        loss_mw += time * SHARES.mean() * LOAD_MW @ (1 - lit)
    return loss_mw


def sample_of(model):
    sampler = prepare_year_sampler(model, seed=1)
    return sampler, join_paths(list(sampler.draw(7, 0, DRAWS)))


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    return sample_of(read_inputs(parse_study(tree_study(tmp_path_factory.mktemp("tree")))).model)


@pytest.fixture(scope="module")
def mesh(tmp_path_factory):
    """Its first feed is too weak for the peak."""
    model = read_inputs(parse_study(tree_study(tmp_path_factory.mktemp("mesh"), True))).model
    return sample_of(replace(model, limit_mw=np.append(0.9 * LOAD_MW[1], model.limit_mw[1:])))


def matrices_of(sampler, paths, threshold_mw=0.0, is_summed=True):
    effects = year_effects(sampler.model, sampler.model.failures.branch)
    feeds = sampler.intact.feeds if is_summed else None
    return build_matrices([paths], DRAWS, effects, threshold_mw, 3.0, feeds)


@pytest.mark.parametrize("plan", [(), (7,), (7, 21, 22, 64), tuple(range(1, FEEDS + 1, 2))])
def test_on_a_tree_the_sum_is_the_whole_loss_under_any_plan(tree, plan):
    risk = risk_after(matrices_of(*tree), [branch - 1 for branch in plan])
    assert risk.mean == pytest.approx(tree_loss_mw(plan), rel=1e-6)
    assert risk.stderr < 1e-6 * risk.mean
    assert tree[0].trials < TRIALS_PER_REPLICATE


@pytest.mark.parametrize("threshold_mw", [0.0, 6.0, 40.0])
@pytest.mark.parametrize("grid", ["tree", "mesh"])
def test_no_state_loses_less_than_is_summed_and_both_estimates_agree(request, grid, threshold_mw):
    sampler, paths = request.getfixturevalue(grid)
    summed_mw = sampler.intact.feeds.summed_mw(paths, threshold_mw)
    assert (summed_mw <= np.where(paths.loss_mw >= threshold_mw, paths.loss_mw, 0) + 1e-5).all()
    summed, plain = (matrices_of(sampler, paths, threshold_mw, each) for each in (True, False))
    assert summed.summed_rows
    for plan in ((), np.argsort(-single_reductions(summed)[0])[:10].tolist()):
        one_mw, other_mw = (each.reweighted_loss_mw(plan) for each in (plain, summed))
        difference = mean_of(plain.per_replicate(one_mw) - summed.per_replicate(other_mw), DRAWS)
        assert_agrees(difference, summed.summed(other_mw))


def test_nothing_is_summed_in_hours_that_shed_anyway_or_where_units_fail(mesh):
    sampler, _ = mesh
    feeds, sheds = sampler.intact.feeds, sampler.intact.shed_mw > 0
    assert 0 < sheds.mean() < 1
    assert (feeds.least_mw[feeds.band].any(axis=1) == ~sheds).all()
    no_units = np.zeros(len(sampler.model.snapshots.units.bus_index))
    assert solve_intact(replace(sampler.model, unavailability=no_units)).feeds is None


def test_the_errors_of_all_columns_at_once_are_those_of_each_alone(mesh):
    matrices = matrices_of(*mesh)
    shares, errors = single_reductions(matrices)
    first, *others = np.argsort(-shares)[:12].tolist()
    variances = change_variances(matrices, [first])
    assert variances[first] == pytest.approx(gain(matrices, [first]).stderr ** 2)
    for column in others:
        alone = reduction(matrices, [column])
        assert (shares[column], errors[column]) == pytest.approx((alone.mean, alone.stderr))
        assert variances[column] == pytest.approx(gain(matrices, [first, column], [first]).stderr ** 2)


def test_an_interval_allows_for_rare_losses_that_a_sample_beside_the_sums_has_not_met():
    """One draw in 2,000 loses 100, beside 25 that is summed. One sample in twelve holds none."""
    rng = np.random.default_rng(1)
    samples = [np.full(count, 100.0) for count in rng.binomial(5000, 1 / 2000, 1000)]
    estimates = [mean_of(values, 5000, heavy_tailed=True, exact=25.0) for values in samples]
    assert np.mean([abs(each.mean - 25.05) <= each.half_width() for each in estimates]) >= 0.95


def test_resampling_leaves_the_sums_as_they_are(tree):
    best, *rivals = sorted(range(FEEDS), key=lambda column: tree_loss_mw([column + 1]))[:4]
    shares = pick_frequency_among(
        matrices_of(*tree), [[each] for each in (*rivals, best)], resamples=30, seed=1
    )
    assert shares[best] == 1
    assert risk_before(matrices_of(*tree, is_summed=False)).stderr > 0.001 * tree_loss_mw()


def test_a_study_of_a_tree_under_two_scenarios_reports_the_formula(tmp_path):
    scenarios = {"usual": {"weight": 3}, "worse": {"weight": 1, "failure": {"line": {"outages_per_year": 6}}}}
    targets = {"initial_samples": 1000, "regret": 0.01}
    study = run_study(
        tree_study(tmp_path) | {"scenarios": scenarios, "credibility": targets}, tmp_path / "out"
    )
    summary, year = study.summary, study.summary.year

    def lost_mwh(plan=()):
        return 8760 * (0.75 * tree_loss_mw(plan) + 0.25 * tree_loss_mw(plan, 6.0))

    assert summary.converged
    assert summary.samples == 1000
    swaps = [{*summary.plan} - {out} | {new} for out in summary.plan for new in range(1, FEEDS + 1)]
    assert lost_mwh(summary.plan) == pytest.approx(min(map(lost_mwh, swaps)))
    before = [year.before_mwh, year.waiting_mwh, year.eens_mwh, year.by_cause["radial"].before_mwh]
    assert [each.mean for each in before] == pytest.approx([lost_mwh()] * 4)
    assert sum(each.before_mwh.mean for each in year.by_weather.values()) == pytest.approx(lost_mwh())
    assert (year.after_mwh.mean, year.eens_after_mwh.mean) == pytest.approx([lost_mwh(summary.plan)] * 2)
    assert study.evaluate([7, 21]).year.after_mwh.mean == pytest.approx(lost_mwh([7, 21]))
    assert summary.resimulation.agrees


def test_a_programme_sums_nothing_and_so_keeps_all_its_trials_on_cascades_of_its_own(tmp_path):
    def with_and_without(study):
        study = merged(study, {"year": {"value_of_lost_load": 1}, "maintenance": {"default_cost": 1}})
        return [read_inputs(parse_study(each)).sources[0] for each in (study | {"horizon": {}}, study)]

    programme, year = with_and_without(tree_study(tmp_path))
    sampler = programme.prepare()
    assert (sampler.intact.feeds, sampler.trials) == (None, TRIALS_PER_REPLICATE)
    assert programme.facts != year.facts
    programme, year = with_and_without({"case": "ieee14"})
    assert programme.facts == year.facts


def test_summed_feeds_leave_their_trials_to_the_rest(mesh):
    model, feeds, shares = mesh[0].model, mesh[0].intact.feeds.branch, []
    model = with_outages(model, model.failures.outages.maintained(0.01, 1.0))  # so that few stand at once
    for sums_feeds in (True, False):
        paths = join_paths(list(prepare_year_sampler(model, 1, sums_feeds=sums_feeds).draw(7, 0, DRAWS)))
        shares.append(1 - np.isin(paths.event_standing, feeds).mean())
    assert shares[0] > 1.5 * shares[1]
