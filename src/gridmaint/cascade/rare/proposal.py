"""Drawing a stage's failures with the wrong probabilities, and the likelihood ratio that makes it right.

Every stage is drawn given that something fails in it, on a line of hazards as in `plain`.

In the first stage one branch is made to fail, chosen in proportion to phi times its worth, and the
others fail as they would. A set F can come about through any of its members, so its weight is

    sum over all branches of phi * worth  /  sum over F of worth

On a secure grid much of the risk can lie in first stages with two failures, which are rare among
first stages. So whether any other branch fails is drawn first, and not too seldom.

In a later stage the ideal sampler would favour each outcome by the payoff to expect from it. Two
tilts come near that. A stressed branch has its odds of overloading multiplied by a learnt factor.
And a random failure is taken to add to the state's worth in proportion to its worth as a first
failure. With odds o = p / (1 - p), a set F has probability prod(o over F) / (odds of any failure),
given that something fails. The likelihood ratio is that, true over tilted.
"""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.jit.compiled import Counters, inlined, kernel
from gridmaint.cascade.failure import FailureCurves
from gridmaint.cascade.guide import Guide
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.paths import FAULT
from gridmaint.cascade.plain import CERTAIN_HAZARD
from gridmaint.cascade.rare.focus import OVERLOAD_FACTOR, RANDOM_FACTOR, emphasis
from gridmaint.cascade.rare.tree import NO_PARENT, Tree
from gridmaint.cascade.stage import Cascade, open_count, overload_chance, trip
from gridmaint.cascade.streams import exponential, uniform
from gridmaint.dispatch.simplex import dot

LEAST_MULTIPLE_SHARE = 0.1  # of first stages, those in which the other branches may fail too
MOST_ADDED_HAZARD = 0.3  # on random failures, so a stage without one gains little weight
MOST_SCORE = 30.0
MOST_PLAN_RATIO = 1e6
# Less than 1, because a state of little worth is the more uncertain for its size, and cheaper to follow.
WORTH_POWER = 0.8
KEPT_SHED = 0.9  # the share of its shed that a state is worth at least: further outages can lower it
NEAR_THE_AIM, NEGLIGIBLE_SIZE = 0.05, 1e-4  # keep the logarithms among the features finite


class GuidedProposal(NamedTuple):
    """A guide joined to one model's failure probabilities, in the form that kernels take."""

    curves: FailureCurves
    first_line: Floats  # running totals: of the first stage's hazard, and of its phi times worth
    leader_line: Floats
    random_hazard: Floats
    size: Floats  # a branch's limit, or failing that its base flow, as a share of the demand
    first_worth_mw: Floats
    open_score: Floats
    stress_score: Floats
    feature_score: Floats
    overload_tilt: Floats
    likely_plan: Floats  # 1 or 0
    scalars: Counters  # the guide's; demand_mw; random_worth_mw, the sum of random hazard times worth
    hazard: Floats  # scratch, per branch: true and tilted
    tilted_hazard: Floats


def hazard_of(probability: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-probability), CERTAIN_HAZARD)


def build_proposal(model: CascadeModel, guide: Guide) -> GuidedProposal:
    first_probability = model.curves.probability(model.base_loading)
    first_hazard, random_hazard = hazard_of(np.array([first_probability, model.curves.random]))
    given = guide._asdict()
    if guide.likely_plan is None:
        given["likely_plan"] = np.zeros(len(first_hazard))
    fields = {
        name: np.array(value, dtype=np.float64) for name, value in given.items() if name != "event_tree"
    }
    scalars = {name: value for name, value in fields.items() if value.ndim == 0}
    scalars["random_worth_mw"] = (random_hazard * guide.first_worth_mw).sum()
    scalars["demand_mw"] = demand_mw = np.maximum(model.grid.buses.demand_mw.sum(), 1.0)
    size_mw = np.where(model.limit_mw < demand_mw, model.limit_mw, np.abs(model.grid.branches.base_flow_mw))
    return GuidedProposal(
        curves=model.curves,
        first_line=np.cumsum(first_hazard),
        leader_line=np.cumsum(first_probability * guide.first_worth_mw),
        random_hazard=random_hazard,
        size=size_mw / demand_mw,
        scalars=np.array([tuple(scalars.values())], dtype=[(name, np.float64) for name in scalars]),
        hazard=np.zeros(len(first_hazard)),
        tilted_hazard=np.zeros(len(first_hazard)),
        **{name: np.ascontiguousarray(value) for name, value in fields.items() if value.ndim},
    )


