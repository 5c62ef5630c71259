"""The step that draws one chunk of cascades."""

from gridmaint.cascade.sampler import Sampler, prepare_sampler
from gridmaint.cascade.store import Chunk, write_chunk
from gridmaint.cascade.streams import stream_key
from gridmaint.files import archive
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout, Stream
from gridmaint.store.records import read_verdicts


def sample_chunk(layout: Layout, stream: Stream, start: int, stop: int) -> None:
    sampler, key = archive.load(layout.model, Sampler), layout.sample_key
    if stream == "resimulation":
        last, catalogue = read_verdicts(layout)[-1], archive.load(layout.catalogue, Catalogue)
        assert last.resimulation_key is not None
        effects = catalogue.effects(catalogue.candidates[last.choice.columns])
        sampler = sampler.maintained(effects.branch, effects.after)
        key = last.resimulation_key
    batches = sampler.draw(stream_key(layout.settings.sampling.seed, stream), start, stop)
    write_chunk(Chunk(layout.chunk(stream, key, start, stop), key, start, stop), batches)


def compile_kernels() -> None:
    """Fill the cache of the plain sampler at install time, so that the first study does not wait for it."""
    from gridmaint.inputs.read import read_inputs

    settings = Study(case="ieee14")
    model = read_inputs(settings).model
    assert model is not None
    prepare_sampler(model, "plain", 0.0, 0)
