"""The standard indices of a year, and its lost energy by cause and by weather."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gridmaint.analysis.holdout import Portion
from gridmaint.analysis.losses import Batches, YearRows, energy_mwh, read_losses
from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.estimate import Estimate, mean_of
from gridmaint.cascade.year.adequacy import adequacy_terms, intact_adequacy
from gridmaint.cascade.year.causes import CAUSES, causes_of
from gridmaint.cascade.year.sampler import YearSampler
from gridmaint.inputs.catalogue import YearCatalogue
from gridmaint.risk.reweight import plan_ratios


class Indices(NamedTuple):
    """Of the whole system, under the names of `YearEnergy`."""

    supply_mwh: Estimate
    eens_mwh: Estimate
    lole_hours: Estimate
    system_minutes: Estimate
    eens_after_mwh: Estimate
    lole_after_hours: Estimate
    system_minutes_after: Estimate

    def largest_error(self, confidence: float) -> float:
        """Of those that a study's `error` holds for, as a share of each."""
        judged = (self.supply_mwh, self.eens_mwh, self.lole_hours)
        return max(
            (each.half_width(confidence) / abs(each.mean) for each in judged if each.mean), default=0.0
        )


def measure_indices(
    catalogue: YearCatalogue,
    samplers: Sequence[YearSampler],
    batches: Batches,
    samples: int,
    actions: Ints,
    threshold_mw: float,
) -> Indices:
    """`samplers` go by scenario, and `actions` rise."""
    scenarios = catalogue.scenarios
    supply_mwh, (network_mwh, lole_hours) = np.zeros(samples), np.zeros((2, 2, samples))  # before and after
    for place, paths in batches:
        scenario, terms = scenarios[place], adequacy_terms(paths, samplers[place].intact)
        lost_mwh = energy_mwh(scenario, paths) * (paths.loss_mw >= threshold_mw)
        ratio = plan_ratios(paths, scenario.effects.select(actions))
        np.add.at(supply_mwh, paths.replicate, scenario.weight * terms.supply_mwh)
        for (before, after), per_row in (
            (network_mwh, lost_mwh),
            (lole_hours, scenario.weight * terms.lole_hours),
        ):
            np.add.at(before, paths.replicate, per_row)
            np.add.at(after, paths.replicate, per_row * ratio)
    exact_mwh, exact_hours = np.array([scenario.weight for scenario in scenarios]) @ [
        intact_adequacy(sampler.intact, scenario.timeline)
        for sampler, scenario in zip(samplers, scenarios, strict=False)
    ]

    def index(exact: float, drawn: Floats) -> Estimate:
        part = mean_of(drawn, samples, heavy_tailed=True)
        return Estimate(float(exact) + part.mean, part.stderr)

    before_mwh, after_mwh = (index(exact_mwh, supply_mwh + each) for each in network_mwh)
    peak_mw = sum(scenario.weight * float(scenario.timeline.demand_mw.max()) for scenario in scenarios)
    minutes_per_mwh = 60 / peak_mw if peak_mw else 0.0
    return Indices(
        supply_mwh=index(exact_mwh, supply_mwh),
        eens_mwh=before_mwh,
        lole_hours=index(exact_hours, lole_hours[0]),
        system_minutes=before_mwh.scaled(minutes_per_mwh),
        eens_after_mwh=after_mwh,
        lole_after_hours=index(exact_hours, lole_hours[1]),
        system_minutes_after=after_mwh.scaled(minutes_per_mwh),
    )


def split_by_cause(
    catalogue: YearCatalogue,
    samplers: Sequence[YearSampler],
    rows: Iterable[YearRows],
    samples: int,
    actions: Ints,
) -> tuple[dict[str, Portion], dict[str, Portion]]:
    """By cause, the greatest first, and by weather. Each adds up to the year's loss."""
    by_scenario = [each.weather_names for each in catalogue.scenarios]
    kinds = list(dict.fromkeys(name for names in by_scenario for name in names))
    losses, (cause, weather) = read_losses(
        rows,
        samples,
        actions,
        lambda each: causes_of(samplers[each.place].model, each.paths),
        lambda each: np.array([kinds.index(name) for name in by_scenario[each.place]])[each.paths.weather],
    )
    by_cause = {CAUSES[each]: losses.portion(cause == each) for each in np.unique(cause)}
    by_weather = {name: losses.portion(weather == place) for place, name in enumerate(kinds)}
    return dict(sorted(by_cause.items(), key=lambda item: -item[1].before_mwh.mean)), by_weather if len(
        kinds
    ) > 1 else {}
