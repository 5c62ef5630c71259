"""The settings of a programme over years."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from gridmaint.settings.values import Number, Section, Whole

DEFAULT_WORK_YEARS = 5
Years = Annotated[Whole, Field(ge=1, le=100)]


class Horizon(Section):
    years: Years = 20  # over which benefits are counted
    work_years: Years = DEFAULT_WORK_YEARS  # work is placed in the first so many
    discount_rate: Annotated[Number, Field(ge=0, lt=1)] = 0.035
    demand_growth: Annotated[Number, Field(gt=-1, lt=1)] = 0.0  # a year, on every bus's Pd

    @model_validator(mode="before")
    @classmethod
    def _a_short_horizon_is_all_work(cls, value: Any) -> Any:
        years = value.get("years") if isinstance(value, dict) else None
        return {"work_years": years} | value if years in range(1, DEFAULT_WORK_YEARS) else value

    @model_validator(mode="after")
    def _work_falls_within_it(self) -> Self:
        if self.work_years > self.years:
            raise ValueError(
                f"work_years ({self.work_years}) is above years ({self.years}); "
                "lower the first or raise the second"
            )
        return self
