"""The six-bus horizon, whose programmes' values are known exactly."""

import json
from pathlib import Path

from tests.studies import merged

FOLDER = Path(__file__).parent / "data" / "horizon"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def horizon_study(name="steady", **changes):
    """The settings of `steady` or `growing`, with few draws."""
    study = EXPECTED[name]["study"]
    year = {key: str(FOLDER / study["year"][key]) for key in ("demand", "output", "available")}
    paths = {key: str(FOLDER / study[key]) for key in ("case", "assets")} | {"year": year}
    quick = {"credibility": {"initial_samples": 4000}, "validation": {"resimulation_samples": 0}}
    dropped = {key: None for key, value in changes.items() if value is None}
    return merged(merged(study, paths) | quick | dropped, changes)


def written(work):
    """A programme's work as `evaluate` takes it."""
    return ", ".join(sorted(f"{job.asset}:{job.action}@{job.year}" for job in work))
