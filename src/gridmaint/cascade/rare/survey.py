"""The states that a pilot has visited, as arrays to learn from."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from gridmaint.base.arrays import Floats, Ints
from gridmaint.cascade.failure import FailureCurves
from gridmaint.cascade.guide import Guide
from gridmaint.cascade.rare.tree import NO_PARENT, Tree

NEARLY_CERTAIN = 1 - 1e-9  # keeps the odds finite


@dataclass(frozen=True)
class Survey:
    """One entry or row for each node of a `Tree`. The matrices have a column for each branch."""

    steps_to_parent: Ints  # 0 for a root
    depth: Ints
    weight: Floats
    likelihood_ratio: Floats
    shed_mw: Floats
    hazard: Floats
    features: Floats
    failed: sparse.csr_array  # in the stage that led here
    is_open: sparse.csr_array
    overload: sparse.csr_array  # the probability of overloading in the next stage: true, and as drawn
    drawn_overload: sparse.csr_array

    @cached_property
    def parent(self) -> Ints:
        return np.arange(len(self.depth)) - self.steps_to_parent

    @cached_property
    def children(self) -> Ints:
        return np.bincount(self.parent[self.depth > 0], minlength=len(self.depth))

    @cached_property
    def quiet(self) -> Floats:
        """The probability that the cascade ends here."""
        return np.exp(-self.hazard)

    @cached_property
    def generations(self) -> list[Ints]:
        """The nodes at each depth."""
        return np.split(np.argsort(self.depth, kind="stable"), np.cumsum(np.bincount(self.depth))[:-1])

    def mean(self, per_node: Floats) -> float:
        """The mean over replicates of the weighted sum over their nodes."""
        return float((self.weight * per_node).sum()) / len(self.generations[0])

    def backed_up(self, payoff_mw: Floats, worth_mw: Floats, trust: float) -> tuple[Floats, Floats]:
        """Per node, the payoff to expect on arriving there, and what its children say of going on.

        This is the lambda-return of temporal-difference learning. What followed a node is right on
        average but noisy, and the modelled `worth_mw` is steady but may be wrong. The first gets the
        share `trust`, and where roulette left no child the model stands alone.
        """
        arrival_mw, onward_mw = np.zeros(len(worth_mw)), np.where(self.children > 0, 0.0, worth_mw)
        for nodes in self.generations[:0:-1]:
            blend_mw = trust * onward_mw[nodes] + (1 - trust) * worth_mw[nodes]
            arrival_mw[nodes] = (
                self.quiet[nodes] * payoff_mw[nodes] - np.expm1(-self.hazard[nodes]) * blend_mw
            )
            parents = self.parent[nodes]
            share = self.likelihood_ratio[nodes] / self.children[parents]
            np.add.at(onward_mw, parents, share * arrival_mw[nodes])
        return arrival_mw, onward_mw


def survey_of(tree: Tree, curves: FailureCurves, guide: Guide) -> Survey:
    """The nodes of a tree that was grown under `guide`."""
    nodes = int(tree.count["nodes"][0])

    def matrix(values: Floats, branch: Ints, start: Ints) -> sparse.csr_array:
        shape = (nodes, len(curves.random))
        return sparse.csr_array((values, branch[: len(values)], start[: nodes + 1]), shape=shape, copy=True)

    failed = matrix(np.ones(tree.failed_start[nodes]), tree.failed_branch, tree.failed_start)
    parent = np.where(tree.parent[:nodes] == NO_PARENT, np.arange(nodes), tree.parent[:nodes])
    is_open, ancestor = failed, parent
    for _ in range(int(tree.depth.max()).bit_length()):  # each pass doubles the stages that are summed
        is_open, ancestor = is_open + is_open[ancestor], ancestor[ancestor]

    branch = tree.stressed_branch[: tree.stressed_start[nodes]]
    overload = curves.select(branch).overload(tree.stressed_loading[: len(branch)]).clip(max=NEARLY_CERTAIN)
    high = np.repeat(logistic(tree.score[:nodes]), np.diff(tree.stressed_start[: nodes + 1]))
    tilted = overload * np.exp(tilt_between(guide.overload_tilt, branch, high))
    return Survey(
        steps_to_parent=np.arange(nodes) - parent,
        depth=tree.depth[:nodes],
        weight=tree.weight[:nodes],
        likelihood_ratio=tree.likelihood_ratio[:nodes],
        shed_mw=tree.shed_mw[:nodes],
        hazard=tree.hazard[:nodes],
        features=tree.features[:nodes],
        failed=failed,
        is_open=is_open,
        overload=matrix(overload, branch, tree.stressed_start),
        drawn_overload=matrix(tilted / (1 - overload + tilted), branch, tree.stressed_start),
    )


def pooled(surveys: Sequence[Survey]) -> Survey:
    def joined(parts: list[Any]) -> Any:
        return sparse.vstack(parts, format="csr") if sparse.issparse(parts[0]) else np.concatenate(parts)

    return Survey(*(joined([getattr(survey, field.name) for survey in surveys]) for field in fields(Survey)))


def logistic(score: Floats) -> Floats:
    return 1 / (1 + np.exp(-score))


def tilt_between(overload_tilt: Floats, branch: Ints, high: Floats) -> Floats:
    """The tilt of branches in states whose scores have the logistic `high`."""
    return (1 - high) * overload_tilt[branch, 0] + high * overload_tilt[branch, 1]
