"""A finished study, opened from its folder, and what-if questions put to its stored cascades."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

import numpy as np

from gridmaint.base.errors import GridmaintError
from gridmaint.base.estimate import Estimate
from gridmaint.base.wording import listing
from gridmaint.inputs.naming import find_plan
from gridmaint.settings.study import Study
from gridmaint.store.cautions import holdout_cautions
from gridmaint.store.holdout import YearEnergy, measure_plan, measure_year
from gridmaint.store.samples import Samples
from gridmaint.store.schedule import Outage
from gridmaint.store.summary import Summary, total_cost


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
    cost: float | None = None  # None unless every action has one
    currency: str = ""
    year: YearEnergy | None = None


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
        catalogue = samples.catalogue
        wanted = maintain.split(",") if isinstance(maintain, str) else maintain
        actions = find_plan(catalogue, wanted)
        threshold_mw = self.settings.threshold_mw if threshold_mw is None else threshold_mw
        if not threshold_mw >= 0:
            raise GridmaintError(f"a threshold of {threshold_mw} MW has no meaning. Give 0 or more.")
        matrices = samples.matrices("holdout", self.summary.holdout.samples, actions, threshold_mw)
        measured = measure_plan(matrices, range(len(actions)))
        return Evaluation(
            maintained=tuple(catalogue.label(action) for action in actions),
            threshold_mw=threshold_mw,
            samples=measured.samples,
            risk_before=measured.risk_before,
            risk_after=measured.risk_after,
            reduction=measured.reduction,
            helped_blackouts=measured.helped_blackouts,
            warnings=(*holdout_cautions(measured, has_plan=bool(actions)), *catalogue.warnings),
            cost=total_cost(catalogue, np.array(actions, dtype=np.int64)),
            currency=catalogue.currency,
            year=measure_year(matrices, range(len(actions)), catalogue.timeline),
        )

    def outage(self, branch: int | str, start: str | date | int, hours: float) -> Outage:
        """What taking any branch out adds to a year's lost energy, and a better window nearby.

        `start` is a date, a time on the clock of the year's tables, or a snapshot's number.
        """
        from gridmaint.store.outage import price_proposal  # imports the kernels

        samples, schedule = stored_samples(self), self.summary.schedule
        return price_proposal(samples, self.settings, schedule, str(branch), str(start), hours)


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
