"""A round's programme, and how sure its hold-out makes that choice."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridmaint.analysis.programme.appraisal import HorizonSample
from gridmaint.analysis.programme.records import ChosenProgramme
from gridmaint.analysis.rounds import Choice
from gridmaint.base.estimate import Estimate
from gridmaint.inputs.ageing import Booking
from gridmaint.inputs.catalogue import HorizonCatalogue
from gridmaint.plan.programme.regret import bound_programme_regret
from gridmaint.risk.credibility import Regret


def choose_programme(sample: HorizonSample, search_limit: int) -> Choice:
    """Its plan is the first year's work."""
    started, catalogue = time.process_time(), sample.catalogue
    appraisal = sample.appraise(catalogue.jobs)
    found = appraisal.best(catalogue.limits, search_limit)
    assert found is not None  # reading the inputs has made sure that the required assets fit
    jobs = appraisal.bookings(found.programme)
    return Choice(
        order=first_year(catalogue, jobs),
        plans_evaluated=appraisal.search.programmes_valued,
        proven_optimal=found.gap == 0,
        gap_mw=found.gap / (catalogue.money_per_mw or np.inf),
        seconds=time.process_time() - started,
        full_plan=None,
        given_up=0.0,
        proven_cheapest=True,
        programme=ChosenProgramme(jobs=jobs, gap=found.gap, prices=sample.outages.records),
    )


def first_year(catalogue: HorizonCatalogue, jobs: Sequence[Booking]) -> list[int]:
    """The columns of the first year's matrices, for jobs of candidates."""
    return np.searchsorted(catalogue.candidates, [job.action for job in jobs if job.start == 0]).tolist()


@dataclass(frozen=True)
class HeldOutProgramme:
    """What a round's targets are held to, in place of the first year's plan."""

    holdout: HorizonSample
    chosen: ChosenProgramme

    @property
    def jobs(self) -> list[Booking]:
        return self.chosen.jobs

    def value(self) -> Estimate:
        return self.holdout.npv(self.jobs)

    def regret(self, alpha: float, search_limit: int) -> Regret | None:
        appraisal, limits = self.holdout.appraise(self.holdout.catalogue.jobs), self.holdout.catalogue.limits
        valuation, programme = appraisal.priced(self.jobs), appraisal.places(self.jobs)
        return bound_programme_regret(valuation, limits, programme, alpha=alpha, search_limit=search_limit)
