"""summary.json: a study's answer, and what it came from."""

from typing import Any

from gridmaint.base.estimate import Estimate
from gridmaint.store.holdout import Firmness, Holdout, Resimulation
from gridmaint.store.records import Part, Record
from gridmaint.store.rounds import Round, Seconds
from gridmaint.store.samples import Files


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


class Provenance(Part):
    settings: dict[str, Any]
    derived_settings: dict[str, str | float]
    input_hashes: dict[str, str]
    versions: dict[str, str]
    sample_key: str
    study_key: str
    round_seconds: list[Seconds]
    files: Files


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
