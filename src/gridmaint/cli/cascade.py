"""Telling one cascade stage by stage."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from gridmaint.assets.inventory import Inventory
from gridmaint.base.errors import GridmaintError, blaming
from gridmaint.base.wording import counted, megawatts
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.trace import ToldStage, trace_cascade
from gridmaint.cascade.year.model import YearModel
from gridmaint.cli.lookup import CONFIG_FILE, find_config, find_study
from gridmaint.grid.labels import branch_label
from gridmaint.inputs.read import read_inputs
from gridmaint.report.openings import why_it_opened

MOST_STRESSED_SHOWN = 5


def cascade(
    case: str, config: Path | None, trip: str, out: str | None, snapshot: str | None, seed: int | None
) -> None:
    settings = find_config(config)
    name, study = find_study(case, settings)
    if study.case is None:
        raise GridmaintError(f"the study {name} has a cascade table and no grid. Name a case instead.")
    seed = study.sampling.seed if seed is None else seed
    if seed < 0:
        raise GridmaintError("--seed: give a whole number from 0.")
    inputs = read_inputs(study)
    catalogue = inputs.catalogue
    tripped = _branches(catalogue.assets, "--trip", trip)
    standing = _branches(catalogue.assets, "--out", out) if out else []
    if both := set(tripped) & set(standing):
        raise GridmaintError(
            f"--trip: branch {catalogue.assets.number[min(both)]} is in --out too. Give it in one."
        )
    with blaming("--snapshot"):
        model, moment = _at_snapshot(inputs.model, snapshot)

    if settings is not None and name in settings.studies:
        scenario = catalogue.scenarios[catalogue.heaviest].name
        under = f", under its scenario {scenario}" if scenario else ""
        print(f"With the settings of the study {name} in {config or CONFIG_FILE}{under}.\n")
    year = inputs.model
    relays = (year.failures.protection, year.instant_trip) if isinstance(year, YearModel) else (None, None)
    told = list(trace_cascade(model, tripped, seed, standing, *relays))
    print("\n".join([*moment, *_tell(model, told, standing)]))
    print(f"This is one way that it could go, with seed {seed}. Try others with --seed.")
    for warning in catalogue.warnings:
        print(f"Warning: {warning}")


def _branches(assets: Inventory, flag: str, names: str) -> list[int]:
    """The indices of these branches, and of the members of these groups."""
    with blaming(flag):
        named = [assets[assets.find(each.strip())] for each in names.split(",")]
        if relays := [asset.key for asset in named if asset.kind == "protection"]:
            raise GridmaintError(
                f"{relays[0]} is a branch's protection, which cannot be out. Name a branch or a group."
            )
    return np.searchsorted(assets.number, [branch for asset in named for branch in asset.branches]).tolist()


def _at_snapshot(model: CascadeModel | YearModel, snapshot: str | None) -> tuple[CascadeModel, list[str]]:
    """The operating point, and a line that names it."""
    if isinstance(model, CascadeModel):
        if snapshot is not None:
            raise GridmaintError(
                "the study has no `year`, and so no snapshots. Add one, or leave this flag out."
            )
        return model, []
    timeline = model.snapshots.timeline
    row = int(np.argmax(timeline.demand_mw)) if snapshot is None else timeline.find(snapshot)
    line = f"At {timeline.label(row)}, with {megawatts(timeline.demand_mw[row])} of demand."
    is_chosen = snapshot is not None or len(timeline) == 1
    return model.at(row), [line if is_chosen else f"{line} That is the peak; --snapshot picks another."]


def _tell(model: CascadeModel, told: list[ToldStage], standing: list[int]) -> Iterator[str]:
    (start, *stages), grid = told, model.grid
    before_mw = start.shed_mw
    yield from (f"Already out: {branch_label(grid, branch)}" for branch in standing)
    if before_mw:
        yield f"Already shed: {megawatts(before_mw)}"
    for index, (before, stage) in enumerate(pairwise(told)):
        yield f"Stage {index + 1}"
        for branch, cause, stuck in zip(
            stage.failed.tolist(), stage.cause.tolist(), stage.stuck_branch, strict=True
        ):
            loading = (
                before.loading[branch] if before.loading[branch] > model.curves.ramp_start[branch] else None
            )
            why = why_it_opened(cause, grid.branches.number[stuck], loading, "" if index else "tripped")
            yield f"  {branch_label(grid, branch)} {why}"
        stressed = np.flatnonzero(stage.loading > model.curves.ramp_start)
        yield (
            f"  After redispatch, {megawatts(stage.shed_mw)} is shed. Stressed: "
            f"{counted(len(stressed), 'branch')}"
        )
        for branch in stressed[np.argsort(-stage.probability[stressed].round(9), kind="stable")][
            :MOST_STRESSED_SHOWN
        ]:
            chance = f"{stage.probability[branch]:.0%} chance of failing next"
            yield f"    {branch_label(grid, branch)} at {stage.loading[branch]:.0%}: {chance}"
        if len(stressed) > MOST_STRESSED_SHOWN:
            yield f"    and {len(stressed) - MOST_STRESSED_SHOWN} more"
    lost_mw, failures = stages[-1].shed_mw - before_mw, sum(len(stage.failed) for stage in stages)
    yield f"Stage {len(stages) + 1}\n  Nothing fails, so the cascade ends."
    yield (
        f"\n{counted(failures, 'branch')} out, and {megawatts(lost_mw)} lost: "
        f"{lost_mw / grid.buses.demand_mw.sum():.1%} of demand."
    )
