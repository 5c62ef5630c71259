"""Drawing a stage's failures with the wrong probabilities, and the likelihood ratio that makes it right.

Every stage is drawn given that something fails in it, on a line of hazards as in `plain`.

In the first stage one branch is made to fail, chosen in proportion to phi times its worth, and the
others fail as they would. A set F can come about through any of its members, so its weight is

    sum over all branches of phi * worth  /  sum over F of worth

In a later stage the ideal sampler would favour each outcome by the payoff to expect from it. Two
tilts come near that. A stressed branch has its odds of overloading multiplied by a learnt factor.
And a random failure is taken to add its own worth to that of the state, so its hazard is multiplied
by 1 + its worth / the state's worth.
"""

from typing import NamedTuple

import numpy as np

from gridmaint.arrays import Floats, Ints
from gridmaint.cascade.compiled import Counters, inlined, kernel
from gridmaint.cascade.dispatch import Dispatcher
from gridmaint.cascade.failure import FailureCurves
from gridmaint.cascade.guide import Guide
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.plain import CERTAIN_HAZARD, overload_probability
from gridmaint.cascade.rare.tree import Tree
from gridmaint.cascade.states import States, open_branch
from gridmaint.cascade.streams import exponential, uniform

MOST_ADDED_HAZARD = 0.3  # on random failures; a stage without one gains at most exp(0.3) in weight
LEVELS = 7


class Proposal(NamedTuple):
    """A guide joined to one model's failure probabilities, in the form that kernels take."""

    curves: FailureCurves
    first_line: Floats  # running totals: of the first stage's hazard, and of its phi times worth
    leader_line: Floats
    random_hazard: Floats
    first_worth_mw: Floats
    open_score: Floats
    stress_score: Floats
    level_score: Floats
    overload_tilt: Floats
    scalars: Counters  # the guide's, and random_worth_mw: the sum of random hazard times worth
    hazard: Floats  # scratch, per branch: true and tilted
    tilted_hazard: Floats


def build_proposal(model: CascadeModel, guide: Guide) -> Proposal:
    first_probability = model.curves.probability(model.base_loading)
    with np.errstate(divide="ignore"):
        first_hazard, random_hazard = np.minimum(
            -np.log1p(-np.array([first_probability, model.curves.random])), CERTAIN_HAZARD
        )
    fields = {name: np.array(value, dtype=np.float64) for name, value in guide._asdict().items()}
    scalars = {name: value for name, value in fields.items() if value.ndim == 0}
    scalars["random_worth_mw"] = (random_hazard * guide.first_worth_mw).sum()
    return Proposal(
        curves=model.curves,
        first_line=np.cumsum(first_hazard),
        leader_line=np.cumsum(first_probability * guide.first_worth_mw),
        random_hazard=random_hazard,
        scalars=np.array([tuple(scalars.values())], dtype=[(name, np.float64) for name in scalars]),
        hazard=np.zeros(len(first_hazard)),
        tilted_hazard=np.zeros(len(first_hazard)),
        **{name: np.ascontiguousarray(value) for name, value in fields.items() if value.ndim},
    )


@kernel
def appraise(proposal: Proposal, tree: Tree, node: int, states: States, dispatcher: Dispatcher) -> None:
    """Give the latest node its hazard and its score."""
    hazard, score, outages = 0.0, 0.0, dispatcher.count[0].outages
    for branch in range(len(states.is_open)):
        hazard += 0.0 if states.is_open[branch] else proposal.random_hazard[branch]
    for branch in dispatcher.outages[:outages]:
        score += proposal.open_score[branch]
    for entry in range(tree.stressed_start[node], tree.stressed_start[node + 1]):
        branch = tree.stressed_branch[entry]
        overload = overload_probability(proposal.curves, branch, tree.stressed_loading[entry])
        hazard += _hazard(overload)
        score += proposal.stress_score[branch] * overload
    shed = tree.shed_mw[node] / proposal.scalars[0].scale_mw
    stressed = tree.stressed_start[node + 1] - tree.stressed_start[node]
    level = proposal.level_score
    score += level[0] + level[1] * shed + level[2] * np.sqrt(shed) + level[3] * shed * shed
    score += level[4] * np.log1p(stressed) + level[5] * np.log(outages)
    score += level[6] * (tree.shed_mw[node] >= proposal.scalars[0].aim_mw)
    tree.hazard[node], tree.score[node] = hazard, min(max(score, -30.0), 30.0)


