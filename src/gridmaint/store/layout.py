"""Where a study's files go.

Every file but the final results is named after a hash of all that it depends on. A changed setting,
input or source file therefore asks for other files, and a stale one can never be mistaken for fresh.
"""

import hashlib
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Literal

Stream = Literal["cascades", "holdout", "resimulation"]
"""A study's independent samples, by their folders. The first chooses the plan."""

LARGEST_FIRST_CHUNK = 16_000
JOB_SECONDS = 3  # the work of `job_draws`
JOBS_PER_DOUBLING = 32
FIGURES = (
    "ranking", "risk_by_count", "risk_by_budget", "exceedance", "convergence", "grid", "close_ups",
    "comparisons", "scenarios", "by_time", "by_demand", "calendar", "losses", "years", "value_by_budget",
)  # fmt: skip
UNFINISHED = "work/unfinished.json"
FIGURE_FORMATS = ("svg", "png")
YEAR_TABLES = ("windows.csv", "schedule.csv")
TABLES = ("plan.csv", "programme.csv", *YEAR_TABLES)  # that can be asked for by name
PAGES = ("report.html", "report.xlsx")  # the same


def short_hash(facts: object) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:12]


def scenario_keys(facts: Sequence[object]) -> list[str]:
    """Scenarios with the same facts share a key. The place of the first of them picks the random stream."""
    return [short_hash([each, facts.index(each)]) for each in facts]


def chunk_bounds(
    samples: int, chunk_size: int, job_draws: int, first_draws: int = LARGEST_FIRST_CHUNK
) -> Iterator[tuple[int, int]]:
    """Chunks that cover `samples` draws, at places that no N changes.

    They double in size from at most `first_draws` up to `job_draws`, which is worth a job. From there they
    grow only as a share of the draws before them, so that many cores stay busy, up to `chunk_size`.
    """
    halvings = 0
    while chunk_size >> halvings > min(first_draws, job_draws):
        halvings += 1
    start = 0
    while start < samples:
        stop = chunk_size >> halvings if start < chunk_size else start + chunk_size
        parts = math.ceil((stop - start) / max(job_draws, start // JOBS_PER_DOUBLING))
        edges = [start + (stop - start) * part // parts for part in range(parts + 1)]
        yield from (bounds for bounds in pairwise(edges) if bounds[0] < samples)
        start, halvings = stop, max(halvings - 1, 0)


def _padded(draw: int | str) -> str:
    """Files sort by their draws. A Snakemake wildcard stays as it is."""
    return draw if isinstance(draw, str) else f"{draw:010}"


@dataclass(frozen=True)
class Layout:
    folder: Path
    sample_keys: tuple[str, ...]  # by scenario: of all that its cascades depend on. Scenarios may share one
    study_key: str  # of all that the answer depends on
    report_key: str  # of the code that draws the report
    chunk_size: int | None  # None for cascades made elsewhere
    job_draws: int = 1  # about as many as are worth a job
    components: int = 0  # by which a job's memory grows
    first_draws: int = LARGEST_FIRST_CHUNK
    most_resimulated: int | None = None  # of a year's dear draws, none beyond are drawn to fill a chunk

    @property
    def has_simulator(self) -> bool:
        return self.chunk_size is not None

    @property
    def summary(self) -> Path:
        return self.folder / "summary.json"

    @property
    def page(self) -> Path:
        return self.folder / "report.html"

    @property
    def published(self) -> Path:
        """Lists the results that gridmaint put in the folder, which are all that it may delete there."""
        return self.folder / ".published"

    @property
    def unfinished(self) -> Path:
        """Holds the settings of a run until its results are published."""
        return self.folder / UNFINISHED

    def model(self, key: str) -> Path:
        return self.folder / "model" / f"case-{key}.npz"

    @property
    def models(self) -> list[Path]:
        return [self.model(key) for key in dict.fromkeys(self.sample_keys)]

    @property
    def catalogue(self) -> Path:
        return self.folder / "model" / f"catalogue-{self.study_key}.npz"

    @property
    def work(self) -> Path:
        return self.folder / "work" / self.study_key

    @property
    def draft(self) -> Path:
        """The folder where results wait until all of them are whole."""
        return self.work / "results"

    @property
    def validation(self) -> Path:
        return self.work / "validation.json"

    @property
    def bootstrap(self) -> Path:
        return self.work / "bootstrap.json"

    @property
    def schedule(self) -> Path:
        return self.work / "schedule.json"

    @property
    def report_stamp(self) -> Path:
        """Says that the draft holds a whole report."""
        return self.work / f"report-{self.report_key}.stamp"

    def receipt(self, results: str) -> Path:
        """Says that the results, whose own names never change, are those of this layout."""
        return self.work / f"published-{results}-{self.report_key}.stamp"

    def matrices(self, stream: Stream, samples: int) -> Path:
        return self.work / f"matrices-{stream}-{samples}.npz"

    def search(self, samples: int) -> Path:
        return self.work / f"plan-{samples}.json"

    def round(self, index: int) -> Path:
        return self.work / f"round-{index}.json"

    def chunk(self, stream: Stream, key: str, start: int, stop: int) -> Path:
        return self.folder / stream / f"{key}-{_padded(start)}-{_padded(stop)}.parquet"

    def windows(self, key: str, asset: int) -> Path:
        return self.folder / "windows" / f"{key}-{asset}.npz"

    def chunk_bounds(self, samples: int, stream: Stream = "cascades") -> list[tuple[int, int]]:
        """The chunks of the first `samples` draws; none for cascades made elsewhere."""
        if self.chunk_size is None:
            return []
        bounds = chunk_bounds(samples, self.chunk_size, self.job_draws, self.first_draws)
        end = self.most_resimulated if stream == "resimulation" else None
        return [(start, min(stop, end or stop)) for start, stop in bounds if start < (end or stop)]

    def chunks(self, stream: Stream, samples: int, keys: Sequence[str] | None = None) -> list[Path]:
        """The chunks of every scenario, or of these keys."""
        return [
            self.chunk(stream, key, *bounds)
            for key in dict.fromkeys(self.sample_keys if keys is None else keys)
            for bounds in self.chunk_bounds(samples, stream)
        ]
