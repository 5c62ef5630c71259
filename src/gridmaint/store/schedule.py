"""A study's schedule, as a step leaves it and as schedule.csv shows it."""

from collections.abc import Sequence
from pathlib import Path

from gridmaint.analysis.schedule import Schedule, ScheduledJob
from gridmaint.base.estimate import Estimate
from gridmaint.files.tables import write_csv
from gridmaint.store.layout import Layout
from gridmaint.store.windows import rounded

COLUMNS = (
    "branch", "start", "end", "added_mwh", "added_mwh_stderr", "average_mwh", "average_mwh_stderr",
    "worst_mwh", "worst_mwh_stderr", "outage_hours", "overlaps_with", "label",
)  # fmt: skip


def read_schedule(layout: Layout) -> Schedule | None:
    """What the `schedule` step found. None where it did not run, or had no job."""
    schedule = Schedule.read(layout.schedule) if layout.schedule.exists() else None
    return schedule if schedule and schedule.jobs else None


def write_schedule_table(path: Path, jobs: Sequence[ScheduledJob]) -> None:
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
