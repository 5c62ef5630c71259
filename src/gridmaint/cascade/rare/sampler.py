"""Growing a tree of cascades, depth first, with effort where the guide expects a payoff.

A node of weight w has two futures. The quiet one is known: it is a finished path of weight
w * P(quiet). The other has weight w * (1 - P(quiet)), which its children share. Either is worth a
number of copies n that follows from its weight times its payoff. Below one copy it plays Russian
roulette: it lives with probability n and has its weight divided by n. Above, splitting gives it
several children. Each step keeps the expected weight of every path, so any sum over paths is unbiased.
"""

from collections.abc import Iterator

import numpy as np

from gridmaint.arrays import Ints
from gridmaint.cascade.compiled import entry_point, inlined, kernel
from gridmaint.cascade.dispatch import Dispatcher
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

WINDOW = 1.5  # a path that is worth between 1 / WINDOW and WINDOW copies is left as it is


def sample_guided(
    simulator: Simulator, guide: Guide, key: int, start: int, stop: int, room: int = BATCH_ENTRIES
) -> Iterator[Paths]:
    """The weighted blackouts of the replicates from `start` to `stop`. Paths with no loss get no row."""
    proposal, stream = build_proposal(simulator.model, guide), np.zeros(1, dtype=np.uint64)

    def draw(recorder: Recorder, first: int, last: int) -> int:
        tree = build_tree(len(recorder.paths.replicate), len(simulator.model.limit_mw))
        return _draw_guided(
            simulator.states, simulator.dispatcher, proposal, tree, recorder, stream, key, first, last, 0
        )

    return simulator.batches(draw, start, stop, room)


def explore(
    simulator: Simulator, guide: Guide, key: int, start: int, nodes: int, room: int
) -> tuple[Tree, int]:
    """Keep the trees of the replicates from `start` on, until they have this many nodes or fill the room."""
    proposal = build_proposal(simulator.model, guide._replace(rows_per_mw=0.0, aimed_rows_per_mw=0.0))
    tree, stream = build_tree(room, len(simulator.model.limit_mw)), np.zeros(1, dtype=np.uint64)
    reached = _draw_guided(
        simulator.states,
        simulator.dispatcher,
        proposal,
        tree,
        build_recorder(0),
        stream,
        key,
        start,
        start + nodes,
        nodes,
    )
    simulator.raise_any_error()
    return tree, reached - start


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
    kept_nodes: int,
) -> int:
    """Returns the first replicate that it did not finish. Only a pilot keeps nodes."""
    if proposal.leader_line[-1] == 0:  # nothing can fail
        return stop
    for replicate in range(start, stop):
        if kept_nodes == 0:
            tree.count[0].nodes = 0
        elif tree.count[0].nodes >= kept_nodes:
            return replicate
        start_stream(stream, key, replicate)
        if not _grow_tree(states, dispatcher, proposal, tree, recorder, stream, replicate):
            return replicate
    return stop


@inlined
def _grow_tree(
    states: States,
    dispatcher: Dispatcher,
    proposal: Proposal,
    tree: Tree,
    recorder: Recorder,
    stream: Ints,
    replicate: int,
) -> bool:
    """Record the paths of one replicate. False if it could not finish."""
    branches, count = len(states.is_open), dispatcher.count[0]
    if not can_grow(tree, branches):
        return False
    close_all(states, dispatcher)
    node = add_node(tree, NO_PARENT, dispatcher.outages[:0])
    copy_state(tree, node, states, INTACT)
    tree.children_left[node], tree.child_weight[node] = 1, 1.0
    while node != NO_PARENT:
        if tree.children_left[node] == 0:
            node = tree.parent[node]
            continue
        if not can_grow(tree, branches):
            return False
        tree.children_left[node] -= 1
        if node != tree.count[0].nodes - 1:
            reopen(tree, node, states, dispatcher)
        outages = count.outages
        if outages == 0:
            ratio = draw_first_stage(proposal, states, dispatcher, stream)
        else:
            ratio = draw_later_stage(proposal, tree, node, states, dispatcher, stream)
        weight = tree.child_weight[node] * ratio
        node = add_node(tree, node, dispatcher.outages[outages : count.outages])
        tree.weight[node], tree.likelihood_ratio[node] = weight, ratio
        copy_state(tree, node, states, present_state(states, dispatcher))
        if np.isnan(tree.shed_mw[node]):
            return False
        appraise(proposal, tree, node, states, dispatcher)
        row_weight = _end_quietly(proposal, tree, node, stream)
        if row_weight > 0 and not record_path(tree, node, recorder, replicate, row_weight):
            return False
        _plan_children(proposal, tree, node, stream)
    return True


@kernel
def _end_quietly(proposal: Proposal, tree: Tree, node: int, stream: Ints) -> float:
    """The weight of the path that ends in this node, or 0 if it loses at roulette."""
    guide, shed_mw = proposal.scalars[0], tree.shed_mw[node]
    weight = tree.weight[node] * np.exp(-tree.hazard[node])
    rows = weight * shed_mw * (guide.rows_per_mw + guide.aimed_rows_per_mw * (shed_mw >= guide.aim_mw))
    return weight / min(rows, 1.0) if uniform(stream) < rows else 0.0


@kernel
def _plan_children(proposal: Proposal, tree: Tree, node: int, stream: Ints) -> None:
    guide = proposal.scalars[0]
    weight = -tree.weight[node] * np.expm1(-tree.hazard[node])
    copies = weight * (guide.least_effort + guide.effort_per_mw * worth_mw(proposal, tree, node))
    if copies * WINDOW < 1:
        survival = copies * WINDOW
        tree.children_left[node] = uniform(stream) < survival
        tree.child_weight[node] = weight / survival
    else:
        children = min(np.ceil(copies / WINDOW), guide.most_children)
        tree.children_left[node], tree.child_weight[node] = children, weight / children
