"""Draw one chunk of cascades."""

from gridmaint.cascade.sampler import Sampler
from gridmaint.cascade.store import Chunk, write_chunk
from gridmaint.cascade.streams import stream_key
from gridmaint.cascade.year.sampler import YearSampler
from gridmaint.files import archive
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout, Stream
from gridmaint.store.rounds import last_round


def run(layout: Layout, settings: Study, stream: Stream, key: str, start: int, stop: int) -> None:
    if stream == "resimulation":
        last = last_round(layout)
        scenario = last.resimulation_keys.index(key)
        sampler = _maintained(layout, settings, scenario, last.choice.columns)
    else:
        scenario = layout.sample_keys.index(key)
        sampler = _stored(layout, settings, scenario)
    # Scenarios with cascades of their own are independent. The first draws as a study without any does.
    name = f"{stream} {scenario}" if scenario else stream
    batches = sampler.draw(stream_key(settings.sampling.seed, name), start, stop)
    write_chunk(Chunk(layout.chunk(stream, key, start, stop), key, start, stop), batches)


def _stored(layout: Layout, settings: Study, scenario: int) -> Sampler | YearSampler:
    path = layout.model(layout.sample_keys[scenario])
    return archive.load(path, Sampler) if settings.year is None else archive.load(path, YearSampler)


def _maintained(layout: Layout, settings: Study, scenario: int, plan: list[int]) -> Sampler | YearSampler:
    catalogue, sampler = archive.load(layout.catalogue, Catalogue), _stored(layout, settings, scenario)
    effects = catalogue.cases[scenario].catalogue.effects(catalogue.candidates[plan])
    if isinstance(sampler, Sampler):
        return sampler.maintained(effects.branch, effects.after)
    assert effects.outages_after is not None
    return sampler.maintained(effects.branch, effects.after, effects.outages_after)
