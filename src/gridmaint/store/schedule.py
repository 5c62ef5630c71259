"""A study's schedule, as a step leaves it and as schedule.csv shows it."""

from pathlib import Path

from gridmaint.analysis.schedule import Schedule
from gridmaint.base.estimate import Estimate
from gridmaint.files.tables import write_csv
from gridmaint.store.layout import Layout
from gridmaint.store.windows import rounded

COLUMNS = (
    "branch", "start", "end", "added_mwh", "added_mwh_stderr", "average_mwh", "average_mwh_stderr",
    "worst_mwh", "worst_mwh_stderr", "outage_hours", "overlaps_with", "label", "asset", "takes_out",
    "overlaps_with_assets", "note",
)  # fmt: skip


def read_schedule(layout: Layout) -> Schedule | None:
    """What the `schedule` step found. None where it did not run, or had no job."""
    schedule = Schedule.read(layout.schedule) if layout.schedule.exists() else None
    return schedule if schedule and schedule.jobs else None


def write_schedule_table(path: Path, schedule: Schedule) -> None:
    """A row for each job. One that has no dates says why."""

    def cells(energy: Estimate | None) -> list[float | None]:
        return [None, None] if energy is None else [rounded(energy.mean), rounded(energy.stderr)]

    rows: list[list[object]] = [
        [
            *(job.branch, job.start, job.end),
            *(cell for energy in (job.added_mwh, job.average_mwh, job.worst_mwh) for cell in cells(energy)),
            *(job.hours, " ".join(map(str, job.overlaps_with)), job.label, job.asset),
            " ".join(map(str, job.takes_out)),
            "; ".join(job.overlaps_with_assets),
            "" if job.start else "no window fits",
        ]
        for job in schedule.jobs
    ]
    rows += [
        [
            job.branch,
            None,
            None,
            *[0.0] * 7,
            "",
            job.label,
            job.asset,
            "",
            "",
            "needs no outage: any date will do",
        ]
        for job in schedule.without_outage
    ]
    write_csv(path, COLUMNS, rows)
