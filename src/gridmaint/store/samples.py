"""A study's stored samples, whether drawn here or by another simulator."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from gridmaint.analysis.holdout import YearEnergy, measure_year
from gridmaint.base.arrays import Ints
from gridmaint.base.notices import Notice
from gridmaint.cascade.paths import Paths
from gridmaint.files import archive
from gridmaint.files.records import Part
from gridmaint.inputs.catalogue import Catalogue, GridScenario, YearCatalogue, YearScenario
from gridmaint.inputs.migration import COUNTED_TWICE
from gridmaint.inputs.scenarios import joined_notices
from gridmaint.risk.matrices import Plan, RiskMatrices
from gridmaint.risk.scenarios import mix
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout, Stream

if TYPE_CHECKING:
    from gridmaint.analysis.indices import Indices
    from gridmaint.analysis.prices import Prices
    from gridmaint.cascade.year.feeds import RadialFeeds
    from gridmaint.cascade.year.sampler import YearSampler

KEPT_BYTES = 200 << 20


class _Kept(NamedTuple):
    batches: list[Paths]
    size: int


class StoredChunk(Part):
    path: str
    key: str
    start: int
    stop: int


class ScenarioFiles(Part):
    """One scenario's sample, by paths within the study's folder."""

    model: str
    chunks: dict[str, list[StoredChunk]]  # by stream; empty lists for cascades made elsewhere


class Files(ScenarioFiles):
    """The files of the first scenario, or of a study that has none, and then of the others."""

    catalogue: str
    other_scenarios: tuple[ScenarioFiles, ...] = ()

    @property
    def scenarios(self) -> list[ScenarioFiles]:
        return [self, *self.other_scenarios]

    def stream(self, stream: Stream) -> list[StoredChunk]:
        """The chunks of every scenario, each of them once."""
        return list(dict.fromkeys(chunk for each in self.scenarios for chunk in each.chunks[stream]))

    def paths(self) -> list[str]:
        chunks = (
            chunk.path for each in self.scenarios for chunks in each.chunks.values() for chunk in chunks
        )
        return list(dict.fromkeys([*(each.model for each in self.scenarios), self.catalogue, *chunks]))


@dataclass(frozen=True)
class Samples:
    """`scenario` is a position in `catalogue.scenarios`. The samples of a horizon's later years follow."""

    folder: Path
    files: Files

    @classmethod
    def of(cls, layout: Layout, sizes: dict[Stream, int], resimulation_keys: Sequence[str] = ()) -> "Samples":
        """The files that hold this many draws of each stream."""

        def within(path: Path) -> str:
            return path.relative_to(layout.folder).as_posix()

        def chunks(stream: Stream, scenario: int) -> list[StoredChunk]:
            keys = resimulation_keys if stream == "resimulation" and resimulation_keys else layout.sample_keys
            if scenario >= len(keys):  # the later years of a horizon are not resimulated
                return []
            key = keys[scenario]
            return [
                StoredChunk(
                    path=within(layout.chunk(stream, key, start, stop)), key=key, start=start, stop=stop
                )
                for start, stop in layout.chunk_bounds(sizes[stream], stream)
            ]

        first, *others = (
            ScenarioFiles(
                model=within(layout.model(key)), chunks={stream: chunks(stream, scenario) for stream in sizes}
            )
            for scenario, key in enumerate(layout.sample_keys)
        )
        files = Files(**dict(first), catalogue=within(layout.catalogue), other_scenarios=tuple(others))
        return cls(layout.folder, files)

    @cached_property
    def catalogue(self) -> Catalogue:
        return archive.load(self.folder / self.files.catalogue, Catalogue)

    def model_path(self, scenario: int) -> Path:
        return self.folder / self.files.scenarios[scenario].model

    def paths(self, stream: Stream, samples: int, scenario: int = 0) -> Iterator[Paths]:
        """The cascades among the first `samples` draws; none if they were made elsewhere."""
        stored = self.files.scenarios[scenario].chunks[stream]
        if stored and stored[-1].stop < samples:
            raise ValueError(f"only {stored[-1].stop} draws of {stream} are listed, not {samples}")
        return self._read([chunk for chunk in stored if chunk.start < samples], samples)

    def batches(self, stream: Stream, samples: int) -> Iterator[tuple[int, Paths]]:
        """The same for every scenario in turn, each batch with the place of its own."""
        for scenario in range(len(self.catalogue.scenarios)):
            yield from ((scenario, paths) for paths in self.paths(stream, samples, scenario))

    def matrices(
        self, stream: Stream, samples: int, actions: Sequence[int] | Ints, threshold_mw: float
    ) -> RiskMatrices:
        """Matrices of the scenarios' weighted mean, with a column for each action, in rising order.

        A table always gives all its draws.
        """
        weights = [scenario.weight for scenario in self.catalogue.scenarios]
        parts = [
            self.scenario_matrices(stream, samples, actions, threshold_mw, each, self._feeds(stream, each))
            for each in range(len(weights))
        ]
        return mix(parts, weights)

    def scenario_matrices(
        self,
        stream: Stream,
        samples: int,
        actions: Sequence[int] | Ints,
        threshold_mw: float,
        scenario: int,
        feeds: "RadialFeeds | None" = None,
    ) -> RiskMatrices:
        """The matrices of one scenario alone, with a row for each of its paths' blackouts."""
        own = self.catalogue.scenarios[scenario]
        if isinstance(own, GridScenario):
            from gridmaint.risk.reweight import build_matrices

            paths, effects = self.paths(stream, samples, scenario), own.effects.select(actions)
            restoration_hours = own.restoration_hours if isinstance(own, YearScenario) else None
            matrices = build_matrices(paths, samples, effects, threshold_mw, restoration_hours, feeds)
            # A year of format 2 keeps the errors that it was stored with.
            is_heavy = isinstance(own, YearScenario) and COUNTED_TWICE not in self.catalogue.notices
            return replace(matrices, heavy_tailed=is_heavy)
        from gridmaint.risk.imported import CascadeTable

        table, assets = archive.load(self.model_path(scenario), CascadeTable), self.catalogue.actions.asset
        half: Literal["holdout", "choice"] = "holdout" if stream == "holdout" else "choice"
        return table.matrices(half, assets[list(actions)].tolist(), threshold_mw)

    def _feeds(self, stream: Stream, scenario: int) -> "RadialFeeds | None":
        """None in a resimulation, which thus tests the sums."""
        if stream == "resimulation" or not isinstance(self.catalogue, YearCatalogue):
            return None
        return self.year_samplers[scenario].intact.feeds

    @cached_property
    def year_samplers(self) -> list["YearSampler"]:
        """Of a year, by scenario. Scenarios that share their cascades get the same one."""
        from gridmaint.cascade.year.sampler import YearSampler

        paths = [each.model for each in self.files.scenarios[: len(self.catalogue.scenarios)]]
        loaded = {path: archive.load(self.folder / path, YearSampler) for path in dict.fromkeys(paths)}
        return [loaded[path] for path in paths]

    def prices(self, settings: Study) -> "Prices":
        """Of outages in a year."""
        from gridmaint.analysis.prices import (
            Prices,  # imports the kernels, which planning the jobs does not need
        )

        assert isinstance(self.catalogue, YearCatalogue)
        distinct = {id(sampler): sampler for sampler in self.year_samplers}
        built = {key: sampler.simulator() for key, sampler in distinct.items()}
        simulators = [built[id(sampler)] for sampler in self.year_samplers]
        return Prices.of(self.catalogue, simulators, settings.threshold_mw, settings.sampling.seed)

    def indices(self, stream: Stream, matrices: RiskMatrices, plan: Plan, actions: Ints) -> "Indices":
        """Of a year. `matrices` are those of `stream`, and `plan` is their columns for these actions."""
        from gridmaint.analysis.indices import measure_indices

        assert isinstance(self.catalogue, YearCatalogue)
        batches = self.batches(stream, matrices.samples)
        return measure_indices(self.catalogue, self.year_samplers, batches, matrices, plan, actions)

    def year(
        self, holdout: RiskMatrices, plan: Plan, actions: Ints, threshold_mw: float
    ) -> YearEnergy | None:
        """`plan` is the hold-out's columns for these actions. None outside a year."""
        catalogue, samples = self.catalogue, holdout.samples
        if not isinstance(catalogue, YearCatalogue):
            return None
        year = measure_year(holdout, plan, catalogue)
        if COUNTED_TWICE in catalogue.notices:  # its rows cannot give the rest
            return year
        from gridmaint.analysis.indices import split_by_cause
        from gridmaint.analysis.losses import counted_rows

        rows = counted_rows(catalogue, self.batches("holdout", samples), threshold_mw)
        by_cause, by_weather = (
            split_by_cause(catalogue, self.year_samplers, rows, holdout, plan)
            if len(holdout.loss_mw)
            else ({}, {})
        )
        indices = self.indices("holdout", holdout, plan, actions)._asdict()
        return year.model_copy(update=indices | {"by_cause": by_cause, "by_weather": by_weather})

    def sampler_notices(self) -> tuple[Notice, ...]:
        """What the samplers found when they were prepared."""
        from gridmaint.cascade.sampler import Sampler

        notices: dict[str, Sequence[Notice]] = {}
        for place, scenario in enumerate(self.catalogue.scenarios):
            if isinstance(scenario, YearScenario):
                notices[scenario.name] = list(self.year_samplers[place].intact.notices(scenario.timeline))
            elif isinstance(scenario, GridScenario):
                notices[scenario.name] = archive.load(self.model_path(place), Sampler).notices
        return joined_notices(notices)

    def sampling_seconds(self, stream: Stream, start: int, stop: int) -> float:
        """The processor time of the draws from `start` to `stop`, as their share of each chunk's."""
        from gridmaint.cascade.store import Chunk, sampling_seconds

        return sum(
            sampling_seconds(Chunk(self.folder / chunk.path, chunk.key, chunk.start, chunk.stop))
            * (min(chunk.stop, stop) - max(chunk.start, start))
            / (chunk.stop - chunk.start)
            for chunk in self.files.stream(stream)
            if chunk.start < stop and chunk.stop > start
        )

    def fallbacks(self, stream: Stream, samples: int) -> int:
        """The states that HiGHS solved. This reads every chunk, and so refuses a damaged one."""
        return sum(int(paths.fallbacks.sum()) for paths in self._read(self.files.stream(stream), samples))

    def _read(self, stored: list[StoredChunk], samples: int) -> Iterator[Paths]:
        """A step goes through its sample several times, so the first chunks are kept while there is room."""
        from gridmaint.cascade.store import Chunk, read_chunks  # imports pyarrow

        for each in stored:
            if (key := (each.path, min(each.stop, samples))) in self._kept:
                yield from self._kept[key].batches
                continue
            batches, size, room = [], 0, KEPT_BYTES - sum(kept.size for kept in self._kept.values())
            for paths in read_chunks(
                [Chunk(self.folder / each.path, each.key, each.start, each.stop)], samples
            ):
                if (size := size + paths.nbytes) <= room:
                    batches.append(paths)
                yield paths
            if size <= room:
                self._kept[key] = _Kept(batches, size)

    @cached_property
    def _kept(self) -> dict[tuple[str, int], _Kept]:
        return {}
