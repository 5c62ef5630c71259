"""A study's stored samples, whether drawn here or by another simulator."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from gridmaint.base.arrays import Ints
from gridmaint.cascade.paths import Paths
from gridmaint.cascade.store import Chunk, read_chunks, sampling_seconds
from gridmaint.files import archive
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.risk.matrices import RiskMatrices
from gridmaint.risk.reweight import build_matrices
from gridmaint.store.layout import Layout, Stream
from gridmaint.store.records import Files, StoredChunk


@dataclass(frozen=True)
class Samples:
    folder: Path
    files: Files

    @classmethod
    def of(cls, layout: Layout, sizes: dict[Stream, int], resimulation_key: str | None = None) -> "Samples":
        """The files that hold this many draws of each stream."""

        def within(path: Path) -> str:
            return path.relative_to(layout.folder).as_posix()

        chunks: dict[str, list[StoredChunk]] = {}
        for stream, samples in sizes.items():
            key = resimulation_key if stream == "resimulation" and resimulation_key else layout.sample_key
            chunks[stream] = [
                StoredChunk(
                    path=within(layout.chunk(stream, key, start, stop)), key=key, start=start, stop=stop
                )
                for start, stop in layout.chunk_bounds(samples)
            ]
        return cls(
            layout.folder,
            Files(model=within(layout.model), catalogue=within(layout.catalogue), chunks=chunks),
        )

    @cached_property
    def catalogue(self) -> Catalogue:
        return archive.load(self.folder / self.files.catalogue, Catalogue)

    def paths(self, stream: Stream, samples: int) -> Iterator[Paths]:
        """The cascades among the first `samples` draws; none if they were made elsewhere."""
        return read_chunks(self._chunks(stream, samples), samples)

    def matrices(
        self, stream: Stream, samples: int, actions: Sequence[int] | Ints, threshold_mw: float
    ) -> RiskMatrices:
        """Matrices with a column for each action, in rising order. A table always gives all its draws."""
        if self.catalogue.grid is not None:
            return build_matrices(
                self.paths(stream, samples), samples, self.catalogue.effects(actions), threshold_mw
            )
        from gridmaint.risk.imported import CascadeTable

        table = archive.load(self.folder / self.files.model, CascadeTable)
        components = self.catalogue.actions.component[list(actions)].tolist()
        return table.matrices("holdout" if stream == "holdout" else "choice", components, threshold_mw)

    def sampling_seconds(self, stream: Stream, start: int, stop: int) -> float:
        """The processor time of the draws from `start` to `stop`, as their share of each chunk's."""
        return sum(
            sampling_seconds(chunk)
            * (min(chunk.stop, stop) - max(chunk.start, start))
            / (chunk.stop - chunk.start)
            for chunk in self._chunks(stream, stop)
            if chunk.stop > start
        )

    def _chunks(self, stream: Stream, samples: int) -> list[Chunk]:
        stored = self.files.chunks[stream]
        if stored and stored[-1].stop < samples:
            raise ValueError(f"only {stored[-1].stop} draws of {stream} are listed, not {samples}")
        return [
            Chunk(self.folder / each.path, each.key, each.start, each.stop)
            for each in stored
            if each.start < samples
        ]
