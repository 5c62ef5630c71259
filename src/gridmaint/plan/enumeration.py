"""Every plan, and the paper's Algorithm I: every plan from a shortlist.

A plan's columns, in rising order, split into a head and a tail. Its risk is the sum over rows of
loss * (the head's product of ratios) * (the tail's), so one matrix product scores a block of heads
against a block of tails. There are only about as many halves as the square root of the plans.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.plan.choices import Search
from gridmaint.plan.limits import Limits, asset_starts
from gridmaint.plan.problem import Problem
from gridmaint.plan.ranking import BestPlans, first_highest

BLOCK_CELLS = 4_000_000  # halves by rows held at once: 32 MB
MOST_HALVES_IN_A_BLOCK = 256  # larger blocks spend their time on pairs that overlap


class Halves(NamedTuple):
    """Half plans of one size. A head joins a tail if its edge is below the tail's."""

    columns: Ints  # halves by size
    edge: Floats  # rising: the last optional asset of a head, or the first of a tail
    use: Floats  # halves by resources


def enumerate_plans(problem: Problem) -> Search:
    ranking = BestPlans(problem.tie_mw)
    counts = []
    for additions in range(problem.limits.most_additions() + 1):
        counts.append(0)
        for heads, tails, risk_mw in _scored_blocks(problem, additions):
            counts[-1] += int(np.isfinite(risk_mw).sum())
            _offer_block(ranking, heads, tails, risk_mw)
    # The paper counts plans of full size. Under a budget no one size is the full one.
    evaluated = sum(counts) if problem.limits.room.size else counts[-1]
    return Search(ranking.plans()[0], evaluated, proven_optimal=True, gap_mw=0.0)


def shortlisted(problem: Problem, shortlist: int) -> Search:
    columns = shortlist_columns(problem, shortlist)
    search = enumerate_plans(problem.narrowed(columns))
    ranked = problem.limits.additions
    complete = bool(ranked[columns].sum() == ranked.sum())
    return Search(
        tuple(columns[list(search.order)].tolist()),
        int(ranked.sum()) + search.plans_evaluated,
        proven_optimal=complete,
        gap_mw=0.0 if complete else None,
    )


def shortlist_columns(problem: Problem, shortlist: int) -> Ints:
    """Every action of the required assets, and of the `shortlist` others that gain most singly."""
    limits, ratios = problem.limits, problem.ratios
    gain_mw = ratios.gain_mw(ratios.after(problem.loss_mw, limits.least_plan))
    gain_mw[~limits.additions] = -np.inf
    kept = limits.required.copy()
    for _ in range(min(shortlist, len(asset_starts(limits.asset[limits.additions])))):
        actions = limits.asset == limits.asset[first_highest(gain_mw, problem.tie_mw)]
        kept |= actions
        gain_mw[actions] = -np.inf
    return np.flatnonzero(kept)


def most_plans(limits: Limits, shortlist: int | None, *, enough: int) -> int:
    """How many plans an enumeration may have to score, whatever the sample; counting stops past `enough`."""
    actions = sorted(np.unique_counts(limits.asset[limits.additions]).counts.tolist(), reverse=True)
    by_size = [math.prod(map(len, limits.required_actions))]
    additions = limits.most_additions()
    for count in actions[:shortlist]:
        pairs = zip([*by_size, 0], [0, *by_size], strict=True)
        by_size = [without + count * smaller for without, smaller in pairs][: additions + 1]
        if sum(by_size) > enough:
            break
    return sum(by_size)


def _scored_blocks(problem: Problem, additions: int) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Heads, tails, and the risk of each pair, which is infinite where the pair is no plan."""
    limits, ratios = problem.limits, problem.ratios
    heads = _halves(limits, limits.required_actions[::2], additions - additions // 2, is_head=True)
    tails = _halves(limits, limits.required_actions[1::2], additions // 2, is_head=False)
    step = min(max(BLOCK_CELLS // max(ratios.rows, 1), 1), MOST_HALVES_IN_A_BLOCK)
    for head_start in range(0, len(heads.edge), step):
        head = slice(head_start, head_start + step)
        tail_starts = range(
            np.searchsorted(tails.edge, heads.edge[head_start], "right"), len(tails.edge), step
        )
        if not tail_starts:
            return
        loss_mw = ratios.products(heads.columns[head]) * problem.loss_mw
        for tail_start in tail_starts:
            tail = slice(tail_start, tail_start + step)
            is_plan = heads.edge[head, None] < tails.edge[tail]
            is_plan &= (heads.use[head, None] + tails.use[tail] <= limits.room).all(axis=2)
            if is_plan.any():
                risk_mw = loss_mw @ ratios.products(tails.columns[tail]).T
                yield heads.columns[head], tails.columns[tail], np.where(is_plan, risk_mw, np.inf)


def _halves(limits: Limits, required_actions: list[Ints], additions: int, *, is_head: bool) -> Halves:
    """Every affordable way to take `additions` optional assets and then these required ones."""
    optional = np.flatnonzero(limits.additions)
    columns: Ints = np.empty((1, 0), dtype=np.intp)
    for size in range(additions):
        last = limits.asset[columns[:, -1]] if size else np.array([-np.inf])
        first_option = np.searchsorted(limits.asset[optional], last, "right")
        columns = _extended(limits, columns, optional, first_option)
    for actions in required_actions:
        columns = _extended(limits, columns, actions, np.zeros(len(columns), dtype=np.intp))
    if additions:
        edge = limits.asset[columns[:, additions - 1 if is_head else 0]].astype(np.float64)
    else:
        edge = np.full(len(columns), -np.inf if is_head else np.inf)
    order = np.argsort(edge, kind="stable")
    return Halves(columns[order], edge[order], limits.use[columns[order]].sum(axis=1))


def _extended(limits: Limits, plans: Ints, options: Ints, first_option: Ints) -> Ints:
    """Each plan followed by each of the options from its first on, where that is affordable."""
    counts = len(options) - first_option
    option = np.arange(counts.sum()) + np.repeat(len(options) - counts.cumsum(), counts)
    longer = np.column_stack([np.repeat(plans, counts, axis=0), options[option]])
    return longer[(limits.use[longer].sum(axis=1) <= limits.room).all(axis=1)]


def _offer_block(ranking: BestPlans, heads: Ints, tails: Ints, risk_mw: Floats) -> None:
    head, tail = np.nonzero(risk_mw <= min(ranking.last_mw, risk_mw.min()) + ranking.tie_mw)
    plans, risks_mw = np.sort(np.hstack([heads[head], tails[tail]]), axis=1), risk_mw[head, tail]
    if len(plans) > 1:
        # A whole block may tie. A plan can only win if it is below every plan with lower columns.
        order = np.lexsort(plans.T[::-1])
        order = order[np.unique(np.minimum.accumulate(risks_mw[order]), return_index=True)[1]]
        plans, risks_mw = plans[order], risks_mw[order]
    for plan, plan_risk_mw in zip(plans.tolist(), risks_mw.tolist(), strict=True):
        ranking.offer(plan_risk_mw, plan)
