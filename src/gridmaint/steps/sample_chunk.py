"""The step that draws one chunk of cascades."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gridmaint.cascade.failure import FailureCurves
from gridmaint.cascade.guide import Guide
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.paths import Paths
from gridmaint.cascade.plain import sample_plain
from gridmaint.cascade.simulator import Simulator
from gridmaint.cascade.store import Chunk, write_chunk
from gridmaint.cascade.streams import stream_key
from gridmaint.files import archive
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout, Stream
from gridmaint.store.records import read_verdicts


@dataclass(frozen=True)
class Sampler:
    model: CascadeModel
    guide: Guide | None  # what a rare-event method learnt from its pilot

    def draw(self, key: int, start: int, stop: int) -> Iterator[Paths]:
        """The kernel is loaded or compiled at once, so that timing the batches times only the sampling."""
        simulator = Simulator(self.model)
        draw = partial(sample_plain, simulator)
        if self.guide is not None:
            from gridmaint.cascade.rare import sample_guided

            draw = partial(sample_guided, simulator, self.guide)
        next(draw(0, 0, 1))
        return draw(key, start, stop)

    def maintained(self, catalogue: Catalogue, actions: list[int]) -> "Sampler":
        """The sampler of the grid after these actions."""
        effects = catalogue.effects(actions)
        curves = FailureCurves(*(values.copy() for values in self.model.curves))
        for values, after in zip(curves, effects.after, strict=True):
            values[np.searchsorted(catalogue.number, effects.branch)] = after
        return replace(self, model=replace(self.model, curves=curves))


def prepare_sampler(model: CascadeModel, settings: Study) -> Sampler:
    """Run the pilot, if the method has one, and compile the kernel before the chunks all need it."""
    method, guide = settings.sampling.method, None
    if method != "plain":
        from gridmaint.cascade.rare import train_guide

        guide = train_guide(
            Simulator(model), method, settings.aim_mw, stream_key(settings.sampling.seed, "pilot")
        )
    sampler = Sampler(model, guide)
    sampler.draw(key=0, start=0, stop=0)
    return sampler


def sample_chunk(layout: Layout, stream: Stream, start: int, stop: int) -> None:
    sampler, key = archive.load(layout.model, Sampler), layout.sample_key
    if stream == "resimulation":
        last, catalogue = read_verdicts(layout)[-1], archive.load(layout.catalogue, Catalogue)
        assert last.resimulation_key is not None
        sampler = sampler.maintained(catalogue, catalogue.candidates[last.choice.columns].tolist())
        key = last.resimulation_key
    batches = sampler.draw(stream_key(layout.settings.sampling.seed, stream), start, stop)
    write_chunk(Chunk(layout.chunk(stream, key, start, stop), key, start, stop), batches)


def compile_kernels() -> None:
    """Fill the cache of the plain sampler at install time, so that the first study does not wait for it."""
    from gridmaint.inputs.read import read_inputs

    settings = Study(case="ieee14")
    model = read_inputs(settings).model
    assert model is not None
    prepare_sampler(model, settings)
