"""summary.json: a study's answer, and what it came from."""

import math
from datetime import date
from typing import Any

import numpy as np
from pydantic import Field

from gridmaint.base.arrays import Ints
from gridmaint.base.estimate import Estimate
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.store.holdout import (
    Comparison,
    Firmness,
    Holdout,
    Resimulation,
    Rule,
    ScenarioResult,
    Trimmed,
    YearEnergy,
)
from gridmaint.store.records import Part, Record
from gridmaint.store.rounds import Round, Seconds
from gridmaint.store.samples import Files
from gridmaint.store.schedule import Schedule


class Maintained(Part):
    """One line of the plan."""

    branch: int
    action: str
    label: str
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


class Money(Part):
    """What the plan is worth at the study's value of lost load."""

    value_of_lost_load: float  # per MWh
    saved_per_year: Estimate
    payback_years: Estimate | None  # None where the cost is unknown, or the saving could be nothing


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
    plan: list[int]
    maintained: list[Maintained]
    plans_evaluated: int
    proven_optimal: bool
    gap_mw: float | None
    rounds: list[Round]
    holdout: Holdout
    resimulation: Resimulation | None
    firmness: Firmness
    draws_per_year: float | None
    fallbacks: int
    warnings: list[str]
    notes: list[str]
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
    comparisons: dict[Rule, Comparison] = Field(default_factory=dict)
    schedule: Schedule | None = None


def total_cost(catalogue: Catalogue, actions: Ints) -> float | None:
    """None where any action's cost is unknown, or the study has no costs at all."""
    total = float(catalogue.actions.cost[actions].sum())
    return None if math.isnan(total) or np.isnan(catalogue.actions.cost).all() else total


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
