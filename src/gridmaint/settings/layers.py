"""One config from config.yaml, any --configfile and any --config, later ones winning key by key."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from gridmaint.files.sheet_path import split_sheet
from gridmaint.settings.config import parse_config, read_config_file
from gridmaint.settings.grid import BUILT_IN_CASES
from gridmaint.settings.study import Config
from gridmaint.settings.values import merged
from gridmaint.settings.year import GENERIC_DEMAND, TABLE_SETTINGS

_PATH_SETTINGS = ("case", "assets", "cascades", "units", "groups")


def load_config(files: Sequence[Path], overrides: Mapping[str, Any]) -> Config:
    """Snakemake's own reading of the files is not used: it lets a repeated key pass, and reads 010 as 8."""
    config: dict[str, Any] = {}
    for layer in [*map(_read_layer, files), dict(overrides)]:
        # A file that brings studies means those to run, unless it says otherwise.
        if isinstance(layer.get("studies"), dict) and "run" not in layer:
            layer["run"] = list(layer["studies"])
        config = merged(config, layer)
    return parse_config(config, source=str(files[-1]) if files and not overrides else "config")


def _read_layer(file: Path) -> dict[str, Any]:
    """A file's settings. A path that leads nowhere from here is tried from the file's own folder."""
    layer = read_config_file(file)
    for study in _sections(layer.get("studies")):
        for variant in (study, *_sections(study.get("scenarios"))):
            _relocate(variant, _PATH_SETTINGS, file.parent)
            if isinstance(year := variant.get("year"), dict):
                _relocate(year, TABLE_SETTINGS, file.parent)
    return layer


def _sections(named: object) -> list[dict[str, Any]]:
    return [each for each in named.values() if isinstance(each, dict)] if isinstance(named, dict) else []


def _relocate(section: dict[str, Any], settings: Sequence[str], folder: Path) -> None:
    def found(path: object) -> object:
        if isinstance(path, list):
            return [found(each) for each in path]
        if not isinstance(path, str) or path in (*BUILT_IN_CASES, GENERIC_DEMAND):
            return path
        # Unlike Path's, these take a name that is too long for one that is missing.
        is_lost = not os.path.exists(split_sheet(path)[0])  # noqa: PTH110
        return str(folder / path) if is_lost and os.path.exists(split_sheet(path, folder)[0]) else path  # noqa: PTH110

    section.update({setting: found(section[setting]) for setting in settings if setting in section})
