"""The standard indices of a year, and its lost energy by cause and by weather."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from gridmaint.analysis.holdout import Portion
from gridmaint.analysis.losses import Batches, Losses, YearRows
from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.estimate import Estimate, mean_of
from gridmaint.cascade.paths import Paths, join_paths
from gridmaint.cascade.year.adequacy import adequacy_terms, intact_adequacy
from gridmaint.cascade.year.causes import CAUSES, causes_of
from gridmaint.cascade.year.sampler import YearSampler
from gridmaint.inputs.catalogue import YearCatalogue
from gridmaint.risk.matrices import SUMMED, Plan, RiskMatrices
from gridmaint.risk.reweight import plan_ratios
from gridmaint.settings.year import HOURS_PER_YEAR

JOINED_BYTES = 50 << 20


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
    matrices: RiskMatrices,
    plan: Plan,
    actions: Ints,
) -> Indices:
    """`samplers` go by scenario. `matrices` hold the batches, and `plan` is their columns for `actions`."""
    scenarios, samples = catalogue.scenarios, matrices.samples
    supply_mwh, lole_hours = np.zeros(samples), np.zeros((2, samples))  # before and after
    for place, paths in batches:
        scenario, terms = scenarios[place], adequacy_terms(paths, samplers[place].intact)
        ratio = plan_ratios(paths, scenario.effects.select(actions))
        np.add.at(supply_mwh, paths.replicate, scenario.weight * terms.supply_mwh)
        np.add.at(lole_hours[0], paths.replicate, scenario.weight * terms.lole_hours)
        np.add.at(lole_hours[1], paths.replicate, scenario.weight * terms.lole_hours * ratio)
    exact_mwh, exact_hours = np.array([scenario.weight for scenario in scenarios]) @ [
        intact_adequacy(sampler.intact, scenario.timeline)
        for sampler, scenario in zip(samplers, scenarios, strict=False)
    ]

    def index(intact: float, drawn: Floats, summed: float = 0.0) -> Estimate:
        part = mean_of(drawn, samples, heavy_tailed=True, exact=summed)
        return Estimate(float(intact) + part.mean, part.stderr)

    def eens(columns: Plan) -> Estimate:
        lost_mwh, drawn_mwh = HOURS_PER_YEAR * matrices.reweighted_loss_mw(columns), supply_mwh.copy()
        drawn_mwh[matrices.replicate[matrices.replicate_start]] += matrices.per_replicate(lost_mwh)
        return index(exact_mwh, drawn_mwh, matrices.summed(lost_mwh))

    before_mwh, after_mwh = eens(()), eens(plan)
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
    matrices: RiskMatrices,
    plan: Plan,
) -> tuple[dict[str, Portion], dict[str, Portion]]:
    """By cause, the greatest first, and by weather. Each adds up to all that `matrices` lose."""
    lost_mwh, ratio = HOURS_PER_YEAR * matrices.weighted_loss_mw, np.exp(matrices.log_ratio(plan))
    losses, drawn = (
        Losses(matrices.samples, matrices.replicate, lost_mwh, ratio),
        matrices.replicate != SUMMED,
    )
    scenario, cause = matrices.scenario, np.full(len(drawn), CAUSES.index("radial"))
    as_read = np.flatnonzero(drawn)[
        slice(None) if scenario is None else np.argsort(scenario[drawn], kind="stable")
    ]
    cause[as_read] = np.concatenate(
        [causes_of(samplers[place].model, paths, samplers[place].intact) for place, paths in _joined(rows)]
    )
    by_cause = {CAUSES[each]: losses.portion(cause == each) for each in np.unique(cause)}
    by_cause = dict(sorted(by_cause.items(), key=lambda item: -item[1].before_mwh.mean))
    names = [name for each in catalogue.scenarios for name in each.weather_names]  # one for each quiet class
    if len(set(names)) == 1:
        return by_cause, {}
    weather = np.array(names)[matrices.quiet_class]
    return by_cause, {name: losses.portion(weather == name) for name in dict.fromkeys(names)}


def _joined(rows: Iterable[YearRows]) -> Batches:
    """In larger batches, since each has its snapshots worked out afresh."""
    for place, own in groupby(rows, lambda each: each.place):
        parts: list[Paths] = []
        for each in own:
            if sum(part.nbytes for part in parts) > JOINED_BYTES:
                yield place, join_paths(parts)
                parts = []
            parts.append(each.paths)
        yield place, join_paths(parts)
