"""What the steps tell each other, and summary.json, as versioned JSON."""

import json
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict

from gridmaint.base.errors import GridmaintError
from gridmaint.base.estimate import Estimate
from gridmaint.files.atomic import check_format_version, write_text
from gridmaint.store.layout import Layout

FORMAT_VERSION = 1


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class Record(Part):
    """A part that is a file of its own."""

    format_version: int = FORMAT_VERSION

    def write(self, path: Path) -> None:
        write_text(path, self.model_dump_json(indent=2) + "\n")

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            stored = json.loads(path.read_bytes())
            check_format_version(path, stored.get("format_version"), FORMAT_VERSION)
            return cls.model_validate(stored)
        except (OSError, ValueError, AttributeError) as error:
            raise GridmaintError(
                f"{path}: is damaged or missing. Delete it and run the study again."
            ) from error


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

    @property
    def columns(self) -> list[int]:
        return sorted(self.order)


class Round(Part):
    samples: int
    plan: list[int]
    order: list[int]  # of choice, under `greedy`
    risk: float  # after the plan, in MW per draw
    risk_stderr: float
    blackouts: int
    relative_error: float | None
    reduction_error: float | None  # of the hold-out reduction, where there is a target for it
    required_samples: int


class Verdict(Record):
    """A round, and whether another follows."""

    round: Round
    choice: Choice
    risk_before: Estimate
    seconds: Seconds
    converged: bool
    next_samples: int | None  # None in the last round
    resimulation_key: str | None  # None where there is nothing to resimulate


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


class Validation(Record):
    holdout: Holdout
    resimulation: Resimulation | None
    reduction_alone: list[Estimate]  # per column of the plan, on the hold-out
    reduction_added: list[Estimate]  # what each adds to the rest of the plan


class Pick(Part):
    branch: int
    action: str
    label: str
    share: float  # of the bootstrap resamples


class RunnerUp(Part):
    plan: list[int]
    actions: list[str]
    reduction: Estimate  # on the hold-out
    shortfall: Estimate  # how much less it removes than the chosen plan, paired
    distinguishable: bool


class Firmness(Record):
    resamples: int
    picks: list[Pick]  # most often picked first
    runner_ups: list[RunnerUp]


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


class StoredChunk(Part):
    path: str
    key: str
    start: int
    stop: int


class Files(Part):
    """The stored sample, by paths within the study's folder."""

    model: str
    catalogue: str
    chunks: dict[str, list[StoredChunk]]  # by stream; empty lists for cascades made elsewhere

    def paths(self) -> list[str]:
        return [
            self.model,
            self.catalogue,
            *(chunk.path for chunks in self.chunks.values() for chunk in chunks),
        ]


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


def read_verdicts(layout: Layout) -> list[Verdict]:
    """The rounds that are finished so far."""
    verdicts: list[Verdict] = []
    while (not verdicts or verdicts[-1].next_samples) and (path := layout.round(len(verdicts))).exists():
        verdicts.append(Verdict.read(path))
    return verdicts


def round_samples(layout: Layout, index: int) -> int:
    """The number of draws that a round asks for. The round before must have finished."""
    if index == 0:
        return layout.settings.credibility.initial_samples
    samples = Verdict.read(layout.round(index - 1)).next_samples
    assert samples is not None
    return samples


def last_round(layout: Layout) -> tuple[Verdict, int]:
    """The round that ended Procedure I, and the number of draws that it asked for."""
    verdicts = read_verdicts(layout)
    return verdicts[-1], round_samples(layout, len(verdicts) - 1)
