"""The reference year's four snapshots laid out on dates, so that every window's price is known exactly."""

from datetime import datetime, timedelta

import numpy as np

from gridmaint import run_study
from tests.reference_year import EXPECTED_YEAR, YEAR_DATA, year_study
from tests.studies import merged

FIRST = datetime(2020, 7, 2)  # a Thursday
STEP_HOURS = 12
PATTERN = [2, 0, 1, 1, 3, 3, 3, 3, 0, 1, 3, 2]  # the quietest snapshot holds all weekend


def added_mwh_per_hour(branch, rates="real_rates"):
    return np.array(EXPECTED_YEAR[rates]["added_mwh_per_hour_taken_out"][str(branch)])


def exact_mwh(branch, first_hour, hours):
    return np.repeat(added_mwh_per_hour(branch)[PATTERN], STEP_HOURS)[first_hour : first_hour + hours].sum()


def hour_of(time):
    return round((datetime.fromisoformat(time) - FIRST) / timedelta(hours=1))


def quick(study, **changes):
    """Its plan is every candidate, and needs few draws."""
    few = {
        "maintenance": {"candidates": [4, 5], "max_components": 4, "default_outage_hours": 24},
        "credibility": {"initial_samples": 2000, "max_samples": 2000},
        "validation": {"bootstrap_resamples": 0, "resimulation_samples": 0},
    }
    return merged(merged(study, few), changes)


def dated_study(folder, **changes):
    tables = {}
    for setting, name in (("demand", "demand.csv"), ("output", "wind.csv"), ("available", "wind.csv")):
        header, *rows = (line.partition(",")[2] for line in (YEAR_DATA / name).read_text().split())
        lines = (f"{FIRST + timedelta(hours=STEP_HOURS * at)},{rows[row]}" for at, row in enumerate(PATTERN))
        (folder / name).write_text("\n".join([f"time,{header}", *lines]))
        tables[setting] = str(folder / name)
    return quick(merged(year_study("real_rates"), {"year": tables}), **changes)


def run_dated(folder, **changes):
    return run_study(dated_study(folder, **changes), folder / "out", report=False)
