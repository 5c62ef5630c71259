"""A year's splits, against pandas on the stored rows."""

import itertools
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from gridmaint.report.findings import examine

RESTORATION_HOURS = (9 + 3 * 3) / 4  # the scenarios' mean; they share their cascades


@pytest.fixture(scope="module")
def findings(year_study):
    return examine(year_study)


def stored_rows(study, stream, samples):
    rows = pd.read_parquet(study.folder / stream).query(f"replicate < {samples}").copy()
    rows["size_mw"] = (rows.stage_shed_mw.str[-1] - rows.shed_before_mw).round(6)
    rows["mwh"] = 8760 * rows.weight * rows.loss_mw * np.where(rows.is_waiting, 1, RESTORATION_HOURS)
    rows["time"] = pd.Timestamp("2024-01-31") + pd.to_timedelta(rows.snapshot - 1, "h")
    rows["out"] = [
        sorted([*row.standing_branch, *row.failed_branch[row.failed_stage == 0]]) for row in rows.itertuples()
    ]
    return rows


@pytest.fixture(scope="module")
def rows(year_study):
    return stored_rows(year_study, "holdout", year_study.summary.holdout.samples)


@pytest.fixture(scope="module")
def assert_is_mean(year_study):
    def check(estimate, rows, values, heavy_tailed=True):
        samples = year_study.summary.holdout.samples
        draws = values.groupby(rows.replicate).sum().reindex(range(samples), fill_value=0)
        furthest = heavy_tailed * (draws - draws.mean()).abs().max() / samples  # one more such draw
        stderr = np.hypot(draws.sem(), furthest) + furthest / 1.959964
        assert (estimate.mean, estimate.stderr) == pytest.approx((draws.mean(), stderr))

    return check


def test_every_split_adds_up_to_the_headline(year_study, findings):
    year, headline = findings.year, year_study.summary.year
    periods = ([each.lost for each in split] for split in (year.by_month, year.by_hour, year.by_demand))
    for parts in (*periods, [year.waiting, year.cascades], year.by_outages.values()):
        assert sum(part.before_mwh.mean for part in parts) == pytest.approx(headline.before_mwh.mean)
        assert sum(part.after_mwh.mean for part in parts) == pytest.approx(headline.after_mwh.mean)
        assert sum(part.share.mean for part in parts) == pytest.approx(1)
    assert year.waiting.before_mwh.stderr == pytest.approx(headline.waiting_mwh.stderr)


def test_a_month_an_hour_and_a_band_of_demand_hold_their_own_rows(findings, rows, assert_is_mean):
    year, time = findings.year, rows.time.dt
    assert [(each.name, each.hours_share) for each in year.by_month] == [("Jan", 0.5), ("Feb", 0.5)]
    assert_is_mean(year.by_month[1].lost.before_mwh, rows, rows.mwh * (time.month == 2))
    assert_is_mean(year.by_hour[17].lost.before_mwh, rows, rows.mwh * (time.hour == 17))
    top = year.by_demand[-1]
    assert (top.name, top.hours_share, top.demand_mw) == (
        "338 to 346",
        pytest.approx(5 / 48),
        pytest.approx(342),
    )
    assert_is_mean(top.lost.before_mwh, rows, rows.mwh * ((time.month == 1) & (time.hour >= 19)))


def test_one_sample_picks_the_pairs_and_the_other_prices_them(year_study, findings, rows, assert_is_mean):
    promise_mwh = Counter()
    for row in stored_rows(year_study, "cascades", year_study.summary.samples).itertuples():
        promise_mwh.update(dict.fromkeys(itertools.combinations(row.out, 2), row.mwh))
    assert set(findings.year.by_pair) == {pair for pair, _ in promise_mwh.most_common(8)}
    for pair, lost in findings.year.by_pair.items():
        assert_is_mean(lost.before_mwh, rows, rows.mwh * rows.out.map(set(pair).issubset))
    assert_is_mean(findings.year.by_outages["two"].before_mwh, rows, rows.mwh * (rows.out.map(len) == 2))


def test_sizes_count_whole_blackouts_a_year_and_no_waiting(findings, rows, assert_is_mean):
    assert ((rows.size_mw > 0) & (rows.loss_mw == 0)).any()  # a failure that sheds, and trips nothing
    assert findings.draws_per_year == 8760
    assert len(findings.size_table) > 2
    for point in findings.size_table:
        assert_is_mean(
            point.before, rows, rows.weight * (~rows.is_waiting & (rows.size_mw >= max(point.size_mw, 1e-6)))
        )


def test_a_told_blackout_was_drawn_in_its_hour_with_those_outages(findings, rows):
    drawn = {(row.snapshot, tuple(row.standing_branch), row.size_mw) for row in rows.itertuples()}
    for column, account in findings.accounts.items():
        branch = findings.catalogue.choices.asset[column]
        told = [(role.when, story) for role in account.roles for story in role.stories]
        assert len(told) == 2
        for when, story in told:
            assert (story.snapshot, tuple(story.standing), story.loss_mw) in drawn
            assert (branch in story.standing) == (when == "standing")
