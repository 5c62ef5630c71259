"""The last step: write summary.json and plan.csv, then clear away what other settings left behind."""

import math
import platform
import re
import shutil
from contextlib import suppress
from importlib.metadata import version
from typing import Any, get_args

from gridmaint.base.errors import GridmaintError
from gridmaint.base.estimate import Estimate
from gridmaint.files.atomic import PARTIAL_SUFFIX
from gridmaint.files.tables import write_csv
from gridmaint.grid.model import Grid
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.store.cautions import cautions
from gridmaint.store.layout import Layout, Stream
from gridmaint.store.records import (
    Firmness,
    GridSize,
    Maintained,
    Provenance,
    Summary,
    Validation,
    last_round,
    read_verdicts,
)
from gridmaint.store.samples import Samples

PACKAGES = ("gridmaint", "numpy", "scipy", "numba", "highspy", "pyarrow", "pypower", "snakemake")
PLAN_COLUMNS = (
    "branch", "transformer", "from_bus", "to_bus", "circuit", "name", "action", "cost", "crew_hours",
    "reduction_alone", "reduction_alone_stderr", "reduction_added", "reduction_added_stderr", "picked_share",
)  # fmt: skip


def publish(layout: Layout) -> None:
    summary, catalogue = _summarise(layout)
    _remove_stale_report(layout)
    write_csv(layout.plan_table, PLAN_COLUMNS, [_plan_row(catalogue, line) for line in summary.maintained])
    summary.write(layout.summary)
    _prune(layout, summary)


def _remove_stale_report(layout: Layout) -> None:
    """A run may ask for the summary alone, and a page of other results must never stand beside it."""
    with suppress(GridmaintError):
        if Summary.read(layout.summary).provenance.study_key == layout.study_key:
            return
    for path in layout.report_files:
        path.unlink(missing_ok=True)


def _summarise(layout: Layout) -> tuple[Summary, Catalogue]:
    settings, verdicts, (verdict, samples) = layout.settings, read_verdicts(layout), last_round(layout)
    validation, firmness = Validation.read(layout.validation), Firmness.read(layout.firmness)
    sizes: dict[Stream, int] = {
        "cascades": samples,
        "holdout": layout.holdout_samples(samples),
        "resimulation": layout.resimulation_samples(samples) if verdict.resimulation_key else 0,
    }
    stored = Samples.of(layout, sizes, verdict.resimulation_key)
    catalogue, last = stored.catalogue, verdict.round
    summary = Summary(
        name=layout.folder.name,
        grid=None if catalogue.grid is None else _size_of(catalogue.grid),
        samples=last.samples,
        converged=verdict.converged,
        relative_error=last.relative_error,
        confidence=settings.credibility.confidence,
        risk_before=verdict.risk_before,
        risk_after=Estimate(last.risk, last.risk_stderr),
        candidates=len(set(catalogue.choices.component.tolist())),
        plan=last.plan,
        maintained=_plan_lines(
            catalogue, catalogue.candidates[verdict.choice.columns].tolist(), validation, firmness
        ),
        plans_evaluated=verdict.choice.plans_evaluated,
        proven_optimal=verdict.choice.proven_optimal,
        gap_mw=verdict.choice.gap_mw,
        rounds=[each.round for each in verdicts],
        holdout=validation.holdout,
        resimulation=validation.resimulation,
        firmness=firmness,
        draws_per_year=catalogue.draws_per_year,
        # This also reads every chunk once more, so a summary never lists a damaged one.
        fallbacks=sum(
            int(paths.fallbacks.sum())
            for stream, size in sizes.items()
            for paths in stored.paths(stream, size)
        ),
        warnings=list(cautions(settings, catalogue, verdict, validation)),
        notes=list(catalogue.notes),
        provenance=Provenance(
            settings=settings.model_dump(mode="json"),
            derived_settings=catalogue.derived_settings,
            input_hashes=catalogue.input_hashes,
            versions={"python": platform.python_version()} | {name: version(name) for name in PACKAGES},
            sample_key=layout.sample_key,
            study_key=layout.study_key,
            round_seconds=[each.seconds for each in verdicts],
            files=stored.files,
        ),
    )
    return summary, catalogue


