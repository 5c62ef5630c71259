"""A log once it is read: the branches that it covers, and the outages that count."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.files.times import MINUTES_PER_DAY
from gridmaint.settings.year import HOURS_PER_YEAR

MINUTES_PER_YEAR = 60 * HOURS_PER_YEAR
CauseKind = Literal["weather", "avoidable", "protection", "other"]


@dataclass(frozen=True)
class BranchInventory:
    """The branches that could have failed. NaN stands for a figure that is not known."""

    name: tuple[str, ...]
    number: Ints | None  # in the case; None without one
    ends: Ints  # two buses or stations for each branch, counted from 0
    is_transformer: Bools
    kv: Floats
    length: Floats  # in any one unit
    reactance: Floats
    age_years: Floats

    def __len__(self) -> int:
        return len(self.name)

    @property
    def has_case(self) -> bool:
        return self.number is not None

    @property
    def kinds(self) -> dict[str, Bools]:
        """Which branches are lines and which are transformers, for the kinds that there are."""
        masks = {"line": ~self.is_transformer, "transformer": self.is_transformer}
        return {kind: mask for kind, mask in masks.items() if mask.any()}

    @cached_property
    def degree(self) -> Ints:
        """The number of branches at each bus."""
        return np.bincount(self.ends.ravel())

    @cached_property
    def circuits(self) -> Ints:
        """For each branch, how many join its two buses, itself included."""
        pair = self.ends.min(axis=1) * len(self.degree) + self.ends.max(axis=1)
        _, which, count = np.unique(pair, return_inverse=True, return_counts=True)
        return count[which]

    def key(self, index: int) -> str:
        """What a table calls a branch: its number, or without a case its name."""
        return self.name[index] if self.number is None else str(self.number[index])

    def label(self, index: int) -> str:
        name = self.name[index]
        return f"{self.key(index)} ({name})" if name and self.has_case else self.key(index)


class LogPeriod(NamedTuple):
    """In minutes since 1970. `until` is no part of it."""

    since: int
    until: int

    @property
    def years(self) -> float:
        return (self.until - self.since) / MINUTES_PER_YEAR


class OutageSpans(NamedTuple):
    """When branches were out, in minutes since 1970. The spans of one branch do not overlap."""

    branch: Ints
    start: Ints
    end: Ints


class Cause(NamedTuple):
    text: str  # "" where the log gives none
    kind: CauseKind
    rows: int  # in the whole log
    is_known: bool = True  # a word of it was recognised, or the user gave its kind


@dataclass(frozen=True)
class OutageLog:
    """The sustained forced outages that began in the period, in the order of their starts."""

    inventory: BranchInventory
    period: LogPeriod
    branch: Ints  # positions in the inventory
    start: Ints  # minutes since 1970
    hours: Floats  # NaN where it is not known
    is_open: Bools  # then `hours` is the least that it lasts
    cause: Ints  # positions in `causes`
    causes: tuple[Cause, ...]
    forced: OutageSpans  # also those that began before the period
    out: OutageSpans  # planned ones too

    def __len__(self) -> int:
        return len(self.branch)

    def caused_by(self, kind: CauseKind) -> Bools:
        return np.array([cause.kind == kind for cause in self.causes])[self.cause]

    @property
    def has_cause(self) -> Bools:
        return np.array([bool(cause.text) for cause in self.causes])[self.cause]

    @property
    def week(self) -> Ints:
        """Outages bunch, so errors are reckoned from whole weeks."""
        return (self.start - self.period.since) // (7 * MINUTES_PER_DAY)

    @cached_property
    def resolution_minutes(self) -> int:
        """The step that starts were rounded to: nearly all of them lie on it."""
        steps = (MINUTES_PER_DAY, 60, 30, 15, 10, 5)
        return next((step for step in steps if np.mean(self.start % step == 0) > 0.9), 1)

    def years_in_service(self, period: LogPeriod) -> Floats:
        """For each branch. One that is already forced out cannot fail."""
        branch, start, end = self.forced
        out = np.bincount(branch, np.clip(end, *period) - np.clip(start, *period), len(self.inventory))
        return np.maximum(period.years - out / MINUTES_PER_YEAR, period.years / 1000)
