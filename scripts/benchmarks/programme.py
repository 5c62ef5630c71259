"""A programme for RTS-GMLC: 376 actions, 20 years with 5 of work, through the workflow on two cores.

The register's costs and ages are invented, and so are the failure costs and lifetimes that are added here.
"""

import csv
import tempfile
from pathlib import Path
from typing import Any

from gridmaint import open_study
from scripts.benchmarks.many_cores import measure
from scripts.benchmarks.workloads import rts_year

INVENTED_FAILURE_COST = {"line": 30_000, "transformer": 1_500_000}
INVENTED_LASTS_YEARS = {"vegetation": 4, "oil service": 4, "refurbish": 15, "reinsulate": 20}


def rts_programme(data: Path, folder: Path, demand_growth: float) -> dict[str, Any]:
    study = rts_year(data, folder)
    with (data / "invented_register.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    transformers = {row["name"] for row in rows if row["action"] == "replace"}
    for row in rows:
        row["failure_cost"] = INVENTED_FAILURE_COST["transformer" if row["name"] in transformers else "line"]
        row["lasts_years"] = INVENTED_LASTS_YEARS.get(row["action"], "")
        row["new_age_years"] = ""
        if row["action"] == "replace":  # it renews the asset, in place of a factor on its rate
            row |= {"new_age_years": 0, "random_factor": 1}
    with (folder / "invented_lifetimes.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return study | {
        "assets": str(folder / "invented_lifetimes.csv"),
        "asset_columns": {},
        "year": study["year"] | {"value_of_lost_load": 20_000},
        "horizon": {"years": 20, "work_years": 5, "discount_rate": 0.035, "demand_growth": demand_growth},
        "maintenance": {"candidates": "all", "budget": 600_000},
    }


def main(data: Path) -> None:
    for demand_growth in (0.0, 0.01):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            study = rts_programme(data, folder, demand_growth)
            measure(f"growth of {demand_growth:.0%}", study, folder)
            summary = open_study(folder / "results" / "study").summary
        programme = summary.programme
        assert programme is not None
        print(
            f"  {len(programme.work)} jobs worth {programme.npv}; gap {programme.gap:,.0f}; regret at most "
            f"{summary.regret:.1%}; {len(programme.prices)} outages priced; "
            f"oldest first is worth {programme.comparisons['oldest_first'].npv}"
        )
