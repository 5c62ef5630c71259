"""Whole studies of the six-bus grid, run for the sake of one step."""

from gridmaint import run_study
from tests.studies import six_bus


def run(folder, **changes):
    return run_study(six_bus(**changes), folder, report=False)


def warned(study, text):
    return any(text in warning for warning in study.summary.warnings)


def with_assets(folder, table, **changes):
    (folder / "assets.csv").write_text(table)
    return run(folder / "out", assets=str(folder / "assets.csv"), **changes)
