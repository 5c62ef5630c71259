"""Processor time and peak memory to read large tables, beside pandas reading the same file unchecked."""

import resource
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from gridmaint.grid.load import grid_of, load_case
from gridmaint.risk.imported import read_cascade_table
from gridmaint.settings.year import Year
from gridmaint.year.read import read_year

CASE, QUARTER_HOURS, DRAWS = "ieee300", 35_040, 400_000


def write_tables(folder: Path) -> None:
    rng, buses = np.random.default_rng(1), load_case(CASE).buses
    loaded = buses.load_mw > 0
    times = pd.date_range("2025", periods=QUARTER_HOURS, freq="15min", name="time")
    shares = rng.uniform(0.7, 0.8, (len(times), loaded.sum()))
    wide = pd.DataFrame((shares * buses.load_mw[loaded]).round(3), times, buses.number[loaded].astype(str))
    wide.to_csv(folder / "wide.csv")
    wide.to_parquet(folder / "wide.parquet")
    wide[:8760].rename_axis(columns="bus").stack().rename("MW").to_csv(folder / "long.csv")
    draw, chance = np.repeat(np.arange(1, DRAWS + 1), 5), rng.uniform(0.01, 0.1, 5 * DRAWS).round(6)
    columns = {"draw": draw, "loss_mw": draw % 2 * 10, "stage": 1, "component": np.tile(np.arange(5), DRAWS)}
    columns |= {"failed": 0, "probability": chance, "probability_maintained": chance / 2}
    pd.DataFrame(columns).to_csv(folder / "cascades.csv", index=False)


def measure(path: Path, reader: str) -> None:
    case = load_case(CASE)
    grid, start = grid_of(case), time.process_time()
    if reader == "pandas":
        (pd.read_parquet if path.suffix == ".parquet" else pd.read_csv)(path)
    elif path.stem == "cascades":
        read_cascade_table(path, None)
    else:
        read_year(Year(demand=str(path)), case, grid)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{path.name:14}{reader:10}{time.process_time() - start:6.1f} s{peak_mb:6.0f} MB")


def main() -> None:
    """Each step has a process of its own, since a child's peak memory starts from its parent's."""

    def in_a_process(call: str) -> None:
        subprocess.run([sys.executable, "-c", f"from {__name__} import *; {call}"], check=True)

    with tempfile.TemporaryDirectory() as folder:
        in_a_process(f"write_tables(Path({folder!r}))")
        for table, reader in product(sorted(Path(folder).iterdir()), ("pandas", "gridmaint")):
            in_a_process(f"measure(Path({str(table)!r}), {reader!r})")
