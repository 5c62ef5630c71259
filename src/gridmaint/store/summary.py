"""summary.json: a study's answer, and what it came from."""

from datetime import date
from typing import Any, Self

from pydantic import Field, model_validator

from gridmaint.analysis.bootstrap import Bootstrap
from gridmaint.analysis.holdout import (
    Comparison,
    Holdout,
    Money,
    Resimulation,
    Rule,
    ScenarioResult,
    Trimmed,
    YearEnergy,
)
from gridmaint.analysis.plans import NamedAction, keys_of
from gridmaint.analysis.programme.records import ProgrammeResult
from gridmaint.analysis.rounds import Round, Seconds
from gridmaint.analysis.schedule import Schedule
from gridmaint.base.estimate import Estimate
from gridmaint.base.notices import Notice, from_sentences
from gridmaint.files.records import Part, Record
from gridmaint.inputs.migration import COUNTED_TWICE
from gridmaint.store.samples import Files


class Maintained(NamedAction):
    """One line of the plan."""

    cost: float | None
    crew_hours: float | None
    reduction_alone: Estimate
    reduction_added: Estimate
    picked_share: float | None


class GridSize(Part):
    buses: int
    lines: int
    transformers: int
    demand_mw: float


class Provenance(Part):
    settings: dict[str, Any]
    derived_settings: dict[str, str | float]
    input_hashes: dict[str, str]
    versions: dict[str, str]
    sample_key: str
    study_key: str
    round_seconds: list[Seconds]
    files: Files
    grid_name: str = ""
    run_date: date | None = None


def _stored_sentences(fields: dict[str, Any]) -> list[Notice]:
    return list(from_sentences(fields.get("notes", ()), fields.get("warnings", ())))


class Summary(Record):
    """summary.json. Risks are in MW per draw."""

    name: str
    grid: GridSize | None
    samples: int
    converged: bool
    relative_error: float | None
    confidence: float
    risk_before: Estimate
    risk_after: Estimate
    candidates: int
    plan: list[int]  # the branches among `assets`
    assets: list[str] = Field(default_factory=keys_of("plan"))
    maintained: list[Maintained]
    plans_evaluated: int
    proven_optimal: bool
    gap_mw: float | None
    rounds: list[Round]
    holdout: Holdout
    resimulation: Resimulation | None
    firmness: Bootstrap
    draws_per_year: float | None
    fallbacks: int
    warnings: list[str]  # these two are the texts of `notices`
    notes: list[str]
    notices: list[Notice] = Field(default_factory=_stored_sentences)
    provenance: Provenance
    # At `confidence`, the plan's gain falls short of the best plan's by at most this share of it,
    regret: float | None = None
    regret_mw: float | None = None  # and by at most this much. With no plan: the most that could be missed
    cost: float | None = None  # of the plan; None unless every action's is known
    currency: str = ""
    trimmed: Trimmed | None = None
    year: YearEnergy | None = None
    money: Money | None = None
    scenarios: dict[str, ScenarioResult] = Field(default_factory=dict)
    picked_in_every_scenario: list[int] = Field(default_factory=list)
    assets_in_every_scenario: list[str] = Field(default_factory=keys_of("picked_in_every_scenario"))
    comparisons: dict[Rule, Comparison] = Field(default_factory=dict)
    schedule: Schedule | None = None
    programme: ProgrammeResult | None = None  # under a horizon, where the plan is its first year

    @model_validator(mode="after")
    def _warn_of_an_old_year(self) -> Self:
        if self.format_version == 2 and self.year and COUNTED_TWICE.text not in self.warnings:
            self.warnings.insert(0, COUNTED_TWICE.text)
            self.notices.insert(0, COUNTED_TWICE)
        return self