@kernel
def appraise(proposal: GuidedProposal, tree: Tree, node: int, cascade: Cascade) -> None:
    """Give the node of the present outages its hazard, its features and its score."""
    hazard = score = open_size = size_at_risk = squares_at_risk = 0.0
    for branch in range(len(cascade.is_open)):
        hazard += 0.0 if cascade.is_open[branch] else proposal.random_hazard[branch]
    for branch in cascade.dispatcher.outages[: open_count(cascade)]:
        score += proposal.open_score[branch]
        open_size += proposal.size[branch]
    for entry in range(tree.stressed_start[node], tree.stressed_start[node + 1]):
        branch = tree.stressed_branch[entry]
        overload = overload_chance(proposal.curves, branch, tree.stressed_loading[entry])
        hazard += _hazard(overload)
        score += overload * proposal.stress_score[branch]
        size_at_risk += overload * proposal.size[branch]
        squares_at_risk += overload * proposal.size[branch] ** 2

    guide, shed_mw, features = proposal.scalars[0], tree.shed_mw[node], tree.features[node]
    features[0] = 1.0
    features[1] = np.sqrt(shed_mw / guide.demand_mw)
    features[2] = np.log(1 - shed_mw / guide.aim_mw + NEAR_THE_AIM) if shed_mw < guide.aim_mw else 0.0
    features[3] = shed_mw >= guide.aim_mw
    features[4] = np.log1p(tree.stressed_start[node + 1] - tree.stressed_start[node])
    features[5] = np.log(open_size + NEGLIGIBLE_SIZE)
    features[6] = np.log(size_at_risk + NEGLIGIBLE_SIZE)
    features[7] = 100 * np.sqrt(squares_at_risk)
    score += dot(features, proposal.feature_score, len(features))
    tree.hazard[node], tree.score[node] = hazard, min(max(score, -MOST_SCORE), MOST_SCORE)


@kernel
def plan_ratio_of(proposal: GuidedProposal, tree: Tree, node: int) -> float:
    """Of a new node. Those of an event tree keep theirs, or one replicate would change the next."""
    parent = tree.parent[node]
    if parent == NO_PARENT:
        return 1.0
    ratio = tree.plan_ratio[parent]
    for branch in tree.failed_branch[tree.failed_start[node] : tree.failed_start[node + 1]]:
        if proposal.likely_plan[branch]:
            factor = RANDOM_FACTOR
            for entry in range(tree.stressed_start[parent], tree.stressed_start[parent + 1]):
                if tree.stressed_branch[entry] == branch:  # the parent's ratio had it survive
                    factor = OVERLOAD_FACTOR / _survival_ratio(proposal, tree, entry)
            ratio *= factor
    for entry in range(tree.stressed_start[node], tree.stressed_start[node + 1]):
        if proposal.likely_plan[tree.stressed_branch[entry]]:
            ratio *= _survival_ratio(proposal, tree, entry)
    return min(ratio, MOST_PLAN_RATIO)


@inlined
def _survival_ratio(proposal: GuidedProposal, tree: Tree, entry: int) -> float:
    """How much likelier maintenance makes a stressed branch to survive a stage. Kept finite."""
    branch, loading = tree.stressed_branch[entry], tree.stressed_loading[entry]
    overload = min(overload_chance(proposal.curves, branch, loading), 0.9)
    return (1 - OVERLOAD_FACTOR * overload) / (1 - overload)


_emphasis = inlined(emphasis)


@inlined
def emphasis_at(proposal: GuidedProposal, plan_ratio: float) -> float:
    return 1.0 if plan_ratio == 1 else _emphasis(plan_ratio, proposal.scalars[0].remaining_share)


@inlined
def worth_mw(proposal: GuidedProposal, tree: Tree, node: int) -> float:
    """The payoff to expect from a node, given that its next stage is not quiet."""
    guide, shed_mw = proposal.scalars[0], tree.shed_mw[node]
    least_mw = KEPT_SHED * shed_mw * (shed_mw >= guide.aim_mw)
    return least_mw + (shed_mw + guide.scale_mw - least_mw) / (1 + np.exp(-tree.score[node]))


@kernel
def draw_first_stage(proposal: GuidedProposal, cascade: Cascade) -> float:
    """Open at least one branch of the intact grid, and return the weight of that outcome."""
    leaders, line = proposal.leader_line, proposal.first_line
    trip(cascade, int(np.searchsorted(leaders, uniform(cascade.stream) * leaders[-1])), FAULT)
    others = -np.expm1(-line[-1])
    drawn_others = max(others, LEAST_MULTIPLE_SHARE)
    if uniform(cascade.stream) < drawn_others:
        ratio, point = others / drawn_others, _first_point(line[-1], cascade.stream)
    else:
        ratio, point = (1 - others) / (1 - drawn_others), line[-1]
    while point < line[-1]:
        branch = int(np.searchsorted(line, point, side="right"))
        trip(cascade, branch, FAULT)
        point = line[branch] + exponential(cascade.stream)
    failed_worth_mw = 0.0
    for branch in cascade.dispatcher.outages[: open_count(cascade)]:
        failed_worth_mw += proposal.first_worth_mw[branch]
    return ratio * leaders[-1] / failed_worth_mw


