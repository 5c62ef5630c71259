from dataclasses import replace

import numpy as np
import pytest

from gridmaint.base.errors import GridmaintError
from gridmaint.base.estimate import mean_of
from gridmaint.cascade.paths import join_paths
from gridmaint.cascade.weather import WeatherKind, build_weather
from gridmaint.cascade.year.sampler import prepare_year_sampler
from gridmaint.risk.reweight import row_weights
from tests.cascade.year.exact import ROW, exact_mw
from tests.reference import assert_agrees
from tests.reference_year import reference_year

NORTH = np.arange(6) < 2  # lines 1, 2 and 3 start there, and so does the first group
TIMES = np.array(["2027-01-05", "2027-04-05", "2027-07-05", "2027-12-05"], dtype="datetime64[m]")


def with_weather(*kinds, time=TIMES):
    model = reference_year("groups")
    timeline = replace(model.snapshots.timeline, time=time, hours=np.array([2000.0, 4000, 760, 2000]))
    weather = build_weather(kinds, model.grid, model.failures.groups, timeline)
    snapshots = replace(model.snapshots, timeline=timeline)
    return replace(model, failures=replace(model.failures, weather=weather), snapshots=snapshots)


def test_each_kind_fills_its_hours_and_brings_its_share_and_yearly_rates_stay():
    model = with_weather(WeatherKind("ice", 400, 0.3, NORTH, (12, 1)), WeatherKind("wind", 100, 0.2))
    np.testing.assert_allclose(model.weather_chance[1], [0.1, 0, 0, 0.1])
    hours = model.weather_chance @ model.snapshots.timeline.hours
    np.testing.assert_allclose(hours, [8260, 400, 100])
    share = hours[:, None] * model.failures.weather.rate_factor / 8760
    np.testing.assert_allclose(share.sum(axis=0), 1)
    np.testing.assert_allclose(share[1, [0, 1, 2, 9]], 0.3)
    np.testing.assert_allclose(share[1, [7, 8]], 400 / 8660 * 0.8)  # lines that ice does not reach
    np.testing.assert_allclose(share[2, [0, 7, 9]], 0.2)
    np.testing.assert_allclose(model.failures.weather.rate_factor[:, [3, 4, 5, 6, 10]], 1)  # transformers


def test_storms_within_their_months_agree_with_the_exact_sum():
    model = with_weather(WeatherKind("heat", 20, 0.8, NORTH, (7,)), WeatherKind("ice", 400, 0.1, None, (1,)))
    paths = join_paths(list(prepare_year_sampler(model, 1).draw(1, 0, 20_000)))
    assert set(paths.snapshot[paths.weather == 1]) == {ROW + 1}
    assert set(paths.snapshot[paths.weather == 2]) == {1}
    loss_mw = row_weights(paths, 3.0) * paths.loss_mw * (paths.snapshot == ROW + 1) * 8760 / 760
    estimate = mean_of(np.bincount(paths.replicate, loss_mw), 20_000)
    assert_agrees(estimate, exact_mw(model))
    assert estimate.stderr < 0.02 * estimate.mean


@pytest.mark.parametrize(
    ("kinds", "message"),
    [
        ([("a", 5000, 0.1), ("b", 3760, 0.1)], "hours_per_year comes to 8,760 .a, b."),
        ([("a", 10, 0.6, NORTH), ("b", 10, 0.4)], "share_of_failures comes to 1 .a, b."),
        ([("a", 800, 0.1, None, (7,))], "year.weather.a: its months hold 760 hours"),
        ([("a", 10, 0.1, None, (2,))], "year.weather.a: its months hold 0 hours"),
        ([("a", 500, 0.1, None, (7,)), ("b", 500, 0.1, None, (7,))], "a, b together need 132% of July"),
    ],
)
def test_weather_that_does_not_fit_in_the_year_is_refused(kinds, message):
    with pytest.raises(GridmaintError, match=message):
        with_weather(*(WeatherKind(*kind) for kind in kinds))


def test_months_need_times_and_kinds_in_different_areas_have_shares_of_their_own():
    with pytest.raises(GridmaintError, match=r"year.weather.a.months: the year's rows have no times"):
        with_weather(WeatherKind("a", 10, 0.1, None, (1,)), time=None)
    model = with_weather(WeatherKind("a", 10, 0.7, NORTH), WeatherKind("b", 10, 0.7, ~NORTH), time=None)
    assert model.failures.weather.rate_factor.min() > 0
