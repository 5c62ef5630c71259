"""Other plans beside the chosen one: each is made on the first sample, and measured on the hold-out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from gridmaint.analysis.holdout import USUAL_MIN_GAIN, Comparison, Rule, ScenarioResult, Trimmed
from gridmaint.analysis.plans import plan_names
from gridmaint.base.arrays import Ints
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.plan.by_rule import plan_by_rule
from gridmaint.plan.limits import SUM_TOLERANCE
from gridmaint.plan.planner import Planner
from gridmaint.plan.ratios import Ratios
from gridmaint.risk.matrices import Plan, RiskMatrices, reduction, risk_before
from gridmaint.risk.scenarios import unmix

MUCH_CHEAPER = 0.8  # of the plan's price
UNASKED_SHARE = 0.1  # of the search limit, for a cheaper plan that nobody asked for


@dataclass(frozen=True)
class Alternatives:
    catalogue: Catalogue
    planner: Planner
    matrices: RiskMatrices
    holdout: RiskMatrices
    plan: Plan

    def by_rule(self) -> Iterator[tuple[Rule, Comparison]]:
        """The rules of thumb that the data allows."""
        catalogue = self.catalogue
        index = np.searchsorted(catalogue.assets.number, catalogue.choices.asset)
        gain_mw = Ratios.of(self.matrices).gain_mw(self.matrices.weighted_loss_mw)
        for rule, rank in zip(get_args(Rule), catalogue.ranks, strict=False):
            other = plan_by_rule(catalogue.choices, rank[index], gain_mw)
            if other is not None:
                yield rule, compare(catalogue, catalogue.candidates, self.holdout, self.plan, other)

    def by_scenario(
        self, own_plans: Mapping[str, Plan] | None = None
    ) -> Iterator[tuple[str, ScenarioResult]]:
        """Each scenario's own plan is chosen here, unless they are given. They share one search limit."""
        planner = replace(
            self.planner, search_limit=self.planner.search_limit // len(self.catalogue.scenarios)
        )
        for place, scenario in enumerate(
            self.catalogue.scenarios if self.catalogue.scenarios[0].name else ()
        ):
            matrices, holdout = (
                unmix(each, place, scenario.weight) for each in (self.matrices, self.holdout)
            )
            own = sorted(own_plans[scenario.name] if own_plans else planner.choose(matrices)[1].order)
            result = ScenarioResult(
                weight=scenario.weight,
                risk_before=risk_before(holdout),
                reduction=reduction(holdout, self.plan),
                own_plan=self.catalogue.branches(self.catalogue.candidates[own]),
                own_assets=self.catalogue.keys(self.catalogue.candidates[own]),
                own_labels=self._labels(own),
                own_reduction=reduction(holdout, own),
                shortfall=reduction(holdout, own, against=self.plan),
            )
            yield scenario.name, result

    def trimmed(self, full_plan: Plan, plan: Plan) -> Trimmed:
        saved = self.planner.price(full_plan) - self.planner.price(plan)
        return Trimmed(
            full_plan=self.catalogue.branches(self.catalogue.candidates[list(full_plan)]),
            left_out=self._labels(sorted({*full_plan} - {*plan})),
            put_in=self._labels(sorted({*plan} - {*full_plan})),
            cost_saved=saved if self.planner.by_cost else None,
            reduction_lost=reduction(self.holdout, full_plan, against=plan),
        )

    def much_cheaper(self) -> Trimmed | None:
        """What the usual `min_gain` would leave out, if that saves much."""
        effort = int(UNASKED_SHARE * self.planner.search_limit)
        planner = replace(self.planner, min_gain=USUAL_MIN_GAIN, search_limit=effort)
        cheaper, price = planner.cheapest(self.matrices, self.plan).order, planner.price(self.plan)
        is_much_cheaper = price > 0 and planner.price(cheaper) <= MUCH_CHEAPER * price
        return self.trimmed(self.plan, cheaper) if is_much_cheaper else None

    def _labels(self, plan: Plan) -> list[str]:
        return [self.catalogue.label(action) for action in self.catalogue.candidates[list(plan)]]


def compare(
    catalogue: Catalogue, actions: Ints, holdout: RiskMatrices, plan: Plan, other: Plan
) -> Comparison:
    """`other` beside `plan`. Both are columns of `holdout`, and `actions` are those of its columns."""
    taken = actions[list(other)]
    return Comparison(
        **plan_names(catalogue, taken),
        labels=[catalogue.label(action) for action in taken],
        cost=catalogue.cost(taken),
        reduction=reduction(holdout, other),
        shortfall=reduction(holdout, plan, against=other),
        within_limits=_is_within_limits(catalogue, taken),
    )


def _is_within_limits(catalogue: Catalogue, actions: Ints) -> bool:
    """As far as is known: the user's plan may hold assets that have no cost."""
    choices, known = catalogue.choices, catalogue.actions
    used = [
        (len(actions), choices.max_components),
        (np.nansum(known.cost[actions]), choices.budget),
        (np.nansum(known.crew_hours[actions]), choices.max_crew_hours),
    ]
    fits = all(limit is None or amount <= limit * (1 + SUM_TOLERANCE) for amount, limit in used)
    return fits and choices.required <= set(known.asset[actions].tolist())
