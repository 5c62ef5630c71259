"""When a plan's work is to be done, and what its outages add: the `schedule` of summary.json."""

from dataclasses import dataclass

from pydantic import Field

from gridmaint.analysis.plans import NamedAction, keys_of
from gridmaint.base.estimate import Estimate
from gridmaint.base.notices import Notice, from_sentences
from gridmaint.files.records import Part, Record


class ScheduledJob(Part):
    """One action's outage. The chosen and the worst window are quoted from draws that did not pick them."""

    branch: int | None  # None for protection and groups
    asset: str = Field(default_factory=lambda fields: str(fields.get("branch")))
    takes_out: list[int] = Field(default_factory=lambda fields: [fields.get("branch")])  # branches
    label: str
    hours: float
    rows: int  # how many snapshots a window covers
    snapshot: int | None  # the first of the chosen window, from 1; None where nothing fits
    start: str | None  # None also where the rows are not consecutive times
    end: str | None
    added_mwh: Estimate | None  # alone, plus an equal part of what any overlap changes
    average_mwh: Estimate  # these two are of this job alone, over the whole year, whatever the calendar
    worst_mwh: Estimate
    worst_snapshot: int
    saved_mwh: Estimate  # in a year: what the action adds to the rest of the plan
    overlaps_with: list[int]  # the branches among the next
    overlaps_with_assets: list[str] = Field(default_factory=keys_of("overlaps_with"))
    always_sheds: bool  # the outage sheds load by itself in every snapshot


class Schedule(Record):
    jobs: list[ScheduledJob]  # in order of time
    without_outage: list[NamedAction] = Field(default_factory=list)  # the rest of the work, for any date
    is_dated: bool  # if not, each job's window is its quietest snapshot, held throughout
    added_mwh: Estimate | None = None  # None where nothing fits
    net_saved_mwh: Estimate | None = None  # one year's saving, less `added_mwh`
    proven_optimal: bool = True  # no other schedule adds less, by the prices in windows.csv
    obstacle: str | None = None  # the limit that is in the way
    warnings: list[str]
    notes: list[str]
    notices: tuple[Notice, ...] = Field(
        default_factory=lambda fields: from_sentences(fields.get("notes", ()), fields.get("warnings", ()))
    )


@dataclass(frozen=True)
class Window:
    """Where the rows are not consecutive times, a window is one snapshot held throughout, and has no end."""

    snapshot: int  # the first, from 1
    start: str
    end: str | None
    added_mwh: Estimate


@dataclass(frozen=True)
class Outage(Window):
    """A proposed outage for work on one asset, on the grid before any maintenance."""

    branch: int | None  # None for protection and groups
    asset: str
    label: str
    hours: float
    better: Window | None  # the best nearby, if fresh draws show that it adds less
    warnings: tuple[str, ...]
