"""Looking at a grid before any study."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from gridmaint.assets.template import write_template
from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import counted, megawatts
from gridmaint.cascade.model import CascadeModel
from gridmaint.cli.lookup import CONFIG_FILE, find_config, find_study
from gridmaint.grid.check import describe_grid
from gridmaint.grid.labels import branch_index, branch_label
from gridmaint.grid.load import load_grid
from gridmaint.inputs.read import blaming, read_inputs, read_rated_grid
from gridmaint.settings.study import Study
from gridmaint.store.study import find_component

MOST_STRESSED_SHOWN = 5


def check(case: str, config: Path | None) -> None:
    grid, register, ratings = read_rated_grid(_study_on_a_grid(case, config))
    print(describe_grid(replace(grid, notes=(*grid.notes, *register.notes)), ratings))


def template(case: str, output: Path) -> None:
    grid = load_grid(case)
    write_template(grid, output)
    print(
        f"Wrote {output}, with {counted(len(grid.branches), 'branch')}. Fill it in, "
        "and name it as `assets` in your study."
    )


def cascade(case: str, config: Path | None, trip: str, seed: int | None) -> None:
    study = _study_on_a_grid(case, config)
    inputs, seed = read_inputs(study), study.sampling.seed if seed is None else seed
    assert inputs.model is not None
    if seed < 0:
        raise GridmaintError("--seed: give a whole number from 0.")
    with blaming("--trip"):
        tripped = [
            branch_index(inputs.model.grid, find_component(inputs.catalogue, each.strip()))
            for each in trip.split(",")
        ]
    print("\n".join(_tell(inputs.model, tripped, seed)))
    print(f"This is one way that it could go, with seed {seed}. Try others with --seed.")
    for warning in inputs.catalogue.warnings:
        print(f"Warning: {warning}")


def _study_on_a_grid(case: str, file: Path | None) -> Study:
    config = find_config(file)
    name, study = find_study(case, config)
    if study.case is None:
        raise GridmaintError(f"the study {name} has a cascade table and no grid. Name a case instead.")
    if config is not None and name in config.studies:
        print(f"With the settings of the study {name} in {file or CONFIG_FILE}.\n")
    return study


def _tell(model: CascadeModel, tripped: list[int], seed: int) -> Iterator[str]:
    from gridmaint.cascade.trace import trace_cascade  # imports HiGHS

    grid, stages = model.grid, list(trace_cascade(model, tripped, seed))
    for index, stage in enumerate(stages):
        yield f"Stage {index + 1}"
        for branch in stage.failed.tolist():
            cause = "tripped"
            if index:
                before = stages[index - 1].loading[branch]
                cause = (
                    f"fails at {before:.0%} of its rating"
                    if before > model.curves.ramp_start[branch]
                    else "fails at random"
                )
            yield f"  {branch_label(grid, branch)} {cause}"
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
    lost_mw, failures = stages[-1].shed_mw, sum(len(stage.failed) for stage in stages)
    yield f"Stage {len(stages) + 1}\n  Nothing fails, so the cascade ends."
    yield (
        f"\n{counted(failures, 'branch')} out, and {megawatts(lost_mw)} lost: "
        f"{lost_mw / grid.buses.demand_mw.sum():.1%} of demand."
    )
