"""Draw one chunk of cascades."""

from gridmaint.cascade.sampler import Sampler
from gridmaint.cascade.store import Chunk, write_chunk
from gridmaint.cascade.streams import stream_key
from gridmaint.cascade.year.sampler import YearSampler
from gridmaint.files import archive
from gridmaint.inputs.catalogue import GridCatalogue
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout, Stream
from gridmaint.store.rounds import last_round


def run(layout: Layout, settings: Study, stream: Stream, key: str, start: int, stop: int) -> None:
    if stream == "resimulation":
        last = last_round(layout)
        scenario = last.resimulation_keys.index(key)
        catalogue = archive.load(layout.catalogue, GridCatalogue)
        effects = catalogue.scenarios[scenario].effects.select(catalogue.candidates[last.choice.columns])
        sampler = _stored(layout, scenario).maintained(effects)
    else:
        scenario = layout.sample_keys.index(key)
        sampler = _stored(layout, scenario)
    # Scenarios with cascades of their own are independent. The first draws as a study without any does.
    name = f"{stream} {scenario}" if scenario else stream
    batches = sampler.draw(stream_key(settings.sampling.seed, name), start, stop)
    write_chunk(Chunk(layout.chunk(stream, key, start, stop), key, start, stop), batches)


def _stored(layout: Layout, scenario: int) -> Sampler | YearSampler:
    return archive.load(layout.model(layout.sample_keys[scenario]), Sampler | YearSampler)  # type: ignore[arg-type]
