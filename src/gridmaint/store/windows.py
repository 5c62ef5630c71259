"""What taking a branch out adds in each snapshot, as a step stores it and as windows.csv shows it."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.errors import GridmaintError
from gridmaint.base.estimate import Estimate
from gridmaint.files.tables import write_csv

COLUMNS = ("branch", "snapshot", "added_mwh_per_hour", "added_mwh_per_hour_stderr")


class Added(NamedTuple):
    """By snapshot. Each is drawn independently of the others."""

    mwh_per_hour: Floats
    stderr: Floats

    def over(self, hours: Floats) -> Estimate:
        """The energy of so many hours in each snapshot."""
        return Estimate(float(hours @ self.mwh_per_hour), float(np.linalg.norm(hours * self.stderr)))


class Windows(NamedTuple):
    """Of one branch, for every snapshot."""

    added: Added
    own_shed_mw: Floats  # with nothing else out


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