@inlined
def worth_mw(proposal: Proposal, tree: Tree, node: int) -> float:
    """The payoff to expect from a node, given that its next stage is not quiet."""
    return (proposal.scalars[0].scale_mw + tree.shed_mw[node]) / (1 + np.exp(-tree.score[node]))


@kernel
def draw_first_stage(proposal: Proposal, states: States, dispatcher: Dispatcher, stream: Ints) -> float:
    """Open at least one branch of the intact grid, and return the weight of that outcome."""
    leaders, line = proposal.leader_line, proposal.first_line
    open_branch(states, dispatcher, int(np.searchsorted(leaders, uniform(stream) * leaders[-1])))
    point = exponential(stream)
    while point < line[-1]:
        branch = np.searchsorted(line, point, side="right")
        open_branch(states, dispatcher, branch)
        point = line[branch] + exponential(stream)
    failed_worth_mw = 0.0
    for branch in dispatcher.outages[: dispatcher.count[0].outages]:
        failed_worth_mw += proposal.first_worth_mw[branch]
    return leaders[-1] / failed_worth_mw


@kernel
def draw_later_stage(
    proposal: Proposal, tree: Tree, node: int, states: States, dispatcher: Dispatcher, stream: Ints
) -> float:
    """Open at least one more branch. Returns the likelihood ratio, both sides given that one fails."""
    hazard, tilted = proposal.hazard, proposal.tilted_hazard
    total = _tilt(proposal, tree, node, states)
    # The ratio of the odds of failing at all, times the ratio of the odds of each branch that does.
    point = min(-np.log1p(uniform(stream) * np.expm1(-total)), total * (1 - 1e-11))
    log_ratio = _log_odds(total) - _log_odds(tree.hazard[node])
    for branch in range(len(tilted)):
        point -= tilted[branch]
        if point < 0:
            open_branch(states, dispatcher, branch)
            log_ratio += _log_odds(hazard[branch]) - _log_odds(tilted[branch])
            point = exponential(stream)
    return np.exp(log_ratio)


@inlined
def _tilt(proposal: Proposal, tree: Tree, node: int, states: States) -> float:
    """Fill in each branch's true and tilted hazard in a node, and return the total of the latter."""
    hazard, tilted = proposal.hazard, proposal.tilted_hazard
    state_worth_mw = max(
        worth_mw(proposal, tree, node), proposal.scalars[0].random_worth_mw / MOST_ADDED_HAZARD
    )
    per_mw = 1 / state_worth_mw
    for branch in range(len(hazard)):
        hazard[branch] = 0.0 if states.is_open[branch] else proposal.random_hazard[branch]
        tilted[branch] = hazard[branch] * (1 + proposal.first_worth_mw[branch] * per_mw)
    high = 1 / (1 + np.exp(-tree.score[node]))
    for entry in range(tree.stressed_start[node], tree.stressed_start[node + 1]):
        branch = tree.stressed_branch[entry]
        overload = _hazard(overload_probability(proposal.curves, branch, tree.stressed_loading[entry]))
        tilt = (1 - high) * proposal.overload_tilt[branch, 0] + high * proposal.overload_tilt[branch, 1]
        hazard[branch] += overload
        tilted[branch] += np.log1p(np.expm1(overload) * np.exp(tilt))
    total = 0.0
    for branch in range(len(tilted)):
        total += tilted[branch]
    return total


@inlined
def _hazard(probability: float) -> float:
    return CERTAIN_HAZARD if probability >= 1 else -np.log1p(-probability)


@inlined
def _log_odds(hazard: float) -> float:
    """log(exp(hazard) - 1), in a form that neither overflows nor loses a tiny hazard."""
    return hazard + np.log(-np.expm1(-hazard))
