from copy import copy
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gridmaint.base.estimate import mean_of
from gridmaint.cascade.rare import sample_guided
from gridmaint.cascade.rare.auto import choose_method, train_focused_guide
from gridmaint.cascade.rare.event_tree import enumerate_event_tree
from gridmaint.cascade.rare.strata import chances_in
from gridmaint.cascade.sampler import Sampler, prepare_sampler
from gridmaint.cascade.simulator import Simulator
from gridmaint.files import archive
from tests.cascade.test_plain import joined
from tests.cascade.test_rare import focused_guide, six_bus_with
from tests.reference import assert_agrees, effects_on, reference_model


@cache
def rare_sampler():
    return prepare_sampler(six_bus_with(random=1e-6), "auto", 0, seed=1, candidates=np.array([4, 5]))


def test_common_blackouts_on_a_small_grid_are_sampled_plainly():
    auto, plain = (prepare_sampler(reference_model("six_bus"), method, 0, 1) for method in ("auto", "plain"))
    np.testing.assert_equal(joined(auto.draw(1, 0, 1000)), joined(plain.draw(1, 0, 1000)))
    assert "chose plain sampling, because it is too quick" in auto.notices[0].text and not plain.notices


def test_rare_failures_are_guided_and_the_risk_is_exact(exact_risk):
    sampler, exact = rare_sampler(), copy(exact_risk)
    exact.model = sampler.model
    assert "chose guided sampling" in sampler.notices[0].text
    drawn = joined(sampler.draw(1, 0, 3000))
    assert_agrees(mean_of(np.bincount(drawn["replicate"], drawn["weight"] * drawn["loss_mw"]), 3000), exact())


def test_a_seed_gives_one_sampler_and_storing_it_changes_no_draw(tmp_path):
    archive.save(tmp_path / "sampler.npz", rare_sampler.__wrapped__())
    again = archive.load(tmp_path / "sampler.npz", Sampler)
    assert again.notices == rare_sampler().notices
    np.testing.assert_equal(joined(again.draw(1, 0, 200)), joined(rare_sampler().draw(1, 0, 200)))


def test_the_maintained_grid_is_drawn_alike_however_its_replicates_are_split():
    sampler = Sampler(reference_model("ieee57"), focused_guide("ieee57", 200, 0))
    sampler = replace(sampler, guide=sampler.guide._replace(likely_plan=np.ones(80, dtype=bool)))
    sampler = sampler.maintained(effects_on(sampler.model, np.arange(1, 81)))
    parts = [batch for start in (0, 100, 200) for batch in sampler.draw(1, start, start + 100)]
    np.testing.assert_equal(joined(parts), joined(sampler.draw(1, 0, 300)))


def test_where_there_is_nothing_to_aim_at_the_reason_is_given():
    assert choose_method(six_bus_with(random=0), 0, None, key=0) == (None, "no branch can fail")
    harmless = six_bus_with(random=[0, 0, 0, 0.01, 0, 0, 0, 0, 0], at_limit=0)
    harmless = replace(harmless, limit_mw=np.full(9, np.inf))
    assert choose_method(harmless, 0, None, key=0) == (None, "a pilot run found no blackout to aim at")


def test_the_likely_plan_holds_the_best_candidate_and_no_other_branch(exact_risk):
    candidates = [2, 4, 5, 9]
    guide = train_focused_guide(Simulator(reference_model("six_bus")), 0, candidates, key=0, share=0.1)
    likely = (np.flatnonzero(guide.likely_plan) + 1).tolist()
    assert min(candidates, key=lambda branch: exact_risk([branch])) in likely
    assert set(likely) <= set(candidates)


@pytest.mark.parametrize("nodes", [1, 5, 300])
def test_every_draw_ends_in_the_event_tree_or_leaves_it_and_its_size_biases_nothing(nodes, exact_risk):
    simulator, guide = Simulator(reference_model("six_bus")), focused_guide("six_bus", 0, 0)
    event_tree = enumerate_event_tree(simulator, guide, nodes)
    chances = chances_in(event_tree, simulator.model.curves)
    assert len(event_tree.parent) <= nodes
    assert chances.ends.sum() + chances.leaves.sum() == pytest.approx(1, abs=1e-12)
    drawn = joined(sample_guided(simulator, guide._replace(event_tree=event_tree), 1, 0, 20_000))
    terms = np.bincount(drawn["replicate"], drawn["weight"] * drawn["loss_mw"])
    assert_agrees(mean_of(terms, 20_000), exact_risk())
