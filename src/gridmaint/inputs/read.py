"""Reading and checking all that a study's settings point to, before anything is sampled."""

from dataclasses import dataclass, replace

import numpy as np

from gridmaint.base.errors import blaming
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.year.model import YearModel
from gridmaint.inputs.calendar import check_calendar
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.inputs.files import Reader
from gridmaint.inputs.guesses import placeholder_warnings
from gridmaint.inputs.harmless import why_harmless
from gridmaint.inputs.naming import find_plan
from gridmaint.inputs.on_grid import on_grid
from gridmaint.inputs.scenarios import joined
from gridmaint.inputs.source import Source
from gridmaint.inputs.unused import overridden_everywhere
from gridmaint.plan.search import check_searchable
from gridmaint.settings.study import Study


@dataclass(frozen=True)
class Inputs:
    settings: Study
    catalogue: Catalogue
    sources: tuple[Source, ...]  # one for each of the catalogue's cases

    @property
    def source(self) -> Source:
        return self.sources[self.catalogue.heaviest_case]

    @property
    def model(self) -> CascadeModel | YearModel | None:
        return self.source.model

    @property
    def study_facts(self) -> list[object]:
        """What the answer depends on beyond the cascades and the code."""
        return [self.settings.model_dump(mode="json"), self.catalogue.input_hashes, self.catalogue.warnings]


def read_inputs(settings: Study) -> Inputs:
    """Raises GridmaintError, naming the setting, for anything that would stop the study later."""
    catalogue, sources = _with_scenarios(settings) if settings.scenarios else _without_scenarios(settings)
    check_searchable(catalogue.choices, settings.algorithm, shortlist=settings.shortlist)
    check_calendar(settings.schedule, catalogue)
    if settings.maintenance.compare is not None:
        with blaming("maintenance.compare"):
            plan = find_plan(catalogue, settings.maintenance.compare)
            for case in catalogue.cases if catalogue.grid is not None else ():
                case.catalogue.effects(plan)
        catalogue = replace(catalogue, users_plan=np.array(plan, dtype=np.int64))
    guessed = placeholder_warnings(source.placeholders for source in sources)
    warnings = (why_harmless(catalogue, settings.threshold_mw), *guessed, *catalogue.warnings)
    return Inputs(settings, replace(catalogue, warnings=tuple(filter(None, warnings))), sources)


def _without_scenarios(settings: Study) -> tuple[Catalogue, tuple[Source, ...]]:
    if settings.case is not None:
        catalogue, source = on_grid(settings, Reader().read(settings))
    else:
        from gridmaint.inputs.on_table import on_table  # imports pyarrow, which a grid does not need here

        catalogue, source = on_table(settings)
    return catalogue, (source,)


def _with_scenarios(settings: Study) -> tuple[Catalogue, tuple[Source, ...]]:
    reader, catalogues, sources = Reader(), {}, []
    # What all scenarios share is read first, so that none of them is blamed for a fault in it.
    reader.read(settings)
    for name in settings.scenarios:
        own = settings.under(name)
        with blaming(f"under the scenario {name}"):
            catalogues[name], source = on_grid(own, reader.read(own))
        sources.append(source)
    catalogue = joined(catalogues, {name: each.weight for name, each in settings.scenarios.items()})
    return replace(catalogue, warnings=(*catalogue.warnings, *overridden_everywhere(settings))), tuple(
        sources
    )
