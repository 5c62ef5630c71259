"""Branch and bound: the best plans for the sample with a proof, or the best found and the gap.

A node is a partial plan and the columns that may still join it. Visiting it scores every
one-column extension exactly, and bounds what each could go on to gain (see `bound`). A child takes
one column and keeps the components ranked after it, so each plan lies below exactly one child.
The search goes depth first, from the most promising child.

Effort is counted, never timed, so that a result does not depend on the machine.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from gridmaint.arrays import Floats, Ints
from gridmaint.plan.bound import gain_bounds
from gridmaint.plan.choices import Search
from gridmaint.plan.greedy import greedy
from gridmaint.plan.problem import Problem
from gridmaint.plan.ranking import Ranking
from gridmaint.plan.ratios import Ratios, totals
from gridmaint.risk.matrices import Plan

CELLS_PER_NODE = 50_000  # a visit counts as one node, and one more for each so many numbers that it reads
NARROWING_VISITS = 20  # dropping columns from the ratios costs about this many visits to the result
MOST_TIE_VISITS = 2_000  # interchangeable columns can tie in more ways than could ever be visited
ROUNDING = 1e-3  # of a tie: differences below this are noise


class Node(NamedTuple):
    plan: tuple[int, ...]
    room: Floats
    slots: int
    ratios: Ratios
    columns: Ints  # for each column of `ratios`, the problem's
    loss_mw: Floats  # for each row of `ratios`, under `plan`
    candidates: Ints  # columns of `ratios`, rising


class Branch(NamedTuple):
    """A child that has yet to be visited."""

    floor_mw: float  # no plan below it has a lower risk
    parent: Node
    rank: Ints  # per candidate of the parent
    position: int  # of the candidate that it takes


def exact(problem: Problem, search_limit: int, known: Iterable[Plan] = ()) -> Search:
    """The best plan. Any `known` plan that is within the limits gives the search a head start."""
    start = greedy(problem)
    tree = Tree(problem, count=1)
    tree.explore([start.plan, *known], search_limit)
    (plan,) = tree.ranking.plans()
    proven = tree.floor_mw >= tree.ranking.last_mw - problem.tie_mw
    gap_mw = 0.0 if proven else problem.risk_mw(plan) - tree.floor_mw
    return Search(plan, start.plans_evaluated + tree.plans_evaluated, proven, gap_mw)


def best_plans(
    problem: Problem, count: int, search_limit: int, known: Iterable[Plan]
) -> list[tuple[int, ...]]:
    """The `count` best plans in which every optional component lowers the risk, best first."""
    tree = Tree(problem, count)
    tree.explore(known, search_limit)
    return tree.ranking.plans()


class Tree:
    """The state of one search."""

    def __init__(self, problem: Problem, count: int) -> None:
        self.problem = problem
        self.ranking = Ranking(problem.tie_mw, count)
        self.floor_mw = math.inf  # the lowest risk that an unvisited plan might have
        self.plans_evaluated = 0
        self.nodes = 0.0

    def explore(self, known: Iterable[Plan], search_limit: int) -> None:
        limits = self.problem.limits
        for plan in (limits.least_plan, *known):
            if limits.allow(plan):
                self._offer(self.problem.risk_mw(plan), plan)
        root = self._root()
        self._try_swaps(root, search_limit)
        stack = list(self._visit(root))
        tie_visits = 0
        while stack and self.nodes < search_limit:
            branch = stack.pop()
            if branch.floor_mw > self.ranking.cutoff_mw:
                continue
            if branch.floor_mw >= self.ranking.last_mw - ROUNDING * self.problem.tie_mw:
                tie_visits += 1
                if tie_visits > MOST_TIE_VISITS:
                    continue
            stack.extend(self._visit(self._child(branch)))
        self.floor_mw = min((branch.floor_mw for branch in stack), default=math.inf)

    def _root(self) -> Node:
        """The required components that have only one action leave nothing to decide."""
        limits, ratios = self.problem.limits, self.problem.ratios
        plan = tuple(int(actions[0]) for actions in limits.required_actions if len(actions) == 1)
        columns = np.arange(ratios.columns)
        loss_mw = ratios.after(self.problem.loss_mw, plan)
        return Node(plan, limits.room, limits.slots, ratios, columns, loss_mw, np.delete(columns, plan))

    def _try_swaps(self, root: Node, search_limit: int) -> None:
        """Exchange one column of the leading plan at a time. A good leader prunes more of the tree."""
        limits, ratios = self.problem.limits, self.problem.ratios
        tried = None
        while tried != (leader := self.ranking.plans()[0]):
            tried = leader
            for dropped in leader:
                if self.nodes >= search_limit:
                    return
                self.nodes += _visit_cost(ratios)
                rest = tuple(column for column in leader if column != dropped)
                node = root._replace(plan=rest, loss_mw=ratios.after(self.problem.loss_mw, rest))
                like_for_like = limits.required == limits.required[dropped]
                self._offer_extensions(node, np.flatnonzero(limits.open_to(rest) & like_for_like))

    def _child(self, branch: Branch) -> Node:
        limits, parent = self.problem.limits, branch.parent
        taken = parent.candidates[branch.position]
        column = int(parent.columns[taken])
        return parent._replace(
            plan=(*parent.plan, column),
            room=parent.room - limits.use[column],
            slots=parent.slots - (not limits.required[column]),
            loss_mw=parent.ratios.after(parent.loss_mw, [taken]),
            candidates=parent.candidates[branch.rank > branch.rank[branch.position]],
        )

    def _visit(self, node: Node) -> Iterator[Branch]:
        """Offer the node's one-column extensions, and yield its branches, the most promising last."""
        limits, ratios = self.problem.limits, node.ratios
        self.nodes += _visit_cost(ratios)
        columns = node.columns[node.candidates]
        required = limits.required[columns]
        pending = len(set(limits.component[columns[required]].tolist()))
        usable = (limits.use[columns] <= node.room).all(axis=1) & (required | (node.slots > 0))
        if not usable.any() or len(set(limits.component[columns[required & usable]].tolist())) < pending:
            return
        if pending <= 1:
            self._offer_extensions(node, node.candidates[usable & required if pending else usable])
        if pending + node.slots <= 1:
            return

        help_mw = ratios.help_mw(node.loss_mw)[node.candidates]
        usable &= required | (help_mw > ROUNDING * self.problem.tie_mw)
        if not usable.any():
            return
        columns = columns[usable]
        bounds = gain_bounds(
            help_mw[usable],
            limits.component[columns],
            required[usable],
            limits.use[columns],
            node.room,
            node.slots,
        )
        risk_mw = float(node.loss_mw.sum())
        needed_mw = risk_mw - self.ranking.cutoff_mw
        alive = bounds.member_mw >= needed_mw
        rank, leading_mw = bounds.rank[alive], bounds.leading_mw[alive]
        branches = (leading_mw >= needed_mw).nonzero()[0]
        node = node._replace(candidates=node.candidates[usable][alive])
        if len(branches) > 1:
            node = self._narrowed(node)
        for index in branches[(-leading_mw[branches]).argsort(kind="stable")][::-1].tolist():
            yield Branch(max(risk_mw - float(leading_mw[index]), 0.0), node, rank, index)

    def _narrowed(self, node: Node) -> Node:
        """Drop the columns that are out of the running, if that at least halves the work of a visit."""
        ratios = node.ratios
        if _visit_cost(ratios) < 2:
            return node
        entries = np.diff(ratios.column_start)[node.candidates].sum()
        if 2 * entries > len(ratios.entry_row) or 2 * len(node.candidates) > ratios.columns:
            return node
        narrow, merged_row = ratios.narrowed(node.candidates)
        self.nodes += NARROWING_VISITS * _visit_cost(narrow)
        return node._replace(
            ratios=narrow,
            columns=node.columns[node.candidates],
            loss_mw=totals(merged_row, node.loss_mw),
            candidates=np.arange(narrow.columns),
        )

    def _offer_extensions(self, node: Node, candidates: Ints) -> None:
        self.plans_evaluated += len(candidates)
        gain_mw = node.ratios.gain_mw(node.loss_mw)[candidates]
        risks_mw = node.loss_mw.sum() - gain_mw
        lowers = gain_mw > ROUNDING * self.problem.tie_mw
        wanted = lowers | self.problem.limits.required[node.columns[candidates]]
        placed = (wanted & (risks_mw <= self.ranking.cutoff_mw)).nonzero()[0]
        for index in placed[risks_mw[placed].argsort(kind="stable")]:
            if risks_mw[index] > self.ranking.cutoff_mw:
                break
            self._offer(float(risks_mw[index]), (*node.plan, int(node.columns[candidates[index]])))

    def _offer(self, risk_mw: float, plan: Plan) -> None:
        # A plan with an idle component cannot come first, but it would crowd out real runners-up.
        if self.ranking.count > 1:
            self.nodes += len(plan) * (1 + self.problem.ratios.rows / CELLS_PER_NODE)
            if self.problem.idle_column(plan) is not None:
                return
        self.ranking.offer(risk_mw, plan)


def _visit_cost(ratios: Ratios) -> float:
    return 1 + (len(ratios.entry_row) + 4 * ratios.rows + 2 * ratios.quiet_gain.size) / CELLS_PER_NODE
