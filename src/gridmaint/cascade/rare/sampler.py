"""Growing a tree of cascades, depth first, with effort where the guide expects a payoff.

A node of weight w has two futures. The quiet one is known: it is a finished path of weight
w * P(quiet). The other has weight w * (1 - P(quiet)), which its children share. Each future
deserves a number of copies that rises with its weight and its worth. With too few it plays Russian
roulette: it lives with some probability, and has its weight divided by that. With too many,
splitting gives it several children. Both are decided before a child's state is paid for. Every step
keeps the expected weight of every path, so any weighted sum over paths is unbiased.

A replicate is one tree from the intact grid or, under a guide with an event tree, a tree from each of the
exits that `strata` picks.
"""

from collections.abc import Iterator

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.base.jit.compiled import entry_point, inlined
from gridmaint.cascade.guide import Guide
from gridmaint.cascade.paths import Paths
from gridmaint.cascade.rare.proposal import (
    WORTH_POWER,
    GuidedProposal,
    appraise,
    build_proposal,
    draw_first_stage,
    draw_later_stage,
    emphasis_at,
    plan_ratio_of,
    tilt_hazards,
    worth_mw,
)
from gridmaint.cascade.rare.strata import ROWS_PER_COPY, Strata, build_strata, leave_event_tree, pick, tree_on
from gridmaint.cascade.rare.tree import (
    NO_PARENT,
    Tree,
    add_node,
    can_grow,
    copy_state,
    record_path,
    reopen,
    trace_lineage,
)
from gridmaint.cascade.recorder import Recorder, build_recorder
from gridmaint.cascade.simulator import BATCH_ENTRIES, Simulator
from gridmaint.cascade.stage import Cascade, open_count, rewind, settle
from gridmaint.cascade.states import LATEST, START
from gridmaint.cascade.streams import start_stream, uniform

# The worth is only an estimate, so a path that deserves a number of copies in this window is left alone.
FEWEST_COPIES, MOST_COPIES = 0.67, 2.5
UNFINISHED = -1.0  # for want of room, or of a solver


