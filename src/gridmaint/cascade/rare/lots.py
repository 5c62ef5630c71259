"""Drawing lots among the nodes of an atlas.

Every cascade either ends in a node of the atlas, or leaves the atlas from one. The probability of
each is known, so neither is simulated. The ends are laid along one line and the exits along
another, each as long as the number of times that a replicate should take it. A replicate takes
those at a random point and at each whole step from it. That is systematic sampling: it holds every
kind of cascade in nearly its due share, and the more so as like cascades lie side by side.
"""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints, owners
from gridmaint.base.jit.compiled import inlined, kernel
from gridmaint.cascade.failure import FailureCurves
from gridmaint.cascade.guide import Atlas, Guide
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.rare.focus import emphasis
from gridmaint.cascade.rare.proposal import (
    WORTH_POWER,
    Proposal,
    appraise,
    chance_of_later,
    chance_of_lone_first,
    draw_first_stage,
    draw_later_stage,
    hazard_of,
    tilt_hazards,
)
from gridmaint.cascade.rare.tree import NO_PARENT, Tree, build_tree, reopen
from gridmaint.cascade.states import States
from gridmaint.dispatch.solver import Dispatcher

MOST_TRIES = 200
ROWS_PER_COPY = 3.0  # storing a path is cheap beside following one
ROUNDING = 1e-14  # a chance that is left over from a subtraction and is smaller than this is none


class Lots(NamedTuple):
    """The lines, as running totals over the nodes in the order of `node`. Empty if there is no atlas."""

    node: Ints
    end_line: Floats
    end_weight: Floats
    exit_line: Floats
    exit_weight: Floats  # of going on at all; `leave_atlas` takes off what stays in the atlas
    child_start: Ints  # per node
    child: Ints


class Chances(NamedTuple):
    """Per node of an atlas, the probability that a draw..."""

    ends: Floats
    goes_on: Floats
    leaves: Floats  # goes on to a state that the atlas lacks


def build_lots(model: CascadeModel, guide: Guide) -> Lots:
    atlas = guide.atlas
    if atlas is None:
        no_nodes, no_line = np.zeros(0, dtype=np.int64), np.zeros(0)
        return Lots(no_nodes, no_line, no_line, no_line, no_line, no_nodes, no_nodes)
    chances = chances_in(atlas, model.curves)
    stake = emphasis(atlas.plan_ratio, guide.remaining_share)
    aimed = (atlas.shed_mw >= guide.aim_mw) * atlas.shed_mw**WORTH_POWER
    rows = stake * (guide.rows_per_mw * atlas.shed_mw + ROWS_PER_COPY * guide.effort * aimed)
    promise = _exit_promise(model, guide, atlas, chances)
    exits = chances.leaves * stake * (guide.least_effort + guide.effort * promise)
    rows, exits = rows * _to_whole((chances.ends * rows).sum()), exits * _to_whole(exits.sum())
    ends = chances.ends * rows

    is_likely = False if guide.likely_plan is None else guide.likely_plan[atlas.failed_branch]
    likely_failure = along_paths(atlas, np.maximum, is_likely * (atlas.failed_branch + 1.0))
    node = np.lexsort((atlas.shed_mw, likely_failure))
    child = np.argsort(atlas.parent, kind="stable")
    with np.errstate(divide="ignore", invalid="ignore"):  # what has no length is never picked
        end_weight, exit_weight = 1 / rows, chances.goes_on / exits
    exit_weight[0] /= chances.goes_on[0] or 1.0  # a first stage's ratio holds the chance of going on
    child_start = np.searchsorted(atlas.parent[child], np.arange(len(node) + 1))
    return Lots(
        node,
        ends[node].cumsum(),
        end_weight[node],
        exits[node].cumsum(),
        exit_weight[node],
        child_start,
        child,
    )


def _to_whole(length: float) -> float:
    """The factor that rounds a line's length up, so that every replicate takes as many from it.

    Were exits so rare that a whole sample might hold none, its interval would be too narrow.
    """
    return np.ceil(length) / length if length else 1.0


def chances_in(atlas: Atlas, curves: FailureCurves) -> Chances:
    nodes, branches = len(atlas.parent), len(curves.random)
    failed_node, stressed_node = owners(atlas.failed_start), owners(atlas.stressed_start)
    random = hazard_of(curves.random)
    overload = hazard_of(curves.select(atlas.stressed_branch).overload(atlas.stressed_loading))
    closed_random = np.maximum(random.sum() - along_paths(atlas, np.add, random[atlas.failed_branch]), 0)
    hazard = closed_random + np.bincount(stressed_node, overload, nodes)

    stresses = np.append(stressed_node * branches + atlas.stressed_branch, nodes * branches)
    failures = atlas.parent[failed_node].astype(np.int64) * branches + atlas.failed_branch
    stress = np.searchsorted(stresses, failures)
    failing = random[atlas.failed_branch] + np.append(overload, 0.0)[stress] * (stresses[stress] == failures)
    with np.errstate(divide="ignore"):
        log_odds = failing + np.log(-np.expm1(-failing))
    log_odds[atlas.failed_start[1:-1]] -= hazard[atlas.parent[1:]]
    reaches = np.exp(along_paths(atlas, np.add, log_odds))

    goes_on = -reaches * np.expm1(-hazard)
    stays = np.bincount(atlas.parent[1:], reaches[1:], nodes)
    return Chances(reaches * np.exp(-hazard), goes_on, np.maximum(goes_on - stays, 0))


