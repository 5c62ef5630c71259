"""Starting a project in any folder."""

import json

from gridmaint.base.errors import GridmaintError
from gridmaint.base.source import PACKAGE
from gridmaint.cli.lookup import CONFIG_FILE, study_name
from gridmaint.files.atomic import write_text
from gridmaint.grid.load import load_grid


def init(case: str) -> None:
    if CONFIG_FILE.exists():
        raise GridmaintError(
            f"{CONFIG_FILE} is already here, and was left as it is. Edit it, or move it away first."
        )
    load_grid(case)
    starter = (PACKAGE / "cli" / "starter.yaml").read_text(encoding="utf-8")
    name, path = (json.dumps(text, ensure_ascii=False) for text in (study_name(case), case))
    write_text(CONFIG_FILE, starter.replace("NAME", name, 1).replace("case: CASE", f"case: {path}", 1))
    print(f"Wrote {CONFIG_FILE}. Edit it, then start the study with: gridmaint run")
