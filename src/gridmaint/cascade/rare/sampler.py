"""Growing a tree of cascades, depth first, with effort where the guide expects a payoff.

A node of weight w has two futures. The quiet one is known: it is a finished path of weight
w * P(quiet). The other has weight w * (1 - P(quiet)), which its children share. Each future
deserves a number of copies that rises with its weight and its worth. With too few it plays Russian
roulette: it lives with some probability, and has its weight divided by that. With too many,
splitting gives it several children. Both are decided before a child's state is paid for. Every step
keeps the expected weight of every path, so any weighted sum over paths is unbiased.

A replicate is one tree from the intact grid or, under a guide with an atlas, a tree from each of the
exits that `lots` picks.
"""

from collections.abc import Iterator

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.base.jit.compiled import entry_point, inlined
from gridmaint.cascade.guide import Guide
from gridmaint.cascade.paths import Paths
from gridmaint.cascade.rare.lots import ROWS_PER_COPY, Lots, build_lots, leave_atlas, pick, tree_on
from gridmaint.cascade.rare.proposal import (
    WORTH_POWER,
    Proposal,
    appraise,
    build_proposal,
    draw_first_stage,
    draw_later_stage,
    emphasis_at,
    plan_ratio_of,
    tilt_hazards,
    worth_mw,
)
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
from gridmaint.cascade.states import INTACT, States, close_all, present_state
from gridmaint.cascade.streams import start_stream, uniform
from gridmaint.dispatch.solver import Dispatcher

# The worth is only an estimate, so a path that deserves a number of copies in this window is left alone.
FEWEST_COPIES, MOST_COPIES = 0.67, 2.5
UNFINISHED = -1.0  # for want of room, or of a solver