def _size_of(grid: Grid) -> GridSize:
    transformers = int(grid.branches.is_transformer.sum())
    return GridSize(
        buses=len(grid.buses),
        lines=len(grid.branches) - transformers,
        transformers=transformers,
        demand_mw=round(float(grid.buses.demand_mw.sum()), 6),
    )


def _plan_lines(
    catalogue: Catalogue, plan: list[int], validation: Validation, firmness: Firmness
) -> list[Maintained]:
    actions, share = catalogue.actions, {pick.label: pick.share for pick in firmness.picks}
    return [
        Maintained(
            branch=actions.component[action],
            action=actions.name[action],
            label=catalogue.label(action),
            cost=None if math.isnan(actions.cost[action]) else actions.cost[action],
            crew_hours=None if math.isnan(actions.crew_hours[action]) else actions.crew_hours[action],
            reduction_alone=alone,
            reduction_added=added,
            picked_share=share.get(catalogue.label(action), 0.0) if firmness.resamples else None,
        )
        for action, alone, added in zip(
            plan, validation.reduction_alone, validation.reduction_added, strict=True
        )
    ]


def _plan_row(catalogue: Catalogue, line: Maintained) -> list[Any]:
    index, grid = catalogue.number.tolist().index(line.branch), catalogue.grid
    place: list[Any] = [None] * 4
    if grid is not None:
        branches, ordinal = grid.branches, grid.branches.transformer_ordinal[index]
        buses = grid.buses.number[[branches.from_index[index], branches.to_index[index]]].tolist()
        place = [f"T{ordinal}" if ordinal else None, *buses, branches.circuit[index]]
    estimates = [
        round(value, 6)
        for each in (line.reduction_alone, line.reduction_added)
        for value in (each.mean, each.stderr)
    ]
    return [
        line.branch,
        *place,
        catalogue.name[index],
        line.action,
        line.cost,
        line.crew_hours,
        *estimates,
        line.picked_share,
    ]


def _prune(layout: Layout, summary: Summary) -> None:
    """Leave one sample in each folder, so that reading a folder whole mixes nothing.

    This waits until the new results stand. Further chunks of the present sample are kept, and so is
    any file that gridmaint did not name.
    """
    for stream in get_args(Stream):
        listed = summary.provenance.files.chunks[stream]
        found = {
            path: int(match[1])
            for path in (layout.folder / stream).glob("*.parquet")
            if (match := re.fullmatch(r"[0-9a-f]{12}-\d{10,}-(\d{10,})", path.stem))
        }
        current = layout.chunks(stream, max(found.values(), default=0), listed[0].key) if listed else []
        for path in found.keys() - current:
            path.unlink()
    for path in list(layout.folder.glob(f"*/.*{PARTIAL_SUFFIX}")):
        # The paper's experiments may be drawing a further chunk of this sample right now.
        further = re.match(rf"\.({layout.sample_key}-\d+-\d+\.parquet)", path.name)
        if not further or path.with_name(further[1]).exists():
            path.unlink(missing_ok=True)
    for pattern in ("model/case-*.npz", "model/catalogue-*.npz"):
        for path in set(layout.folder.glob(pattern)) - {layout.model, layout.catalogue}:
            path.unlink()
    keys = {layout.study_key, layout.sample_key}
    keys.update(chunk.key for chunk in summary.provenance.files.chunks["resimulation"])
    for path in list(layout.folder.glob("logs/*.log")):
        if (key := re.search(r"-([0-9a-f]{12})\b", path.name)) and key[1] not in keys:
            path.unlink(missing_ok=True)
    for path in layout.work.parent.iterdir():
        if path != layout.work and re.fullmatch(r"[0-9a-f]{12}", path.name):
            shutil.rmtree(path, ignore_errors=True)
