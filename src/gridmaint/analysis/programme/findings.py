"""What a planner will ask of a programme. Rivals are made on the first sample, and valued on the hold-out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, Literal

import numpy as np

from gridmaint.analysis.plans import action_names
from gridmaint.analysis.programme.appraisal import Appraisal, HorizonSample
from gridmaint.analysis.programme.records import (
    BudgetPoint,
    ChosenProgramme,
    ProgrammeResult,
    ProgrammeYear,
    RivalProgramme,
    ScenarioValue,
    ValuedJob,
    WorkItem,
)
from gridmaint.base.arrays import Floats
from gridmaint.base.estimate import Estimate
from gridmaint.inputs.ageing import Booking, as_arrays
from gridmaint.inputs.catalogue import HorizonCatalogue
from gridmaint.plan.limits import SUM_TOLERANCE
from gridmaint.plan.programme.by_age import oldest_first
from gridmaint.plan.programme.limits import CREW_HOURS, MONEY
from gridmaint.plan.programme.search import ROUGH
from gridmaint.risk.credibility import Regret

BUDGET_SHARES = (0, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4)  # of the budget past which more buys nothing
Jobs = Sequence[Booking]


@dataclass(frozen=True)
class Rivals:
    """Other programmes than the study's."""

    by_rule: dict[Literal["oldest_first", "yours"], Jobs]
    by_budget: dict[float, Jobs]
    saturating_budget: float
    by_scenario: dict[str, Jobs]

    @classmethod
    def of(cls, first: HorizonSample, chosen: Jobs, search_limit: int) -> "Rivals":
        catalogue, appraisal = first.catalogue, first.appraise(first.catalogue.jobs)
        by_rule: dict[Literal["oldest_first", "yours"], Jobs] = {}
        if (by_age := _by_age(appraisal)) is not None:
            by_rule["oldest_first"] = by_age
        if catalogue.users_programme is not None:
            by_rule["yours"] = catalogue.users_programme
        by_scenario: dict[str, Jobs] = {}
        for place, scenario in enumerate(catalogue.scenarios):
            if scenario.name:
                own = appraisal.under(place).best(catalogue.limits, search_limit // len(catalogue.scenarios))
                assert own is not None
                by_scenario[scenario.name] = appraisal.bookings(own.programme)
        return cls(by_rule, *_by_budget(appraisal, chosen, search_limit), by_scenario)

    def jobs(self) -> Iterator[Booking]:
        return chain(*self.by_rule.values(), *self.by_budget.values(), *self.by_scenario.values())


def _by_age(appraisal: Appraisal) -> Jobs | None:
    """The rule knows nothing of outages, so that it does not hang on which of them are priced."""
    catalogue = appraisal.catalogue
    index = np.searchsorted(catalogue.assets.number, catalogue.actions.asset[as_arrays(appraisal.jobs)[0]])
    value = appraisal.priced().cash + appraisal.search.most_saved
    programme = oldest_first(catalogue.limits, catalogue.ranks.oldest_first[index], value)
    return None if programme is None else appraisal.bookings(programme)


def _by_budget(appraisal: Appraisal, chosen: Jobs, search_limit: int) -> tuple[dict[float, Jobs], float]:
    """By the mean of the years' budgets, and the least of those that buys all that is worth doing."""
    limits, effort = appraisal.catalogue.limits, search_limit // len(BUDGET_SHARES)
    budgets = limits.room[:, MONEY]
    own = float(budgets.mean())
    proportion = budgets / own if 0 < own < np.inf else np.ones(len(budgets))
    richest = chosen
    if own < np.inf:
        unlimited = appraisal.best(limits.with_budgets(np.where(proportion > 0, np.inf, 0)), search_limit)
        assert unlimited is not None
        richest = appraisal.bookings(unlimited.programme)
    spend = limits.used(appraisal.places(richest))[:, MONEY]
    saturating = float((spend / np.where(proportion > 0, proportion, 1)).max())
    curve = {saturating: richest}
    for budget in (share * saturating for share in reversed(BUDGET_SHARES) if saturating):
        if found := appraisal.best(limits.with_budgets(budget * proportion), effort, ROUGH):
            curve[budget] = appraisal.bookings(found.programme)
    return dict(sorted((curve | ({own: chosen} if own < np.inf else {})).items())), saturating


class ProgrammeFindings:
    """Of the chosen programme and its rivals."""

    def __init__(
        self, holdout: HorizonSample, chosen: ChosenProgramme, rivals: Rivals, confidence: float
    ) -> None:
        self._catalogue, self._chosen, self._rivals = holdout.catalogue, chosen, rivals
        self._confidence, self._outages = confidence, holdout.outages
        jobs = [*chosen.jobs, *rivals.jobs(), *chain(*map(self._delayed, chosen.jobs))]
        self._appraisal = holdout.appraise(jobs)
        self._valuation, self._places = self._appraisal.priced(jobs), self._appraisal.places
        self._ours = self._places(chosen.jobs)

    def result(self, regret: Regret | None, prices_key: str) -> ProgrammeResult:
        catalogue, valuation, jobs, ours = self._catalogue, self._valuation, self._chosen.jobs, self._ours
        action, start = as_arrays(jobs)
        cost = float(catalogue.actions.cost[action] @ catalogue.discount[start])
        losses = valuation.energy.loss_mwh @ (
            valuation.energy.ratio(ours) * catalogue.discount[valuation.energy.year]
        )
        shares = losses / (losses.sum() or 1.0)
        return ProgrammeResult(
            **self._valued(jobs),
            lost_load_saved=valuation.saved_mwh(ours).scaled(catalogue.value_of_lost_load),
            failure_costs_saved=float(valuation.cash[ours].sum()) + cost,
            cost=cost,
            outage_cost=valuation.added_mwh(ours).scaled(catalogue.value_of_lost_load),
            jobs=[self._job(job) for job in _by_year(jobs)],
            gap=self._chosen.gap,
            regret=0.0 if regret is None else regret.most_mw and regret.most_mw * catalogue.money_per_mw,
            comparisons={rule: self._rival(other) for rule, other in self._rivals.by_rule.items()},
            by_budget=[self._point(budget, other) for budget, other in self._rivals.by_budget.items()],
            saturating_budget=self._rivals.saturating_budget,
            scenarios=dict(self._scenarios()),
            effective_samples=1 / float(shares @ shares) if shares.any() else 0.0,
            largest_share=float(shares.max()),
            prices=self._outages.records,
            prices_key=prices_key,
        )

    def _valued(self, jobs: Jobs) -> dict[str, Any]:
        valuation, places, budgets = (
            self._valuation,
            self._places(jobs),
            self._catalogue.limits.room[:, MONEY],
        )
        ratio, used = valuation.energy.ratio(places), _used(self._catalogue, jobs)
        energies = (valuation.yearly_mwh(each) for each in (np.ones(len(ratio)), ratio, 1 - ratio))
        years = [
            ProgrammeYear(
                year=year + 1,
                spend=used[year, MONEY],
                budget=budgets[year] if year < len(budgets) and budgets[year] < np.inf else None,
                crew_hours=used[year, CREW_HOURS],
                before_mwh=before,
                after_mwh=after,
                saved_mwh=saved,
            )
            for year, (before, after, saved) in enumerate(zip(*energies, strict=True))
        ]
        return {"work": self._work(jobs), "npv": valuation.npv(places), "years": years}

    def _work(self, jobs: Jobs) -> list[WorkItem]:
        catalogue = self._catalogue
        return [
            WorkItem(
                asset=catalogue.asset_of(action).key, action=catalogue.actions.name[action], year=start + 1
            )
            for action, start in _by_year(jobs)
        ]

    def _job(self, job: Booking) -> ValuedJob:
        valuation, actions, (place,) = self._valuation, self._catalogue.actions, self._places([job])
        others = [other for other in self._ours if other != place]
        cash, saved_mwh = float(valuation.cash[place]), valuation.net_saved_mwh(self._ours, against=others)
        least_mwh, most_mwh = saved_mwh.interval(self._confidence)
        crossing = saved_mwh.scaled(-cash / saved_mwh.mean**2) if saved_mwh.mean else None  # -cash / saving
        crew_hours, outage_hours = (
            None if np.isnan(each[job.action]) else each[job.action]
            for each in (actions.crew_hours, actions.outage_hours)
        )
        return ValuedJob(
            **action_names(self._catalogue, job.action),
            year=job.start + 1,
            cost=actions.cost[job.action],
            crew_hours=crew_hours,
            outage_hours=outage_hours,
            outage_mwh=self._outages.known(job.action),
            is_required=actions.asset[job.action] in self._catalogue.required,
            value=valuation.npv(self._ours, against=others),
            value_alone=valuation.npv([place]),
            break_even_per_mwh=Estimate(0.0, 0.0) if cash >= 0 else crossing if least_mwh > 0 else None,
            pays_up_to_per_mwh=crossing if cash >= 0 and most_mwh < 0 else None,
            delay_cost=valuation.npv(self._ours, against=[*others, *self._places(self._delayed(job))]),
        )

    def _delayed(self, job: Booking) -> list[Booking]:
        """Work that slips past the horizon is not done."""
        return [job._replace(start=job.start + 1)] if job.start + 1 < len(self._catalogue.discount) else []

    def _rival(self, jobs: Jobs) -> RivalProgramme:
        catalogue, used = self._catalogue, _used(self._catalogue, jobs)
        room = np.zeros_like(used)
        room[: len(catalogue.limits.room)] = catalogue.limits.room * (1 + SUM_TOLERANCE)
        has_required = catalogue.required <= {catalogue.actions.asset[job.action] for job in jobs}
        return RivalProgramme(
            **self._valued(jobs),
            shortfall=self._valuation.npv(self._ours, against=self._places(jobs)),
            within_limits=has_required and bool((used <= room).all()),
        )

    def _point(self, budget: float, jobs: Jobs) -> BudgetPoint:
        own = self._catalogue.limits.room[:, MONEY].mean()
        return BudgetPoint(
            budget=budget,
            npv=self._valuation.npv(self._places(jobs)),
            spend=_used(self._catalogue, jobs)[:, MONEY].sum(),
            jobs=len(jobs),
            is_chosen=budget == (own if own < np.inf else self._rivals.saturating_budget),
        )

    def _scenarios(self) -> Iterator[tuple[str, ScenarioValue]]:
        for place, (name, own) in enumerate(self._rivals.by_scenario.items()):
            valuation = self._appraisal.under(place).priced()
            value = ScenarioValue(
                weight=self._catalogue.scenarios[place].weight,
                npv=valuation.npv(self._ours),
                own_work=self._work(own),
                shortfall=valuation.npv(self._places(own), against=self._ours),
            )
            yield name, value


def _by_year(jobs: Jobs) -> list[Booking]:
    return sorted(jobs, key=lambda job: (job.start, job.action))


def _used(catalogue: HorizonCatalogue, jobs: Jobs) -> Floats:
    """All years by resources, as far as is known. The jobs need not be candidates."""
    used, actions = np.zeros((len(catalogue.discount), 3)), catalogue.actions
    for action, start in jobs:
        used[start] += np.nan_to_num([1, actions.cost[action], actions.crew_hours[action]])
    return used
