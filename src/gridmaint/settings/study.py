"""Typed, validated settings: the only place that holds a default."""

import re
from numbers import Real
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    TypeAdapter,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_serializer,
    model_validator,
)

from gridmaint.settings.assets import Ageing, AssetColumn, GroupColumn, UnitColumn
from gridmaint.settings.grid import Ratings
from gridmaint.settings.horizon import Horizon
from gridmaint.settings.schedule import Calendar
from gridmaint.settings.values import (
    Count,
    Fraction,
    NonNegative,
    Number,
    Positive,
    Probability,
    Section,
    Whole,
    is_given,
    merged,
)
from gridmaint.settings.year import Year

CONFIG_FORMAT = 1
REPRODUCTION = "reproduction"

# Stand-ins for failure figures that only the user can know. The output says when they are in use.
PLACEHOLDER_FAILURES_PER_STAGE = 0.05
PLACEHOLDER_AT_LIMIT = 0.15
PLACEHOLDER_OUTAGES = {  # in a year; near those of RTS-GMLC
    "line": {"outages_per_year": 0.4, "repair_hours": 10.0},
    "transformer": {"outages_per_year": 0.02, "repair_hours": 768.0},
}

DEFAULT_MAX_COMPONENTS = 4
PROTECTION_SETTINGS = ("failure.protection.stuck", "failure.protection.false_trip")
KINDS_OF_CANDIDATE = ("transformers", "lines", "protection", "groups", "all")
MOST_RESIMULATED_AT_A_POINT, MOST_RESIMULATED_IN_A_YEAR = 250_000, 5000  # by default


Algorithm = Literal["exact", "greedy", "shortlist", "enumerate"]
Method = Literal["plain", "importance", "splitting", "auto"]


class Scale(Section):
    """Factors on the figures of every branch of a kind, the asset table's too. For scenarios."""

    outages_per_year: NonNegative = 1.0
    repair_hours: NonNegative = 1.0
    avoidable_share: NonNegative = 1.0


class FailureCurve(Section):
    """The failure probability of one kind of branch. None stands for the placeholder."""

    random: Probability | None = None
    at_limit: Probability | None = None
    ramp_start: Annotated[Number, Field(ge=0, lt=1)] = 0.95
    outages_per_year: NonNegative | None = None  # these two take the place of `random` in a year
    repair_hours: NonNegative | None = None
    avoidable_share: Probability = 1.0  # of its own failures: those that maintenance can prevent
    scale: Scale = Scale()


class ProtectionChances(Section):
    """What protection does wrong when a branch faults. None where the asset table alone says."""

    stuck: Annotated[Number, Field(ge=0, lt=1)] | None = None  # at each end of the faulted branch
    false_trip: Annotated[Number, Field(ge=0, lt=1)] | None = None  # of each branch beside it


class Failure(Section):
    line: FailureCurve = FailureCurve()
    transformer: FailureCurve = FailureCurve()
    stage_hours: Positive = 1.0
    ageing: Ageing = Ageing()
    protection: ProtectionChances = ProtectionChances()
    instant_trip: Annotated[Number, Field(ge=1)] | None = None  # the loading above which relays act first


class Effect(Section):
    """What maintenance multiplies. The first two defaults are guesses, and the output says so."""

    random_factor: NonNegative = 0.1
    overload_factor: NonNegative = 0.5
    repair_factor: NonNegative = 1.0


class Maintenance(Effect):
    candidates: Literal["transformers", "lines", "protection", "groups", "all"] | tuple[int | str, ...] = (
        "transformers"
    )
    max_components: Annotated[Whole, Field(ge=0)] | None = DEFAULT_MAX_COMPONENTS
    budget: NonNegative | tuple[NonNegative, ...] | None = None  # under a horizon, these may go by year
    crew_hours: NonNegative | tuple[NonNegative, ...] | None = None
    default_cost: NonNegative | None = None  # for candidates that the asset table gives none
    default_crew_hours: NonNegative | None = None
    default_outage_hours: Positive | None = None
    default_failure_cost: NonNegative = 0.0  # these three count under a horizon
    default_lasts_years: Positive | None = None
    default_new_age_years: NonNegative | None = None
    min_gain: Annotated[Number, Field(ge=0, lt=1)] | None = None
    compare: tuple[int | str, ...] | None = None  # the user's own plan

    def limit(self, setting: str, year: int = 0) -> float | None:
        """The `budget` or the `crew_hours` of a year of work, from 0."""
        value = getattr(self, setting)
        return value[year] if isinstance(value, tuple) else value

    @field_validator("budget", "crew_hours", mode="wrap")
    @classmethod
    def _one_or_a_list(cls, value: Any, _: ValidatorFunctionWrapHandler) -> Any:
        """Judged by its form, so that a fault gets one message and not one for each form."""
        kind: Any = tuple[NonNegative, ...] if value and isinstance(value, list | tuple) else NonNegative
        return None if value is None else TypeAdapter(kind).validate_python(value)

    @model_validator(mode="before")
    @classmethod
    def _a_budget_replaces_the_default_count(cls, value: Any) -> Any:
        if isinstance(value, dict) and any(value.get(key) is not None for key in ("budget", "crew_hours")):
            return {"max_components": None} | value
        return value

    @field_validator("candidates", mode="before")
    @classmethod
    def _a_kind_or_assets(cls, value: Any) -> Any:
        if value in KINDS_OF_CANDIDATE:
            return value
        return _assets(value, f"{', '.join(KINDS_OF_CANDIDATE)}, or ")

    @field_validator("compare", mode="before")
    @classmethod
    def _a_plan(cls, value: Any) -> Any:
        return None if value is None else _assets([value] if type(value) is int else value, "")


