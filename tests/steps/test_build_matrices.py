import pytest

from gridmaint.inputs.read import read_inputs
from gridmaint.risk.matrices import risk_after, risk_before
from gridmaint.settings.study import Study
from gridmaint.steps.in_process import Maker
from gridmaint.steps.keys import layout_of
from gridmaint.store.matrices import read_matrices
from tests.reference import assert_agrees
from tests.reference_year import year_study
from tests.studies import merged, six_bus


def matrices(folder, study, samples, stream="cascades"):
    settings = Study.model_validate(study)
    maker = Maker(layout_of(read_inputs(settings), folder), settings)
    maker.make(maker.order.build_matrices(stream, samples))
    return read_matrices(maker.layout, stream, samples)


def test_the_matrices_give_every_candidates_exact_risk_above_the_threshold(tmp_path, exact_risk):
    found = matrices(tmp_path, six_bus(threshold_mw=60), 15_000)
    for column, branch in enumerate([4, 5, 6, 7]):
        assert_agrees(risk_after(found, [column]), exact_risk([branch], 60))


def test_a_smaller_sample_is_the_start_of_a_larger_and_the_holdout_is_apart(tmp_path):
    small, large = (matrices(tmp_path, six_bus(), samples) for samples in (1000, 3000))
    assert risk_after(large.subset(1000), [0, 1]) == risk_after(small, [0, 1])
    assert risk_before(matrices(tmp_path, six_bus(), 1000, "holdout")) != risk_before(small)


def test_the_restoration_time_scales_a_years_cascades_and_not_its_waiting(tmp_path):
    study = year_study("frequent")
    usual, slow = (
        matrices(tmp_path, merged(study, {"year": {"restoration_hours": hours}}), 500) for hours in (3, 6)
    )
    assert usual.is_waiting.any() and not usual.is_waiting.all()
    assert slow.weight / usual.weight == pytest.approx(2 - usual.is_waiting)
