"""Running a study from Python."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gridmaint.settings.config import parse_study
from gridmaint.steps.in_process import run_procedure
from gridmaint.store.study import FinishedStudy, open_study


def run_study(settings: Mapping[str, Any], folder: str | Path, *, report: bool = True) -> FinishedStudy:
    """Run a study in this process, and write to `folder` what the workflow would.

    `settings` is one study of a config file, such as `{"case": "ieee57", "threshold_mw": 100}`.
    Cascades already in `folder` are reused where the settings allow it.
    """
    plain = {
        key: os.fspath(value) if isinstance(value, os.PathLike) else value for key, value in settings.items()
    }
    run_procedure(parse_study(plain), Path(folder).expanduser(), "report" if report else "summary")
    return open_study(folder)
