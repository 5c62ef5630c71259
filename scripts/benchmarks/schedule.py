"""What dating four 72-hour outages adds to the RTS-GMLC year, through the workflow on two cores.

scripts/run python -m scripts.benchmarks.schedule FOLDER

FOLDER holds the files that examples/rts-gmlc/README.md lists. The study is drawn once. It is then run again
without outages and with them, on the same cascades, so the difference is the windows, the schedule and
the report's calendar.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import yaml

from gridmaint import open_study

EXAMPLE = Path(__file__).parents[2] / "examples" / "rts-gmlc" / "config.yaml"
PLAN = [51, 53, 54, 89]


def main(data: Path) -> None:
    study = yaml.safe_load(EXAMPLE.read_text())["studies"]["rts-gmlc"] | {"credibility": {"error": 0.1}}
    study["maintenance"] = {"candidates": PLAN, "max_components": len(PLAN)}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for path in data.iterdir():
            (folder / path.name).symlink_to(path.resolve())

        def seconds(**changes: object) -> float:
            (folder / "timed.yaml").write_text(json.dumps({"studies": {"rts": study | changes}}))
            command = [sys.executable, "-m", "gridmaint", "run", "--config", "timed.yaml", "--cores", "2"]
            started = time.perf_counter()
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
            if done.returncode:
                sys.exit(done.stderr[-3000:])
            return time.perf_counter() - started

        whole = seconds()
        without = seconds(maintenance=study["maintenance"] | {"default_cost": 1})
        study["maintenance"]["default_outage_hours"] = 72
        dated = seconds()
        schedule = open_study(folder / "results" / "rts").summary.schedule
        moved = seconds(schedule={"working_days_only": True})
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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    main(parser.parse_args().folder)
