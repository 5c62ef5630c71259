"""windows.csv: what taking a branch out adds in each snapshot."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from gridmaint.analysis.windows import Added
from gridmaint.base.errors import GridmaintError
from gridmaint.files.tables import write_csv

COLUMNS = ("branch", "snapshot", "added_mwh_per_hour", "added_mwh_per_hour_stderr")


def write_windows_table(path: Path, by_branch: Mapping[int, Added]) -> None:
    rows = (
        (branch, snapshot, *map(rounded, figures))
        for branch, added in by_branch.items()
        for snapshot, figures in enumerate(zip(*added, strict=True), start=1)
    )
    write_csv(path, COLUMNS, rows)


def read_windows_table(path: Path) -> dict[int, Added]:
    try:
        branch, _, mwh_per_hour, stderr = np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2).T
    except (OSError, ValueError) as error:
        raise GridmaintError(f"{path}: is damaged or missing. Delete it and run the study again.") from error
    return {
        int(each): Added(mwh_per_hour[branch == each], stderr[branch == each]) for each in np.unique(branch)
    }


def rounded(value: float) -> float:
    """To ten digits: a radial feed's price is large, and nearly exact."""
    return float(f"{value:.10g}") + 0.0