def _assets(value: Any, alternatives: str) -> tuple[int | str, ...]:
    """Numbers in rising order, then ordinals and names."""
    is_list = isinstance(value, list | tuple) and all(isinstance(item, str | Real) for item in value)
    texts = {str(item).strip() for item in value} if is_list else {""}
    numbers = {text for text in texts if re.fullmatch(r"\d+(\.0*)?", text)}
    if any(re.fullmatch(r"|-?\d+(\.\d+)?|True|False", text) for text in texts - numbers):
        raise ValueError(
            f"should be {alternatives}a list of branch numbers, ordinals or names, such as [41, T7, North]"
        )
    return (*sorted({int(text.partition(".")[0]) for text in numbers}), *sorted(texts - numbers))


class Credibility(Section):
    error: Fraction = 0.1
    reduction_error: Fraction | None = None
    regret: Fraction | None = None
    confidence: Fraction = 0.95
    initial_samples: Annotated[Whole, Field(ge=2)] = 5000
    max_samples: Annotated[Whole, Field(ge=2)] = 10_000_000

    @property
    def is_judged_on_holdout(self) -> bool:
        return self.reduction_error is not None or self.regret is not None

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


class ValidationSettings(Section):
    holdout_samples: Annotated[Whole, Field(ge=2)] | None = None  # None: as many as chose the plan
    resimulation_samples: Annotated[Whole, Field(ge=0)] | None = None  # 0 switches the check off
    bootstrap_resamples: Annotated[Whole, Field(ge=0)] = 200


class ScenarioSettings(Section):
    """A variant of a study, which it overrides key by key."""

    weight: Positive = 1.0
    units: str | None = None
    groups: str | None = None
    group_columns: dict[GroupColumn, str] = Field(default_factory=dict)
    ratings: Ratings = Ratings()
    failure: Failure = Failure()
    maintenance: Effect = Effect()
    year: Year = Year()

    @model_serializer(mode="wrap")
    def _only_what_is_given(self, dump: SerializerFunctionWrapHandler) -> Any:
        """A default that was written out would override the study's value when it is read back."""
        return _given(self, dump(self))


class Fitted(Section):
    """Where a study's figures came from, as `gridmaint fit` writes it."""

    log: str = ""
    outages: dict[str, Annotated[Whole, Field(ge=0)]] = Field(default_factory=dict)  # by setting or column


