"""losses.csv: the energy that each substation and area loses."""

from pathlib import Path

from gridmaint.analysis.substations import WhoLoses
from gridmaint.files.tables import write_csv
from gridmaint.grid.model import Grid

COLUMNS = (
    "kind", "name", "area", "buses", "before_mwh", "before_mwh_stderr", "after_mwh", "after_mwh_stderr",
    "draws",
)  # fmt: skip


def write_losses_table(path: Path, grid: Grid, losers: WhoLoses) -> None:
    rows = (
        [
            *(kind, each.name, each.area),
            " ".join(map(str, grid.buses.number[each.buses])) if kind == "substation" else "",
            *(
                float(f"{value:.6g}")
                for energy in (each.lost.before_mwh, each.lost.after_mwh)
                for value in (energy.mean, energy.stderr)
            ),
            each.lost.blackouts,
        ]
        for kind, regions in (("substation", losers.by_substation), ("area", losers.by_area))
        for each in regions
    )
    write_csv(path, COLUMNS, rows)
