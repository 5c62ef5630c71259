"""When a plan's work is to be done, and what its outages add: the `schedule` of summary.json."""

from gridmaint.base.estimate import Estimate
from gridmaint.store.layout import Layout
from gridmaint.store.records import Part, Record


class Job(Part):
    """One action's outage. The chosen and the worst window are quoted from draws that did not pick them."""

    branch: int
    label: str
    hours: float
    rows: int  # how many snapshots a window covers
    snapshot: int | None  # the first of the chosen window, from 1; None where nothing fits
    start: str | None  # None also where the rows are not consecutive times
    end: str | None
    added_mwh: Estimate | None  # with an equal share of each hour in which other jobs run too
    average_mwh: Estimate  # these two are of this job alone, over the whole year, whatever the calendar
    worst_mwh: Estimate
    worst_snapshot: int
    saved_mwh: Estimate  # in a year: what the action adds to the rest of the plan
    overlaps_with: list[int]
    always_sheds: bool  # taking the branch out sheds load by itself in every snapshot


class Schedule(Record):
    jobs: list[Job]  # in order of time
    is_dated: bool  # if not, each job's window is its quietest snapshot, held throughout
    added_mwh: Estimate | None  # None where nothing fits
    net_saved_mwh: Estimate | None  # one year's saving, less `added_mwh`
    proven_optimal: bool  # no other schedule adds less, by the prices in windows.csv
    obstacle: str | None  # the limit that is in the way
    warnings: list[str]
    notes: list[str]


def read_schedule(layout: Layout) -> Schedule | None:
    """What the `schedule` step found. None where it did not run, or had no job and nothing to say."""
    path = layout.work / "schedule.json"
    schedule = Schedule.read(path) if path.exists() else None
    return schedule if schedule and (schedule.jobs or schedule.warnings or schedule.notes) else None
