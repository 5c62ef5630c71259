"""All that a log says of a study's figures."""

from dataclasses import dataclass, replace

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.history.causes import pooled_shares
from gridmaint.history.events import COARSEST_MINUTES, NO_GROUP, LogEvents, attribute, coincidences, link
from gridmaint.history.groups import FittedGroup, Members, find_groups
from gridmaint.history.interval import FittedFigure, Interval, Unsupported, rate_interval, share_interval
from gridmaint.history.log import OutageLog
from gridmaint.history.protection import count_trials, fit_protection
from gridmaint.history.rates import Rates, pooled_rates
from gridmaint.history.repair import RepairTimes, completed, pooled_hours, repair_times
from gridmaint.history.storms import Storms, fit_storms

_PRIOR_OUTAGES = 5  # what a wider pool's figure counts for, beside those of a group or a kind


@dataclass(frozen=True)
class KindFit:
    """Of all lines, or of all transformers."""

    branches: int
    outages_per_year: Interval  # of the average branch
    repair: RepairTimes | Unsupported
    avoidable_share: FittedFigure

    @property
    def figures(self) -> dict[str, FittedFigure]:
        """By the names of their settings."""
        return {
            "outages_per_year": self.outages_per_year,
            "repair_hours": self.repair.mean_hours if isinstance(self.repair, RepairTimes) else self.repair,
            "avoidable_share": self.avoidable_share,
        }


@dataclass(frozen=True)
class LogFit:
    """Arrays are by branch, with NaN where the log supports no figure."""

    log: OutageLog
    events: LogEvents
    outages_seen: Ints  # a branch's own
    rates: Rates
    repair_hours: Floats
    avoidable_share: Floats
    kinds: dict[str, KindFit]
    groups: tuple[FittedGroup, ...]
    false_trip: FittedFigure
    stuck: FittedFigure
    storms: Storms


def fit_log(log: OutageLog) -> LogFit:
    inventory, event = log.inventory, link(log)
    by_chance = coincidences(log, event)
    members, group = find_groups(log, event, by_chance)
    events = attribute(log, event, group)
    false_trip: FittedFigure
    stuck: FittedFigure
    if log.resolution_minutes > COARSEST_MINUTES:
        reason = "The log gives no times of day, so it cannot tell which outages began together."
        false_trip, stuck, storms = Unsupported(reason), Unsupported(reason), Storms.none(reason)
    else:
        false_trip, stuck = fit_protection(count_trials(log, events, members), by_chance, inventory.has_case)
        if isinstance(false_trip, Unsupported) and isinstance(stuck, Unsupported):
            events = events.without_consequences()
        storms = fit_storms(log, events.is_first)

    seen = np.bincount(log.branch[events.is_own], minlength=len(inventory))
    years = log.years_in_service(log.period)
    rates = pooled_rates(inventory, seen, years)
    repair_hours, avoidable_share = np.full((2, len(inventory)), np.nan)
    kinds = {}
    for kind, chosen in inventory.kinds.items():
        own = events.is_own & chosen[log.branch]
        rate = rate_interval(log.week[own], years[chosen].sum())
        repair, hours = _repair(log, own, kind)
        avoidable, shares = _avoidable(log, own, kind)
        repair_hours[chosen], avoidable_share[chosen] = hours[chosen], shares[chosen]
        rate = rate if rate.outages else replace(rate, mean=float(rates.mean[chosen].mean()))
        kinds[kind] = KindFit(int(chosen.sum()), rate, repair, avoidable)
    groups = _groups(log, events, members, repair_hours, avoidable_share)
    return LogFit(
        log, events, seen, rates, repair_hours, avoidable_share, kinds, groups, false_trip, stuck, storms
    )


def _repair(log: OutageLog, own: Bools, kind: str) -> tuple[RepairTimes | Unsupported, Floats]:
    timed = np.flatnonzero(own & (log.hours > 0))
    if log.is_open[timed].all():
        reason = f"The log has no outage of a {kind} that has ended."
        return Unsupported(reason), np.full(len(log.inventory), np.nan)
    hours = completed(log.hours[timed], log.is_open[timed])
    voltage = np.unique(np.nan_to_num(log.inventory.kv), return_inverse=True)[1]
    return repair_times(hours, timed), pooled_hours(hours, log.branch[timed], voltage)


def _avoidable(log: OutageLog, own: Bools, kind: str) -> tuple[FittedFigure, Floats]:
    told, size = own & log.has_cause, len(log.inventory)
    if not told.any():
        return Unsupported(f"The log has no outage of a {kind} with a cause."), np.full(size, np.nan)
    if 2 * np.array([cause.is_known for cause in log.causes])[log.cause[told]].sum() < told.sum():
        reason = "Most causes are of no known kind. Correct causes.csv, and give it to --causes."
        return Unsupported(reason), np.full(size, np.nan)
    is_avoidable = log.caused_by("avoidable")[told]
    share = share_interval(is_avoidable, log.week[told])
    of_all_kinds = (log.caused_by("avoidable").sum() + 0.5) / (log.has_cause.sum() + 1)
    mean = (is_avoidable.sum() + _PRIOR_OUTAGES * of_all_kinds) / (told.sum() + _PRIOR_OUTAGES)
    share = replace(share, mean=float(np.clip(mean, share.low, share.high)))
    return share, pooled_shares(is_avoidable, log.branch[told], size, share.mean)


def _groups(
    log: OutageLog, events: LogEvents, groups: list[Members], repair_hours: Floats, avoidable_share: Floats
) -> tuple[FittedGroup, ...]:
    shared_hours = np.full(events.event.max() + 1, np.nan)  # a group stands until one of it is back
    in_group = events.group != NO_GROUP
    np.fmin.at(shared_hours, events.event[in_group], log.hours[in_group])
    firsts = np.flatnonzero(events.is_first & in_group)
    week, has_cause, is_avoidable = log.week, log.has_cause, log.caused_by("avoidable")
    fitted = []
    for index, members in enumerate(groups):
        own = firsts[events.group[firsts] == index]
        hours = shared_hours[events.event[own]]
        keys = [log.inventory.key(member) for member in members]
        fitted.append(
            FittedGroup(
                f"G{'_'.join(keys)}" if log.inventory.has_case else f"G{index + 1}",
                members,
                rate_interval(week[own], log.period.years),
                _drawn_toward(hours[hours > 0], repair_hours[list(members)]),
                _drawn_toward(is_avoidable[own[has_cause[own]]] * 1.0, avoidable_share[list(members)]),
            )
        )
    return tuple(fitted)


def _drawn_toward(own: Floats, of_members: Floats) -> float | None:
    known = of_members[~np.isnan(of_members)]
    values = np.append(own, [known.mean()] * _PRIOR_OUTAGES if len(known) else [])
    return float(values.mean()) if len(values) else None
