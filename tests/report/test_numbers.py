import numpy as np
import pytest

from gridmaint.base.estimate import Estimate
from gridmaint.report.figures import log_scale, new_figure, tick_text
from gridmaint.report.numbers import amount, estimate_percent, number, percent, span
from gridmaint.report.text import shortened


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (estimate_percent(Estimate(-0.0114, 0.009), 0.95), "−1.1\u00a0±\u00a01.8%"),
        (estimate_percent(Estimate(0.1464, 0.0179), 0.99), "15\u00a0±\u00a05%"),
        (percent(0.975), "97.5%"),
        (percent(-0.0001, 1), "0.0%"),
        (number(23848.95), "23,849"),
        (number(99.96, 3), "100"),
        (amount(1200000.5), "1,200,000.5"),
        (amount(0.1 + 0.2), "0.3"),
        (span(np.array([7.64e-6, 2]), 2), "0.0000076 to 2"),
        (tick_text(2e-5), "2×10⁻⁵"),
        (tick_text(20000), "20,000"),
        (shortened("Süd\n变\u202e\x00 $x$", 20), "Süd 变 $x$"),
        (shortened("abcdefgh", most=5), "abcd…"),
        (shortened("北京变电站", most=7), "北京变…"),
    ],
)
def test_text_for_readers(shown, expected):
    assert shown == expected


@pytest.mark.parametrize("limits", [(1500, 1900), (110, 480), (21, 190), (1e-9, 1)])
def test_a_log_axis_of_any_length_has_ticks(limits):
    _, axes = new_figure()
    log_scale(axes, "x")
    axes.set_xlim(limits)
    assert 2 <= sum(limits[0] <= tick <= limits[1] for tick in axes.get_xticks()) <= 10
