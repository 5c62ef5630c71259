"""A run that was stopped, and the settings under which its last finished round is its last."""

import json
import os
from pathlib import Path

from gridmaint.base.errors import GridmaintError
from gridmaint.files.atomic import write_text
from gridmaint.settings.study import Config
from gridmaint.store.layout import UNFINISHED, Layout
from gridmaint.store.rounds import read_verdicts
from gridmaint.workflow.resolved import Resolved


def note_unfinished(config: Config, name: str, layout: Layout) -> None:
    settings = config.studies[name].model_dump(mode="json", exclude_unset=True)
    # Relative, so that it holds in a copy of the project.
    started_in = os.path.relpath(Path.cwd(), layout.folder.resolve())
    write_text(layout.unfinished, json.dumps({"started_in": started_in, "settings": settings}))


def read_unfinished(folder: Path) -> tuple[Path, Config]:
    """Where the run was started, and a config of that study alone."""
    try:
        record = json.loads((folder / UNFINISHED).read_bytes())
        started_in = (folder / record["started_in"]).resolve(strict=True)
        results, name = os.path.split(os.path.relpath(folder.resolve(), started_in))
        config = {"results_dir": results or ".", "studies": {name: record["settings"]}}
        return started_in, Config.model_validate(config)
    except (OSError, ValueError, KeyError, TypeError):
        is_done = (folder / "summary.json").exists()
        advice = "Its last run has finished." if is_done else "Name a study's folder, such as results/ieee57."
        raise GridmaintError(f"{folder}: holds no stopped run. {advice}") from None


def up_to_last_round(config: Config) -> Config:
    """With `max_samples` at the last round's draws, the rounds come out the same, and then end."""
    ((name, settings),) = config.studies.items()
    resolved = Resolved(config)
    resolved.read_study(name)
    if not (verdicts := read_verdicts(resolved.layouts[name])):
        raise GridmaintError(
            f"{resolved.results / name}: the stopped run finished no round, or its input files have changed "
            "since. Run the study again."
        )
    if verdicts[-1].next_samples is None:
        return config
    credibility = settings.credibility.model_copy(update={"max_samples": verdicts[-1].asked_samples})
    return config.model_copy(
        update={"studies": {name: settings.model_copy(update={"credibility": credibility})}}
    )
