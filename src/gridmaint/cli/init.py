"""Starting a project in any folder."""

import json
from functools import partial
from pathlib import Path

import jinja2

from gridmaint.assets import guess_columns
from gridmaint.base.errors import GridmaintError, blaming
from gridmaint.base.source import PACKAGE
from gridmaint.base.wording import counted
from gridmaint.cli.lookup import CONFIG_FILE, study_name
from gridmaint.files.atomic import write_text
from gridmaint.grid.load import grid_of, load_case


def init(case: str, assets: str | None = None) -> None:
    if CONFIG_FILE.exists():
        raise GridmaintError(
            f"{CONFIG_FILE} is already here, and was left as it is. Edit it, or move it away first."
        )
    read = load_case(case)
    grid_of(read)  # refuses now what a run would
    with blaming("--assets"):
        columns = guess_columns(Path(assets).expanduser()) if assets else {}
    pages = jinja2.Environment(trim_blocks=True, keep_trailing_newline=True, undefined=jinja2.StrictUndefined)
    pages.filters["quoted"] = partial(json.dumps, ensure_ascii=False)
    starter = pages.from_string((PACKAGE / "cli" / "starter.yaml").read_text(encoding="utf-8"))
    has_snapshots = read.series is not None
    write_text(
        CONFIG_FILE,
        starter.render(
            name=study_name(case), case=case, assets=assets, columns=columns, has_snapshots=has_snapshots
        ),
    )
    guessed = (
        f" Check its guesses for {counted(len(columns), 'column')} under asset_columns." if columns else ""
    )
    print(f"Wrote {CONFIG_FILE}.{guessed} Edit it, then start the study with: gridmaint run")
