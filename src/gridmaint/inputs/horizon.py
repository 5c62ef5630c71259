"""From a year's catalogue to a horizon's, with the samples that its later years need.

The first year is the study's own year. Ageing is one more ratio, so with steady demand all later years
share one more sample, drawn at their mean rates. Growth needs cascades of its own: the later years are
then split into a few periods, and the year is one more thing that a period's trial draws.
"""

from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from functools import partial

import numpy as np

from gridmaint.base.arrays import Bools, Floats
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note, warning
from gridmaint.base.wording import counted, listing
from gridmaint.cascade.year.model import YearModel
from gridmaint.inputs.actions import action_figures, action_pairs
from gridmaint.inputs.ageing import AgeingRates, Outlook, SampledYears
from gridmaint.inputs.catalogue import Catalogue, HorizonCatalogue, YearCatalogue, YearScenario
from gridmaint.inputs.source import GridSource, Source, prepare_year
from gridmaint.plan.programme.limits import YearlyLimits
from gridmaint.settings.horizon import Horizon
from gridmaint.settings.study import Maintenance, Study

MOST_PERIODS = 4


def over_a_horizon(
    settings: Study, catalogue: Catalogue, sources: Sequence[Source]
) -> tuple[HorizonCatalogue, tuple[Source, ...]]:
    """The samples of the later years follow those of the scenarios."""
    horizon, maintenance, register = settings.horizon, settings.maintenance, sources[0].register
    assert horizon is not None
    if settings.year is None or settings.year.value_of_lost_load is None:
        raise GridmaintError(
            "a `horizon` weighs each year's lost energy against money, so it needs a `year` with a price "
            "for a MWh, such as `year: {value_of_lost_load: 20000}`."
        )
    assert isinstance(catalogue, YearCatalogue)
    _require_costs(catalogue)
    everything, outlooks = list(sources), list[Outlook]()
    for scenario, source in zip(catalogue.scenarios, sources, strict=True):
        own = settings.under(scenario.name) if settings.scenarios else settings
        outlook = _outlook(own, catalogue, scenario, source)
        periods = [SampledYears(len(outlooks), (0,), outlook.rates.per_year, shares_rows=True)]
        for years in _later_years(horizon):
            per_year = _mean_rates(outlook.rates, years)
            if horizon.demand_growth == 0 and np.array_equal(per_year, outlook.rates.per_year):
                periods[0] = replace(periods[0], years=(0, *years))
                continue
            periods.append(
                SampledYears(len(everything), years, per_year, shares_rows=horizon.demand_growth == 0)
            )
            everything.append(_later_source(source, outlook, periods[-1], horizon, settings.sampling.seed))
        outlooks.append(replace(outlook, periods=tuple(periods)))

    actions = np.arange(len(catalogue.actions.asset))
    costs = register.figures("failure_cost", catalogue.assets.number.tolist())
    first_year = replace(
        catalogue,
        choices=replace(catalogue.choices, required=frozenset()),  # they may wait for a later year
        scenarios=tuple(
            replace(scenario, effects=outlook.effects_in(0, actions, 0 * actions))
            for scenario, outlook in zip(catalogue.scenarios, outlooks, strict=True)
        ),
        notices=(*catalogue.notices, *_notices(catalogue, outlooks[catalogue.heaviest], horizon)),
    )
    whole = HorizonCatalogue(
        **{field.name: getattr(first_year, field.name) for field in fields(first_year)},
        outlooks=tuple(outlooks),
        discount=(1 + horizon.discount_rate) ** -np.arange(horizon.years, dtype=float),
        value_of_lost_load=settings.year.value_of_lost_load,
        failure_cost=np.nan_to_num(costs, nan=maintenance.default_failure_cost),
        limits=_limits(catalogue, maintenance, horizon.work_years),
    )
    return whole, tuple(everything)


def _require_costs(catalogue: YearCatalogue) -> None:
    uncosted = catalogue.candidates[np.isnan(catalogue.actions.cost[catalogue.candidates])]
    if keys := list(dict.fromkeys(catalogue.keys(uncosted))):
        raise GridmaintError(
            f"a `horizon` weighs each job against its cost, but there is no `cost` for "
            f"{counted(len(keys), 'candidate')} ({listing(keys)}). "
            "Give it in the asset table, or set maintenance.default_cost."
        )


def _outlook(settings: Study, catalogue: YearCatalogue, scenario: YearScenario, source: Source) -> Outlook:
    assert isinstance(source, GridSource)
    number, ageing, maintenance = catalogue.assets.number, settings.failure.ageing, settings.maintenance
    pairs, figures = action_pairs(number, source.register), source.figures
    per_year = np.nan_to_num(figures.per_year)
    age_years = np.where(np.isnan(figures.per_year), np.nan, figures.age_years)
    rates = AgeingRates(number, per_year, age_years, ageing.shape, ageing.scale_years)
    lasts_years = action_figures(pairs, "lasts_years", maintenance.default_lasts_years)
    new_age_years = action_figures(pairs, "new_age_years", maintenance.default_new_age_years)
    index = np.searchsorted(number, catalogue.actions.asset)
    renewed = rates.at(np.where(np.isnan(new_age_years), rates.age_years[index], new_age_years), index)
    if len(unknowable := np.flatnonzero(~np.isfinite(renewed))):
        raise GridmaintError(
            f"failure.ageing.shape is {ageing.shape:g}, so an age of 0 has no finite rate, as for "
            f"{catalogue.label(unknowable[0])}. Give age_years and new_age_years above 0, such as 0.5."
        )
    if len(unseen := np.flatnonzero((renewed > 0) & (rates.per_year[index] == 0))):
        raise GridmaintError(
            f"{catalogue.label(unseen[0])} makes an asset fail that never does today, which no sample could "
            "show. Correct its new_age_years, or give it an outage rate above 0."
        )
    return Outlook(rates, scenario.effects, np.nan_to_num(lasts_years, nan=np.inf), new_age_years)


