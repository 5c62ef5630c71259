"""The rounds of Procedure I, as each leaves them for the next."""

from gridmaint.analysis.holdout import Comparison
from gridmaint.analysis.plans import NamedPlan
from gridmaint.analysis.programme.records import ChosenProgramme
from gridmaint.base.estimate import Estimate
from gridmaint.files.records import Part, Record
from gridmaint.risk.credibility import Regret


class Seconds(Part):
    """Processor time. Sampling counts the draws that the round added; the others, all its draws."""

    sampling: float
    matrices: float
    optimising: float


class Choice(Record):
    """The plan that one sample favours."""

    order: list[int]  # columns of the matrices
    plans_evaluated: int
    proven_optimal: bool
    gap_mw: float | None
    seconds: float
    # Where `min_gain` found a cheaper plan, the search's proof and gap are those of this one.
    full_plan: list[int] | None
    given_up: float  # the share of its gain, on this sample
    proven_cheapest: bool
    programme: ChosenProgramme | None = None  # under a horizon, where the plan is its first year

    @property
    def columns(self) -> list[int]:
        return sorted(self.order)


class Round(NamedPlan):
    samples: int
    order: list[int]  # of choice, under `greedy`
    risk: float  # after the plan, in MW per draw
    risk_stderr: float
    blackouts: int
    relative_error: float | None
    reduction_error: float | None  # of the hold-out reduction, where there is a target for it
    required_samples: int
    regret: float | None = None  # where there is a target for it
    index_error: float | None = None  # the largest of a year's EENS and LOLE, once the other targets are met


class Verdict(Record):
    """A round, and whether another follows."""

    asked_samples: int  # a table made elsewhere gives all its draws, whatever was asked
    round: Round
    choice: Choice
    risk_before: Estimate
    seconds: Seconds
    converged: bool
    next_samples: int | None  # None in the last round
    resimulation_keys: list[str]  # by scenario; empty where there is nothing to resimulate
    regret: Regret | None  # where there is a target for it
    looks: float  # the rounds so far that the regret could have ended; a glance counts for less
    withheld: Comparison | None = None  # the sample's plan, if the hold-out cannot tell its gain from nothing
