"""A year's lost energy, split by time, by demand and by the outages that it comes from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from gridmaint.analysis.holdout import Portion
from gridmaint.analysis.losses import Pair, YearRows, count_events, read_losses
from gridmaint.base.arrays import Floats, Ints
from gridmaint.inputs.catalogue import YearCatalogue
from gridmaint.report.numbers import span

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
DEMAND_BANDS = 10


@dataclass(frozen=True)
class Period:
    """Some of the year's hours."""

    name: str
    hours_share: float
    demand_mw: float  # their mean
    lost: Portion


@dataclass(frozen=True)
class Breakdown:
    """A split that would have only one part is empty."""

    waiting: Portion
    cascades: Portion
    by_outages: dict[str, Portion]
    by_pair: dict[Pair, Portion]  # the greatest first; these may overlap
    by_month: list[Period]
    by_hour: list[Period]
    by_demand: list[Period]


def break_down(
    catalogue: YearCatalogue, holdout: Iterable[YearRows], samples: int, actions: Ints, pairs: Sequence[Pair]
) -> Breakdown:
    years = [(scenario.timeline, scenario.weight) for scenario in catalogue.scenarios]
    first_snapshot = np.cumsum([0, *(len(timeline) for timeline, _ in years)])  # the years lie end to end
    losses, (snapshot, is_waiting, events, *of_pairs) = read_losses(
        holdout,
        samples,
        actions,
        lambda rows: first_snapshot[rows.place] + rows.paths.snapshot - 1,
        lambda rows: rows.paths.is_waiting,
        count_events,
        *(partial(count_events, among=pair) for pair in pairs),
    )
    portion = losses.portion
    hours = np.concatenate([weight * timeline.hours for timeline, weight in years])
    demand_mw = np.concatenate([timeline.demand_mw for timeline, _ in years])

    def periods(group: Ints, names: Sequence[str] = ()) -> list[Period]:
        present, of_row = np.unique(group[hours > 0]), group[snapshot]
        return [
            Period(
                name=names[each] if names else span(demand_mw[group == each]),
                hours_share=float(hours[group == each].sum() / hours.sum()),
                demand_mw=float(np.average(demand_mw[group == each], weights=hours[group == each])),
                lost=portion(of_row == each),
            )
            for each in (present if len(present) > 1 else ())
        ]

    by_month, by_hour = [], []
    if len(times := [timeline.time for timeline, _ in years if timeline.time is not None]) == len(years):
        time = np.concatenate(times)
        by_month = periods(time.astype("datetime64[M]").astype(int) % 12, MONTHS)
        by_hour = periods(time.astype("datetime64[h]").astype(int) % 24, [f"{hour}" for hour in range(24)])
    by_pair = {pair: portion(count == 2) for pair, count in zip(pairs, of_pairs, strict=True)}
    count = np.minimum(events, 3)
    return Breakdown(
        waiting=portion(is_waiting),
        cascades=portion(~is_waiting),
        by_outages={name: portion(count == each) for each, name in enumerate(("one", "two", "more"), 1)},
        by_pair=dict(sorted(by_pair.items(), key=lambda item: -item[1].before_mwh.mean)),
        by_month=by_month,
        by_hour=by_hour,
        by_demand=periods(_demand_bands(demand_mw, hours)),
    )


def _demand_bands(demand_mw: Floats, hours: Floats) -> Ints:
    """Bands of about equal hours, from the lowest demand up. Equal demands share a band."""
    _, level = np.unique(demand_mw.round(6), return_inverse=True)
    share = np.bincount(level, hours) / hours.sum()
    middle = np.cumsum(share) - share / 2
    return np.minimum(DEMAND_BANDS * middle, DEMAND_BANDS - 1).astype(int)[level]
