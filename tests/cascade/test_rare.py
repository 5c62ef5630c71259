import math
from copy import copy
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from gridmaint.base.arrays import owners
from gridmaint.base.errors import GridmaintError
from gridmaint.base.estimate import mean_of
from gridmaint.cascade.plain import sample_plain
from gridmaint.cascade.rare import sample_guided, train_guide
from gridmaint.cascade.rare.auto import train_focused_guide
from gridmaint.cascade.rare.event_tree import enumerate_event_tree
from gridmaint.cascade.rare.pilot import run_pilot
from gridmaint.cascade.simulator import Simulator
from gridmaint.cascade.trace import Narrator
from gridmaint.dispatch import highs
from gridmaint.risk.matrices import risk_after, risk_before
from gridmaint.risk.reweight import build_matrices
from tests.cascade.stages import solve_stages
from tests.cascade.test_plain import joined
from tests.reference import EXPECTED, assert_agrees, effects_on, reference_model

PLAN, COLUMNS = [4, 5], [0, 1]
each_method = pytest.mark.parametrize("method", ["importance", "splitting", "auto"])


@cache
def splitting_guide(name, aim_mw, key):
    return quick_guide(reference_model(name), aim_mw, key)


def quick_guide(model, aim_mw, key):
    return run_pilot(Simulator(model), aim_mw, key, share=0.2).guide._replace(most_children=16)


@cache
def focused_guide(name, aim_mw, key):
    return small_focused_guide(reference_model(name), aim_mw, key)


def small_focused_guide(model, aim_mw, key):
    """Its event_tree is small enough for much of the risk to lie outside, and its replicates are short."""
    simulator = Simulator(model)
    guide = train_focused_guide(simulator, aim_mw, PLAN, key, share=0.1)
    event_tree = enumerate_event_tree(simulator, guide, nodes=4 * len(model.limit_mw))
    return guide._replace(event_tree=event_tree, effort=guide.effort / 3, least_effort=guide.least_effort / 3)


def guide_for(name, method, aim_mw, key=0):
    """One pilot serves `importance` and `splitting`, as a test below holds."""
    if method == "auto":
        return focused_guide(name, aim_mw, key)
    guide = splitting_guide(name, aim_mw, key)
    if method == "importance":
        return guide._replace(most_children=1)
    return eager(guide) if name == "six_bus" else guide


def eager(guide):
    """A guide as trained forks seldom, and the six-bus grid's short cascades hardly ever."""
    return guide._replace(effort=10 * guide.effort, least_effort=10 * guide.least_effort)


def six_bus_with(**curves):
    model = reference_model("six_bus")
    curves = {name: np.broadcast_to(value, 9).astype(float) for name, value in curves.items()}
    return replace(model, curves=model.curves._replace(**curves))


def matrices_of(model, guide, replicates, plan=PLAN, key=1):
    batches = sample_guided(Simulator(model), guide, key, 0, replicates)
    return build_matrices(batches, replicates, effects_on(model, plan), threshold_mw=0)


@each_method
@pytest.mark.parametrize("aim_mw", [0, 60, 1e6])
def test_risk_is_exact_before_and_after_maintenance_at_and_away_from_the_aim(method, aim_mw, exact_risk):
    matrices = matrices_of(reference_model("six_bus"), guide_for("six_bus", method, aim_mw), 40_000)
    for threshold_mw in (0, 60, 150):
        above = matrices.subset(threshold_mw=threshold_mw)
        assert_agrees(risk_before(above), exact_risk((), threshold_mw))
        assert_agrees(risk_after(above, COLUMNS), exact_risk(PLAN, threshold_mw))


