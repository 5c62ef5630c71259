"""The states that a replicate visits. Its paths share their early stages, so they form a tree."""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.jit.compiled import Counters, counters, inlined, kernel
from gridmaint.cascade.paths import FAULT
from gridmaint.cascade.recorder import Recorder, finish_path, has_room, record_failure, record_stage
from gridmaint.cascade.stage import NO_STATE, Cascade, rewind, trip
from gridmaint.cascade.states import States

NO_PARENT = -1
FEATURES = 8


class Tree(NamedTuple):
    """Node i owns `x_start[i]:x_start[i + 1]` of each `x_*` array. Parents come before their children."""

    parent: Ints
    depth: Ints
    weight: Floats
    likelihood_ratio: Floats  # of the failures that led here, given that something failed
    shed_mw: Floats
    by_highs: Bools
    hazard: Floats  # the next stage is quiet with probability exp(-hazard)
    features: Floats  # nodes by FEATURES
    score: Floats
    plan_ratio: Floats  # what the likely plan does to the probability of ending here
    children_left: Ints
    child_weight: Floats  # before the likelihood ratio of its own failures
    failed_start: Ints  # the failures that led here
    failed_branch: Ints
    stressed_start: Ints
    stressed_branch: Ints
    stressed_loading: Floats
    lineage: Ints  # per depth: the ancestors of the latest node, and that node
    count: Counters


def build_tree(nodes: int, entries: int, branches: int) -> Tree:
    """An empty tree, with room for this many nodes, and this many failures and stresses."""
    return Tree(
        parent=np.zeros(nodes, dtype=np.int32),
        depth=np.zeros(nodes, dtype=np.int32),
        weight=np.zeros(nodes),
        likelihood_ratio=np.zeros(nodes),
        shed_mw=np.zeros(nodes),
        by_highs=np.zeros(nodes, dtype=np.bool_),
        hazard=np.zeros(nodes),
        features=np.zeros((nodes, FEATURES)),
        score=np.zeros(nodes),
        plan_ratio=np.ones(nodes),
        children_left=np.zeros(nodes, dtype=np.int32),
        child_weight=np.zeros(nodes),
        failed_start=np.zeros(nodes + 1, dtype=np.int32),
        failed_branch=np.zeros(entries, dtype=np.int32),
        stressed_start=np.zeros(nodes + 1, dtype=np.int32),
        stressed_branch=np.zeros(entries, dtype=np.int32),
        stressed_loading=np.zeros(entries),
        lineage=np.zeros(branches + 1, dtype=np.int32),
        count=counters("nodes"),
    )


@inlined
def can_grow(tree: Tree) -> bool:
    """Whether there is room for one more node, whatever it holds."""
    nodes = tree.count[0].nodes
    entries = max(tree.failed_start[nodes], tree.stressed_start[nodes]) + len(tree.lineage)
    return nodes < len(tree.parent) and entries < len(tree.failed_branch)


@kernel
def add_node(tree: Tree, parent: int, failures: Ints) -> int:
    """Begin a node with the failures that lead to it."""
    node = tree.count[0].nodes
    tree.count[0].nodes += 1
    tree.parent[node] = parent
    tree.depth[node] = 0 if parent == NO_PARENT else tree.depth[parent] + 1
    tree.lineage[tree.depth[node]] = node
    for index in range(len(failures)):
        tree.failed_branch[tree.failed_start[node] + index] = failures[index]
    tree.failed_start[node + 1] = tree.failed_start[node] + len(failures)
    return node


@kernel
def copy_state(tree: Tree, node: int, states: States, state: int) -> None:
    """Complete the latest node. The state itself may be overwritten by the next solve."""
    if state == NO_STATE:
        tree.shed_mw[node], tree.stressed_start[node + 1] = np.nan, tree.stressed_start[node]
        return
    tree.shed_mw[node], tree.by_highs[node] = states.shed_mw[state], states.by_highs[state]
    place = tree.stressed_start[node]
    for entry in range(states.stress_start[state], states.stress_stop[state]):
        tree.stressed_branch[place] = states.stressed_branch[entry]
        tree.stressed_loading[place] = states.stressed_loading[entry]
        place += 1
    tree.stressed_start[node + 1] = place


@inlined
def trace_lineage(tree: Tree, node: int) -> None:
    """Make any node count as the latest, for the steps that follow its ancestors."""
    while node != NO_PARENT:
        tree.lineage[tree.depth[node]] = node
        node = tree.parent[node]


@kernel
def reopen(tree: Tree, node: int, cascade: Cascade) -> None:
    """Go back to the outages of an ancestor of the latest node."""
    rewind(cascade, 0)
    for ancestor in tree.lineage[: tree.depth[node] + 1]:
        for entry in range(tree.failed_start[ancestor], tree.failed_start[ancestor + 1]):
            trip(cascade, tree.failed_branch[entry], FAULT)


@kernel
def record_path(tree: Tree, node: int, recorder: Recorder, replicate: int, weight: float) -> bool:
    """Store the cascade that ends quietly in the latest node. False if there is no room."""
    for stage in range(tree.depth[node] + 1):
        if not has_room(recorder, len(tree.lineage)):
            return False
        ancestor = tree.lineage[stage]
        for entry in range(tree.failed_start[ancestor], tree.failed_start[ancestor + 1]):
            record_failure(recorder, tree.failed_branch[entry], FAULT, 0)
        start, stop = tree.stressed_start[ancestor], tree.stressed_start[ancestor + 1]
        stressed, loading = tree.stressed_branch[start:stop], tree.stressed_loading[start:stop]
        record_stage(recorder, tree.shed_mw[ancestor], tree.by_highs[ancestor], stressed, loading)
    finish_path(recorder, replicate, weight)
    return True
