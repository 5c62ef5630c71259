"""Whole studies of the six-bus grid, run for the sake of one step."""

from gridmaint import run_study
from tests.reference_year import EXPECTED_YEAR, year_study
from tests.studies import merged, six_bus


def run(folder, **changes):
    return run_study(six_bus(**changes), folder, report=False)


def run_year(folder, rates, **changes):
    quick = {"maintenance": {"max_components": 2}, "validation": {"bootstrap_resamples": 10}}
    return run_study(merged(merged(year_study(rates), quick), changes), folder, report=False)


def exact_year_mwh(rates, threshold_mw=0):
    """The reference's energies, with each plan's under its branch numbers."""
    (energy,) = (each for each in EXPECTED_YEAR[rates]["energy"] if each["threshold_mw"] == threshold_mw)
    plans = {tuple(sorted(each["plan"])): each["after_mwh"] for each in energy["plans"]}
    return energy | plans | {(): energy["waiting_mwh"] + energy["cascades_mwh"]}


def warned(study, text):
    return any(text in warning for warning in study.summary.warnings)


def with_assets(folder, table, **changes):
    (folder / "assets.csv").write_text(table)
    return run(folder / "out", assets=str(folder / "assets.csv"), **changes)
