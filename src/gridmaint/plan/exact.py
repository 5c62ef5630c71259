"""Branch and bound: the best plans for the sample with a proof, or the best found and the gap.

A node is a partial plan and the columns that may still join it. Visiting it scores every one-column
extension exactly, drops the columns whose floor (see `bound`) is above the best risk so far, and
splits on one asset: one child for each of its actions, and one without it.

Every node has the quick bound (see `relaxation`). A fitted bound is far tighter and far dearer, so a
node gets one only when the search below it has already cost as much as the fit would; its
descendants inherit it. Easy problems thus never pay for a fit.

Effort is counted, never timed, so that a result does not depend on the machine.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.plan.bound import Knapsack, LinearBound, floors
from gridmaint.plan.choices import Search
from gridmaint.plan.greedy import greedy
from gridmaint.plan.problem import Problem
from gridmaint.plan.ranking import Ranking
from gridmaint.plan.ratios import Ratios, totals
from gridmaint.plan.relaxation import FITTING_STEPS, fitted_bound, quick_bound
from gridmaint.risk.matrices import Plan

# Effort is in nodes. A visit to a node of a small problem is about one; it grows with the numbers read.
CELLS_PER_NODE = 50_000
NARROWING_READS = 10
READS_PER_FITTING_STEP = 12

MOST_TIE_VISITS = 2_000  # interchangeable columns can tie in more ways than could ever be visited
ROUNDING = 1e-3  # of a tie: differences below this are noise


class Node(NamedTuple):
    plan: tuple[int, ...]
    floor_mw: float  # no plan below this node has a lower risk
    ratios: Ratios
    columns: Ints  # for each column of `ratios`, the problem's
    loss_mw: Floats  # for each row of `ratios`, under `plan`
    knapsack: Knapsack  # its candidates are columns of `ratios`
    fit_due: float = math.inf  # the effort of the whole search at which this node has earned a fit
    quick: LinearBound | None = None  # None until the extensions of `plan` are scored
    fitted: LinearBound | None = None


def exact(
    problem: Problem,
    search_limit: int,
    known: Iterable[Plan] = (),
    *,
    ceiling_mw: float = math.inf,
    slack_mw: float = 0.0,
) -> Search:
    """The best plan. Any `known` plan that is within the limits gives the search a head start.

    Plans with a risk above `ceiling_mw`, or that would lead by less than `slack_mw`, are not looked
    for. The gap counts them.
    """
    start = greedy(problem)
    tree = Tree(problem, search_limit, count=1, ceiling_mw=ceiling_mw, slack_mw=slack_mw)
    floor_mw = min(tree.explore([start.plan, *known]), tree.cutoff_mw)
    (plan,) = tree.ranking.plans()
    proven = floor_mw >= tree.ranking.last_mw - problem.tie_mw
    gap_mw = 0.0 if proven else problem.risk_mw(plan) - floor_mw
    return Search(plan, start.plans_evaluated + tree.plans_evaluated, proven, gap_mw)


def best_plans(problem: Problem, search_limit: int, known: Plan, count: int) -> list[tuple[int, ...]]:
    """The `count` best plans in which every optional asset lowers the risk, best first."""
    tree = Tree(problem, search_limit, count)
    tree.explore([known])
    return tree.ranking.plans()


class Tree:
    """The state of one search."""

    def __init__(
        self,
        problem: Problem,
        search_limit: int,
        count: int,
        ceiling_mw: float = math.inf,
        slack_mw: float = 0.0,
    ) -> None:
        self.problem = problem
        self.search_limit = search_limit
        self.ceiling_mw = ceiling_mw
        self.slack_mw = slack_mw
        self.ranking = Ranking(problem.tie_mw, count)
        self.noise_mw = ROUNDING * problem.tie_mw
        self.plans_evaluated = 0
        self.effort = 0.0

    @property
    def cutoff_mw(self) -> float:
        """A node with a higher floor than this is dropped."""
        return min(self.ranking.cutoff_mw - self.slack_mw, self.ceiling_mw)

    def explore(self, known: Iterable[Plan]) -> float:
        """Fill the ranking, and return the lowest risk that a plan left unexamined might have."""
        for plan in (self.problem.limits.least_plan, *known):
            if self.problem.limits.allow(plan):
                self._offer(self.problem.risk_mw(plan), plan)
        root = self._root()
        self._try_swaps(root)
        fitting = _fitting_effort(root)
        if self.effort + 2 * fitting > self.search_limit:
            return self._descend(root, self.search_limit)
        # Depth first, the root's turn for a fit could come too late to narrow the gap. So start again.
        floor_mw = self._descend(root, self.effort + fitting)
        if floor_mw == math.inf:
            return floor_mw
        return self._descend(root._replace(floor_mw=floor_mw, fit_due=0), self.search_limit)

    def _root(self) -> Node:
        """The required assets that have only one action leave nothing to decide."""
        limits, ratios = self.problem.limits, self.problem.ratios
        plan = tuple(int(actions[0]) for actions in limits.required_actions if len(actions) == 1)
        columns = np.arange(ratios.columns)
        knapsack = Knapsack(columns, limits.asset, limits.required, limits.use, limits.room, limits.slots)
        knapsack = knapsack.keeping(limits.open_to(plan)).usable()
        return Node(plan, 0.0, ratios, columns, ratios.after(self.problem.loss_mw, plan), knapsack)

    def _try_swaps(self, root: Node) -> None:
        """Add or exchange one column of the leading plan at a time. A good leader prunes more of the tree."""
        limits, ratios = self.problem.limits, self.problem.ratios
        tried = None
        while tried != (leader := self.ranking.plans()[0]):
            tried = leader
            can_grow = len(leader) - len(limits.least_plan) < limits.slots
            for dropped in (None, *leader) if can_grow else leader:
                if self.effort >= self.search_limit / 2:
                    return
                rest = tuple(column for column in leader if column != dropped)
                node = root._replace(plan=rest, loss_mw=ratios.after(self.problem.loss_mw, rest))
                like_for_like = limits.required == (dropped is not None and limits.required[dropped])
                self._offer_extensions(node, np.flatnonzero(limits.open_to(rest) & like_for_like))

    def _descend(self, root: Node, until: float) -> float:
        """Search depth first up to this effort, and return the lowest floor of the nodes left."""
        stack = self._visit(root)
        tie_visits = 0
        while stack and self.effort < until:
            node = stack.pop()
            if node.floor_mw > self.cutoff_mw:
                continue
            if node.floor_mw >= self.ranking.last_mw - self.noise_mw:
                tie_visits += 1
                if tie_visits > MOST_TIE_VISITS:
                    continue
            stack += self._visit(node)
        return min((node.floor_mw for node in stack), default=math.inf)

    def _visit(self, node: Node) -> list[Node]:
        """The node's children, the most promising last."""
        node = self._pruned(node, node.fitted)
        if node.quick is None:
            node = self._scored(node)
        node = self._pruned(node, node.quick)
        if node.quick is None or len(node.knapsack.candidates) == 0:
            return []
        asset = _next_asset(node.knapsack, node.quick)
        is_due = self.effort >= node.fit_due
        if (is_due or _reading_effort(node.ratios) > 1) and _is_mostly_dropped(node):
            node = self._narrowed(node)
        return [self._fitted(node)] if is_due else _children(node, asset)

    def _scored(self, node: Node) -> Node:
        """Offer the plans that are one column longer. If there are longer ones, add the quick bound."""
        knapsack, pending = node.knapsack, node.knapsack.pending()
        if pending <= 1 and len(knapsack.candidates):
            self._offer_extensions(node, knapsack.candidates[knapsack.required == bool(pending)])
        if pending + knapsack.slots <= 1 or len(knapsack.candidates) <= 1:
            return node
        self.effort += _reading_effort(node.ratios)
        quick = quick_bound(node.ratios, node.loss_mw)
        helps = knapsack.required | (quick.worth_mw[knapsack.candidates] > self.noise_mw)
        fit_due = min(node.fit_due, self.effort + _fitting_effort(node))
        return node._replace(quick=quick, knapsack=knapsack.keeping(helps), fit_due=fit_due)

    def _pruned(self, node: Node, bound: LinearBound | None) -> Node:
        """Without the candidates that `bound` rules out."""
        knapsack = node.knapsack
        if bound is None or len(knapsack.candidates) == 0:
            return node
        self.effort += _knapsack_effort(knapsack)
        floor_mw = floors(bound, knapsack).floor_mw
        return node._replace(
            floor_mw=max(node.floor_mw, float(floor_mw.min())),
            knapsack=knapsack.keeping(floor_mw <= self.cutoff_mw),
        )

    def _fitted(self, node: Node) -> Node:
        self.effort += _fitting_effort(node)
        fitted = fitted_bound(node.ratios, node.loss_mw, node.knapsack)
        return node._replace(fitted=fitted, fit_due=self.effort + _fitting_effort(node))

    def _narrowed(self, node: Node) -> Node:
        """The same node on ratios that hold only its candidates."""
        kept = node.knapsack.candidates
        ratios, merged_row = node.ratios.narrowed(kept)
        self.effort += NARROWING_READS * (_reading_effort(node.ratios) + _reading_effort(ratios))
        quick, fitted = (b and b._replace(worth_mw=b.worth_mw[kept]) for b in (node.quick, node.fitted))
        return node._replace(
            ratios=ratios,
            columns=node.columns[kept],
            loss_mw=totals(merged_row, node.loss_mw),
            knapsack=node.knapsack._replace(candidates=np.arange(len(kept))),
            quick=quick,
            fitted=fitted,
        )

    def _offer_extensions(self, node: Node, candidates: Ints) -> None:
        self.effort += _reading_effort(node.ratios)
        self.plans_evaluated += len(candidates)
        gain_mw = node.ratios.gain_mw(node.loss_mw)[candidates]
        columns, risks_mw = node.columns[candidates], node.loss_mw.sum() - gain_mw
        wanted = (gain_mw > self.noise_mw) | self.problem.limits.required[columns]
        placed = (wanted & (risks_mw <= self.ranking.cutoff_mw)).nonzero()[0]
        for index in placed[risks_mw[placed].argsort(kind="stable")]:
            if risks_mw[index] > self.ranking.cutoff_mw:
                break
            self._offer(float(risks_mw[index]), (*node.plan, int(columns[index])))

    def _offer(self, risk_mw: float, plan: Plan) -> None:
        # A plan with an idle asset cannot come first, but it would crowd out real runners-up.
        if self.ranking.count > 1:
            self.effort += len(plan) * (1 + self.problem.ratios.rows / CELLS_PER_NODE)
            if self.problem.idle_column(plan) is not None:
                return
        self.ranking.offer(risk_mw, plan)


