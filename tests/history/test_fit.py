"""The statistics, against hand-worked values and logs whose truth is known."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from gridmaint.history.causes import guess_kind, pooled_shares
from gridmaint.history.events import NO_GROUP, attribute, link
from gridmaint.history.fit import fit_log
from gridmaint.history.interval import Interval, Unsupported, rate_interval
from gridmaint.history.protection import ProtectionTrials, count_trials, fit_protection
from gridmaint.history.rates import pooled_rates
from gridmaint.history.repair import completed, pooled_hours
from tests.history.simulated import INDEPENDENT, SINCE, Simulated, World, inventory_of, simulate


def numbers(fit):
    return [tuple(member + 1 for member in group.members) for group in fit.groups]


def is_near(figure, truth):
    """Within about four standard errors: twice the 95% interval."""
    return 2 * figure.low - figure.mean < truth < 2 * figure.high - figure.mean


def written_log(rows, case="ieee14"):
    """Rows of a branch's number, minutes from the start, minutes out, and a cause."""
    rows = [(number - 1, SINCE + start, SINCE + start + out, cause) for number, start, out, cause in rows]
    return Simulated(World(years=1), inventory_of(case), None, rows).log()


@pytest.fixture(scope="module")
def long_log():
    truth = simulate(World(years=30), seed=1)
    return truth, fit_log(truth.log())


def test_a_long_log_gives_back_its_world(long_log):
    truth, fit = long_log
    world, line = truth.world, fit.kinds["line"]
    assert numbers(fit) == list(world.groups)
    assert all(is_near(group.outages_per_year, world.group_rate) for group in fit.groups)
    for figure, value in [
        (fit.false_trip, world.false_trip),
        (fit.stuck, world.stuck),
        (fit.storms.hours_per_year, world.storm_hours),
        (fit.storms.share_of_failures, world.storm_share),
        (line.repair.mean_hours, world.repair_hours[0]),
        (line.avoidable_share, world.avoidable_share),
    ]:
        assert is_near(figure, value)
        assert figure.high < 3 * figure.low


def test_the_intervals_of_the_rates_hold_the_truth(long_log):
    truth, fit = long_log
    held = (fit.rates.low < truth.rates) & (truth.rates < fit.rates.high)
    assert held.mean() == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / len(held)))


def test_each_outage_counts_once(long_log):
    _, fit = long_log
    in_groups = sum(len(group.members) * group.outages_per_year.outages for group in fit.groups)
    assert fit.outages_seen.sum() + in_groups + fit.events.is_consequence.sum() == len(fit.log)


def test_pooling_beats_the_raw_counts_of_a_short_log():
    truth = simulate(replace(INDEPENDENT, years=2), seed=2)
    fit = fit_log(truth.log())
    pooled, raw = (np.linalg.norm(each - truth.rates) for each in (fit.rates.mean, fit.outages_seen / 2))
    assert pooled < 0.8 * raw
    assert (fit.rates.mean[fit.outages_seen == 0] > 0).all()


@pytest.mark.parametrize(
    "world",
    [INDEPENDENT, replace(INDEPENDENT, line_rate=60, years=1, repair_hours=(1, 1))],
    ids=["usual", "so dense that neighbours coincide"],
)
def test_independent_outages_yield_nothing(world):
    fit = fit_log(simulate(world, seed=3).log())
    assert not fit.groups
    assert all(
        isinstance(each, Unsupported) for each in (fit.false_trip, fit.stuck, fit.storms.hours_per_year)
    )
    assert fit.outages_seen.sum() == len(fit.log)


def test_false_trips_with_no_cause_to_name_them_are_no_groups():
    fit = fit_log(simulate(World(groups=(), false_trip=0.06, labels_consequences=False), seed=4).log())
    assert not fit.groups
    assert is_near(fit.false_trip, 0.06)


@pytest.mark.parametrize("members", [(66, 67, 68), (1, 2), "busbar"], ids=str)
def test_a_group_is_found_whole(members):
    inventory = inventory_of("ieee118")
    if members == "busbar":
        bus = np.flatnonzero(inventory.degree == 3)[0]
        members = tuple(np.flatnonzero((inventory.ends == bus).any(axis=1)) + 1)
    assert numbers(fit_log(simulate(World(groups=(members,), group_rate=2), seed=5).log())) == [members]


