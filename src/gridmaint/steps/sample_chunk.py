"""Draw one chunk of cascades."""

from gridmaint.cascade.sampler import Sampler
from gridmaint.cascade.store import Chunk, write_chunk
from gridmaint.cascade.streams import stream_key
from gridmaint.files import archive
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout, Stream
from gridmaint.store.rounds import last_round


def run(layout: Layout, settings: Study, stream: Stream, key: str, start: int, stop: int) -> None:
    sampler = (
        _maintained(layout, key) if stream == "resimulation" else archive.load(layout.model(key), Sampler)
    )
    batches = sampler.draw(stream_key(settings.sampling.seed, stream), start, stop)
    write_chunk(Chunk(layout.chunk(stream, key, start, stop), key, start, stop), batches)


def _maintained(layout: Layout, key: str) -> Sampler:
    last, catalogue = last_round(layout), archive.load(layout.catalogue, Catalogue)
    scenario = last.resimulation_keys.index(key)
    effects = catalogue.cases[scenario].catalogue.effects(catalogue.candidates[last.choice.columns])
    sampler = archive.load(layout.model(layout.sample_keys[scenario]), Sampler)
    return sampler.maintained(effects.branch, effects.after)
