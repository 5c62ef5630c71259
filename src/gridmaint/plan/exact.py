"""Branch and cut: the best plans for the sample with a proof, or the best found and the gap.

A node is a partial plan and the columns that may still join it. Visiting it fits a linear bound to it (see
`relaxation` and `bound`), and scores the plans to which that gives the lowest floors (see `listing`). If
others might still do better, it drops the options whose floor is above the best risk so far. Where that
leaves most of them, it splits on one column. The node with the lowest floor is visited next.

Effort is counted, never timed, so that a result does not depend on the machine's speed.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.plan.bound import Floors, Knapsack, LinearBound, floors
from gridmaint.plan.choices import Search
from gridmaint.plan.greedy import greedy
from gridmaint.plan.listing import lowest_plans
from gridmaint.plan.problem import Problem
from gridmaint.plan.ranking import BestPlans, first_highest
from gridmaint.plan.ratios import Ratios, totals
from gridmaint.plan.relaxation import Relaxation
from gridmaint.risk.matrices import Plan

# Effort is in steps, each of which reads about this many numbers. Even the smallest node takes several.
CELLS_PER_STEP, STEPS_PER_NODE = 50_000, 20
SCORED_AT_ONCE, MOST_SCORED = 16, 256
MOST_KEPT = 0.75  # a node that keeps fewer of its options is fitted again, and not split
MOST_WAITING = 24  # with more nodes than this the search goes depth first, to save memory
MOST_TIE_VISITS = 50  # interchangeable columns can tie in more ways than could ever be visited
ROUNDING = 1e-3  # of a tie: differences below this are noise


class SearchNode(NamedTuple):
    """All but `plan` follow the columns and rows of `ratios`."""

    plan: tuple[int, ...]
    floor_mw: float  # no plan below this node has a lower risk
    ratios: Ratios
    loss_mw: Floats  # under `plan`
    columns: Ints  # the problem's
    knapsack: Knapsack
    allowed: Bools
    reference: Bools  # where the cuts should be tight
    bound: LinearBound


def exact(
    problem: Problem,
    search_limit: int,
    known: Iterable[Plan] = (),
    *,
    ceiling_mw: float = math.inf,
    slack_mw: float = 0.0,
) -> Search:
    """The best plan. The search starts near the best of the `known` plans, or else from greedy's.

    Plans with a risk above `ceiling_mw`, or that would lead by less than `slack_mw`, are not looked
    for. The gap counts them.
    """
    tree = SearchTree(problem, 1, ceiling_mw, slack_mw)
    floor_mw = min(tree.explore(list(known), search_limit), tree.cutoff_mw)
    (plan,) = tree.ranking.plans()
    while (idle := problem.idle_column(plan)) is not None:  # a search that was cut short can leave one
        plan = tuple(column for column in plan if column != idle)
    proven = floor_mw >= tree.ranking.last_mw - problem.tie_mw
    gap_mw = 0.0 if proven else max(problem.risk_mw(plan) - floor_mw, 0.0)
    return Search(plan, tree.plans_evaluated, proven, gap_mw, tree.effort)


def best_plans(problem: Problem, search_limit: int, known: Plan, count: int) -> list[tuple[int, ...]]:
    """The `count` best plans in which every optional asset lowers the risk, best first."""
    tree = SearchTree(problem, count, math.inf, 0.0)
    tree.explore([known], search_limit)
    return tree.ranking.plans()


class SearchTree:
    """The state of one search."""

    def __init__(self, problem: Problem, count: int, ceiling_mw: float, slack_mw: float) -> None:
        self.problem, self.ceiling_mw, self.slack_mw = problem, ceiling_mw, slack_mw
        self.ranking = BestPlans(problem.tie_mw, count)
        self.noise_mw = ROUNDING * problem.tie_mw
        self.help_mw = problem.ratios.help_mw(problem.loss_mw)
        self.unit_mw = float(self.help_mw.max(initial=1e5 * problem.tie_mw)) or 1.0
        self.plans_evaluated, self.effort = 0, 0.0

    @property
    def cutoff_mw(self) -> float:
        """A node with a higher floor than this is dropped."""
        return min(self.ranking.cutoff_mw - self.slack_mw, self.ceiling_mw)

    def explore(self, known: list[Plan], search_limit: int) -> float:
        """Fill the ranking, and return the lowest risk that a plan left unexamined might have."""
        problem, ties = self.problem, 0
        known = known or [self._greedy()]
        for plan in filter(problem.limits.allow, (problem.limits.least_plan, *known)):
            self._offer(problem.risk_mw(plan), plan)
        nodes = [self._root(min(known, key=problem.risk_mw))]
        while (nodes := [n for n in nodes if n.floor_mw <= self.cutoff_mw]) and self.effort < search_limit:
            if len(nodes) < MOST_WAITING:
                nodes.sort(key=lambda node: -node.floor_mw)
            ties += nodes[-1].floor_mw >= self.ranking.last_mw - self.noise_mw
            if ties == MOST_TIE_VISITS:
                plan = self._greedy()  # of interchangeable columns, it takes the lowest
                self._offer(problem.risk_mw(plan), plan)
                self.slack_mw = max(self.slack_mw, problem.tie_mw + self.noise_mw)
            nodes += self._visit(nodes.pop())
        return min((node.floor_mw for node in nodes), default=math.inf)

    def _greedy(self) -> Plan:
        search = greedy(self.problem)
        self.plans_evaluated += search.plans_evaluated
        return search.plan

    def _root(self, start: Plan) -> SearchNode:
        """With what the quickest bound proves, which is that no column takes off more than its help."""
        ratios, loss_mw = self.problem.ratios, self.problem.loss_mw
        knapsack, columns = Knapsack.of(self.problem.limits), np.arange(ratios.columns)
        allowed = knapsack.fitting(columns >= 0)
        bound = LinearBound(float(loss_mw.sum()), self.help_mw * allowed)
        root = SearchNode((), 0.0, ratios, loss_mw, columns, knapsack, allowed, allowed, bound)
        most = max(SCORED_AT_ONCE, 2 * self.ranking.count)
        while len(columns):  # each column's margin at the leader is no bound, but points to a better leader
            margin_mw = np.where(allowed, self.problem.margins_mw(start), -self.unit_mw)
            guess = LinearBound(self.problem.risk_mw(start) + margin_mw[list(start)].sum(), margin_mw)
            self.effort += STEPS_PER_NODE + 10 * _reading_steps(ratios)
            self._score_lowest(root, floors(knapsack, guess, self.unit_mw), most)
            if self.ranking.last_mw > self.ceiling_mw or start == (start := self.ranking.plans()[0]):
                break
        root = root._replace(reference=np.isin(columns, start))
        return self._pruned(root, floors(knapsack, bound, self.unit_mw))

    def _visit(self, wide: SearchNode) -> list[SearchNode]:
        """The node's children."""
        self.effort += STEPS_PER_NODE + 10 * _reading_steps(wide.ratios)
        if (node := self._narrowed(wide)) is None:
            return []
        if not len(node.columns):
            self._offer(float(node.loss_mw.sum()), node.plan)
            return []
        cutoff_mw, knapsack, centre = self.cutoff_mw, node.knapsack, node.reference.astype(float)
        relaxation = Relaxation(node.ratios, node.loss_mw, knapsack, node.reference)
        found = floors(knapsack, node.bound, self.unit_mw, relaxation.tightest_at, centre, cutoff_mw)
        self.effort += 60 * _reading_steps(node.ratios) + found.cuts * (4 + 6 * _reading_steps(node.ratios))
        floor_mw = self._score_lowest(node, found, MOST_SCORED) if found.lowest_mw <= cutoff_mw else math.inf
        if floor_mw == math.inf or floor_mw > self.cutoff_mw:
            return []
        node = node._replace(floor_mw=max(node.floor_mw, floor_mw), reference=found.taken > 0.5)
        child = self._pruned(node, found)
        options, before = (each.knapsack.options(each.allowed) for each in (child, node))
        has_shrunk = (options - 1).sum() <= MOST_KEPT * (before - 1).sum()
        if has_shrunk or self.cutoff_mw - found.lowest_mw < (cutoff_mw - found.lowest_mw) / 2:
            return [child]
        # The bound overrates most a column that helps much, above all where it takes only a part of it.
        overrated = node.ratios.help_mw(node.loss_mw) * (0.8 - abs(found.taken - 0.5))
        is_open = child.allowed & (options > 1)[knapsack.owner]
        column = first_highest(np.where(is_open, overrated, -np.inf), self.problem.tie_mw)
        is_column, is_asset = node.columns == node.columns[column], knapsack.asset == knapsack.asset[column]
        taking = replace(knapsack, required=child.knapsack.required | is_asset)
        return [
            child._replace(allowed=child.allowed & ~is_column),
            child._replace(allowed=child.allowed & (is_column | ~is_asset), knapsack=taking),
        ]

    def _narrowed(self, node: SearchNode) -> SearchNode | None:
        """The same node over just the columns that are left to decide; None if no plan fits."""
        knapsack, ratios, bound = node.knapsack, node.ratios, node.bound
        allowed = knapsack.fitting(node.allowed)
        options = knapsack.options(allowed)[knapsack.owner]
        if not options.all():
            return None
        is_settled = allowed & (options == 1)
        loss_mw = ratios.after(node.loss_mw, np.flatnonzero(is_settled).tolist())
        is_useful = knapsack.required | (ratios.help_mw(loss_mw) > self.noise_mw)
        kept = np.flatnonzero(allowed & ~is_settled & is_useful)
        room = knapsack.room - is_settled @ knapsack.use
        if (room < 0).any():
            return None
        narrow, merged_row = ratios.narrowed(kept)
        return SearchNode(
            (*node.plan, *node.columns[is_settled].tolist()),
            node.floor_mw,
            narrow,
            totals(merged_row, loss_mw),
            node.columns[kept],
            Knapsack(knapsack.asset[kept], knapsack.required[kept], knapsack.use[kept], room),
            allowed[kept],
            node.reference[kept],
            LinearBound(bound.at(is_settled), bound.worth_mw[kept]),
        )

    def _pruned(self, node: SearchNode, found: Floors) -> SearchNode:
        """Without the options that the floors rule out."""
        knapsack, reach_mw = node.knapsack, self.cutoff_mw - found.lowest_mw
        required = knapsack.required | (found.leaving_mw > reach_mw)[knapsack.owner]
        return node._replace(
            floor_mw=max(node.floor_mw, found.lowest_mw),
            knapsack=replace(knapsack, required=required),
            allowed=node.allowed & (found.taking_mw <= reach_mw),
            bound=found.bound,
        )

    def _score_lowest(self, node: SearchNode, found: Floors, most: int) -> float:
        """Offer the most promising plans, or all if they are few. Returns the floor of the others."""
        plans, floor_mw = lowest_plans(found, node.knapsack, self.cutoff_mw, most)
        self.effort += STEPS_PER_NODE
        for start in range(0, len(plans), SCORED_AT_ONCE):
            is_hopeless = start >= 2 * self.ranking.count and floor_mw[-1] <= self.cutoff_mw
            if is_hopeless or floor_mw[start] > self.cutoff_mw:
                return float(floor_mw[start:].min())
            block = plans[start : start + SCORED_AT_ONCE]
            self.plans_evaluated += len(block)
            self.effort += len(block) * _reading_steps(node.ratios)
            for taken, risk_mw in zip(block, node.ratios.risks_mw(node.loss_mw, block).tolist(), strict=True):
                self._offer(risk_mw, (*node.plan, *node.columns[taken].tolist()))
        return float(floor_mw[-1])

    def _offer(self, risk_mw: float, plan: Plan) -> None:
        # A plan with an idle asset cannot come first, but it would crowd out real runners-up.
        if self.ranking.count > 1 and risk_mw <= self.ranking.cutoff_mw:
            self.effort += 2 + 2 * _reading_steps(self.problem.ratios)
            if self.problem.idle_column(plan) is not None:
                return
        self.ranking.offer(risk_mw, plan)


def _reading_steps(ratios: Ratios) -> float:
    """Of one product of the ratios with the losses."""
    return (len(ratios.entry_row) + 4 * ratios.rows + ratios.quiet_log_ratio.size) / CELLS_PER_STEP
