"""The catalogue of a study whose cascades come from another simulator."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from gridmaint.assets import AssetRegister, read_imported_assets
from gridmaint.assets.inventory import TableAssets
from gridmaint.base.errors import blaming
from gridmaint.base.notices import note
from gridmaint.base.source import source_hash
from gridmaint.files.sheet_path import split_sheet
from gridmaint.inputs.actions import list_actions, list_choices
from gridmaint.inputs.catalogue import Ranks, Scenario, TableCatalogue
from gridmaint.inputs.files import columns_of, table_hash
from gridmaint.inputs.source import Source
from gridmaint.inputs.unused import unused_on_table
from gridmaint.risk.imported import read_cascade_table
from gridmaint.settings.study import Study

_ORIGIN = note(
    "imported",
    "The cascades come from another simulator. "
    "Its odd draws chose the plan; its even draws are the hold-out.",
)


def on_table(settings: Study) -> tuple[TableCatalogue, Source]:
    assert settings.cascades is not None
    with blaming("cascades"):
        table = read_cascade_table(Path(settings.cascades).expanduser(), settings.cascade_draws)
    assets = TableAssets(np.array(table.component_number, dtype=np.int64), table.component_name)
    register = AssetRegister({})
    if settings.assets is not None:
        with blaming("assets"):
            register = read_imported_assets(
                Path(settings.assets).expanduser(),
                assets.name,
                columns_of(settings.asset_columns),
                skip_unmatched=settings.skip_unmatched_assets,
            )
    actions = list_actions(assets.number, register, settings.maintenance)
    candidates, choices = list_choices(actions, assets, register, settings.maintenance)
    catalogue = TableCatalogue(
        assets=assets,
        actions=actions,
        candidates=candidates,
        choices=choices,
        scenarios=(Scenario("", 1.0),),
        ranks=Ranks.unknown(len(assets.number)),
        notices=(
            _ORIGIN,
            *table.notices,
            *register.notices,
        ),
        derived_settings={},
        input_hashes=table_hash("cascades", settings.cascades) | table_hash("assets", settings.assets),
        currency=register.currency,
        users_plan=None,
    )
    notices = (*catalogue.notices, *unused_on_table(settings, catalogue, register))
    facts: dict[str, object] = {
        "table": [catalogue.input_hashes["cascades"], split_sheet(settings.cascades)[1], table.draws],
        "source": source_hash("risk.imported"),
    }
    return replace(catalogue, notices=notices), Source(register, facts, lambda: table, {})
