"""Typed, validated settings: the only place that holds a default."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from gridmaint.settings.assets import Ageing, AssetColumn
from gridmaint.settings.grid import Ratings
from gridmaint.settings.values import (
    Count,
    Fraction,
    NonNegative,
    Number,
    Positive,
    Probability,
    Section,
    Whole,
)

CONFIG_FORMAT = 1
REPRODUCTION = "reproduction"

# Stand-ins for failure figures that only the user can know. The output says when they are in use.
PLACEHOLDER_FAILURES_PER_STAGE = 0.05
PLACEHOLDER_AT_LIMIT = 0.15

DEFAULT_MAX_COMPONENTS = 4
MOST_RESIMULATED_BY_DEFAULT = 250_000


Algorithm = Literal["exact", "greedy", "shortlist", "enumerate"]
Method = Literal["plain", "importance", "splitting"]


class FailureCurve(Section):
    """The failure probability of one kind of branch. None stands for the placeholder."""

    random: Probability | None = None
    at_limit: Probability | None = None
    ramp_start: Annotated[Number, Field(ge=0, lt=1)] = 0.95


class Failure(Section):
    line: FailureCurve = FailureCurve()
    transformer: FailureCurve = FailureCurve()
    stage_hours: Positive = 1.0
    ageing: Ageing = Ageing()


class Maintenance(Section):
    candidates: Literal["transformers", "lines", "all"] | tuple[int, ...] = "transformers"
    random_factor: NonNegative = 0.1
    overload_factor: NonNegative = 0.5
    max_components: Annotated[Whole, Field(ge=0)] | None = DEFAULT_MAX_COMPONENTS
    budget: NonNegative | None = None
    crew_hours: NonNegative | None = None
    default_cost: NonNegative | None = None  # for candidates that the asset table gives none
    default_crew_hours: NonNegative | None = None

    @model_validator(mode="before")
    @classmethod
    def _a_budget_replaces_the_default_count(cls, value: Any) -> Any:
        if isinstance(value, dict) and any(value.get(key) is not None for key in ("budget", "crew_hours")):
            return {"max_components": None} | value
        return value

    @field_validator("candidates", mode="before")
    @classmethod
    def _a_kind_or_branch_numbers(cls, value: Any) -> Any:
        if value in ("transformers", "lines", "all"):
            return value
        if isinstance(value, list | tuple) and all(re.fullmatch(r"\d+(\.0*)?", str(item)) for item in value):
            return tuple(sorted({int(str(item).partition(".")[0]) for item in value}))
        raise ValueError("should be transformers, lines, all, or a list of branch numbers such as [41, 58]")


class Credibility(Section):
    error: Fraction = 0.1
    reduction_error: Fraction | None = None
    confidence: Fraction = 0.95
    initial_samples: Annotated[Whole, Field(ge=2)] = 5000
    max_samples: Annotated[Whole, Field(ge=2)] = 10_000_000

    @model_validator(mode="after")
    def _start_within_the_limit(self) -> Self:
        if self.initial_samples > self.max_samples:
            raise ValueError(
                f"initial_samples ({self.initial_samples}) is above max_samples ({self.max_samples}); "
                "lower the first or raise the second"
            )
        return self


class Sampling(Section):
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 1
    method: Method = "plain"
    aim_mw: NonNegative | None = (
        None  # the blackout size that a rare-event method aims at; None: threshold_mw
    )
    chunk_size: Count = 500_000


class Validation(Section):
    holdout_samples: Annotated[Whole, Field(ge=2)] | None = None  # None: as many as chose the plan
    resimulation_samples: Annotated[Whole, Field(ge=0)] | None = None  # 0 switches the check off
    bootstrap_resamples: Annotated[Whole, Field(ge=0)] = 200


class Study(Section):
    """One question: a grid (or cascades made elsewhere), what may be maintained, and how sure to be."""

    case: str | None = None
    cascades: str | None = None
    cascade_draws: Count | None = None
    assets: str | None = None
    asset_columns: dict[AssetColumn, str] = Field(default_factory=dict)
    ratings: Ratings = Ratings()
    failure: Failure = Failure()
    maintenance: Maintenance = Maintenance()
    threshold_mw: NonNegative = 0.0
    algorithm: Algorithm = "exact"
    shortlist: Count = 10
    search_limit: Count = 200_000
    credibility: Credibility = Credibility()
    sampling: Sampling = Sampling()
    validation: Validation = Validation()

    @property
    def aim_mw(self) -> float:
        return self.threshold_mw if self.sampling.aim_mw is None else self.sampling.aim_mw

    @model_validator(mode="after")
    def _one_source_of_cascades(self) -> Self:
        if (self.case is None) == (self.cascades is None):
            raise ValueError(
                "needs either `case` (a grid file, or a built-in case such as ieee57) or `cascades` "
                "(a table from another simulator), and not both"
            )
        if self.cascade_draws is not None and self.cascades is None:
            raise ValueError("cascade_draws only describes a `cascades` table; remove it")
        return self


class Config(Section):
    """A whole config file."""

    format_version: Whole = CONFIG_FORMAT
    results_dir: Annotated[str, Field(min_length=1)] = "results"
    run: tuple[str, ...] | None = None  # None: every study
    reproduce_paper: bool = False
    studies: dict[str, Study]

    @field_validator("run", mode="before")
    @classmethod
    def _one_name_is_a_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, str | int) else value

    @model_validator(mode="after")
    def _names_are_usable(self) -> Self:
        if not self.studies:
            raise ValueError("studies: is empty. Add one, such as `mine: {case: ieee57}`")
        for name in self.studies:
            if name == REPRODUCTION or not re.fullmatch(r"\w([\w .-]*\w)?", name):
                raise ValueError(
                    f"studies: {name!r} cannot name a study, because it also names a folder; "
                    f"use letters, digits, spaces, '.', '-' and '_', and not {REPRODUCTION!r}"
                )
        for name in self.run or ():
            if name not in self.studies:
                raise ValueError(f"run: there is no study {name!r}; choose from {', '.join(self.studies)}")
        return self
