"""The study that a command line means."""

import os
import re
from collections.abc import Collection, Iterator
from itertools import chain, count
from pathlib import Path

from gridmaint.base.errors import GridmaintError
from gridmaint.settings.config import parse_study
from gridmaint.settings.grid import BUILT_IN_CASES
from gridmaint.settings.layers import load_config
from gridmaint.settings.study import REPRODUCTION, Config, Study
from gridmaint.store.summary import Summary

CONFIG_FILE = Path("config.yaml")


def find_config(file: Path | None) -> Config | None:
    """The named config, or else this folder's, if it has one."""
    return load_config([file or CONFIG_FILE], {}) if file or CONFIG_FILE.exists() else None


def config_to_run(case: str | None, file: Path | None) -> Config:
    """The config that `gridmaint run [CASE] [--config FILE]` runs."""
    if case is not None and Path(case).suffix.lower() in (".yaml", ".yml"):
        file, case = Path(case), None
    config = find_config(file)
    if case is not None:
        name, study = find_study(case, config)
        alone = {"run": (name,), "studies": {name: study}}
        return (config or Config(studies={name: study})).model_copy(update=alone)
    if config is None:
        raise GridmaintError(
            "there is no config.yaml here. Name a case, as in `gridmaint run ieee57`, "
            "or run `gridmaint init`."
        )
    return config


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
    results = Path(config.results_dir if config else Config.model_fields["results_dir"].default).expanduser()
    if case not in BUILT_IN_CASES and not results.resolve().is_relative_to(Path.cwd()):
        case = str(Path(case).expanduser().absolute())  # another folder's file of this name may go there
    study = Study(case=case)
    return next(name for name in _names(case, studies) if _may_write(results / name, study)), study


def _names(case: str, taken: Collection[str]) -> Iterator[str]:
    """For `summer/grid.m`: grid, summer-grid, summer-grid-2 and so on."""
    name, parent = study_name(case), Path(case).parent.name
    longer = study_name(f"{parent}-{Path(case).name}") if parent else name
    for each in chain([name, longer], (f"{longer}-{number}" for number in count(2))):
        while each.casefold() in map(str.casefold, taken):
            each += "-default"
        yield each


def _may_write(folder: Path, study: Study) -> bool:
    """Whether the folder holds no results, or those of this very command."""
    if not os.path.lexists(folder / "summary.json"):
        return True
    try:
        earlier = parse_study(Summary.read(folder / "summary.json").provenance.settings)
    except GridmaintError:
        return False
    files = {Path(each.case or "").expanduser().resolve() for each in (earlier, study)}
    return len(files) == 1 and earlier.model_dump(exclude={"case"}) == study.model_dump(exclude={"case"})


def study_name(case: str) -> str:
    """The case's file name, made fit to name a folder."""
    path = Path(case)
    name = re.sub(r"[^\w.-]+", "_", path.resolve().name if path.is_dir() else path.stem).strip(".-")
    return name if name and name != REPRODUCTION else "study"