@inlined
def chance_of_lone_first(proposal: GuidedProposal, branch: int) -> float:
    """How often `draw_first_stage` opens this branch and no other."""
    leaders, line = proposal.leader_line, proposal.first_line
    leads = leaders[branch] - (leaders[branch - 1] if branch else 0.0)
    hazard = line[branch] - (line[branch - 1] if branch else 0.0)
    drawn_others = max(-np.expm1(-line[-1]), LEAST_MULTIPLE_SHARE)
    hit_again = np.exp(_log_odds(hazard) - _log_odds(line[-1]))
    return leads / leaders[-1] * (1 - drawn_others + drawn_others * hit_again)


@inlined
def chance_of_later(proposal: GuidedProposal, total: float, failures: Ints) -> float:
    """How often `draw_later_stage` opens just these branches."""
    log_chance = -_log_odds(total)
    for branch in failures:
        log_chance += _log_odds(proposal.tilted_hazard[branch])
    return np.exp(log_chance)


@kernel
def draw_later_stage(
    proposal: GuidedProposal,
    tree: Tree,
    node: int,
    total: float,
    cascade: Cascade,
) -> float:
    """Open at least one more branch, after `tilt_hazards` has given their `total`.

    Returns the likelihood ratio, both sides given that one fails.
    """
    hazard, tilted = proposal.hazard, proposal.tilted_hazard
    point = _first_point(total, cascade.stream)
    log_ratio = _log_odds(total) - _log_odds(tree.hazard[node])
    for branch in range(len(tilted)):
        point -= tilted[branch]
        if point < 0:
            trip(cascade, branch, FAULT)
            log_ratio += _log_odds(hazard[branch]) - _log_odds(tilted[branch])
            point = exponential(cascade.stream)
    return np.exp(log_ratio)


@kernel
def tilt_hazards(proposal: GuidedProposal, tree: Tree, node: int, cascade: Cascade) -> float:
    """Fill in each branch's true and tilted hazard in a node, and return the total of the latter."""
    hazard, tilted = proposal.hazard, proposal.tilted_hazard
    per_mw = proposal.scalars[0].random_synergy / worth_mw(proposal, tree, node)
    per_mw /= max(per_mw * proposal.scalars[0].random_worth_mw / MOST_ADDED_HAZARD, 1.0)
    plan_ratio = tree.plan_ratio[node]
    here = emphasis_at(proposal, plan_ratio)
    if_likely = emphasis_at(proposal, plan_ratio * RANDOM_FACTOR) / here
    for branch in range(len(hazard)):
        hazard[branch] = 0.0 if cascade.is_open[branch] else proposal.random_hazard[branch]
        usual = if_likely if proposal.likely_plan[branch] else 1.0
        tilted[branch] = hazard[branch] * (usual + proposal.first_worth_mw[branch] * per_mw)
    high = 1 / (1 + np.exp(-tree.score[node]))
    for entry in range(tree.stressed_start[node], tree.stressed_start[node + 1]):
        branch = tree.stressed_branch[entry]
        overload = _hazard(overload_chance(proposal.curves, branch, tree.stressed_loading[entry]))
        tilt = (1 - high) * proposal.overload_tilt[branch, 0] + high * proposal.overload_tilt[branch, 1]
        if proposal.likely_plan[branch]:
            if_failed = plan_ratio * OVERLOAD_FACTOR / _survival_ratio(proposal, tree, entry)
            tilt += np.log(emphasis_at(proposal, if_failed) / here) / 2  # half, as the plan is a guess
        hazard[branch] += overload
        tilted[branch] += np.log1p(np.expm1(overload) * np.exp(tilt))
    total = 0.0
    for branch in range(len(tilted)):
        total += tilted[branch]
    return total


@inlined
def _first_point(length: float, stream: Ints) -> float:
    """The first point of a Poisson process on a line, given that there is one, and safe from rounding."""
    return min(-np.log1p(uniform(stream) * np.expm1(-length)), length * (1 - 1e-11))


@inlined
def _hazard(probability: float) -> float:
    return CERTAIN_HAZARD if probability >= 1 else -np.log1p(-probability)


@inlined
def _log_odds(hazard: float) -> float:
    """log(exp(hazard) - 1), in a form that neither overflows nor loses a tiny hazard."""
    return hazard + np.log(-np.expm1(-hazard))
