"""The catalogue of a study whose cascades come from another simulator."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from gridmaint.assets import AssetRegister, read_component_assets
from gridmaint.base.errors import blaming
from gridmaint.base.source import source_hash
from gridmaint.files.sheet_path import split_sheet
from gridmaint.inputs.actions import list_actions, list_choices
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.inputs.components import Components
from gridmaint.inputs.files import asset_columns, table_hash
from gridmaint.inputs.source import Source
from gridmaint.inputs.unused import unused_on_table
from gridmaint.risk.imported import read_cascade_table
from gridmaint.settings.study import Study

_ORIGIN = (
    "The cascades come from another simulator. Its odd draws chose the plan; its even draws are the hold-out."
)


def on_table(settings: Study) -> tuple[Catalogue, Source]:
    assert settings.cascades is not None
    with blaming("cascades"):
        table = read_cascade_table(Path(settings.cascades).expanduser(), settings.cascade_draws)
    components = Components(np.array(table.component_number, dtype=np.int64), table.component_name, None)
    register = AssetRegister({})
    if settings.assets is not None:
        with blaming("assets"):
            register = read_component_assets(
                Path(settings.assets).expanduser(),
                components.name,
                asset_columns(settings),
                skip_unmatched=settings.skip_unmatched_assets,
            )
    actions = list_actions(components.number, register, settings.maintenance, in_year=False)
    candidates, choices = list_choices(actions, components, register, settings.maintenance)
    catalogue = Catalogue(
        **vars(components),
        curves=None,
        actions=actions,
        candidates=candidates,
        choices=choices,
        draws_per_year=None,
        notes=(_ORIGIN, *table.notes, *register.notes),
        warnings=(),
        derived_settings={},
        input_hashes=table_hash("cascades", settings.cascades) | table_hash("assets", settings.assets),
        currency=register.currency,
    )
    warnings = (*table.warnings, *register.warnings, *unused_on_table(settings, catalogue, register))
    facts: dict[str, object] = {
        "table": [catalogue.input_hashes["cascades"], split_sheet(settings.cascades)[1], table.draws],
        "source": source_hash("risk.imported"),
    }
    return replace(catalogue, warnings=warnings), Source(None, None, register, facts, lambda: table)