@each_method
def test_a_guide_that_is_wrong_about_everything_biases_nothing(method, exact_risk):
    rng = np.random.default_rng(1)
    guide = guide_for("six_bus", method, 60)._replace(
        first_worth_mw=rng.uniform(1, 30, 9),
        open_score=rng.normal(size=9),
        stress_score=rng.normal(size=9),
        overload_tilt=rng.normal(size=(9, 2)),
    )
    matrices = matrices_of(reference_model("six_bus"), guide, 50_000)
    assert_agrees(risk_before(matrices), exact_risk())
    assert_agrees(risk_after(matrices, COLUMNS), exact_risk(PLAN))


@each_method
def test_intervals_cover(method, exact_risk):
    guides, runs, replicates = 2, 200, 500
    covered = []
    for key in range(guides):
        guide = guide_for("six_bus", method, 60, key)
        whole = matrices_of(reference_model("six_bus"), guide, runs * replicates, key=key)
        for threshold_mw in (60, 0):
            before, after = exact_risk((), threshold_mw), exact_risk(PLAN, threshold_mw)
            above = whole.subset(threshold_mw=threshold_mw)
            terms = np.array(
                [
                    np.bincount(above.replicate, above.reweighted_loss_mw(plan), whole.samples)
                    for plan in ((), COLUMNS)
                ]
            ).reshape(2, runs, replicates)
            gain = terms[0] - terms[1]
            for per_run, exact in ((terms[0], before), (terms[1], after), (gain, before - after)):
                intervals = [mean_of(run, replicates).interval(0.95) for run in per_run]
                covered.append(np.mean([low <= exact <= high for low, high in intervals]))
    coverage = np.reshape(covered, (guides, -1)).mean(axis=0)
    assert (abs(coverage - 0.95) <= 4 * math.sqrt(0.95 * 0.05 / (guides * runs))).all(), coverage


@each_method
@pytest.mark.parametrize(("random_factor", "overload_factor"), [(0.1, 0.5), (0, 0), (3, 2)])
def test_a_guide_serves_the_maintained_grid(method, random_factor, overload_factor, exact_risk):
    model = reference_model("six_bus")
    chosen = np.isin(model.grid.branches.number, PLAN)
    curves = model.curves.maintained(np.where(chosen, random_factor, 1), np.where(chosen, overload_factor, 1))
    matrices = matrices_of(replace(model, curves=curves), guide_for("six_bus", method, 60), 20_000, plan=[1])
    assert_agrees(risk_before(matrices), exact_risk(PLAN, 0, random_factor, overload_factor))


@pytest.mark.parametrize(
    "curves",
    [
        {"ramp_start": 0.6},
        {"ramp_start": 0.6, "random": 0},
        {"random": 1e-7},
        {"random": 0.5},
        {"at_limit": 1},
        {"at_limit": 0},
        {"random": [1, 0, 0, 0.01, 0.01, 0, 0, 0, 0]},
    ],
    ids=str,
)
def test_risk_is_exact_on_the_ramp_and_at_extreme_probabilities(curves, exact_risk):
    model = six_bus_with(**curves)
    exact = copy(exact_risk)  # the states are the same, and take long to solve
    exact.model = model
    guide = quick_guide(model, 0, key=0)
    for either in (eager(guide), guide._replace(most_children=1), small_focused_guide(model, 0, key=0)):
        drawn = joined(sample_guided(Simulator(model), either, 1, 0, 20_000))
        terms = np.bincount(drawn["replicate"], drawn["weight"] * drawn["loss_mw"])
        assert_agrees(mean_of(terms, 20_000), exact())


def test_a_pilot_that_finds_no_blackout_still_gives_a_valid_guide(exact_risk):
    idle = Simulator(six_bus_with(random=0))
    guide = train_guide(idle, "splitting", 60, key=0)
    assert len(joined(sample_guided(idle, guide, 1, 0, 100))["weight"]) == 0
    assert_agrees(risk_before(matrices_of(reference_model("six_bus"), guide, 50_000)), exact_risk())


