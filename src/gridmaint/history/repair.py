"""Mean repair times. A study needs the mean, and in a real log a few long outages make most of it."""

from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.history.interval import TAILS, Interval

LONGEST = 3
_PRIOR_VARIANCE, _PRIOR_OUTAGES = 1.5, 4  # of the logarithm of a duration, for a kind with few outages
_RESAMPLES, _LARGEST_RESAMPLE = 1000, 1000


@dataclass(frozen=True)
class RepairTimes:
    """Of one kind of branch."""

    mean_hours: Interval
    median_hours: float
    longest: Ints  # those outages, by their place in the log
    mean_without_longest_hours: float | None


def completed(hours: Floats, is_open: Bools) -> Floats:
    """Each open outage lasts the mean of those known to be longer, which gives the Kaplan-Meier mean."""
    order = np.lexsort((~is_open, -hours))
    ranked = hours[order]
    before, added = np.cumsum(ranked) - ranked, 0.0
    for place in np.flatnonzero(is_open[order]).tolist():
        if place:
            expected = (before[place] + added) / place
            added += expected - ranked[place]
            ranked[place] = expected
    return ranked[np.argsort(order)]


def repair_times(hours: Floats, outages: Ints) -> RepairTimes:
    order = np.argsort(-hours, kind="stable")
    rest = float(hours[order[LONGEST:]].mean()) if len(hours) > LONGEST else None
    return RepairTimes(_mean_interval(hours), float(np.median(hours)), outages[order[:LONGEST]], rest)


def pooled_hours(hours: Floats, branch: Ints, voltage: Ints) -> Floats:
    """For each branch: the mean of `hours`, moved as far as its voltage and its own outages prove.

    The evidence is weighed on logarithms, so that one long outage does not brand its branch.
    """
    logs = np.log(hours)
    effect = _credible_effects(logs, voltage[branch], voltage.max() + 1)[voltage]
    effect += _credible_effects(logs - effect[branch], branch, len(voltage))
    return hours.mean() * np.exp(effect) / np.exp(effect[branch]).mean()


def _credible_effects(values: Floats, label: Ints, labels: int) -> Floats:
    """Bühlmann's credibility: how far each label's mean lies from the mean of all, less what is noise."""
    count, total = np.bincount(label, minlength=labels), len(values)
    seen = np.count_nonzero(count)
    if seen < 2 or total - seen < 2:
        return np.zeros(labels)
    offset = np.bincount(label, values - values.mean(), labels) / np.maximum(count, 1)
    within = np.sum((values - values.mean() - offset[label]) ** 2) / (total - seen)
    between = (count @ offset**2 - (seen - 1) * within) / (total - count @ count / total)
    return offset * count / np.maximum(count + within / between, 1) if between > 0 else np.zeros(labels)


def _mean_interval(hours: Floats) -> Interval:
    """From how far the mean of so many lognormal durations strays.

    Resampling the log itself would miss the long outages that it happens to lack.
    """
    count, mean = len(hours), float(hours.mean())
    variance = max(np.log(hours).var(), np.log1p(hours.var() / mean**2))
    freedom = count - 1 + _PRIOR_OUTAGES
    random, size = np.random.default_rng(0), min(count, _LARGEST_RESAMPLE)
    variances = (count * variance + _PRIOR_OUTAGES * _PRIOR_VARIANCE) / random.chisquare(freedom, _RESAMPLES)
    strays = random.lognormal(-variances / 2, np.sqrt(variances), (size, _RESAMPLES)).mean(axis=0)
    high, low = mean / np.quantile(strays, TAILS) ** np.sqrt(size / count)
    return Interval(mean, min(low, mean), high, count)
