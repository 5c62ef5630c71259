from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from gridmaint.base.errors import GridmaintError
from gridmaint.base.estimate import mean_of
from gridmaint.cascade.paths import PER_ENTRY, Paths
from gridmaint.cascade.plain import sample_plain
from gridmaint.cascade.simulator import Simulator
from gridmaint.dispatch import highs
from tests.oracle import ExactRisk
from tests.reference import assert_agrees, reference_model


def joined(batches):
    batches = list(batches)
    return {
        name: np.concatenate(
            [np.diff(getattr(b, name)) if name in PER_ENTRY else getattr(b, name) for b in batches]
        )
        for name in Paths._fields
    }


def test_draws_are_the_same_to_the_bit_however_they_are_split():
    model = reference_model("ieee57")
    whole = joined(sample_plain(Simulator(model), 1, 0, 40_000))
    edges = [0, 1, 777, 16_384, 33_333, 40_000]
    parts = joined(
        batch for start, stop in pairwise(edges) for batch in sample_plain(Simulator(model), 1, start, stop)
    )
    np.testing.assert_equal(parts, whole)


def test_a_cascade_longer_than_the_buffer_is_not_cut_short():
    model = reference_model("ieee57")
    np.testing.assert_equal(
        joined(sample_plain(Simulator(model), 1, 0, 2000, room=8)),
        joined(sample_plain(Simulator(model), 1, 0, 2000)),
    )


def test_fallbacks_change_no_cascade_and_are_counted():
    model = reference_model("six_bus")
    usual = joined(sample_plain(Simulator(model), 1, 0, 2000))
    cramped = joined(sample_plain(Simulator(model, most_rows=1), 1, 0, 2000))
    assert usual["fallbacks"].sum() == 0 < cramped["fallbacks"].sum()
    np.testing.assert_equal(cramped["failed_branch"], usual["failed_branch"])
    np.testing.assert_allclose(cramped["loss_mw"], usual["loss_mw"], atol=1e-5)


def test_a_state_that_no_solver_can_dispatch_stops_the_sampling(monkeypatch):
    monkeypatch.setattr(highs, "_solve", lambda program: (None, {highs.highspy.HighsModelStatus.kSolveError}))
    with pytest.raises(GridmaintError, match="no solver could dispatch"):
        list(sample_plain(Simulator(reference_model("six_bus"), most_rows=1), 1, 0, 2000))


def test_risk_is_exact_when_the_base_state_is_already_on_the_ramp():
    model = reference_model("six_bus")
    model = replace(model, curves=model.curves._replace(ramp_start=np.full(9, 0.6)))
    assert (model.base_loading > 0.6).any()
    loss_mw = joined(sample_plain(Simulator(model), 1, 0, 400_000))["loss_mw"]
    assert_agrees(mean_of(loss_mw, 400_000), ExactRisk(model)())


@pytest.mark.parametrize(("random", "paths"), [(0.0, 0), (1.0, 100)])
def test_impossible_and_certain_failures(random, paths):
    model = reference_model("six_bus")
    model = replace(model, curves=model.curves._replace(random=np.full(9, random)))
    drawn = joined(sample_plain(Simulator(model), 1, 0, 100))
    assert list(drawn["failed_start"]) == [9] * paths
