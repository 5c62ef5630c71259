from tests.reference import assert_agrees
from tests.steps.runs import run


def test_the_runners_up_fall_short_by_their_exact_amounts(tmp_path, exact_risk):
    firmness = run(tmp_path, credibility={"error": 0.03}).summary.firmness
    for other in firmness.runner_ups:
        assert_agrees(other.shortfall, (exact_risk(other.plan) - exact_risk([4, 5])) / exact_risk())
    assert [other.distinguishable for other in firmness.runner_ups] == [True] * 5
    assert [(pick.branch, pick.share) for pick in firmness.picks] == [(4, 1), (5, 1)]
