"""Growing a tree of cascades, depth first, with effort where the guide expects a payoff.

A node of weight w has two futures. The quiet one is known: it is a finished path of weight
w * P(quiet). The other has weight w * (1 - P(quiet)), which its children share. Each future
deserves a number of copies that rises with its weight and its worth. With too few it plays Russian
roulette: it lives with some probability, and has its weight divided by that. With too many,
splitting gives it several children. Both are decided before a child's state is paid for. Every step
keeps the expected weight of every path, so any weighted sum over paths is unbiased.
"""

from collections.abc import Iterator

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.base.jit.compiled import entry_point, inlined
from gridmaint.cascade.guide import Guide
from gridmaint.cascade.paths import Paths
from gridmaint.cascade.rare.proposal import (
    Proposal,
    appraise,
    build_proposal,
    draw_first_stage,
    draw_later_stage,
    worth_mw,
)
from gridmaint.cascade.rare.tree import (
    NO_PARENT,
    Tree,
    add_node,
    build_tree,
    can_grow,
    copy_state,
    record_path,
    reopen,
)
from gridmaint.cascade.recorder import Recorder, build_recorder
from gridmaint.cascade.simulator import BATCH_ENTRIES, Simulator
from gridmaint.cascade.states import INTACT, States, close_all, present_state
from gridmaint.cascade.streams import start_stream, uniform
from gridmaint.dispatch.solver import Dispatcher

# Less than 1, because a state of little worth is the more uncertain for its size, and cheaper to follow.
WORTH_POWER = 0.8
# The worth is only an estimate, so a path that deserves a number of copies in this window is left alone.
FEWEST_COPIES, MOST_COPIES = 0.67, 2.5
ROWS_PER_COPY = 3.0  # storing a path is cheap beside following one


def sample_guided(
    simulator: Simulator, guide: Guide, key: int, start: int, stop: int, room: int = BATCH_ENTRIES
) -> Iterator[Paths]:
    """The weighted blackouts of the replicates from `start` to `stop`. Paths with no loss get no row."""
    proposal, stream = build_proposal(simulator.model, guide), np.zeros(1, dtype=np.uint64)
    states, dispatcher = simulator.states, simulator.dispatcher

    def draw(recorder: Recorder, first: int, last: int) -> int:
        entries = len(recorder.paths.replicate)  # so the tree grows when the recorder does
        tree = build_tree(entries // 8, entries, len(states.is_open))
        return _draw_guided(states, dispatcher, proposal, tree, recorder, stream, key, first, last, False)

    return simulator.batches(draw, start, stop, room)


def explore(simulator: Simulator, guide: Guide, key: int, nodes: int, entries: int) -> Tree:
    """Keep the trees of one replicate after another until the room is full, and store no paths."""
    proposal, stream = build_proposal(simulator.model, guide), np.zeros(1, dtype=np.uint64)
    states, dispatcher = simulator.states, simulator.dispatcher
    tree = build_tree(nodes, entries, len(states.is_open))
    _draw_guided(states, dispatcher, proposal, tree, build_recorder(0), stream, key, 0, nodes, True)
    simulator.raise_any_error()
    return tree


@entry_point
def _draw_guided(
    states: States,
    dispatcher: Dispatcher,
    proposal: Proposal,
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
    for replicate in range(start, stop):
        if not is_pilot:
            tree.count[0].nodes = 0
        if not can_grow(tree):
            return replicate
        start_stream(stream, key, replicate)
        node, row_credit = _plant(tree, states, dispatcher), uniform(stream)
        while node != NO_PARENT:
            if not can_grow(tree):
                return replicate
            node = _grow_child(proposal, tree, node, states, dispatcher, stream)
            if np.isnan(tree.shed_mw[node]):
                return replicate
            weight, survival = _end_quietly(proposal, tree, node)
            # One random offset serves all of a tree's rows, so that their number hardly varies.
            row_credit += survival
            if row_credit >= 1 and not is_pilot:
                row_credit -= 1
                if not record_path(tree, node, recorder, replicate, weight / survival):
                    return replicate
            _plan_children(proposal, tree, node, stream)
            while node != NO_PARENT and tree.children_left[node] == 0:
                node = tree.parent[node]
    return stop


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
    proposal: Proposal, tree: Tree, parent: int, states: States, dispatcher: Dispatcher, stream: Ints
) -> int:
    """Draw a stage from `parent`, and add the state that follows."""
    tree.children_left[parent] -= 1
    if parent != tree.count[0].nodes - 1:
        reopen(tree, parent, states, dispatcher)
    outages = dispatcher.count[0].outages
    if outages == 0:
        ratio = draw_first_stage(proposal, states, dispatcher, stream)
    else:
        ratio = draw_later_stage(proposal, tree, parent, states, dispatcher, stream)
    node = add_node(tree, parent, dispatcher.outages[outages : dispatcher.count[0].outages])
    tree.weight[node], tree.likelihood_ratio[node] = tree.child_weight[parent] * ratio, ratio
    copy_state(tree, node, states, present_state(states, dispatcher))
    appraise(proposal, tree, node, states, dispatcher)
    return node


@inlined
def _end_quietly(proposal: Proposal, tree: Tree, node: int) -> tuple[float, float]:
    """The weight of the path that ends in this node, and the probability with which to store it."""
    guide, shed_mw = proposal.scalars[0], tree.shed_mw[node]
    weight, rows = tree.weight[node] * np.exp(-tree.hazard[node]), guide.rows_per_mw * shed_mw
    if shed_mw >= guide.aim_mw:
        rows += ROWS_PER_COPY * guide.effort * shed_mw**WORTH_POWER
    return weight, min(weight * rows, 1.0)


@inlined
def _plan_children(proposal: Proposal, tree: Tree, node: int, stream: Ints) -> None:
    """Share the weight of going on among as many children as it deserves, which may be none."""
    guide = proposal.scalars[0]
    weight = -tree.weight[node] * np.expm1(-tree.hazard[node])
    copies = weight * (guide.least_effort + guide.effort * worth_mw(proposal, tree, node) ** WORTH_POWER)
    if copies < FEWEST_COPIES:
        survival = copies / FEWEST_COPIES
        tree.children_left[node], tree.child_weight[node] = uniform(stream) < survival, weight / survival
    else:
        children = min(np.ceil(copies / MOST_COPIES), guide.most_children)
        tree.children_left[node], tree.child_weight[node] = children, weight / children
