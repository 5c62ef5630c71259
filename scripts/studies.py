"""A config's study as the statistical scripts take it, and its draws in memory."""

import argparse
import math
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from gridmaint.base.arrays import Bools, Ints
from gridmaint.cascade.sampler import Sampler
from gridmaint.cascade.streams import stream_key
from gridmaint.cascade.year.sampler import YearSampler
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.risk.matrices import RiskMatrices
from gridmaint.risk.reweight import build_matrices
from gridmaint.settings.study import Study
from gridmaint.settings.values import merged


def study_parser(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("config", type=Path)
    parser.add_argument("study", help="its scenarios, if it has any, are left out")
    parser.add_argument("--data", type=Path, help="where the study's files are (default: beside the config)")
    parser.add_argument("--change", type=yaml.safe_load, default={}, help="settings to lay over it, as YAML")
    return parser


def named_study(options: argparse.Namespace) -> dict[str, Any]:
    """The study's settings. The working directory becomes the one that holds its files."""
    study = yaml.safe_load(options.config.read_bytes())["studies"][options.study]
    os.chdir(options.data or options.config.parent)
    return merged(study, options.change) | {"scenarios": {}}


def drawn(
    settings: Study,
    catalogue: Catalogue,
    sampler: Sampler | YearSampler,
    actions: Iterable[int] | Ints,
    stream: str,
    start: int,
    stop: int,
) -> RiskMatrices:
    """The same draws that a study would store, numbered from 0."""
    batches = sampler.draw(stream_key(settings.sampling.seed, stream), start, stop)
    renumbered = (paths._replace(replicate=paths.replicate - start) for paths in batches)
    scenario = catalogue.scenarios[0]
    effects = scenario.effects.select(list(actions))
    year = (scenario.restoration_hours, sampler.intact.feeds) if isinstance(sampler, YearSampler) else ()
    matrices = build_matrices(renumbered, stop - start, effects, settings.threshold_mw, *year)
    return replace(matrices, heavy_tailed=settings.year is not None)


def share_text(hits: Bools) -> str:
    share = hits.mean()
    stderr = math.sqrt(share * (1 - share) / len(hits))
    return f"{hits.sum():,} of {len(hits):,}, {share:.1%} (standard error {stderr:.1%})"
