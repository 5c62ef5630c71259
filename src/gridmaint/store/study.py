"""A finished study, opened from its folder, and what-if questions put to its stored cascades."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path

import numpy as np

from gridmaint.analysis.evaluation import Evaluation, evaluate_plan
from gridmaint.analysis.schedule import Outage
from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import listing
from gridmaint.inputs.ageing import Booking
from gridmaint.inputs.catalogue import HorizonCatalogue, YearCatalogue
from gridmaint.inputs.effects import refuse_bias
from gridmaint.inputs.naming import find_plan, find_programme
from gridmaint.settings.study import Study
from gridmaint.store.samples import Samples
from gridmaint.store.summary import Summary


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

        Give each asset by its branch number, its ordinal (`"T7"`), its name, or as `"P41"` for a branch's
        protection. Where it has several actions, add one after a colon: `"41:refurbish"`. Under a horizon,
        add the year after an @, unless it is the first: `"41:refurbish@2"`.
        """
        samples = stored_samples(self)
        catalogue = samples.catalogue
        wanted = maintain.split(",") if isinstance(maintain, str) else maintain
        if isinstance(catalogue, HorizonCatalogue):
            jobs = find_programme(catalogue, wanted)
        else:
            jobs = [Booking(action, 0) for action in find_plan(catalogue, wanted)]
        threshold_mw = self.settings.threshold_mw if threshold_mw is None else threshold_mw
        if not threshold_mw >= 0:
            raise GridmaintError(f"a threshold of {threshold_mw} MW has no meaning. Give 0 or more.")
        refuse_bias(catalogue, [job.action for job in jobs])
        size, actions = self.summary.holdout.samples, [job.action for job in jobs if job.start == 0]
        matrices = samples.matrices("holdout", size, actions, threshold_mw)
        year = samples.year(matrices, range(len(actions)), np.array(actions, dtype=np.int64), threshold_mw)
        evaluation = evaluate_plan(catalogue, actions, matrices, threshold_mw, year)
        if self.summary.programme is None:
            return evaluation
        from gridmaint.store.programme import stored_horizon  # imports scipy

        settings = self.settings.model_copy(update={"threshold_mw": threshold_mw})
        prices = self.summary.programme.prices if settings == self.settings else ()
        npv = stored_horizon(samples, settings, "holdout", size, prices).npv(jobs)
        labels = tuple(f"{catalogue.label(action)}, in year {start + 1}" for action, start in jobs)
        return replace(evaluation, maintained=labels, npv=npv)

    def outage(self, branch: int | str, start: str | date | int, hours: float) -> Outage:
        """What taking any branch out adds to a year's lost energy, and a better window nearby.

        `start` is a date, a time on the clock of the year's tables, or a snapshot's number.
        """
        from gridmaint.analysis.outage import price_proposal  # imports the kernels

        samples, settings = stored_samples(self), self.settings
        if not isinstance(catalogue := samples.catalogue, YearCatalogue):
            raise GridmaintError(
                f"{self.folder}: the study has no `year`, so an outage has no hours to fall in. "
                "Add one to its settings, such as `year: {demand: generic}`, and run it again."
            )
        prices, schedule = samples.prices(settings), self.summary.schedule
        return price_proposal(catalogue, prices, settings, schedule, str(branch), str(start), hours)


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
