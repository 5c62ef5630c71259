"""A finished study, opened from its folder, and what-if questions put to its stored cascades."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from gridmaint.base.errors import GridmaintError
from gridmaint.base.estimate import Estimate
from gridmaint.base.wording import listing
from gridmaint.grid.labels import branch_index
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.settings.study import Study
from gridmaint.store.cautions import holdout_cautions
from gridmaint.store.holdout import measure_plan
from gridmaint.store.samples import Samples
from gridmaint.store.summary import Summary


@dataclass(frozen=True)
class Evaluation:
    """What a plan would do, estimated on the hold-out sample."""

    maintained: tuple[str, ...]
    threshold_mw: float
    samples: int
    risk_before: Estimate  # MW per draw
    risk_after: Estimate
    reduction: Estimate  # a fraction of the risk
    helped_blackouts: int  # those that the plan makes rarer; with few, the reduction's error is too small
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class FinishedStudy:
    """The results in one folder. It needs none of the files that the study was run from."""

    folder: Path
    summary: Summary

    def __repr__(self) -> str:
        return f"FinishedStudy({str(self.folder)!r}, plan={self.summary.plan})"

    @cached_property
    def settings(self) -> Study:
        return Study.model_validate(self.summary.provenance.settings)

    def evaluate(self, maintain: Iterable[int | str], threshold_mw: float | None = None) -> Evaluation:
        """The risk of any plan, with no sampling.

        Give each component by its branch number, its ordinal (`"T7"`) or its name. Where it has several
        actions, add one after a colon: `"41:refurbish"`.
        """
        samples = stored_samples(self)
        wanted = maintain.split(",") if isinstance(maintain, str) else maintain
        actions = sorted({find_action(samples.catalogue, str(each)) for each in wanted})
        components = samples.catalogue.actions.component[actions]
        if len(twice := components[1:][np.diff(components) == 0]):
            raise GridmaintError(f"component {twice[0]} is given two actions. A plan takes at most one.")
        threshold_mw = self.settings.threshold_mw if threshold_mw is None else threshold_mw
        if not threshold_mw >= 0:
            raise GridmaintError(f"a threshold of {threshold_mw} MW has no meaning. Give 0 or more.")
        matrices = samples.matrices("holdout", self.summary.holdout.samples, actions, threshold_mw)
        measured = measure_plan(matrices, range(len(actions)))
        return Evaluation(
            maintained=tuple(samples.catalogue.label(action) for action in actions),
            threshold_mw=threshold_mw,
            samples=measured.samples,
            risk_before=measured.risk_before,
            risk_after=measured.risk_after,
            reduction=measured.reduction,
            helped_blackouts=measured.helped_blackouts,
            warnings=(*holdout_cautions(measured, has_plan=bool(actions)), *samples.catalogue.warnings),
        )


def open_study(folder: str | Path) -> FinishedStudy:
    """Open the results of a study, such as `results/ieee57`."""
    path = Path(folder).expanduser()
    if path.is_file():
        path = path.parent
    if not (path / "summary.json").is_file():
        inside = sorted(str(found.parent) for found in path.glob("*/summary.json"))
        advice = f"Name one of {listing(inside)}." if inside else "Run the study first, or check the path."
        raise GridmaintError(f"{folder}: holds no finished study (there is no summary.json). {advice}")
    return FinishedStudy(path, Summary.read(path / "summary.json"))


def stored_samples(study: FinishedStudy) -> Samples:
    return Samples(study.folder, study.summary.provenance.files)


def find_action(catalogue: Catalogue, text: str) -> int:
    """The place in the catalogue's actions of `component` or `component:action`."""
    component, action = text.strip(), ""
    if ":" in component and component not in catalogue.name:
        component, action = (part.strip() for part in component.rsplit(":", 1))
    number = find_component(catalogue, component)
    own = {
        catalogue.actions.name[place]: int(place)
        for place in np.flatnonzero(catalogue.actions.component == number)
    }
    matches = [place for name, place in own.items() if not action or name.casefold() == action.casefold()]
    if len(matches) != 1:
        spellings = listing(f"{number}:{name}" if name else str(number) for name in own)
        raise GridmaintError(f"{text.strip()!r} does not name one action. Write one of {spellings}.")
    return matches[0]


def find_component(catalogue: Catalogue, text: str) -> int:
    grid = catalogue.grid
    if text.isdecimal() and grid is not None:
        return int(catalogue.number[branch_index(grid, int(text))])
    matches = np.array([bool(text) and name.casefold() == text.casefold() for name in catalogue.name])
    if text.isdecimal():
        matches = catalogue.number == int(text)
    elif grid is not None and (ordinal := re.fullmatch(r"[Tt]([1-9]\d{0,8})", text)):
        matches |= grid.branches.transformer_ordinal == int(ordinal[1])
    if matches.sum() > 1:
        raise GridmaintError(f"{text!r} could be {listing(catalogue.number[matches])}. Give its number.")
    if not matches.any():
        raise GridmaintError(
            f"the study has no component {text!r}. Give a number, an ordinal such as T7, or a name."
        )
    return int(catalogue.number[matches][0])
