"""Writing an asset table to fill in."""

from pathlib import Path

from gridmaint.assets.template import write_template
from gridmaint.base.wording import counted
from gridmaint.grid.load import load_grid


def template(case: str, output: Path) -> None:
    grid = load_grid(case)
    write_template(grid, output)
    print(
        f"Wrote {output}, with {counted(len(grid.branches), 'branch')}. Fill it in, "
        "and name it as `assets` in your study."
    )
