"""Reading and checking all that a study's settings point to, before anything is sampled."""

from dataclasses import dataclass, replace

import numpy as np

from gridmaint.base.errors import blaming
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.year.model import YearModel
from gridmaint.inputs.calendar import check_calendar
from gridmaint.inputs.catalogue import Catalogue, HorizonCatalogue, YearCatalogue
from gridmaint.inputs.effects import refuse_bias
from gridmaint.inputs.files import Reader
from gridmaint.inputs.guesses import placeholder_notices
from gridmaint.inputs.harmless import why_harmless
from gridmaint.inputs.horizon import over_a_horizon
from gridmaint.inputs.naming import find_plan, find_programme
from gridmaint.inputs.on_grid import on_grid
from gridmaint.inputs.scenarios import joined
from gridmaint.inputs.source import GridSource, Source
from gridmaint.inputs.unused import overridden_everywhere
from gridmaint.plan.search import check_searchable
from gridmaint.settings.study import Study


@dataclass(frozen=True)
class Inputs:
    settings: Study
    catalogue: Catalogue
    sources: tuple[Source, ...]  # one for each of the catalogue's scenarios, and then for any later years

    @property
    def source(self) -> Source:
        return self.sources[self.catalogue.heaviest]

    @property
    def model(self) -> CascadeModel | YearModel:
        """Of a study on a grid."""
        assert isinstance(self.source, GridSource)
        return self.source.model

    @property
    def study_facts(self) -> list[object]:
        """What the answer depends on beyond the cascades and the code."""
        return [self.settings.model_dump(mode="json"), self.catalogue.input_hashes, self.catalogue.warnings]


def read_inputs(settings: Study) -> Inputs:
    """Raises GridmaintError, naming the setting, for anything that would stop the study later."""
    catalogue, sources = _with_scenarios(settings) if settings.scenarios else _without_scenarios(settings)
    if settings.horizon is None:
        check_searchable(catalogue.choices, settings.algorithm, shortlist=settings.shortlist)
    else:
        catalogue, sources = over_a_horizon(settings, catalogue, sources)
    notices = (*placeholder_notices(source.placeholders for source in sources), *catalogue.notices)
    if isinstance(catalogue, YearCatalogue):
        check_calendar(settings.schedule, catalogue)
        notices = (*why_harmless(catalogue, settings.threshold_mw), *notices)
    if settings.maintenance.compare is not None:
        with blaming("maintenance.compare"):
            catalogue = _with_users_plan(catalogue, settings.maintenance.compare)
    return Inputs(settings, replace(catalogue, notices=notices), sources)


def _with_users_plan(catalogue: Catalogue, names: tuple[int | str, ...]) -> Catalogue:
    if isinstance(catalogue, HorizonCatalogue):
        jobs = find_programme(catalogue, names)
        refuse_bias(catalogue, [job.action for job in jobs])
        return replace(catalogue, users_programme=tuple(jobs))
    plan = find_plan(catalogue, names)
    refuse_bias(catalogue, plan)
    return replace(catalogue, users_plan=np.array(plan, dtype=np.int64))


def _without_scenarios(settings: Study) -> tuple[Catalogue, tuple[Source, ...]]:
    if settings.case is not None:
        on_a_grid = on_grid(settings, Reader(settings).read(settings))
        return on_a_grid[0], on_a_grid[1:]
    from gridmaint.inputs.on_table import on_table  # imports pyarrow, which a grid does not need here

    catalogue, source = on_table(settings)
    return catalogue, (source,)


def _with_scenarios(settings: Study) -> tuple[Catalogue, tuple[Source, ...]]:
    reader, catalogues, sources = Reader(settings), {}, []
    # What all scenarios share is read first, so that none of them is blamed for a fault in it.
    reader.read(settings)
    for name in settings.scenarios:
        own = settings.under(name)
        with blaming(f"under the scenario {name}"):
            catalogues[name], source = on_grid(own, reader.read(own))
        sources.append(source)
    catalogue = joined(catalogues, {name: each.weight for name, each in settings.scenarios.items()})
    return replace(catalogue, notices=(*catalogue.notices, *overridden_everywhere(settings))), tuple(sources)
