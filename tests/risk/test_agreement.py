import math

import numpy as np

from gridmaint.risk.agreement import agrees
from gridmaint.risk.matrices import risk_after, risk_before
from tests.plan.problems import matrices_of

LOSS_MW, CHANCE, RATIO = np.array([10.0, 300.0]), np.array([2e-3, 1e-4]), np.array([0.2, 0.2])


def sample(rng, draws, scale):
    kind = np.repeat([0, 1], rng.poisson(draws * CHANCE * scale))
    return matrices_of(RATIO[kind, None], LOSS_MW[kind], samples=draws)


def test_a_resimulation_that_misses_the_large_blackouts_raises_no_false_alarm():
    rng, by_own_errors, alarms = np.random.default_rng(1), 0, 0
    for _ in range(1000):
        holdout, resimulated = sample(rng, 1_000_000, 1), sample(rng, 150_000, RATIO)
        direct, reweighted = risk_before(resimulated), risk_after(holdout, [0])
        by_own_errors += abs(direct.mean - reweighted.mean) > 3 * math.hypot(direct.stderr, reweighted.stderr)
        alarms += agrees(resimulated, holdout, [0]) is False
    assert by_own_errors > 25
    assert alarms <= 9  # 2.7 are due, and four standard deviations more


def test_a_sample_that_is_large_enough_tells_right_from_wrong():
    rng = np.random.default_rng(1)
    holdout = sample(rng, 20_000_000, 1)
    verdicts = [agrees(sample(rng, 20_000_000, RATIO * fault), holdout, [0]) for fault in (0.7, 1, 1.3)]
    assert verdicts == [False, True, False]


def test_a_check_that_no_risk_at_all_would_pass_cannot_tell():
    rng = np.random.default_rng(1)
    assert agrees(sample(rng, 150_000, RATIO), sample(rng, 1_000_000, 1), [0]) is None