def sample_guided(
    simulator: Simulator, guide: Guide, key: int, start: int, stop: int, room: int = BATCH_ENTRIES
) -> Iterator[Paths]:
    """The weighted blackouts of the replicates from `start` to `stop`. Paths with no loss get no row."""
    proposal, strata = build_proposal(simulator.model, guide), build_strata(simulator.model, guide)

    def draw(recorder: Recorder, first: int, last: int) -> int:
        entries = len(recorder.paths.replicate)  # so the tree grows when the recorder does
        tree = tree_on(guide.event_tree, entries // 8, entries, len(simulator.model.limit_mw))
        return _draw_guided(simulator.cascade, proposal, strata, tree, recorder, key, first, last, False)

    return simulator.batches(draw, start, stop, room)


def explore(simulator: Simulator, guide: Guide, key: int, nodes: int, entries: int) -> Tree:
    """Keep the trees of one replicate after another until the room is full, and store no paths."""
    proposal, strata = build_proposal(simulator.model, guide), build_strata(simulator.model, guide)
    tree = tree_on(guide.event_tree, nodes, entries, len(simulator.model.limit_mw))
    _draw_guided(simulator.cascade, proposal, strata, tree, build_recorder(0), key, 0, nodes, True)
    simulator.raise_any_error()
    return tree


@entry_point
def _draw_guided(
    cascade: Cascade,
    proposal: GuidedProposal,
    strata: Strata,
    tree: Tree,
    recorder: Recorder,
    key: int,
    start: int,
    stop: int,
    is_pilot: bool,
) -> int:
    """Returns the first replicate that it could not finish."""
    if proposal.leader_line[-1] == 0:  # nothing can fail
        return stop
    enumerated = len(strata.node)
    for replicate in range(start, stop):
        start_stream(cascade.stream, key, replicate)
        row_credit, exit_offset, exits = uniform(cascade.stream), 0.0, 1
        if enumerated:
            if not _record_enumerated_ends(strata, tree, recorder, replicate, uniform(cascade.stream)):
                return replicate
            exit_offset = uniform(cascade.stream)
            exits = int(np.ceil(strata.exit_line[-1] - exit_offset))
        for number in range(exits):
            if not is_pilot:
                tree.count[0].nodes = enumerated
            if not can_grow(tree):
                return replicate
            if enumerated:
                place = pick(strata.exit_line, exit_offset + number)
                node = strata.node[place]
                tree.child_weight[node] = strata.exit_weight[place]
                trace_lineage(tree, node)
            else:
                node = _plant(tree, cascade)
            row_credit = _grow_tree(
                cascade,
                proposal,
                strata,
                tree,
                recorder,
                node,
                replicate,
                row_credit,
                is_pilot,
            )
            if row_credit == UNFINISHED:
                return replicate
    return stop


@inlined
def _grow_tree(
    cascade: Cascade,
    proposal: GuidedProposal,
    strata: Strata,
    tree: Tree,
    recorder: Recorder,
    node: int,
    replicate: int,
    row_credit: float,
    is_pilot: bool,
) -> float:
    """Follow all paths from a node, and return the credit that is left toward the next row.

    One random credit serves all of a replicate's rows, so that their number hardly varies.
    """
    while node != NO_PARENT:
        if not can_grow(tree):
            return UNFINISHED
        node = _grow_child(proposal, strata, tree, node, cascade)
        if node == NO_PARENT:
            break
        if np.isnan(tree.shed_mw[node]):
            return UNFINISHED
        weight = _plan_children(proposal, tree, node, cascade.stream)
        survival = _row_survival(proposal, tree, node, weight)
        row_credit += survival
        if row_credit >= 1 and not is_pilot:
            row_credit -= 1
            if not record_path(tree, node, recorder, replicate, weight / survival):
                return UNFINISHED
        while node != NO_PARENT and tree.children_left[node] <= 0:
            node = tree.parent[node]
    return row_credit


@inlined
def _record_enumerated_ends(
    strata: Strata, tree: Tree, recorder: Recorder, replicate: int, point: float
) -> bool:
    """Store a replicate's share of the cascades that end within the event tree. False if there is no room."""
    while point < strata.end_line[-1]:
        place = pick(strata.end_line, point)
        trace_lineage(tree, strata.node[place])
        if not record_path(tree, strata.node[place], recorder, replicate, strata.end_weight[place]):
            return False
        point += 1
    return True


@inlined
def _plant(tree: Tree, cascade: Cascade) -> int:
    """Add a replicate's root: the intact grid, with one child to come."""
    rewind(cascade, 0)
    root = add_node(tree, NO_PARENT, cascade.opened[:0])
    copy_state(tree, root, cascade.states, START)
    tree.children_left[root], tree.child_weight[root] = 1, 1.0
    return root


@inlined
def _grow_child(
    proposal: GuidedProposal,
    strata: Strata,
    tree: Tree,
    parent: int,
    cascade: Cascade,
) -> int:
    """Draw a stage from `parent`, and add the state that follows. NO_PARENT if the path has no weight."""
    is_enumerated = parent < len(strata.node)
    if is_enumerated or parent != tree.count[0].nodes - 1:
        reopen(tree, parent, cascade)
    outages = open_count(cascade)
    if is_enumerated:
        ratio = leave_event_tree(proposal, strata, tree, parent, cascade)
        if ratio == 0:
            return NO_PARENT
    else:
        tree.children_left[parent] -= 1
        if outages == 0:
            ratio = draw_first_stage(proposal, cascade)
        else:
            total = tilt_hazards(proposal, tree, parent, cascade)
            ratio = draw_later_stage(proposal, tree, parent, total, cascade)
    node = add_node(tree, parent, cascade.opened[outages : open_count(cascade)])
    tree.weight[node], tree.likelihood_ratio[node] = tree.child_weight[parent] * ratio, ratio
    copy_state(tree, node, cascade.states, settle(cascade, START, LATEST))
    appraise(proposal, tree, node, cascade)
    tree.plan_ratio[node] = plan_ratio_of(proposal, tree, node)
    return node


@inlined
def _row_survival(proposal: GuidedProposal, tree: Tree, node: int, weight: float) -> float:
    """The probability with which to store the path that ends in this node with this weight."""
    guide, shed_mw = proposal.scalars[0], tree.shed_mw[node]
    rows = guide.rows_per_mw * shed_mw
    if shed_mw >= guide.aim_mw:
        rows += ROWS_PER_COPY * guide.effort * shed_mw**WORTH_POWER
    return min(weight * rows * emphasis_at(proposal, tree.plan_ratio[node]), 1.0)


@inlined
def _plan_children(proposal: GuidedProposal, tree: Tree, node: int, stream: Ints) -> float:
    """Share the weight of going on among as many children as it deserves, which may be none.

    Returns the weight of the path that ends in this node.
    """
    guide, shed_mw, whole = proposal.scalars[0], tree.shed_mw[node], tree.weight[node]
    weight, quiet = -whole * np.expm1(-tree.hazard[node]), whole * np.exp(-tree.hazard[node])
    settled_mw = guide.settled_share * shed_mw * np.exp(-tree.hazard[node]) * (shed_mw >= guide.aim_mw)
    at_stake_mw = worth_mw(proposal, tree, node) - settled_mw
    copies = weight * (guide.least_effort + guide.effort * at_stake_mw**WORTH_POWER)
    copies *= emphasis_at(proposal, tree.plan_ratio[node])
    if copies >= FEWEST_COPIES:
        children = min(np.ceil(copies / MOST_COPIES), guide.most_children)
        tree.children_left[node], tree.child_weight[node] = children, weight / children
        return quiet
    survival = copies / FEWEST_COPIES
    goes_on = uniform(stream) < survival
    tree.children_left[node], tree.child_weight[node] = goes_on, weight / survival
    if settled_mw == 0 or survival == 0:
        return quiet
    # The path that ends here makes up for what the roulette adds or takes, as far as its weight allows.
    if_going_on = max(whole - weight / survival, 0.0)
    return if_going_on if goes_on else (quiet - survival * if_going_on) / (1 - survival)
