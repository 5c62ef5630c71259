import numpy as np
import pytest

from gridmaint.base.estimate import mean_of
from gridmaint.cascade.paths import INSTANT_TRIP
from gridmaint.cascade.year.chains import Rules
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.cascade.year.trials import build_trials, seeds_of
from gridmaint.inputs.read import read_inputs
from gridmaint.risk.reweight import plan_ratios
from gridmaint.settings.config import parse_study
from tests.oracle import LinprogDispatch
from tests.reference import assert_agrees
from tests.reference_year import reference_year, year_effects

EVERY_ROW = Rules(rows_per_mw=1e30)


def random_trials(model, count, standing):
    rng, trial = np.random.default_rng(0), np.arange(count)
    out = np.array([rng.choice(len(model.limit_mw), standing + 1, replace=False) for _ in trial])
    row = rng.integers(len(model.snapshots), size=count)
    trials = build_trials(
        row, (trial.repeat(standing), out[:, 1:].ravel()), out[:, 0], seeds_of(1, trial), 3.0
    )
    trials.waiting_weight[:] = trials.cascade_weight[:] = 1.0
    return trials


def test_stored_rows_shed_what_another_solver_finds_in_their_snapshots():
    model = read_inputs(parse_study({"case": "ieee57", "year": {"demand": "generic"}})).model
    _, paths = YearSimulator(model).run(random_trials(model, 200, standing=3), EVERY_ROW)
    assert paths.is_waiting.any()
    assert np.diff(paths.stage_start).max() > 3
    for index in np.linspace(0, len(paths.weight) - 1, 25).astype(int):
        row = paths.select(np.array([index]))
        dispatch = LinprogDispatch(model.at(row.snapshot[0] - 1))
        before_mw = dispatch([] if row.is_waiting[0] else row.standing_branch - 1)[0]
        after_mw = dispatch(np.append(row.standing_branch, row.failed_branch) - 1)[0]
        assert row.shed_before_mw[0] == pytest.approx(before_mw, abs=1e-5)
        first_mw = dispatch(np.append(row.standing_branch, row.failed_branch[:1]) - 1)[0]
        assert row.whole_loss_mw[0] == pytest.approx(after_mw - before_mw, abs=1e-5)
        counted_mw = after_mw - (before_mw if row.is_waiting[0] else first_mw)
        assert row.loss_mw[0] == pytest.approx(max(counted_mw, 0), abs=1e-5)


def test_a_weight_window_splits_chains_and_ends_them_but_keeps_the_loss_before_and_after_maintenance():
    failure = {kind: {"at_limit": 0.6, "ramp_start": 0.5} for kind in ("line", "transformer")}
    model = read_inputs(
        parse_study({"case": "ieee57", "year": {"demand": "generic"}, "failure": failure})
    ).model
    trials = random_trials(model, 2000, standing=3)
    trials.effort[::2] = 0.2  # so that some chains are light
    simulator, transformers = YearSimulator(model), np.flatnonzero(model.grid.branches.is_transformer)
    effects = year_effects(model, model.grid.branches.number[transformers[:3]], 1, 0.5)
    whole, plain = (simulator.run(trials, EVERY_ROW._replace(steers_long_chains=each))[1] for each in (0, 1))
    simulator.favour(transformers[:3])
    split = simulator.run(trials, EVERY_ROW._replace(steers_long_chains=True))[1]
    before, after = (np.bincount(plan_ratios(each, effects) != 1) for each in (plain, split))
    assert after[1] / before[1] > 1.1 > after[0] / before[0]  # the rows that bear on them multiply
    more_rows = np.bincount(split.replicate, minlength=2000) - np.bincount(whole.replicate, minlength=2000)
    assert more_rows.min() < 0 < more_rows.max()
    for ratio in (lambda _: 1.0, lambda paths: plan_ratios(paths, effects)):
        one, other = (
            np.bincount(each.replicate, each.weight * each.loss_mw * ratio(each), 2000)
            for each in (whole, split)
        )
        difference = mean_of(one - other, 2000)
        assert difference.stderr < 0.03 * one.mean()
        assert_agrees(difference, 0.0)


@pytest.mark.parametrize("cramped", [{"most_rows": 1}, {"room": 1}], ids=["HiGHS", "small buffers"])
@pytest.mark.parametrize("name", ["frequent", "all"])
def test_a_lack_of_room_changes_no_row(name, cramped):
    model = reference_year(name)
    trials, simulator = random_trials(model, 60, standing=1), YearSimulator(model, **cramped)
    usual, paths = YearSimulator(model).run(trials, EVERY_ROW)[1], simulator.run(trials, EVERY_ROW)[1]
    assert (simulator.fallbacks > 0) == ("most_rows" in cramped)
    assert len(usual.weight) > 60
    for name in set(paths._fields) - {"fallbacks"}:
        np.testing.assert_allclose(getattr(paths, name), getattr(usual, name), atol=1e-5, err_msg=name)


def test_instant_trips_are_the_same_where_the_factors_fail_their_check():
    model = reference_year("instant_trip")
    trials, broken = random_trials(model, 12, standing=1), YearSimulator(model)
    broken.dispatcher.network.intact[: len(broken.dispatcher.network.now.lower)] *= 0.999
    usual, paths = YearSimulator(model).run(trials, EVERY_ROW)[1], broken.run(trials, EVERY_ROW)[1]
    assert broken.fallbacks > 0
    assert INSTANT_TRIP in usual.failed_cause
    for name in set(paths._fields) - {"fallbacks"}:
        np.testing.assert_allclose(getattr(paths, name), getattr(usual, name), atol=1e-5, err_msg=name)
