"""A user's asset table -> what is known of each branch, and what could be done to it."""

from gridmaint.assets.describe import describe_assets
from gridmaint.assets.read import read_assets, read_component_assets
from gridmaint.assets.register import Action, Asset, AssetRegister, with_assets

__all__ = [
    "Action", "Asset", "AssetRegister", "describe_assets", "read_assets", "read_component_assets",
    "with_assets",
]  # fmt: skip
