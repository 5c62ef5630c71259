"""The paper's tables repeat themselves, which checks both our copy and our reading of its slips."""

import pytest

from gridmaint.reproduction import published


@pytest.mark.parametrize("threshold_mw", [0.0, 100.0])
@pytest.mark.parametrize("tables", [published.SINGLES, published.SETS], ids=["singles", "sets"])
def test_each_reduction_follows_from_its_risk_at_that_threshold(tables, threshold_mw):
    before_mw, table = published.RISK_BEFORE[threshold_mw], tables[threshold_mw]
    rounding = 2 * 0.005 / before_mw + 0.0005
    for each in (*table.plans, table.mean):
        assert each.reduction == pytest.approx(1 - each.risk / before_mw, abs=rounding)


def test_both_algorithms_list_the_same_rounds():
    for first, second in zip(*published.STEPS.values(), strict=True):
        assert first._replace(minutes=None) == second._replace(plan=sorted(second.plan), minutes=None)


def test_the_times_add_up_to_the_printed_totals():
    assert published.total_minutes("shortlist").total == pytest.approx(114.69)
    assert published.total_minutes("greedy").total == pytest.approx(114.03)