def test_a_log_of_dates_alone_supports_no_events():
    truth = simulate(World(), seed=6)
    truth.rows = [(branch, start // 1440 * 1440, end, cause) for branch, start, end, cause in truth.rows]
    fit = fit_log(truth.log())
    assert not fit.groups
    assert "no times of day" in fit.false_trip.reason == fit.storms.hours_per_year.reason


def test_events_need_a_shared_bus_and_a_shared_minute():
    # In ieee14, branch 1 joins buses 1-2, 2 joins 1-5, 3 joins 2-3, and 20 joins 13-14.
    rows = [(1, 7, 60, "Relay misoperation"), (2, 8, 5, "Tree"), (20, 8, 5, "Tree"), (3, 9, 5, "Tree")]
    log = written_log(rows)
    events = attribute(log, link(log), np.full(4, NO_GROUP))
    assert (log.branch[events.is_consequence] + 1).tolist() == [1]
    assert len(set(events.event)) == 3


def test_chances_are_counted_as_a_study_counts_them():
    """Bus 1 has branches 1 and 2; bus 2 has 1, 3, 4 and 5; bus 3 has 3 and 6."""
    rows = [
        (1, 7, 60, "Tree"),  # its neighbours are 2, 3, 4 and 5, of which 2 goes, and that clears bus 1
        (2, 7, 9, "Relay misoperation"),
        (3, 31, 60, "Tree"),  # 1 is still out, which leaves 4, 5 and 6
    ]
    log = written_log(rows)
    trials = count_trials(log, attribute(log, link(log), np.full(3, NO_GROUP)), [])
    assert trials == ProtectionTrials(
        neighbours=7, neighbours_lost=1, ends=4, cleared_buses=Counter({(1, 1): 1})
    )


def test_parallel_circuits_give_one_chance():
    log = written_log([(66, 7, 60, "Tree")], "ieee118")
    ends = log.inventory.ends
    trials = count_trials(log, attribute(log, link(log), np.full(1, NO_GROUP)), [])
    assert trials.neighbours == np.isin(ends, ends[65]).any(axis=1).sum() - 1


@pytest.mark.parametrize(("lost", "chances"), [(12, 500), (20_000, 1_000_000)])
def test_false_trips_alone_give_jeffreys_interval(lost, chances):
    false_trip, stuck = fit_protection(ProtectionTrials(chances, lost, 300, Counter()), 1e-9, has_case=True)
    exact = stats.beta(lost + 0.5, chances - lost + 1)
    expected = (exact.mean(), *exact.interval(0.95))
    assert (false_trip.mean, false_trip.low, false_trip.high) == pytest.approx(expected, abs=exact.std() / 20)
    assert "0 of 300" in stuck.reason


def test_a_steady_rate_has_jeffreys_interval_and_a_bunched_one_is_wider():
    steady, bunched = (rate_interval(week, 2.0) for week in (np.arange(20) * 5, np.repeat([3, 50], 10)))
    assert steady == Interval(10, *map(pytest.approx, stats.chi2.ppf([0.025, 0.975], 41) / 4), 20)
    assert bunched.high > 1.5 * steady.high


@pytest.mark.parametrize("figure", ["length", "age_years", "kv"])
def test_a_branch_with_no_record_takes_the_rate_of_its_like(figure):
    inventory = inventory_of("ieee118")
    is_high = np.arange(len(inventory)) % 2 == 0
    values = {"reactance": np.ones(len(inventory)), figure: np.where(is_high, 60.0, 10.0)}
    rate, years = np.where(is_high, 1.5, 0.5), np.append([1e-6, 1e-6], np.full(len(inventory) - 2, 20))
    count = np.random.default_rng(7).poisson(rate * years)
    assert pooled_rates(replace(inventory, **values), count, years).mean[:2] == pytest.approx(
        [1.5, 0.5], rel=0.13
    )


def test_open_outages_give_the_kaplan_meier_mean():
    hours, is_open = np.array([5.0, 1, 8, 2, 3, 20, 4]), np.array([0, 0, 1, 1, 0, 0, 1], dtype=bool)
    curve = stats.ecdf(stats.CensoredData.right_censored(hours, is_open)).sf
    area = np.diff(curve.quantiles, prepend=0) @ np.append(1, curve.probabilities[:-1])
    assert completed(hours, is_open).mean() == pytest.approx(area)


def test_one_long_outage_raises_its_pool_and_many_raise_their_branch():
    random, branch = np.random.default_rng(8), np.repeat(np.arange(30), 10)
    hours = random.lognormal(1, 1, 300)
    hours[0] = 3000
    pooled = pooled_hours(hours, branch, np.zeros(30, dtype=int))
    assert pooled.mean() == pytest.approx(hours.mean())
    assert pooled[0] < 1.5 * np.median(pooled)
    hours[branch == 1] *= 50
    pooled = pooled_hours(hours, branch, np.zeros(30, dtype=int))
    assert pooled[1] > 10 * np.median(pooled)


def test_shares_are_pooled_as_far_as_branches_are_alike():
    label = np.repeat(np.arange(20), 20)
    assert pooled_shares(label < 10, label, 21, 0.5)[[0, 19, 20]] == pytest.approx([1, 0, 0.5], abs=0.05)
    assert np.ptp(pooled_shares(np.random.default_rng(9).random(400) < 0.5, label, 20, 0.5)) < 0.15


@pytest.mark.parametrize(
    ("kind", "causes"),
    [
        ("weather", "LIGHTNING; Tree blown; Weather, excluding lightning; Snowstorm; high_wind; Icing"),
        (
            "avoidable",
            "Tree; Vegetation; Failed AC Circuit Equipment; Winding fault; Insulator (non-weather)",
        ),
        ("protection", "Relay misoperation; Failed Protection System Equipment; Breaker failure"),
        ("other", "Foreign Trouble; Customer equipment; Bird; Vehicle hit pole; Unknown; Human error"),
        (None, "Service; Drain; 17"),
    ],
)
def test_kinds_of_cause(kind, causes):
    assert {cause: guess_kind(cause) for cause in causes.split("; ")} == dict.fromkeys(
        causes.split("; "), kind
    )
