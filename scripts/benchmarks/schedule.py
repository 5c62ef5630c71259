"""What dating four 72-hour outages adds to the RTS-GMLC year, through the workflow on two cores.

The study is drawn once. It is then run again without outages and with them, on the same cascades, so the
difference is the windows, the schedule and the report's calendar.
"""

import tempfile
from pathlib import Path

from gridmaint import open_study
from scripts.benchmarks.runs import run_workflow
from scripts.benchmarks.workloads import rts_year
from scripts.benchmarks.year import RTS_PLAN


def main(data: Path | None) -> None:
    if data is None:
        print("Skipped. The RTS-GMLC data is not shipped; give --rts the folder that holds it.")
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        work = {"candidates": RTS_PLAN, "max_components": len(RTS_PLAN)}
        study = rts_year(data, folder) | {"credibility": {"error": 0.1}, "maintenance": work}
        whole = run_workflow(folder, study).seconds
        without = run_workflow(folder, study | {"maintenance": work | {"default_cost": 1}}).seconds
        study["maintenance"] = work | {"default_outage_hours": 72}
        run = run_workflow(folder, study, watch_memory=True)
        dated, schedule = run.seconds, open_study(folder / "results" / "study").summary.schedule
        moved = run_workflow(folder, study | {"schedule": {"working_days_only": True}}).seconds
    print(f"with dates: {run}")
    print(f"the study: {whole:.1f} s; again on its cascades: {without:.1f} s; with dates: {dated:.1f} s")
    print(f"the dates add {dated - without:.1f} s, or {(dated - without) / whole:.2f} times the study")
    print(f"another calendar adds {moved - without:.1f} s")
    assert schedule is not None
    for job in schedule.jobs:
        print(
            f"branch {job.branch} from {job.start}: {job.added_mwh} MWh; average {job.average_mwh}; "
            f"worst {job.worst_mwh}; saves {job.saved_mwh} a year"
        )
    print(f"in all {schedule.added_mwh} MWh; net saving in the first year {schedule.net_saved_mwh} MWh")
