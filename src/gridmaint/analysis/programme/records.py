"""`programme` in summary.json. Years count from 1. Money is discounted to the first, except a year's own."""

from typing import Literal

from gridmaint.analysis.plans import NamedAction
from gridmaint.base.estimate import Estimate
from gridmaint.files.records import Part
from gridmaint.inputs.ageing import Booking


class OutagePrice(Part):
    """What taking an asset out for so long adds in its best window."""

    asset: int
    hours: float
    added_mwh: Estimate


class ChosenProgramme(Part):
    """As a round leaves it for the next step."""

    jobs: list[Booking]
    gap: float  # how much more another programme can be worth on the sample that chose this one
    prices: list[OutagePrice]  # all that are known so far


class WorkItem(Part):
    asset: str
    action: str
    year: int


class ValuedJob(NamedAction):
    """Each figure is of this job with the rest of the programme in place, except `value_alone`."""

    year: int
    cost: float  # as it is spent
    crew_hours: float | None
    outage_hours: float | None
    outage_mwh: Estimate  # what its outage adds in its best window
    is_required: bool
    value: Estimate
    value_alone: Estimate
    # The least value of lost load at which it pays: 0 where failure costs alone pay for it, and None where
    # it saves no energy that can be told from nothing.
    break_even_per_mwh: Estimate | None
    pays_up_to_per_mwh: Estimate | None  # where its outage loses more energy than it saves
    delay_cost: Estimate  # of doing it a year later, whatever that year's limits


class ProgrammeYear(Part):
    year: int
    spend: float
    budget: float | None  # None without a limit, and after the work years
    crew_hours: float
    before_mwh: Estimate  # with nothing done
    after_mwh: Estimate  # the work's own outages are no part of these
    saved_mwh: Estimate


class ValuedProgramme(Part):
    work: list[WorkItem]  # by year, then asset
    npv: Estimate
    years: list[ProgrammeYear]


class RivalProgramme(ValuedProgramme):
    shortfall: Estimate  # how much less it is worth than the study's programme, paired
    within_limits: bool  # only the user's own can break them


class BudgetPoint(Part):
    """The best programme that was found for a budget, valued on the hold-out."""

    budget: float  # the mean of the work years', which keep the study's proportions
    npv: Estimate
    spend: float  # in all
    jobs: int
    is_chosen: bool  # it is the study's own budget and programme


class ScenarioValue(Part):
    """One scenario, as if it were the truth."""

    weight: float
    npv: Estimate  # of the study's programme
    own_work: list[WorkItem]  # what would be chosen if this scenario were known to hold
    shortfall: Estimate  # what not knowing loses, paired


class ProgrammeResult(ValuedProgramme):
    """Every estimate is from the hold-out. `npv` is the two savings less the two costs."""

    lost_load_saved: Estimate
    failure_costs_saved: float
    cost: float
    outage_cost: Estimate
    jobs: list[ValuedJob]  # in the order of `work`
    gap: float  # how much more another programme can be worth on the sample that chose; 0 with a proof
    regret: float | None  # at the study's confidence, the best programme is worth at most this much more
    comparisons: dict[Literal["oldest_first", "yours"], RivalProgramme]
    by_budget: list[BudgetPoint]  # rising, from the least that fits to `saturating_budget` or the study's own
    saturating_budget: float  # past this, more money buys nothing
    scenarios: dict[str, ScenarioValue]
    effective_samples: float  # of the energy that is still lost over the horizon
    largest_share: float  # of that energy, in one draw
    prices: list[OutagePrice]
    prices_key: str  # of all that they depend on, which no cost, limit or discount is
