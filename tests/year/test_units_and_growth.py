"""Snapshots unit by unit, and with demand that grows."""

from dataclasses import replace

import numpy as np
import pytest

from gridmaint.grid.case import UnitTable
from gridmaint.grid.load import grid_of
from tests.year.years import named_case, year_of

DEMAND = "2,3,4\n40,70,90\n10,20,30\n60,90,120\n"


def test_growth_scales_every_load_and_no_shunt(tmp_path):
    case, shunt_mw = named_case(), np.array([0, 0, 2.0, 0, 0, 1])
    case = replace(
        case, buses=replace(case.buses, demand_mw=case.buses.demand_mw + shunt_mw, shunt_mw=shunt_mw)
    )
    year = year_of(tmp_path, case, demand=DEMAND, available="Wind\n50\n10\n40\n").snapshots
    grown = year.grown([1.0, 1.1])
    usual, points = year.at(np.arange(3)), grown.at(np.arange(6))
    np.testing.assert_equal([each[:3] for each in points], list(usual))
    np.testing.assert_allclose(points.demand_mw[3:], 1.1 * (usual.demand_mw - shunt_mw) + shunt_mw)
    np.testing.assert_allclose(grown.timeline.demand_mw, points.demand_mw.sum(axis=1))
    np.testing.assert_allclose((points.generation_mw + points.headroom_mw)[3:, 4], [50, 10, 40])
    assert grown.timeline.hours.sum() == pytest.approx(8760)


@pytest.mark.parametrize("most_mw", [900.0, np.inf])
def test_a_unit_takes_its_own_output_and_headroom_off_its_bus(tmp_path, most_mw):
    bus, output_mw, max_mw = np.array([1, 1, 2, 2, 5]), [100.0, 20, 60, 20, 30], [most_mw, 30, 80, 60, 50]
    units = UnitTable(bus, tuple("ABCDE"), np.ones(5, dtype=bool), np.array(output_mw), np.array(max_mw))
    case, rows = replace(named_case(), units=units), np.arange(3)
    usual = year_of(tmp_path, case, demand=DEMAND).snapshots
    points, own = usual.with_units(case, grid_of(case), np.array([0, 2, 3])).by_unit(rows)
    np.testing.assert_allclose(points.generation_mw, usual.at(rows).generation_mw)
    np.testing.assert_allclose((own.output_mw + own.headroom_mw)[:, 1:], [[80, 60]] * 3)
    left_mw = (points.generation_mw + points.headroom_mw)[:, 0] - (own.output_mw + own.headroom_mw)[:, 0]
    np.testing.assert_allclose(left_mw, 30)  # unit B
    lowered = own.output_mw[1] / [100, 60, 20]  # in proportion to output
    np.testing.assert_allclose(lowered, 155 / 230)
    raised = (own.output_mw[2, 1:] - [60, 20]) / [20, 40]  # in proportion to headroom
    assert raised[0] == pytest.approx(raised[1])
    assert raised[0] > 0
