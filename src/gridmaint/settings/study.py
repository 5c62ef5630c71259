"""Typed, validated settings: the only place that holds a default."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

CONFIG_FORMAT = 1
BUILT_IN_CASES = ("ieee14", "ieee30", "ieee39", "ieee57", "ieee118", "ieee300")
REPRODUCTION = "reproduction"

# Stand-ins for failure figures that only the user can know. The output says when they are in use.
PLACEHOLDER_FAILURES_PER_STAGE = 0.05
PLACEHOLDER_AT_LIMIT = 0.15

DEFAULT_MAX_COMPONENTS = 4
DEFAULT_MARGIN = {"file": 1.1, "base_flow": 1.5, "n_minus_1": 1.1}
DEFAULT_FLOOR_SHARE_OF_DEMAND = 0.016
DEFAULT_FLOOR_CAP_MW = 50.0
MOST_RESIMULATED_BY_DEFAULT = 250_000


def _number(value: Any) -> Any:
    """YAML reads `1e-3` as text and `yes` as true; the first is a number and the second is not."""
    if isinstance(value, bool):
        raise ValueError("should be a number, not yes or no")
    if not isinstance(value, str):
        return value
    text = value.strip()
    if "," in text:
        raise ValueError("should be a number with a decimal point and no commas, such as 0.25 or 5000")
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else int(text) if text.isdigit() else float(text)
    except ValueError:
        raise ValueError("should be a plain number with no unit, such as 200 or 1e-3") from None


Number = Annotated[float, BeforeValidator(_number), Field(allow_inf_nan=False)]
Whole = Annotated[int, BeforeValidator(_number)]
Probability = Annotated[Number, Field(ge=0, le=1)]
Fraction = Annotated[Number, Field(gt=0, lt=1)]
NonNegative = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Count = Annotated[Whole, Field(ge=1)]
Algorithm = Literal["exact", "greedy", "shortlist", "enumerate"]
AssetColumn = Literal[
    "branch", "from_bus", "to_bus", "circuit", "name", "kind", "rating_mw", "outages_per_year", "age_years",
    "cost", "crew_hours", "random_factor", "overload_factor", "action", "maintain",
]  # fmt: skip


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _empty_means_defaults(cls, value: Any) -> Any:
        return {} if value is None else value


class Ratings(Section):
    """How branch limits are set. A margin or floor that is left out follows the rule."""

    rule: Literal["auto", "base_flow", "file", "n_minus_1"] = "auto"
    margin: Annotated[Number, Field(ge=1)] | None = None
    floor_mw: NonNegative | None = None


class FailureCurve(Section):
    """The failure probability of one kind of branch. None stands for the placeholder."""

    random: Probability | None = None
    at_limit: Probability | None = None
    ramp_start: Annotated[Number, Field(ge=0, lt=1)] = 0.95


class Ageing(Section):
    """The Weibull hazard that turns an asset's age into outages per year. These figures are assumptions."""

    shape: Positive = 3.5
    scale_years: Positive = 60.0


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
    method: Literal["plain", "importance", "splitting"] = "plain"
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
    asset_columns: dict[AssetColumn, str] = {}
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