class Study(Section):
    """One question: a grid (or cascades made elsewhere), what may be maintained, and how sure to be."""

    case: str | None = None
    cascades: str | None = None
    cascade_draws: Count | None = None
    assets: str | None = None
    asset_columns: dict[AssetColumn, str] = Field(default_factory=dict)
    skip_unmatched_assets: bool = False
    units: str | None = None
    unit_columns: dict[UnitColumn, str] = Field(default_factory=dict)
    groups: str | None = None
    group_columns: dict[GroupColumn, str] = Field(default_factory=dict)
    fitted: Fitted = Fitted()
    ratings: Ratings = Ratings()
    failure: Failure = Failure()
    maintenance: Maintenance = Maintenance()
    threshold_mw: NonNegative = 0.0
    algorithm: Algorithm = "exact"
    shortlist: Count = 10
    search_limit: Count = 200_000
    credibility: Credibility = Credibility()
    sampling: Sampling = Sampling()
    validation: ValidationSettings = ValidationSettings()
    year: Year | None = None
    horizon: Horizon | None = None
    schedule: Calendar = Calendar()
    scenarios: dict[str, ScenarioSettings] = Field(default_factory=dict)

    @property
    def aim_mw(self) -> float:
        return self.threshold_mw if self.sampling.aim_mw is None else self.sampling.aim_mw

    def holdout_samples(self, samples: int) -> int:
        """The size of the hold-out, where `samples` draws chose the plan."""
        wanted = self.validation.holdout_samples or samples
        # A hold-out that could not grow would never meet a target that is judged on it.
        return max(wanted, samples) if self.credibility.is_judged_on_holdout else wanted

    def resimulation_samples(self, samples: int) -> int:
        wanted = self.validation.resimulation_samples
        most = MOST_RESIMULATED_AT_A_POINT if self.year is None else MOST_RESIMULATED_IN_A_YEAR
        return min(samples, most) if wanted is None else wanted

    def under(self, scenario: str) -> "Study":
        """The study as one of its scenarios has it."""
        own = self.model_dump(exclude_unset=True, exclude={"scenarios"})
        return Study.model_validate(merged(own, self.scenarios[scenario].model_dump(exclude={"weight"})))

    @model_serializer(mode="wrap")
    def _without_what_a_year_refuses(self, dump: SerializerFunctionWrapHandler) -> Any:
        dumped = dump(self)
        if self.year is not None:
            dumped.get("failure", {}).pop("stage_hours", None)
        return dumped

    @model_validator(mode="after")
    def _one_source_of_cascades(self) -> Self:
        if (self.case is None) == (self.cascades is None):
            raise ValueError(
                "needs either `case` (a grid file, or a built-in case such as ieee57) or `cascades` "
                "(a table from another simulator), and not both"
            )
        if self.cascade_draws is not None and self.cascades is None:
            raise ValueError("cascade_draws only describes a `cascades` table; remove it")
        if self.cascades is not None and (self.year is not None or self.scenarios):
            raise ValueError(
                f"`{'scenarios' if self.scenarios else 'year'}` needs a `case` to simulate, and a `cascades` "
                "table is already drawn; remove one of them"
            )
        return self

    @model_validator(mode="after")
    def _ways_of_failing_have_a_year(self) -> Self:
        variants: dict[str, Section] = {f"scenarios.{name}.": each for name, each in self.scenarios.items()}
        for place, variant in () if self.year else ({"": self} | variants).items():
            for setting in ("units", "groups", *PROTECTION_SETTINGS, "failure.instant_trip"):
                if is_given(variant, setting):
                    raise ValueError(f"{place}{setting} needs a year; add `year: {{}}` to the study")
        return self

    @model_validator(mode="after")
    def _yearly_limits_fit_the_horizon(self) -> Self:
        for setting in ("budget", "crew_hours"):
            if isinstance(limits := getattr(self.maintenance, setting), tuple):
                if self.horizon is None:
                    raise ValueError(
                        f"maintenance.{setting} is a list, which needs a `horizon`; give one number"
                    )
                if len(limits) != self.horizon.work_years:
                    raise ValueError(
                        f"maintenance.{setting} lists {len(limits)} years, and horizon.work_years is "
                        f"{self.horizon.work_years}; give one figure for each, or one number for all"
                    )
        return self

    @model_validator(mode="after")
    def _regret_leaves_room_for_min_gain(self) -> Self:
        min_gain, regret = self.maintenance.min_gain, self.credibility.regret
        if min_gain is not None and regret is not None and min_gain >= regret:
            raise ValueError(
                f"maintenance.min_gain ({min_gain:g}) may give up all of the best gain that "
                f"credibility.regret ({regret:g}) allows; lower the first or raise the second"
            )
        return self

    @model_validator(mode="after")
    def _figures_suit_the_kind_of_study(self) -> Self:
        failures = {f"scenarios.{name}.failure": each.failure for name, each in self.scenarios.items()}
        for place, failure in ({"failure": self.failure} | failures).items() if self.year else ():
            if "stage_hours" in failure.model_fields_set:
                raise ValueError(f"{place}.stage_hours has no meaning in a `year`; remove it")
            for kind in PLACEHOLDER_OUTAGES:
                if getattr(failure, kind).random is not None:
                    raise ValueError(
                        f"{place}.{kind}.random has no meaning in a `year`; "
                        "give outages_per_year and repair_hours in its place"
                    )
        for name, scenario in self.scenarios.items():
            if "year" in scenario.model_fields_set and self.year is None:
                raise ValueError(
                    f"scenarios.{name}.year varies a year that the study lacks; add `year: {{}}` to the study"
                )
            if scenario.year.value_of_lost_load is not None:
                raise ValueError(
                    f"scenarios.{name}.year.value_of_lost_load cannot vary, because scenarios are weighed "
                    "in MWh; set it in the study's own `year`"
                )
        return self


def _given(section: Section, dumped: dict[str, Any]) -> dict[str, Any]:
    values = {name: getattr(section, name) for name in dumped if name in section.model_fields_set}
    return {
        name: _given(value, dumped[name]) if isinstance(value, Section) else dumped[name]
        for name, value in values.items()
    }


class Config(Section):
    """A whole config file."""

    format_version: Whole = CONFIG_FORMAT
    results_dir: Annotated[str, Field(min_length=1)] = "results"
    run: tuple[str, ...] | None = None  # None: every study
    reproduce_paper: bool = False
    studies: dict[str, Study]

    @property
    def names_to_run(self) -> tuple[str, ...]:
        return tuple(self.studies) if self.run is None else self.run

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
