"""Writing the tables of assets, groups and units, to fill in."""

from functools import partial
from pathlib import Path

from gridmaint.assets.template import write_groups_template, write_template, write_units_template
from gridmaint.base.wording import counted
from gridmaint.grid.load import grid_of, load_case


def template(case: str, output: Path) -> None:
    tables = load_case(case)
    grid = grid_of(tables)
    count = write_template(grid, output)
    print(
        f"Wrote {output}, with {counted(count, 'branch')}. Fill it in, and name it as `assets` in your study."
    )
    for setting, write, noun in (
        ("units", partial(write_units_template, tables), "generating unit"),
        ("groups", partial(write_groups_template, grid), "parallel route"),
    ):
        path = output.with_stem(setting if output.stem == "assets" else f"{output.stem}_{setting}")
        if path.exists():
            print(f"Left {path} as it is, since it may hold your work.")
        else:
            print(f"Wrote {path}, with {counted(write(path), noun)}. A year study takes it as `{setting}`.")
