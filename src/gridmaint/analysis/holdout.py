"""What a plan gains on draws that played no part in choosing it."""

from typing import Literal

from pydantic import Field

from gridmaint.analysis.plans import NamedPlan, keys_of
from gridmaint.analysis.programme.records import ProgrammeResult
from gridmaint.base.estimate import Estimate
from gridmaint.base.notices import Notice
from gridmaint.files.records import Part, Record
from gridmaint.inputs.catalogue import YearCatalogue
from gridmaint.risk.credibility import Regret, tails
from gridmaint.risk.matrices import Plan, RiskMatrices, gain, reduction, risk_after, risk_before
from gridmaint.settings.year import HOURS_PER_YEAR

USUAL_MIN_GAIN = 0.01
Rule = Literal["oldest_first", "highest_rate_first", "most_loaded_first", "yours"]


class Holdout(Part):
    samples: int
    reduction: Estimate  # a fraction of the risk
    risk_before: Estimate
    risk_after: Estimate
    blackouts: int
    effective_samples: float
    largest_share: float
    helped_blackouts: int  # those that the plan makes rarer


class Resimulation(Part):
    samples: int
    risk_after: Estimate
    difference: Estimate  # resimulated, less the hold-out's reweighted risk
    agrees: bool | None  # None where there are too few blackouts to tell


class Portion(Part):
    """The energy that some of the rows lose in a year."""

    blackouts: int  # independent replicates that lose any
    before_mwh: Estimate
    after_mwh: Estimate
    share: Estimate  # of all that is lost before
    removed: Estimate  # by the plan, as a share of its own


class YearEnergy(Part):
    """Energy lost in 8,760 hours."""

    snapshots: int
    before_mwh: Estimate
    after_mwh: Estimate
    saved_mwh: Estimate
    waiting_mwh: Estimate  # these two split `before_mwh`
    cascades_mwh: Estimate
    # The whole system's indices, which format 2 lacks. They count what is lost with every branch closed too.
    supply_mwh: Estimate | None = None
    eens_mwh: Estimate | None = None
    lole_hours: Estimate | None = None
    system_minutes: Estimate | None = None
    eens_after_mwh: Estimate | None = None
    lole_after_hours: Estimate | None = None
    system_minutes_after: Estimate | None = None
    by_cause: dict[str, Portion] = Field(default_factory=dict)  # each of these two splits `before_mwh`
    by_weather: dict[str, Portion] = Field(default_factory=dict)  # "" is all other times


class Comparison(NamedPlan):
    """Another plan beside the study's."""

    labels: list[str]
    cost: float | None
    reduction: Estimate
    shortfall: Estimate  # how much less of the risk it removes than the study's plan, paired
    within_limits: bool  # only the user's own plan can break them


class ScenarioResult(Part):
    """One scenario, as if it were the truth. Reductions are fractions of its own risk."""

    weight: float
    risk_before: Estimate
    reduction: Estimate  # by the study's plan
    own_plan: list[int]  # what would be chosen if this scenario were known to hold
    own_assets: list[str] = Field(default_factory=keys_of("own_plan"))
    own_labels: list[str]
    own_reduction: Estimate
    shortfall: Estimate  # what not knowing loses: `own_reduction` less `reduction`, paired


class Trimmed(Part):
    """What `min_gain` gave up, against the plan with the most gain."""

    full_plan: list[int]
    left_out: list[str]  # labels
    put_in: list[str]  # cheaper actions that the full plan does not hold
    cost_saved: float | None  # None where costs are unknown, and the plan is trimmed by count
    reduction_lost: Estimate  # a fraction of the risk, paired


class Validation(Record):
    holdout: Holdout
    resimulation: Resimulation | None
    reduction_alone: list[Estimate]  # per column of the plan, on the hold-out
    reduction_added: list[Estimate]  # what each adds to the rest of the plan
    regret: Regret | None
    trimmed: Trimmed | None
    cheaper: Trimmed | None  # what the usual `min_gain` would trim, where none is set and it saves much
    year: YearEnergy | None
    scenarios: dict[str, ScenarioResult]
    comparisons: dict[Rule, Comparison]
    fallbacks: int  # the states that HiGHS solved, in all the samples
    programme: ProgrammeResult | None = None
    notices: list[Notice]  # the samplers'


def measure_plan(matrices: RiskMatrices, plan: Plan) -> Holdout:
    signs = tails(matrices, plan)
    return Holdout(
        samples=matrices.samples,
        reduction=reduction(matrices, plan),
        risk_before=risk_before(matrices),
        risk_after=risk_after(matrices, plan),
        blackouts=signs.blackouts,
        effective_samples=signs.effective_samples,
        largest_share=signs.largest_share,
        helped_blackouts=signs.helped_blackouts,
    )


def measure_year(matrices: RiskMatrices, plan: Plan, catalogue: YearCatalogue) -> YearEnergy:
    assert matrices.is_waiting is not None
    return YearEnergy(
        snapshots=len(catalogue.timeline),
        before_mwh=risk_before(matrices).scaled(HOURS_PER_YEAR),
        after_mwh=risk_after(matrices, plan).scaled(HOURS_PER_YEAR),
        saved_mwh=gain(matrices, plan).scaled(HOURS_PER_YEAR),
        waiting_mwh=risk_before(matrices.where(matrices.is_waiting)).scaled(HOURS_PER_YEAR),
        cascades_mwh=risk_before(matrices.where(~matrices.is_waiting)).scaled(HOURS_PER_YEAR),
    )


class Money(Part):
    """What the plan is worth at the study's value of lost load."""

    value_of_lost_load: float  # per MWh
    saved_per_year: Estimate
    payback_years: Estimate | None  # None where the cost is unknown, or the saving could be nothing


def measure_money(
    year: YearEnergy | None, value_of_lost_load: float | None, cost: float | None, confidence: float
) -> Money | None:
    """None without a year and a value of lost load."""
    if year is None or value_of_lost_load is None:
        return None
    saved, payback = year.saved_mwh.scaled(value_of_lost_load), None
    if cost is not None and saved.interval(confidence)[0] > 0:
        payback = saved.scaled(cost / saved.mean**2)  # cost / saving, with the saving's relative error
    return Money(value_of_lost_load=value_of_lost_load, saved_per_year=saved, payback_years=payback)
