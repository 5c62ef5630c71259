"""What a user should know before trusting a fit."""

from collections.abc import Iterator

import numpy as np

from gridmaint.base.notices import Notice, advice, gravest_first, note, warning
from gridmaint.base.wording import counted, listing
from gridmaint.files.cells import rows_named
from gridmaint.files.times import MINUTES_PER_DAY, written
from gridmaint.history.fit import LogFit
from gridmaint.history.log import OutageLog
from gridmaint.history.read import LogReading
from gridmaint.history.repair import LONGEST, RepairTimes
from gridmaint.history.selection import REASONS

_FAULTY = ("no_branch", "no_start", "unknown_type", "unmatched", "ambiguous", "end_before_start")
_SILENT_GAPS, _SILENT_SHARE = 30, 0.15  # a silence this many usual gaps long, and this share of the period
_LONG_OPEN_HOURS = 2000
_FEW_OUTAGES = 10


def fit_notices(reading: LogReading, fit: LogFit) -> list[Notice]:
    return gravest_first([*_on_rows(reading), *reading.notices, *_on_log(fit.log), *_on_kinds(fit)])


def some_rows(numbers: np.ndarray, most: int = 8) -> str:
    more = f", and {len(numbers) - most:,} more" if len(numbers) > most else ""
    return rows_named(numbers[:most].tolist()) + more


def _on_rows(reading: LogReading) -> Iterator[Notice]:
    for reason, numbers in reading.tally.left_out.items():
        if reason in _FAULTY:
            text = f"left out {some_rows(numbers)}: {REASONS[reason]}."
            yield warning(f"log_{reason}", text).under(reading.name)


def _on_log(log: OutageLog) -> Iterator[Notice]:
    if not log.inventory.has_case:
        yield warning(
            "branches_unseen",
            "With no case, a branch that is never named is not seen, so the rates run high, and so does the "
            "chance of a false trip. Give --case, or list every branch in --assets.",
        )
    times = np.concatenate([[log.period.since], log.start, [log.period.until]])
    gaps = np.diff(times)
    if gaps.max() > max(_SILENT_GAPS / len(gaps), _SILENT_SHARE) * gaps.sum():
        since, until = (written(times[gaps.argmax() + step])[:10] for step in (0, 1))
        yield warning(
            "log_silent",
            f"No outage began between {since} and {until}, which is {gaps.max() / gaps.sum():.0%} of the "
            "period. If the log was not kept then, the rates run low: set --since and --until.",
        )
    if log.period.until - log.period.since < 330 * MINUTES_PER_DAY:
        yield advice("log_short", "The period is less than a year, so the figures are those of its seasons.")
    if (long_open := log.is_open & (log.hours > _LONG_OPEN_HOURS)).any():
        which = listing((log.inventory.label(branch) for branch in log.branch[long_open]), 5)
        yield warning(
            "log_long_open",
            f"An outage with no end counts as still open, for up to {log.hours[long_open].max():,.0f} hours, "
            f"at {which}. That raises the repair times: if it has ended, fill in its end.",
        )
    if lost := np.isnan(log.hours).sum():
        text = f"{counted(lost, 'outage')} with no end cannot be open, as the branch failed again."
        yield note("log_ends_lost", f"{text} They count for the rates, and not for the repair times.")
    used = (log.causes[at] for at in np.unique(log.cause))
    if odd := [repr(cause.text[:40]) for cause in used if cause.text and not cause.is_known]:
        yield advice(
            "causes_unknown",
            f"No kind could be guessed for {listing(odd, 5)}, taken as `other`. Correct causes.csv, and give "
            "it to --causes.",
        )


def _on_kinds(fit: LogFit) -> Iterator[Notice]:
    for kind, found in fit.kinds.items():
        if not (count := found.outages_per_year.outages):
            yield warning(
                "kind_without_outages",
                f"The log has no outage of any {kind}. If it does not cover them, their fitted rates are too "
                "low: empty those cells of assets.csv.",
            )
        elif count < _FEW_OUTAGES:
            yield advice("few_outages", f"The figures of {kind}s rest on {counted(count, 'outage')}.")
        elif isinstance(repair := found.repair, RepairTimes):
            mean, rest = repair.mean_hours.mean, repair.mean_without_longest_hours
            if rest and rest < 0.7 * mean:
                yield advice(
                    "repair_from_few",
                    f"The {LONGEST} longest outages raise the mean repair time of {kind}s from {rest:,.1f} "
                    f"to {mean:,.1f} hours. Check them in fit.html.",
                )
