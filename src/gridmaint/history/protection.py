"""The chances of a false trip and of stuck protection, from what followed each event.

An event's origin gives each closed neighbour one chance `f` of a false trip, and each of its own ends one
chance `s` of sticking, which opens all else at that bus. A bus that lost all of its `t` other branches may
have had either. With `T` neighbours lost in `C` chances, and `m` of the origin's ends at a bus,

    L = f^T (1 - f)^(C - T) * product over buses of [(1 - s)^m + (1 - (1 - s)^m) / f^t if it lost all]

Chance coincidences add to `f`. The posterior, under Jeffreys' prior, is summed on a grid.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.special import xlog1py, xlogy

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.wording import counted
from gridmaint.history.events import NO_GROUP, LogEvents, places
from gridmaint.history.groups import Members
from gridmaint.history.interval import SIGNIFICANCE, TAILS, FittedFigure, Interval, Unsupported
from gridmaint.history.log import OutageLog

_FEWEST_CONSEQUENCES = 2
_GRID_POINTS = 200


@dataclass(frozen=True)
class ProtectionTrials:
    """How often protection was tried, and what came of it."""

    neighbours: int  # chances of a false trip
    neighbours_lost: int
    ends: int  # chances of sticking, at buses where it would show
    cleared_buses: Counter[tuple[int, int]]  # that lost all: by the origin's ends there, and the others


def count_trials(log: OutageLog, events: LogEvents, groups: list[Members]) -> ProtectionTrials:
    inventory, is_origin = log.inventory, ~events.is_consequence
    place, first, which = np.unique(places(log, events.event), return_index=True, return_inverse=True)
    origin_ends = np.bincount(which[np.repeat(is_origin, 2)], minlength=len(place))
    lost = np.bincount(which) - origin_ends
    is_neighbour = ~is_origin & (origin_ends[which] > 0).reshape(-1, 2).any(axis=1)

    tried = origin_ends > 0
    origin_ends, lost = origin_ends[tried], lost[tried]
    event, bus = np.divmod(place[tried], 2**32)
    closed = inventory.degree[bus] - _already_out(log, bus, log.start[first[tried] // 2]) - origin_ends
    closed = np.maximum(closed, lost)

    # A neighbour with both of its ends at the origin's buses still has one chance.
    twice = (inventory.circuits[log.branch[events.is_own]] - 1).sum()
    of_groups = np.bincount(events.group[events.is_first & (events.group != NO_GROUP)], minlength=len(groups))
    for members, count in zip(groups, of_groups.tolist(), strict=True):
        within = np.isin(inventory.ends, inventory.ends[list(members)]).all(axis=1)
        twice += count * (within.sum() - len(members))

    # And it is evidence for one of those buses only.
    cleared = np.flatnonzero((lost > 0) & (lost == closed))
    lost_by_event = np.bincount(events.event, is_neighbour)
    overlaps = np.bincount(event[cleared], lost[cleared], len(lost_by_event)) > lost_by_event
    cleared = cleared[np.lexsort((-lost[cleared], event[cleared]))]
    cleared = cleared[(np.diff(event[cleared], prepend=-1) > 0) | ~overlaps[event[cleared]]]
    return ProtectionTrials(
        neighbours=int(max(closed.sum() - twice, is_neighbour.sum())),
        neighbours_lost=int(is_neighbour.sum()),
        ends=int(origin_ends[closed > 0].sum()),
        cleared_buses=Counter(zip(origin_ends[cleared].tolist(), lost[cleared].tolist(), strict=True)),
    )


def fit_protection(
    trials: ProtectionTrials, coincidences: float, has_case: bool
) -> tuple[FittedFigure, FittedFigure]:
    """`false_trip` and `stuck`."""
    no_case = Unsupported("Without a case it is not known which branches share a busbar. Give --case.")
    if not trials.neighbours:
        alone = Unsupported("No branch that failed is known to share a bus or a station with another.")
        return alone, alone if has_case else no_case
    by_chance = min(coincidences / trials.neighbours, 0.5)

    def log_likelihood(false_trip: Floats, stuck: Floats) -> Floats:
        lost = np.minimum(false_trip + by_chance, 1 - 1e-9)[:, None]
        total = xlogy(trials.neighbours_lost, lost) + xlog1py(trials.ends, -stuck)
        total += xlog1py(trials.neighbours - trials.neighbours_lost, -lost)
        for (ends, others), count in trials.cleared_buses.items():
            with np.errstate(divide="ignore"):
                log_odds = np.log((1 - stuck) ** -ends - 1)
            total += count * np.logaddexp(0, log_odds - others * np.log(lost))
        return total

    # Even steps in the square root are Jeffreys' prior. Each pass closes in on the posterior.
    spans = [(0.0, 0.999), (0.0, 0.999 * has_case)]
    for _ in range(4):
        roots = [np.linspace(*span, 2 * _GRID_POINTS + 1)[1::2] for span in spans]
        surface = log_likelihood(roots[0] ** 2, roots[1] ** 2)
        is_likely = surface > surface.max() - 15
        spans = [_span(root, is_likely.any(axis=1 - axis)) for axis, root in enumerate(roots)]
    false_trip, stuck, zero = roots[0] ** 2, roots[1] ** 2, np.zeros(1)
    anywhere = np.linspace(0, 0.999, 20 * _GRID_POINTS) ** 2
    posterior = np.exp(surface - surface.max())
    needed = stats.chi2.isf(2 * SIGNIFICANCE, 1) / 2  # one-sided, since neither can be negative

    def judged(values: Floats, mass: Floats, without: Floats, seen: int, what: str) -> FittedFigure:
        mass = mass / mass.sum()
        low, high = np.interp(TAILS, np.cumsum(mass) - mass / 2, values)
        if seen >= _FEWEST_CONSEQUENCES and surface.max() - without.max() > needed:
            return Interval(float(mass @ values), low, high, seen)
        return Unsupported(f"{what}: no clear evidence. The figure is below {high:.2g}.")

    lost, cleared = trials.neighbours_lost, trials.cleared_buses.total()
    return (
        judged(
            false_trip, posterior.sum(axis=1), log_likelihood(zero, np.append(stuck, anywhere)), lost,
            f"A neighbour went out too in {lost:,} of {counted(trials.neighbours, 'chance')}",
        ),
        judged(
            stuck, posterior.sum(axis=0), log_likelihood(np.append(false_trip, anywhere), zero), cleared,
            f"A whole bus went out in {cleared:,} of {counted(trials.ends, 'chance')}",
        ) if has_case else no_case,
    )  # fmt: skip


def _span(points: Floats, is_likely: Bools) -> tuple[float, float]:
    step, likely = points[1] - points[0], points[is_likely]
    return max(likely[0] - step, 0.0), min(likely[-1] + step, 0.999)


def _already_out(log: OutageLog, bus: Ints, minute: Ints) -> Ints:
    """How many branches at each bus had gone out before that minute, and were not yet back."""
    lasting = log.out.end > log.out.start
    at_bus = log.inventory.ends[log.out.branch[lasting]] << 32
    began, ended = (np.sort((at_bus + times[lasting, None]).ravel()) for times in log.out[1:])
    moment = (bus << 32) + minute
    return np.searchsorted(began, moment) - np.searchsorted(ended, moment, side="right")
