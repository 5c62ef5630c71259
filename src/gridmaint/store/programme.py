"""A horizon's stored samples, and programme.csv."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

from gridmaint.analysis.programme.appraisal import HorizonSample
from gridmaint.analysis.programme.choice import HeldOutProgramme
from gridmaint.analysis.programme.outages import OutagePrices
from gridmaint.analysis.programme.records import OutagePrice, ValuedJob
from gridmaint.analysis.rounds import Choice
from gridmaint.base.errors import GridmaintError
from gridmaint.base.source import source_hash
from gridmaint.files.tables import write_csv
from gridmaint.inputs.catalogue import Catalogue, HorizonCatalogue
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout, Stream, short_hash
from gridmaint.store.rounds import read_verdicts
from gridmaint.store.samples import Samples
from gridmaint.store.summary import Summary

_PLAIN = ("year", "asset", "action", "cost", "crew_hours", "outage_hours")
_ESTIMATES = ("value", "value_alone", "break_even_per_mwh", "pays_up_to_per_mwh", "delay_cost", "outage_mwh")


def horizon_sample(
    layout: Layout, settings: Study, stream: Stream, samples: int, known: Iterable[OutagePrice] | None = None
) -> HorizonSample:
    """Of a study that is running. The `known` prices are by default those of its finished rounds."""
    if known is None:
        chosen = [verdict.choice.programme for verdict in read_verdicts(layout)]
        known = [price for each in chosen if each for price in each.prices]
    stored, earlier = Samples.of(layout, {stream: samples}), []
    with suppress(GridmaintError):  # there may be no earlier run
        published = Summary.read(layout.summary).programme
        if published and published.prices_key == prices_key(layout, settings, stored.catalogue):
            earlier = published.prices
    return stored_horizon(stored, settings, stream, samples, known, earlier)


def held_out(layout: Layout, settings: Study, samples: int, choice: Choice) -> HeldOutProgramme | None:
    """The programme that `samples` draws chose, if the study has a horizon."""
    if (chosen := choice.programme) is None:
        return None
    holdout = horizon_sample(layout, settings, "holdout", settings.holdout_samples(samples), chosen.prices)
    return HeldOutProgramme(holdout, chosen)


def stored_horizon(
    stored: Samples,
    settings: Study,
    stream: Stream,
    samples: int,
    known: Iterable[OutagePrice],
    earlier: Iterable[OutagePrice] = (),
) -> HorizonSample:
    catalogue = stored.catalogue
    assert isinstance(catalogue, HorizonCatalogue)
    outages = OutagePrices(catalogue, partial(stored.prices, settings), known, earlier)
    paths = partial(stored.paths, stream, samples)
    return HorizonSample(catalogue, samples, paths, settings.threshold_mw, outages)


def prices_key(layout: Layout, settings: Study, catalogue: Catalogue) -> str:
    assert isinstance(catalogue, HorizonCatalogue)
    first_years = [
        (key, scenario.weight, scenario.restoration_hours)
        for key, scenario in zip(layout.sample_keys, catalogue.scenarios, strict=False)
    ]
    return short_hash([first_years, settings.threshold_mw, source_hash("analysis.programme.outages")])


def write_programme_table(path: Path, jobs: Iterable[ValuedJob]) -> None:
    def cells(job: ValuedJob) -> Iterable[object]:
        yield from (getattr(job, name) for name in _PLAIN)
        for estimate in (getattr(job, name) for name in _ESTIMATES):
            yield from (round(estimate.mean, 4), round(estimate.stderr, 4)) if estimate else (None, None)
        yield job.label

    estimates = (f"{name}{part}" for name in _ESTIMATES for part in ("", "_stderr"))
    write_csv(path, (*_PLAIN, *estimates, "label"), [list(cells(job)) for job in jobs])
