"""A year's lost energy, split by time, by demand and by the outages that it comes from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.estimate import Estimate, mean_of, ratio_of
from gridmaint.report.losses import Losses, Pair
from gridmaint.report.numbers import span
from gridmaint.year.timeline import Timeline

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
DEMAND_BANDS = 10


@dataclass(frozen=True)
class Portion:
    """The energy that some of the rows lose in a year."""

    blackouts: int  # independent replicates that lose any
    before_mwh: Estimate
    after_mwh: Estimate
    share: Estimate  # of all that is lost before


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
    losses: Losses, samples: int, pairs: Sequence[Pair], years: Sequence[tuple[Timeline, float]]
) -> Breakdown:
    """`years` holds each scenario's timeline and weight."""
    _, replicate = np.unique(losses.replicate, return_inverse=True)
    total_mwh = np.bincount(replicate, losses.energy_mwh).astype(float)

    def portion(is_within: Bools) -> Portion:
        rows = np.flatnonzero(is_within)
        before, after = (
            np.bincount(replicate[rows], each, len(total_mwh)).astype(float)
            for each in (losses.energy_mwh[rows], losses.energy_mwh[rows] * losses.ratio[rows])
        )
        share = ratio_of(before, total_mwh, samples)
        return Portion(
            int(np.count_nonzero(before)), mean_of(before, samples), mean_of(after, samples), share
        )

    hours = np.concatenate([weight * timeline.hours for timeline, weight in years])
    demand_mw = np.concatenate([timeline.demand_mw for timeline, _ in years])

    def periods(group: Ints, names: Sequence[str] = ()) -> list[Period]:
        present, of_row = np.unique(group[hours > 0]), group[losses.snapshot]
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
    by_pair = {pair: portion(losses.has_pair[:, place]) for place, pair in enumerate(pairs)}
    count = np.minimum(losses.outages, 3)
    return Breakdown(
        waiting=portion(losses.is_waiting),
        cascades=portion(~losses.is_waiting),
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
