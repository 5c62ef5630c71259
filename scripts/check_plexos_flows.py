"""Compare the snapshots' flows with the two weeks of PLEXOS flows that RTS-GMLC publishes.

scripts/run python scripts/check_plexos_flows.py FOLDER

FOLDER holds RTS_GMLC.m, branch.csv, DAY_AHEAD_regional_Load.csv, PLEXOS_DA_solution_generation.csv and
PLEXOS_DA_solution_flow.csv. The dispatch is the simulator's own, read as a year's `output`.
"""

import argparse
import csv
import sys
import tempfile
from pathlib import Path

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.errors import plain_errors
from gridmaint.grid.flow import Network
from gridmaint.grid.load import grid_of, load_case
from gridmaint.settings.year import Year
from gridmaint.year.read import read_year

FIRST_HOUR = "2020,7,5,1,"
LINK, LINK_FROM_BUS, LINK_TO_BUS = "113_316_1", 113, 316  # a DC link, which the simulator steers by the hour
TOLERANCE_MW = 1.25


def flow_differences_mw(folder: Path) -> Floats:
    """Ours less the simulator's, as hours x branches."""
    case = load_case(folder / "RTS_GMLC.m")
    grid, flows = grid_of(case), _rows(folder / "PLEXOS_DA_solution_flow.csv")
    header, *lines = (folder / "DAY_AHEAD_regional_Load.csv").read_text().splitlines()
    first = next(row for row, line in enumerate(lines) if line.startswith(FIRST_HOUR))
    with tempfile.TemporaryDirectory() as scratch:
        demand, output = Path(scratch) / "demand.csv", str(folder / "PLEXOS_DA_solution_generation.csv")
        demand.write_text("\n".join([header, *lines[first : first + len(flows)]]))
        year = read_year(Year(demand=str(demand), output=(output,), available=(output,)), case, grid)
    points, branches = year.snapshots.at(np.arange(len(flows))), grid.branches
    network = Network(len(grid.buses), branches.from_index, branches.to_index, branches.susceptance_mw)
    link = (grid.buses.number == LINK_TO_BUS).astype(float) - (grid.buses.number == LINK_FROM_BUS)
    names = [row["UID"] for row in _rows(folder / "branch.csv")]
    return np.array(
        [
            network.flows_mw(injection_mw + link * float(row[LINK]), branches.shift_rad)
            - [float(row[name]) for name in names]
            for injection_mw, row in zip(points.generation_mw - points.demand_mw, flows, strict=True)
        ]
    )


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    with plain_errors():
        gaps_mw = np.abs(flow_differences_mw(parser.parse_args().folder))
    print(
        f"{gaps_mw.shape[0]} hours of {gaps_mw.shape[1]} branches: the flows differ by "
        f"{gaps_mw.mean():.2g} MW on average, and by {gaps_mw.max():.2f} MW at most"
    )
    sys.exit(int(gaps_mw.max() > TOLERANCE_MW))


if __name__ == "__main__":
    main()
