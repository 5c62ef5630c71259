"""One config from config.yaml, any --configfile and any --config, later ones winning key by key."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from gridmaint.settings.config import parse_config, read_config_file
from gridmaint.settings.grid import BUILT_IN_CASES
from gridmaint.settings.study import Config
from gridmaint.settings.values import merged

_PATH_SETTINGS = ("case", "assets", "cascades")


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
    studies = layer.get("studies")
    for study in studies.values() if isinstance(studies, dict) else ():
        for setting in _PATH_SETTINGS if isinstance(study, dict) else ():
            path = study.get(setting)
            is_lost = isinstance(path, str) and path not in BUILT_IN_CASES and not Path(path).exists()
            if is_lost and (file.parent / path).is_file():
                study[setting] = str(file.parent / path)
    return layer
