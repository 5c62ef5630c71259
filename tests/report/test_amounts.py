import pytest

from gridmaint.base.estimate import Estimate, z_score
from gridmaint.report.amounts import kept_share, money, net_saving, payback, rounded_up


def within(mean, half_width):
    return Estimate(mean, half_width / z_score(0.95))


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (money(60000, "€"), "€60,000"),
        (money(1200.5, "CHF"), "1,200.50 CHF"),
        (money("-80 ± 30", "$"), "-$80 ± 30"),
        (money(0.125, ""), "0.125"),
        (payback(1000, within(250, 20), 0.95), "3.7 to 4.4 years"),
        (payback(1000, within(2000, 500), 0.95), "4 to 8 months"),
        (payback(1000, within(20, 30), 0.95), "20 years or more, if ever"),
        (payback(1000, within(-20, 10), 0.95), "never"),
        (payback(0, within(20, 10), 0.95), "at once"),
        (net_saving(within(-3.42, 0.9), 0.95), "loses 3.4 ± 0.9 MWh"),
        (kept_share(0.031), "96%"),
        (kept_share(0.05), "95%"),
        (rounded_up(1201), "1,300"),
    ],
)
def test_a_bound_is_rounded_outward_and_a_currency_stands_where_it_should(shown, expected):
    assert shown == expected
