"""A study's sample, continued where an experiment needs more draws than the study stored."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridmaint.cascade.paths import Paths
from gridmaint.files import archive
from gridmaint.store.layout import Layout
from gridmaint.store.samples import Samples


@dataclass(frozen=True)
class _Further:
    start: int
    stop: int
    blackouts: list[Paths]
    seconds: float


class Draws:
    """Each replicate has its own random stream, so the further draws are those the study would have made."""

    def __init__(self, layout: Layout, study_samples: int, seed: int) -> None:
        self._seed, self._stored = seed, Samples.of(layout, {"cascades": study_samples})
        self._stored_stop = layout.chunk_bounds(study_samples)[-1][1]
        self._further: list[_Further] = []

    @property
    def further_samples(self) -> int:
        return sum(each.stop - each.start for each in self._further)

    def extend_to(self, samples: int) -> None:
        start = self._stored_stop + self.further_samples
        if samples <= start:
            return
        from gridmaint.cascade.sampler import Sampler
        from gridmaint.cascade.streams import stream_key  # these two import numba

        sampler, started = archive.load(self._stored.model_path(0), Sampler), time.process_time()
        batches = sampler.draw(stream_key(self._seed, "cascades"), start, samples)
        blackouts = [batch.select(np.flatnonzero(batch.loss_mw > 0)) for batch in batches]
        self._further.append(_Further(start, samples, blackouts, time.process_time() - started))

    def paths(self, samples: int) -> Iterator[Paths]:
        """The cascades of the first `samples` draws, which `extend_to` must have reached."""
        yield from self._stored.paths("cascades", min(samples, self._stored_stop))
        for further in self._further:
            for batch in further.blackouts:
                yield batch.select(np.flatnonzero(batch.replicate < samples))

    def sampling_seconds(self, start: int, stop: int) -> float:
        """The processor time of these draws, as their share of each run of the sampler."""
        stored = self._stored.sampling_seconds("cascades", start, min(stop, self._stored_stop))
        return stored + sum(
            each.seconds * max(min(each.stop, stop) - max(each.start, start), 0) / (each.stop - each.start)
            for each in self._further
        )