def _later_years(horizon: Horizon) -> list[tuple[int, ...]]:
    later = np.arange(1, horizon.years)
    parts = np.array_split(later, MOST_PERIODS if horizon.demand_growth else 1)
    return [tuple(part.tolist()) for part in parts if len(part)]


def _mean_rates(rates: AgeingRates, years: Sequence[int]) -> Floats:
    """With no regard to the discount, so that a change of that draws nothing again."""
    return rates.per_year + np.mean([rates.in_year(year) - rates.per_year for year in years], axis=0)


def _later_source(
    source: Source, outlook: Outlook, period: SampledYears, horizon: Horizon, seed: int
) -> Source:
    assert isinstance(source, GridSource)
    growth = [1.0] if period.shares_rows else [(1 + horizon.demand_growth) ** year for year in period.years]
    assert isinstance(source.model, YearModel)
    later = replace(source.model, failures=outlook.failures_at(period.per_year))
    prepare = partial(_prepare_later, later, None if period.shares_rows else growth, seed)
    return Source(source.register, source.facts | {"later": [period.per_year.tolist(), growth]}, prepare, {})


def _prepare_later(model: YearModel, growth: list[float] | None, seed: int) -> object:
    grown = model if growth is None else replace(model, snapshots=model.snapshots.grown(growth))
    return prepare_year(grown, seed, with_supply=False, sums_feeds=False)


def _limits(catalogue: YearCatalogue, maintenance: Maintenance, work_years: int) -> YearlyLimits:
    """Of the jobs that `HorizonCatalogue.jobs` lists."""
    choices = catalogue.choices
    assets, place = np.unique_inverse(choices.asset)
    room = [
        [maintenance.max_components, maintenance.limit("budget", year), maintenance.limit("crew_hours", year)]
        for year in range(work_years)
    ]
    limits = YearlyLimits(
        asset=np.repeat(place, work_years),
        start=np.tile(np.arange(work_years), len(place)),
        use=np.repeat(
            np.column_stack([np.ones(len(place)), choices.cost, choices.crew_hours]), work_years, 0
        ),
        room=np.nan_to_num(np.array(room, dtype=float), nan=np.inf),
        required=np.isin(assets, list(choices.required)),
    )
    if limits.required.any():
        from gridmaint.plan.programme.knapsack import least_programme  # imports HiGHS

        if least_programme(limits) is None:
            settings = np.array(["max_components", "budget", "crew_hours"])[
                np.isfinite(limits.room).any(axis=0)
            ]
            keys = listing(catalogue.assets[each].key for each in assets[limits.required])
            raise GridmaintError(
                f"the assets that must be maintained ({keys}) do not fit within "
                f"maintenance.{' and '.join(settings)} in {counted(work_years, 'work year')}. "
                "Raise a limit or horizon.work_years, or require fewer."
            )
    return limits


def _notices(catalogue: YearCatalogue, outlook: Outlook, horizon: Horizon) -> Iterator[Notice]:
    rates, candidates = outlook.rates, catalogue.candidates
    is_ageless = np.isnan(rates.age_years[np.searchsorted(rates.asset, catalogue.actions.asset[candidates])])
    resets_age = ~np.isnan(outlook.new_age_years[candidates])

    def labels(chosen: Bools) -> str:
        return listing([catalogue.label(action) for action in candidates[chosen]], 3)

    if len(candidates) and (np.isinf(outlook.lasts_years[candidates]) & ~resets_age).all():
        yield warning(
            "effects_last_for_ever",
            f"No action has `lasts_years`, so each is taken to keep its effect for all {horizon.years} "
            "years. That overstates work that wears off. Give it in the asset table, or set "
            "maintenance.default_lasts_years.",
        )
    if (in_vain := resets_age & is_ageless).any():
        yield warning(
            "new_age_without_age",
            f"`new_age_years` changes no rate for {labels(in_vain)}: an asset with no age fails at a "
            "constant rate. Give its age_years or install_year.",
        )
    if (unknown := np.isnan(catalogue.actions.outage_hours[candidates])).any():
        yield note(
            "outages_not_valued",
            f"The value counts no outage for {labels(unknown)}, for want of `outage_hours`.",
        )
    if aged := int((~np.isnan(rates.age_years)).sum()):
        yield note(
            "rates_age",
            f"The rates of {counted(aged, 'asset')} change with age over the horizon, by an assumed Weibull "
            f"hazard of shape {rates.shape:g} and scale {rates.scale_years:g} years.",
        )
