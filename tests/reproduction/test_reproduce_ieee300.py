import math

import pytest

from gridmaint.reproduction.experiments.draws import Draws
from gridmaint.store.samples import Samples
from gridmaint.store.summary import Summary
from tests.reference import EXPECTED, assert_agrees
from tests.reproduction.studies import run_experiments


def test_procedure_i_takes_the_rounds_of_a_study_with_that_algorithm(ieee300):
    summary, record = Summary.read(ieee300.study.summary), ieee300.record
    shortlist, greedy = record.procedures
    assert len(summary.rounds) > 1
    assert greedy.converged == summary.converged
    for step, round_, seconds in zip(
        greedy.steps, summary.rounds, summary.provenance.round_seconds, strict=True
    ):
        assert (step.samples, record.setup.branches_of(step.plan)) == (round_.samples, round_.order)
        assert (step.risk.mean, step.relative_error) == pytest.approx((round_.risk, round_.relative_error))
        assert step.seconds.sampling == pytest.approx(seconds.sampling)
    first, last = greedy.steps[0].holdout_reduction.mean, greedy.steps[-1].holdout_reduction.mean
    assert last == pytest.approx(summary.holdout.reduction.mean)
    assert greedy.first_share_of_last.mean == pytest.approx(first / last)
    assert shortlist.steps[0].plans_evaluated == 107 + math.comb(20, 8)
    assert_agrees(shortlist.steps[-1].risk_before, **EXPECTED["ieee300"]["risk"][0]["before"])


def test_further_draws_are_those_that_the_study_would_have_stored(ieee300):
    def blackouts(batches):
        return [(k, mw) for each in batches for k, mw in zip(each.replicate, each.loss_mw, strict=True) if mw]

    draws = Draws(ieee300.study, study_samples=5000, seed=ieee300.record.setup.settings.sampling.seed)
    for samples in (20_000, 30_000, 25_000):
        draws.extend_to(samples)
        stored = Samples.of(ieee300.study, {"cascades": samples})
        assert blackouts(draws.paths(samples)) == blackouts(stored.paths("cascades", samples))
    assert draws.further_samples == 30_000 - ieee300.study.chunk_bounds(5000)[-1][1]
    parts = [draws.sampling_seconds(*bounds) for bounds in ((0, 9000), (9000, 25_000), (25_000, 30_000))]
    assert min(parts) > 0
    assert sum(parts) == pytest.approx(draws.sampling_seconds(0, 30_000))


def test_procedure_i_is_not_held_to_the_draws_that_the_study_needed(tmp_path):
    # Ruling out every failure leaves this study no risk to estimate, so it stops in its first round.
    maintenance = {"candidates": "all", "max_components": None, "random_factor": 0, "overload_factor": 0}
    changes = {"algorithm": "greedy", "search_limit": 1, "maintenance": maintenance}
    changes |= {"shortlist": 3, "credibility": {"error": 0.5, "initial_samples": 1000}}
    record = run_experiments(tmp_path, "ieee300", **changes).record
    assert record.further_samples > 0
    for procedure in record.procedures:  # by the paper's rule, not the study's
        assert (procedure.steps[0].samples, procedure.steps[-1].relative_error <= 0.1) == (5000, True)
    assert all(procedure.converged for procedure in record.procedures)
    assert (record.plan_size, record.shortlist, record.setup.has_other_choices) == (8, 20, True)
