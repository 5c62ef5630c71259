"""Enumerating an event tree: solving the paths that promise most, best first.

The event tree starts from single first failures, and follows overloads. A path on offer has the failures
of one in the event tree and one more: as a stage of its own, or in the same last stage. Branches join a
stage in rising order, so no path is offered twice.
"""

import numpy as np

from gridmaint.base.arrays import Floats, Ints, gather_ranges, owners
from gridmaint.base.jit.compiled import entry_point
from gridmaint.cascade.guide import EventTree, Guide
from gridmaint.cascade.rare.focus import emphasis
from gridmaint.cascade.rare.proposal import (
    WORTH_POWER,
    GuidedProposal,
    appraise,
    build_proposal,
    plan_ratio_of,
    worth_mw,
)
from gridmaint.cascade.rare.survey import NEARLY_CERTAIN, logistic, tilt_between
from gridmaint.cascade.rare.tree import NO_PARENT, Tree, build_tree, copy_state, reopen, trace_lineage
from gridmaint.cascade.simulator import Simulator
from gridmaint.cascade.stage import Cascade, settle
from gridmaint.cascade.states import LATEST, START

FEWEST_PER_ROUND, ROUNDS = 64, 24
ENTRIES_PER_NODE = 40
NO_STRESS = -1
# `elder` is the node whose last stage the path extends, or the root, which has no failures to pass on.
_OFFER = np.dtype(
    [(name, np.int64) for name in ("parent", "elder", "branch", "stress")]
    + [(name, np.float64) for name in ("chance", "worth_mw")]
)


def enumerate_event_tree(simulator: Simulator, guide: Guide, nodes: int) -> EventTree:
    """An event tree of at most this many nodes."""
    model, branches = simulator.model, len(simulator.model.limit_mw)
    proposal, worths_mw = build_proposal(model, guide), np.zeros(nodes)
    tree = build_tree(nodes, ENTRIES_PER_NODE * nodes + 2 * branches, branches)
    tree.parent[0] = NO_PARENT

    def solve(stop: int) -> bool:
        _solve_nodes(simulator.cascade, proposal, tree, worths_mw, stop)
        simulator.raise_any_error()
        return bool(tree.count["nodes"][0] == stop)

    solve(size := 1)
    offers = _first_offers(model.curves.probability(model.base_loading), guide)
    while len(offers) and size < nodes:
        promise = offers["chance"] * offers["worth_mw"] ** WORTH_POWER
        best = np.argsort(-promise, kind="stable")[
            : min(max(nodes // ROUNDS, FEWEST_PER_ROUND), nodes - size)
        ]
        taken, offers = offers[best], np.delete(offers, best)
        if not _add_paths(tree, size, taken) or not solve(size + len(taken)):
            break
        offers = np.concatenate([offers, *_next_offers(proposal, tree, worths_mw, size, taken)])
        size += len(taken)

    failures, stresses = tree.failed_start[size], tree.stressed_start[size]
    return EventTree(
        parent=tree.parent[:size],
        depth=tree.depth[:size],
        shed_mw=tree.shed_mw[:size],
        by_highs=tree.by_highs[:size],
        failed_start=tree.failed_start[: size + 1],
        failed_branch=tree.failed_branch[:failures],
        stressed_start=tree.stressed_start[: size + 1],
        stressed_branch=tree.stressed_branch[:stresses],
        stressed_loading=tree.stressed_loading[:stresses],
        plan_ratio=tree.plan_ratio[:size],
        worth_mw=worths_mw[:size],
    )


def _first_offers(probability: Floats, guide: Guide) -> np.ndarray:
    branch = np.flatnonzero(probability)
    offers = np.zeros(len(branch), dtype=_OFFER)
    offers["branch"], offers["stress"], offers["chance"] = branch, NO_STRESS, probability[branch]
    offers["worth_mw"] = guide.first_worth_mw[branch]
    return offers


def _add_paths(tree: Tree, size: int, taken: np.ndarray) -> bool:
    """Write the paths into the tree, unsolved. False if there is no room."""
    elder, new = taken["elder"], slice(size, size + len(taken))
    offsets, inherited = gather_ranges(tree.failed_start[elder], tree.failed_start[elder + 1])
    failures, first = (
        np.insert(tree.failed_branch[inherited], offsets[1:], taken["branch"]),
        tree.failed_start[size],
    )
    if first + len(failures) > len(tree.failed_branch):
        return False
    tree.parent[new], tree.depth[new] = taken["parent"], tree.depth[taken["parent"]] + 1
    tree.failed_start[1:][new] = first + np.cumsum(np.diff(offsets) + 1)
    tree.failed_branch[first : first + len(failures)] = failures
    return True


def _next_offers(
    proposal: GuidedProposal, tree: Tree, worths_mw: Floats, size: int, taken: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The paths with one more overload than those just solved: in a new stage, and in their last."""
    node = size + np.arange(len(taken))

    def with_one_of(bases: np.ndarray, start: Ints, stop: Ints) -> np.ndarray:
        offsets, stress = gather_ranges(start, stop)
        offers, branch = bases[owners(offsets)], tree.stressed_branch[stress]
        overload = proposal.curves.select(branch).overload(tree.stressed_loading[stress])
        high = logistic(tree.score[offers["parent"]])
        offers["branch"], offers["stress"] = branch, stress
        offers["chance"] *= overload / (1 - overload.clip(max=NEARLY_CERTAIN))
        offers["worth_mw"] *= np.exp(tilt_between(proposal.overload_tilt, branch, high))
        return offers[overload > 0]

    onward, wider = taken.copy(), taken.copy()
    onward["parent"], onward["elder"] = node, 0
    onward["worth_mw"] = worths_mw[node] * emphasis(
        tree.plan_ratio[node], proposal.scalars["remaining_share"][0]
    )
    onward["chance"] *= np.exp(-tree.hazard[node])
    wider["elder"] = node
    last_stress = np.where(taken["stress"] == NO_STRESS, 0, tree.stressed_start[taken["parent"] + 1])
    return (
        with_one_of(onward, tree.stressed_start[node], tree.stressed_start[node + 1]),
        with_one_of(wider, taken["stress"] + 1, last_stress),
    )


@entry_point
def _solve_nodes(
    cascade: Cascade, proposal: GuidedProposal, tree: Tree, worths_mw: Floats, stop: int
) -> None:
    """Solve the nodes whose failures are written, up to `stop` or until there is no room."""
    for node in range(tree.count[0].nodes, stop):
        if tree.stressed_start[node] + len(cascade.is_open) > len(tree.stressed_branch):
            return
        trace_lineage(tree, node)
        reopen(tree, node, cascade)
        copy_state(tree, node, cascade.states, settle(cascade, START, LATEST) if node else START)
        if np.isnan(tree.shed_mw[node]):
            return
        appraise(proposal, tree, node, cascade)
        tree.plan_ratio[node] = plan_ratio_of(proposal, tree, node)
        worths_mw[node] = worth_mw(proposal, tree, node)
        tree.count[0].nodes += 1