def sample_guided(
    simulator: Simulator, guide: Guide, key: int, start: int, stop: int, room: int = BATCH_ENTRIES
) -> Iterator[Paths]:
    """The weighted blackouts of the replicates from `start` to `stop`. Paths with no loss get no row."""
    proposal, lots = build_proposal(simulator.model, guide), build_lots(simulator.model, guide)
    states, dispatcher, stream = simulator.states, simulator.dispatcher, np.zeros(1, dtype=np.uint64)

    def draw(recorder: Recorder, first: int, last: int) -> int:
        entries = len(recorder.paths.replicate)  # so the tree grows when the recorder does
        tree = tree_on(guide.atlas, entries // 8, entries, len(states.is_open))
        return _draw_guided(
            states, dispatcher, proposal, lots, tree, recorder, stream, key, first, last, False
        )

    return simulator.batches(draw, start, stop, room)


def explore(simulator: Simulator, guide: Guide, key: int, nodes: int, entries: int) -> Tree:
    """Keep the trees of one replicate after another until the room is full, and store no paths."""
    proposal, lots = build_proposal(simulator.model, guide), build_lots(simulator.model, guide)
    states, dispatcher, stream = simulator.states, simulator.dispatcher, np.zeros(1, dtype=np.uint64)
    tree = tree_on(guide.atlas, nodes, entries, len(states.is_open))
    _draw_guided(states, dispatcher, proposal, lots, tree, build_recorder(0), stream, key, 0, nodes, True)
    simulator.raise_any_error()
    return tree


@entry_point
def _draw_guided(
    states: States,
    dispatcher: Dispatcher,
    proposal: Proposal,
    lots: Lots,
    tree: Tree,
    recorder: Recorder,
    stream: Ints,
    key: int,
    start: int,
    stop: int,
    is_pilot: bool,
) -> int:
    """Returns the first replicate that it could not finish."""
    if proposal.leader_line[-1] == 0:  # nothing can fail
        return stop
    charted = len(lots.node)
    for replicate in range(start, stop):
        start_stream(stream, key, replicate)
        row_credit, exit_offset, exits = uniform(stream), 0.0, 1
        if charted:
            if not _record_charted_ends(lots, tree, recorder, replicate, uniform(stream)):
                return replicate
            exit_offset = uniform(stream)
            exits = int(np.ceil(lots.exit_line[-1] - exit_offset))
        for number in range(exits):
            if not is_pilot:
                tree.count[0].nodes = charted
            if not can_grow(tree):
                return replicate
            if charted:
                place = pick(lots.exit_line, exit_offset + number)
                node = lots.node[place]
                tree.child_weight[node] = lots.exit_weight[place]
                trace_lineage(tree, node)
            else:
                node = _plant(tree, states, dispatcher)
            row_credit = _grow_tree(
                states,
                dispatcher,
                proposal,
                lots,
                tree,
                recorder,
                stream,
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
    states: States,
    dispatcher: Dispatcher,
    proposal: Proposal,
    lots: Lots,
    tree: Tree,
    recorder: Recorder,
    stream: Ints,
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
        node = _grow_child(proposal, lots, tree, node, states, dispatcher, stream)
        if node == NO_PARENT:
            break
        if np.isnan(tree.shed_mw[node]):
            return UNFINISHED
        weight = _plan_children(proposal, tree, node, stream)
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
def _record_charted_ends(lots: Lots, tree: Tree, recorder: Recorder, replicate: int, point: float) -> bool:
    """Store a replicate's share of the cascades that end within the atlas. False if there is no room."""
    while point < lots.end_line[-1]:
        place = pick(lots.end_line, point)
        trace_lineage(tree, lots.node[place])
        if not record_path(tree, lots.node[place], recorder, replicate, lots.end_weight[place]):
            return False
        point += 1
    return True


@inlined
def _plant(tree: Tree, states: States, dispatcher: Dispatcher) -> int:
    """Add a replicate's root: the intact grid, with one child to come."""
    close_all(states, dispatcher)
    root = add_node(tree, NO_PARENT, dispatcher.outages[:0])
    copy_state(tree, root, states, INTACT)
    tree.children_left[root], tree.child_weight[root] = 1, 1.0
    return root


@inlined
def _grow_child(
    proposal: Proposal,
    lots: Lots,
    tree: Tree,
    parent: int,
    states: States,
    dispatcher: Dispatcher,
    stream: Ints,
) -> int:
    """Draw a stage from `parent`, and add the state that follows. NO_PARENT if the path has no weight."""
    is_charted = parent < len(lots.node)
    if is_charted or parent != tree.count[0].nodes - 1:
        reopen(tree, parent, states, dispatcher)
    outages = dispatcher.count[0].outages
    if is_charted:
        ratio = leave_atlas(proposal, lots, tree, parent, states, dispatcher, stream)
        if ratio == 0:
            return NO_PARENT
    else:
        tree.children_left[parent] -= 1
        if outages == 0:
            ratio = draw_first_stage(proposal, states, dispatcher, stream)
        else:
            total = tilt_hazards(proposal, tree, parent, states)
            ratio = draw_later_stage(proposal, tree, parent, total, states, dispatcher, stream)
    node = add_node(tree, parent, dispatcher.outages[outages : dispatcher.count[0].outages])
    tree.weight[node], tree.likelihood_ratio[node] = tree.child_weight[parent] * ratio, ratio
    copy_state(tree, node, states, present_state(states, dispatcher))
    appraise(proposal, tree, node, states, dispatcher)
    tree.plan_ratio[node] = plan_ratio_of(proposal, tree, node)
    return node


@inlined
def _row_survival(proposal: Proposal, tree: Tree, node: int, weight: float) -> float:
    """The probability with which to store the path that ends in this node with this weight."""
    guide, shed_mw = proposal.scalars[0], tree.shed_mw[node]
    rows = guide.rows_per_mw * shed_mw
    if shed_mw >= guide.aim_mw:
        rows += ROWS_PER_COPY * guide.effort * shed_mw**WORTH_POWER
    return min(weight * rows * emphasis_at(proposal, tree.plan_ratio[node]), 1.0)


@inlined
def _plan_children(proposal: Proposal, tree: Tree, node: int, stream: Ints) -> float:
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
