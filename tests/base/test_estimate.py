import numpy as np
import pytest
from scipy import stats

from gridmaint.base.estimate import Estimate, mean_of, ratio_of
from gridmaint.risk.credibility import assess, next_samples, tails
from gridmaint.risk.matrices import RiskMatrices, risk_before


def matrices_of(loss_mw, replicate, samples):
    ones, none = np.ones(len(loss_mw)), np.zeros(0)
    return RiskMatrices(
        samples, np.array(replicate), np.array(loss_mw), ones, ones, none, np.zeros(1, int), none, none
    )


def test_draws_left_out_count_as_zeros():
    whole = [3.0, 0, 0, 7, 0]
    estimate = mean_of(np.array([3.0, 7.0]), 5)
    assert (estimate.mean, estimate.stderr) == pytest.approx((np.mean(whole), stats.sem(whole)))


def test_rows_of_one_replicate_are_one_term():
    assert risk_before(matrices_of([1.0, 2.0, 7.0], [0, 0, 3], 5)) == mean_of(np.array([3.0, 7.0]), 5)


def test_a_heavy_tailed_interval_holds_where_the_plain_one_falls_short():
    seeds, sigma = 3000, 1.5
    draws, truth = np.random.default_rng(1).lognormal(0, sigma, (seeds, 300)), np.exp(sigma**2 / 2)
    plain, widened = (
        np.mean([abs(each.mean - truth) <= 1.96 * each.stderr for each in estimates])
        for estimates in (
            [mean_of(each, 300, heavy_tailed=is_heavy) for each in draws] for is_heavy in (0, 1)
        )
    )
    assert plain < 0.95 - 3 * np.sqrt(0.95 * 0.05 / seeds) < widened < 0.98


def test_the_paired_error_matches_the_jackknife():
    rng = np.random.default_rng(1)
    below = rng.exponential(size=20_000)
    above = below * rng.uniform(size=20_000)
    leaving_one_out = (above.sum() - above) / (below.sum() - below)
    assert ratio_of(above, below, 20_000).stderr == pytest.approx(
        np.sqrt(19_999 * leaving_one_out.var()), rel=1e-3
    )


@pytest.mark.parametrize(
    ("mean", "half_width", "text"),
    [
        (6.6854, 0.47, "6.7 ± 0.5"),
        (2.7213, 0.253, "2.72 ± 0.25"),
        (12345.0, 640, "12,300 ± 600"),
        (-0.01, 0.5, "0.0 ± 0.5"),
        (49.97147746719906536, 1.2e-16, "49.97 ± 0"),
        (123456.789, 3e-11, "123,457 ± 0"),
        (-0.0, 0, "0 ± 0"),
        (2.5e-12, 4e-13, "0.0000000000025 ± 0.0000000000004"),
    ],
)
def test_digits_follow_the_error(mean, half_width, text):
    assert str(Estimate(mean, half_width / 1.959964)) == text


def test_the_required_size_follows_the_formula():
    loss_mw = np.arange(1.0, 101)
    matrices, whole = matrices_of(loss_mw, range(100), 1000), np.pad(loss_mw, (0, 900))
    precision = assess(risk_before(matrices), matrices, 0.1, 0.9)
    assert precision.required_samples == np.ceil(
        whole.var(ddof=1) / whole.mean() ** 2 * (stats.norm.ppf(0.95) / 0.1) ** 2
    )
    assert not precision.is_met


def test_every_round_adds_a_draw_and_none_passes_the_limit():
    assert next_samples(100, 0, 1000) == 101
    assert next_samples(100, 5000, 1000) == 1000


def test_tails_of_a_known_sample():
    signs = tails(matrices_of([1.0, 1.0, 2.0], [0, 1, 2], 10), ())
    assert (signs.blackouts, signs.effective_samples, signs.largest_share) == pytest.approx((3, 16 / 6, 0.5))
