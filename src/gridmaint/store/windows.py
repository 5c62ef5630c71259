"""windows.csv: what each job's outage adds in each snapshot."""

import csv
from collections import defaultdict
from collections.abc import Mapping
from itertools import islice
from pathlib import Path

import numpy as np

from gridmaint.analysis.windows import Added
from gridmaint.assets.inventory import Identity
from gridmaint.base.errors import GridmaintError
from gridmaint.files.cells import as_typed
from gridmaint.files.tables import write_csv

COLUMNS = ("branch", "snapshot", "added_mwh_per_hour", "added_mwh_per_hour_stderr")


def write_windows_table(path: Path, by_asset: Mapping[Identity, Added]) -> None:
    """The column `asset` is added only where `branch` cannot name them all."""
    has_keys = any(asset.branch is None for asset in by_asset)
    rows = (
        (asset.branch, snapshot, *map(rounded, figures), *[asset.key] * has_keys)
        for asset, added in by_asset.items()
        for snapshot, figures in enumerate(zip(*(each.tolist() for each in added), strict=True), start=1)
    )
    write_csv(path, (*COLUMNS, *["asset"] * has_keys), rows)


def read_windows_table(path: Path) -> dict[int | str, Added]:
    """By branch or, for any other asset, by its key."""
    figures: dict[int | str, list[tuple[float, float]]] = defaultdict(list)
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            for branch, _, mwh_per_hour, stderr, *asset in islice(csv.reader(file), 1, None):
                figures[int(branch) if branch else asset[0]].append((float(mwh_per_hour), float(stderr)))
    except (OSError, ValueError, IndexError, csv.Error) as error:
        raise GridmaintError(f"{path}: is damaged or missing. Delete it and run the study again.") from error
    return {
        asset if isinstance(asset, int) else as_typed(asset): Added(*np.array(rows).T)
        for asset, rows in figures.items()
    }


def rounded(value: float) -> float:
    """To ten digits: a radial feed's price is large, and nearly exact."""
    return float(f"{value:.10g}") + 0.0
