"""The study that a command line means."""

import re
from pathlib import Path

from gridmaint.base.errors import GridmaintError
from gridmaint.settings.layers import load_config
from gridmaint.settings.study import REPRODUCTION, Config, Study

CONFIG_FILE = Path("config.yaml")


def find_config(file: Path | None) -> Config | None:
    """The named config, or else this folder's, if it has one."""
    return load_config([file or CONFIG_FILE], {}) if file or CONFIG_FILE.exists() else None


def find_study(case: str, config: Config | None) -> tuple[str, Study]:
    """The config's study of this name or on this case; failing that, the case with default settings."""
    studies = config.studies if config else {}
    if case in studies:
        return case, studies[case]
    names = [
        name
        for name, study in studies.items()
        if study.case and Path(study.case).resolve() == Path(case).resolve()
    ]
    if len(names) > 1:
        raise GridmaintError(
            f"several studies of the config are on {case}. Name one of them: {', '.join(names)}."
        )
    if names:
        return names[0], studies[names[0]]
    name = study_name(case)
    while name in studies:  # its results must not replace another study's
        name += "-default"
    return name, Study(case=case)


def study_name(case: str) -> str:
    """The case's file name, made fit to name a folder."""
    name = re.sub(r"[^\w.-]+", "_", Path(case).stem).strip(".-")
    return name if name and name != REPRODUCTION else "study"