def along_paths(atlas: Atlas, combine: np.ufunc, per_failure: Floats) -> Floats:
    """Per node, the sum or the maximum over all the failures that led to it, starting from 0."""
    totals = np.zeros(len(atlas.parent))
    combine.at(totals, owners(atlas.failed_start), per_failure)
    ancestor = np.maximum(atlas.parent, 0)
    for _ in range(int(atlas.depth.max()).bit_length()):  # each pass doubles the stages that are covered
        totals, ancestor = combine(totals, totals[ancestor]), ancestor[ancestor]
    return totals


def _exit_promise(model: CascadeModel, guide: Guide, atlas: Atlas, chances: Chances) -> Floats:
    """The effort that leaving from each node deserves, per unit of probability."""
    leaves = np.maximum(chances.leaves, 1e-300)
    # With the likely overloads taken out, what is left is more often a random failure.
    reaches = chances.ends + chances.goes_on
    random_share = np.minimum(reaches * model.curves.random.sum() / leaves, 1)
    usual_mw = np.average(guide.first_worth_mw, weights=model.curves.random + 1e-300)
    promise = (atlas.worth_mw + random_share * usual_mw) ** WORTH_POWER

    first = model.curves.probability(model.base_loading)
    share = np.ones(len(first))  # of each branch's first failures, about how many leave the atlas
    share[atlas.failed_branch[atlas.failed_start[:-1][atlas.depth == 1]]] = min(2 * first.sum(), 1)
    first_promise = guide.first_worth_mw**WORTH_POWER
    promise[0] = min((first * share * first_promise).sum() / leaves[0], first_promise.max())
    return promise


def tree_on(atlas: Atlas | None, nodes: int, entries: int, branches: int) -> Tree:
    """A tree that starts with the atlas, and has this much room besides."""
    if atlas is None:
        return build_tree(nodes, entries, branches)
    taken = max(len(atlas.failed_branch), len(atlas.stressed_branch))
    tree = build_tree(len(atlas.parent) + nodes, taken + entries, branches)
    for name in set(Atlas._fields) & set(Tree._fields):
        values = getattr(atlas, name)
        getattr(tree, name)[: len(values)] = values
    tree.count["nodes"] = len(atlas.parent)
    return tree


@inlined
def pick(line: Floats, point: float) -> int:
    """The place on a line in which a point lies, safe from rounding at its end."""
    return int(np.searchsorted(line, min(point, line[-1] * (1 - 1e-15)), side="right"))


@kernel
def leave_atlas(
    proposal: Proposal,
    lots: Lots,
    tree: Tree,
    node: int,
    states: States,
    dispatcher: Dispatcher,
    stream: Ints,
) -> float:
    """Draw stages from an open node until one leads out of the atlas, and return its likelihood ratio.

    The ratio allows for the draws that were thrown back, and for giving up, which returns 0.
    """
    outages, total, stays = dispatcher.count[0].outages, 0.0, 0.0
    children = lots.child[lots.child_start[node] : lots.child_start[node + 1]]
    if outages:
        appraise(proposal, tree, node, states, dispatcher)
        total = tilt_hazards(proposal, tree, node, states)
        if total == 0:
            return 0.0
    for child in children:
        failures = tree.failed_branch[tree.failed_start[child] : tree.failed_start[child + 1]]
        if outages:
            stays += chance_of_later(proposal, total, failures)
        else:
            stays += chance_of_lone_first(proposal, failures[0])
    if stays > 1 - ROUNDING:
        return 0.0
    for _ in range(MOST_TRIES):
        if outages:
            ratio = draw_later_stage(proposal, tree, node, total, states, dispatcher, stream)
        else:
            ratio = draw_first_stage(proposal, states, dispatcher, stream)
        if _child_now_open(tree, children, states, dispatcher.count[0].outages - outages) == NO_PARENT:
            return ratio * (1 - stays) / (1 - stays ** float(MOST_TRIES))
        reopen(tree, node, states, dispatcher)
    return 0.0


@inlined
def _child_now_open(tree: Tree, children: Ints, states: States, failures: int) -> int:
    for child in children:
        if tree.failed_start[child + 1] - tree.failed_start[child] == failures:
            matches = 0
            for entry in range(tree.failed_start[child], tree.failed_start[child + 1]):
                matches += states.is_open[tree.failed_branch[entry]]
            if matches == failures:
                return child
    return NO_PARENT
