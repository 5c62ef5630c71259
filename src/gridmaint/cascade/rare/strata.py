"""Stratified sampling among the nodes of an event tree.

Every cascade either ends in a node of the event tree, or leaves the event tree from one. The probability of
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
from gridmaint.cascade.guide import EventTree, Guide
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.rare.focus import emphasis
from gridmaint.cascade.rare.proposal import (
    WORTH_POWER,
    GuidedProposal,
    appraise,
    chance_of_later,
    chance_of_lone_first,
    draw_first_stage,
    draw_later_stage,
    hazard_of,
    tilt_hazards,
)
from gridmaint.cascade.rare.tree import NO_PARENT, Tree, build_tree, reopen
from gridmaint.cascade.stage import Cascade, open_count

MOST_TRIES = 200
ROWS_PER_COPY = 3.0  # storing a path is cheap beside following one
ROUNDING = 1e-14  # a chance that is left over from a subtraction and is smaller than this is none


class Strata(NamedTuple):
    """The lines, as running totals over the nodes in the order of `node`. Empty if there is no event tree."""

    node: Ints
    end_line: Floats
    end_weight: Floats
    exit_line: Floats
    exit_weight: Floats  # of going on at all; `leave_event_tree` takes off what stays in the event tree
    child_start: Ints  # per node
    child: Ints


class NodeChances(NamedTuple):
    """Per node of an event tree, the probability that a draw..."""

    ends: Floats
    goes_on: Floats
    leaves: Floats  # goes on to a state that the event tree lacks


def build_strata(model: CascadeModel, guide: Guide) -> Strata:
    event_tree = guide.event_tree
    if event_tree is None:
        no_nodes, no_line = np.zeros(0, dtype=np.int64), np.zeros(0)
        return Strata(no_nodes, no_line, no_line, no_line, no_line, no_nodes, no_nodes)
    chances = chances_in(event_tree, model.curves)
    stake = emphasis(event_tree.plan_ratio, guide.remaining_share)
    aimed = (event_tree.shed_mw >= guide.aim_mw) * event_tree.shed_mw**WORTH_POWER
    rows = stake * (guide.rows_per_mw * event_tree.shed_mw + ROWS_PER_COPY * guide.effort * aimed)
    promise = _exit_promise(model, guide, event_tree, chances)
    exits = chances.leaves * stake * (guide.least_effort + guide.effort * promise)
    rows, exits = rows * _to_whole((chances.ends * rows).sum()), exits * _to_whole(exits.sum())
    ends = chances.ends * rows

    is_likely = False if guide.likely_plan is None else guide.likely_plan[event_tree.failed_branch]
    likely_failure = along_paths(event_tree, np.maximum, is_likely * (event_tree.failed_branch + 1.0))
    node = np.lexsort((event_tree.shed_mw, likely_failure))
    child = np.argsort(event_tree.parent, kind="stable")
    with np.errstate(divide="ignore", invalid="ignore"):  # what has no length is never picked
        end_weight, exit_weight = 1 / rows, chances.goes_on / exits
    exit_weight[0] /= chances.goes_on[0] or 1.0  # a first stage's ratio holds the chance of going on
    child_start = np.searchsorted(event_tree.parent[child], np.arange(len(node) + 1))
    return Strata(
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


def chances_in(event_tree: EventTree, curves: FailureCurves) -> NodeChances:
    nodes, branches = len(event_tree.parent), len(curves.random)
    failed_node, stressed_node = owners(event_tree.failed_start), owners(event_tree.stressed_start)
    random = hazard_of(curves.random)
    overload = hazard_of(curves.select(event_tree.stressed_branch).overload(event_tree.stressed_loading))
    closed_random = np.maximum(
        random.sum() - along_paths(event_tree, np.add, random[event_tree.failed_branch]), 0
    )
    hazard = closed_random + np.bincount(stressed_node, overload, nodes)

    stresses = np.append(stressed_node * branches + event_tree.stressed_branch, nodes * branches)
    failures = event_tree.parent[failed_node].astype(np.int64) * branches + event_tree.failed_branch
    stress = np.searchsorted(stresses, failures)
    failing = random[event_tree.failed_branch] + np.append(overload, 0.0)[stress] * (
        stresses[stress] == failures
    )
    with np.errstate(divide="ignore"):
        log_odds = failing + np.log(-np.expm1(-failing))
    log_odds[event_tree.failed_start[1:-1]] -= hazard[event_tree.parent[1:]]
    reaches = np.exp(along_paths(event_tree, np.add, log_odds))

    goes_on = -reaches * np.expm1(-hazard)
    stays = np.bincount(event_tree.parent[1:], reaches[1:], nodes)
    return NodeChances(reaches * np.exp(-hazard), goes_on, np.maximum(goes_on - stays, 0))


def along_paths(event_tree: EventTree, combine: np.ufunc, per_failure: Floats) -> Floats:
    """Per node, the sum or the maximum over all the failures that led to it, starting from 0."""
    totals = np.zeros(len(event_tree.parent))
    combine.at(totals, owners(event_tree.failed_start), per_failure)
    ancestor = np.maximum(event_tree.parent, 0)
    for _ in range(int(event_tree.depth.max()).bit_length()):  # each pass doubles the stages that are covered
        totals, ancestor = combine(totals, totals[ancestor]), ancestor[ancestor]
    return totals


def _exit_promise(model: CascadeModel, guide: Guide, event_tree: EventTree, chances: NodeChances) -> Floats:
    """The effort that leaving from each node deserves, per unit of probability."""
    leaves = np.maximum(chances.leaves, 1e-300)
    # With the likely overloads taken out, what is left is more often a random failure.
    reaches = chances.ends + chances.goes_on
    random_share = np.minimum(reaches * model.curves.random.sum() / leaves, 1)
    usual_mw = np.average(guide.first_worth_mw, weights=model.curves.random + 1e-300)
    promise = (event_tree.worth_mw + random_share * usual_mw) ** WORTH_POWER

    first = model.curves.probability(model.base_loading)
    share = np.ones(len(first))  # of each branch's first failures, about how many leave the event tree
    share[event_tree.failed_branch[event_tree.failed_start[:-1][event_tree.depth == 1]]] = min(
        2 * first.sum(), 1
    )
    first_promise = guide.first_worth_mw**WORTH_POWER
    promise[0] = min((first * share * first_promise).sum() / leaves[0], first_promise.max())
    return promise


def tree_on(event_tree: EventTree | None, nodes: int, entries: int, branches: int) -> Tree:
    """A tree that starts with the event tree, and has this much room besides."""
    if event_tree is None:
        return build_tree(nodes, entries, branches)
    taken = max(len(event_tree.failed_branch), len(event_tree.stressed_branch))
    tree = build_tree(len(event_tree.parent) + nodes, taken + entries, branches)
    for name in set(EventTree._fields) & set(Tree._fields):
        values = getattr(event_tree, name)
        getattr(tree, name)[: len(values)] = values
    tree.count["nodes"] = len(event_tree.parent)
    return tree


@inlined
def pick(line: Floats, point: float) -> int:
    """The place on a line in which a point lies, safe from rounding at its end."""
    return int(np.searchsorted(line, min(point, line[-1] * (1 - 1e-15)), side="right"))


@kernel
def leave_event_tree(
    proposal: GuidedProposal,
    strata: Strata,
    tree: Tree,
    node: int,
    cascade: Cascade,
) -> float:
    """Draw stages from an open node until one leads out of the event tree, and return its likelihood ratio.

    The ratio allows for the draws that were thrown back, and for giving up, which returns 0.
    """
    outages, total, stays = open_count(cascade), 0.0, 0.0
    children = strata.child[strata.child_start[node] : strata.child_start[node + 1]]
    if outages:
        appraise(proposal, tree, node, cascade)
        total = tilt_hazards(proposal, tree, node, cascade)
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
            ratio = draw_later_stage(proposal, tree, node, total, cascade)
        else:
            ratio = draw_first_stage(proposal, cascade)
        if _child_now_open(tree, children, cascade, open_count(cascade) - outages) == NO_PARENT:
            return ratio * (1 - stays) / (1 - stays ** float(MOST_TRIES))
        reopen(tree, node, cascade)
    return 0.0


@inlined
def _child_now_open(tree: Tree, children: Ints, cascade: Cascade, failures: int) -> int:
    for child in children:
        if tree.failed_start[child + 1] - tree.failed_start[child] == failures:
            matches = 0
            for entry in range(tree.failed_start[child], tree.failed_start[child + 1]):
                matches += cascade.is_open[tree.failed_branch[entry]]
            if matches == failures:
                return child
    return NO_PARENT