def _next_asset(knapsack: Knapsack, quick: LinearBound) -> int:
    """A required one while any is left. Then the one that helps most, since the bounds overrate it most."""
    if knapsack.required.any():
        return int(knapsack.asset[knapsack.required.argmax()])
    return int(knapsack.asset[quick.worth_mw[knapsack.candidates].argmax()])


def _children(node: Node, asset: int) -> list[Node]:
    knapsack = node.knapsack
    is_action = knapsack.asset == asset
    is_required = knapsack.required[is_action.argmax()]
    others = knapsack.keeping(~is_action)
    children = [] if is_required else [node._replace(knapsack=others)]
    slots = knapsack.slots if is_required else knapsack.slots - 1
    for taken, use in zip(knapsack.candidates[is_action][::-1], knapsack.use[is_action][::-1], strict=True):
        room = knapsack.room - use
        left = others._replace(room=room, slots=slots).usable()
        if len(left.candidates) == 0 or left.pending() < others.pending():
            continue
        plan, loss_mw = (*node.plan, int(node.columns[taken])), node.ratios.after(node.loss_mw, [taken])
        fitted = node.fitted and node.fitted.after(taken)
        children.append(Node(plan, node.floor_mw, node.ratios, node.columns, loss_mw, left, fitted=fitted))
    return children


def _is_mostly_dropped(node: Node) -> bool:
    """Whether narrowing would at least halve both the columns and the entries."""
    ratios, kept = node.ratios, node.knapsack.candidates
    if 2 * len(kept) > ratios.columns:
        return False
    return bool(
        2 * (ratios.column_start[kept + 1] - ratios.column_start[kept]).sum() <= len(ratios.entry_row)
    )


def _reading_effort(ratios: Ratios) -> float:
    """Of one product of the ratios with the losses."""
    return 0.25 + (len(ratios.entry_row) + 4 * ratios.rows + ratios.quiet_gain.size / 4) / CELLS_PER_NODE


def _knapsack_effort(knapsack: Knapsack) -> float:
    """Of one call to `floors`, in which each resource multiplies the prices to try."""
    resources = len(knapsack.room)
    return 0.5 * (1 + resources) + 10 * 5**resources * len(knapsack.candidates) / CELLS_PER_NODE


def _fitting_effort(node: Node) -> float:
    return FITTING_STEPS * (
        READS_PER_FITTING_STEP * _reading_effort(node.ratios) + _knapsack_effort(node.knapsack)
    )
