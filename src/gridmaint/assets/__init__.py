"""Users' tables -> assets with their actions, and the unavailability of generating units."""

from gridmaint.assets.describe import asset_lines, describe_assets, group_lines, unit_lines
from gridmaint.assets.groups import read_groups, with_groups
from gridmaint.assets.guess import guess_columns
from gridmaint.assets.read import read_assets, read_imported_assets, weibull_outages_per_year
from gridmaint.assets.register import Action, Asset, AssetRegister, UnitRegister, with_assets
from gridmaint.assets.units import read_units

__all__ = [
    "Action", "Asset", "AssetRegister", "UnitRegister", "asset_lines", "describe_assets", "group_lines",
    "guess_columns", "read_assets", "read_groups", "read_imported_assets",
    "read_units", "unit_lines", "weibull_outages_per_year", "with_assets", "with_groups",
]  # fmt: skip
