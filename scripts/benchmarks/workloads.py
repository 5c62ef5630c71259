"""The shipped studies, as the benchmarks need them."""

from pathlib import Path

from gridmaint.inputs.read import Inputs, read_inputs
from gridmaint.settings.config import parse_study, read_config_file

ROOT = Path(__file__).parents[2]


def shipped_settings(name: str) -> dict[str, object]:
    return read_config_file(ROOT / "config.yaml")["studies"][name]


def shipped_inputs(name: str) -> Inputs:
    return read_inputs(parse_study(shipped_settings(name)))
