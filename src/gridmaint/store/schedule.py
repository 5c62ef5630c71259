"""When a plan's work is to be done, and what its outages add: the `schedule` of summary.json."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gridmaint.base.estimate import Estimate
from gridmaint.files.tables import write_csv
from gridmaint.store.layout import Layout
from gridmaint.store.records import Part, Record
from gridmaint.store.windows import rounded

COLUMNS = (
    "branch", "start", "end", "added_mwh", "added_mwh_stderr", "average_mwh", "average_mwh_stderr",
    "worst_mwh", "worst_mwh_stderr", "outage_hours", "overlaps_with", "label",
)  # fmt: skip


class Job(Part):
    """One action's outage. The chosen and the worst window are quoted from draws that did not pick them."""

    branch: int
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
    overlaps_with: list[int]
    always_sheds: bool  # taking the branch out sheds load by itself in every snapshot


class Schedule(Record):
    jobs: list[Job]  # in order of time
    is_dated: bool  # if not, each job's window is its quietest snapshot, held throughout
    added_mwh: Estimate | None = None  # None where nothing fits
    net_saved_mwh: Estimate | None = None  # one year's saving, less `added_mwh`
    proven_optimal: bool = True  # no other schedule adds less, by the prices in windows.csv
    obstacle: str | None = None  # the limit that is in the way
    warnings: list[str]
    notes: list[str]


@dataclass(frozen=True)
class Window:
    """Where the rows are not consecutive times, a window is one snapshot held throughout, and has no end."""

    snapshot: int  # the first, from 1
    start: str
    end: str | None
    added_mwh: Estimate


@dataclass(frozen=True)
class Outage(Window):
    """A proposed outage of one branch, on the grid before any maintenance."""

    branch: int
    label: str
    hours: float
    better: Window | None  # the best nearby, if fresh draws show that it adds less
    warnings: tuple[str, ...]


def read_schedule(layout: Layout) -> Schedule | None:
    """What the `schedule` step found. None where it did not run, or had no job."""
    schedule = Schedule.read(layout.schedule) if layout.schedule.exists() else None
    return schedule if schedule and schedule.jobs else None


def write_schedule_table(path: Path, jobs: Sequence[Job]) -> None:
    """Where nothing fits, the cells of the chosen window are empty."""

    def cells(energy: Estimate | None) -> list[float | None]:
        return [None, None] if energy is None else [rounded(energy.mean), rounded(energy.stderr)]

    rows = (
        [
            *(job.branch, job.start, job.end),
            *(cell for energy in (job.added_mwh, job.average_mwh, job.worst_mwh) for cell in cells(energy)),
            *(job.hours, " ".join(map(str, job.overlaps_with)), job.label),
        ]
        for job in jobs
    )
    write_csv(path, COLUMNS, rows)