@each_method
def test_a_deeper_grid_agrees_with_the_reference(method):
    expected = EXPECTED["ieee57"]["risk"][-1]
    model, plan = reference_model("ieee57"), expected["plans"][0]
    guide = guide_for("ieee57", method, expected["threshold_mw"])
    matrices = matrices_of(model, guide, 15_000, plan["plan"]).subset(threshold_mw=expected["threshold_mw"])
    assert_agrees(risk_before(matrices), **expected["before"])
    assert_agrees(risk_after(matrices, range(4)), **plan["after"])


def test_the_pilot_learns_where_the_blackouts_aimed_at_come_from():
    model = reference_model("ieee57")
    aimed, unaimed = (
        risk_before(matrices_of(model, guide_for("ieee57", "splitting", aim_mw), 15_000).subset(None, 300))
        for aim_mw in (300, 0)
    )
    assert aimed.stderr < unaimed.stderr  # both spend the same number of states on a replicate


@each_method
def test_replicates_are_the_same_to_the_bit_however_they_are_split(method):
    model, guide = reference_model("ieee57"), guide_for("ieee57", method, 200)
    whole = joined(sample_guided(Simulator(model), guide, 1, 0, 3000))
    parts = joined(
        batch
        for start, stop in pairwise([0, 1, 777, 2048, 3000])
        for batch in sample_guided(Simulator(model), guide, 1, start, stop)
    )
    np.testing.assert_equal(parts, whole)
    np.testing.assert_equal(joined(sample_guided(Simulator(model), guide, 1, 0, 3000, room=8)), whole)
    assert (np.diff(whole["replicate"]) >= 0).all()


def test_the_pilot_depends_neither_on_the_method_nor_on_what_the_simulator_did_before():
    simulator = Simulator(reference_model("ieee57"))
    list(sample_plain(simulator, 7, 0, 20_000))
    fresh = train_guide(Simulator(simulator.model), "splitting", 200, 0)
    np.testing.assert_equal(train_guide(simulator, "importance", 200, 0), fresh._replace(most_children=1))


@each_method
@pytest.mark.parametrize(("name", "aim_mw"), [("six_bus", 60), ("ieee57", 200)])
def test_rows_are_whole_cascades_and_importance_never_forks_them(method, name, aim_mw):
    simulator = Simulator(reference_model(name))
    guide = guide_for(name, method, aim_mw)
    (paths,) = sample_guided(simulator, guide if name == "six_bus" else eager(guide), 1, 0, 100)
    narrator, failed_row, stories = Narrator(simulator.model), owners(paths.failed_start), []
    for row in range(len(paths.weight)):
        branch, stage = (values[failed_row == row] for values in (paths.failed_branch, paths.failed_stage))
        shed_mw = paths.stage_shed_mw[paths.stage_start[row] : paths.stage_start[row + 1]]
        stories.append([sorted(branch[stage == index] - 1) for index in range(len(shed_mw) - 1)])
        solved_mw = [solved for solved, _ in solve_stages(narrator, stories[-1])]
        np.testing.assert_allclose(shed_mw, [0, *solved_mw], atol=1e-5)
        assert sum(map(len, stories[-1])) == len(branch) and all(stories[-1])
    forks = [
        later[: len(earlier)] != earlier
        for (earlier, later), step in zip(pairwise(stories), np.diff(paths.replicate), strict=True)
        if step == 0
    ]
    assert any(forks) == (method != "importance")


def test_a_state_that_no_solver_can_dispatch_stops_the_pilot_and_the_sampling(monkeypatch):
    model, guide = reference_model("six_bus"), guide_for("six_bus", "splitting", 60)
    monkeypatch.setattr(highs, "_solve", lambda program: (None, {highs.highspy.HighsModelStatus.kSolveError}))
    with pytest.raises(GridmaintError, match="no solver could dispatch"):
        train_guide(Simulator(model, most_rows=1), "splitting", 60, key=0)
    with pytest.raises(GridmaintError, match="no solver could dispatch"):
        list(sample_guided(Simulator(model, most_rows=1), guide, 1, 0, 2000))
