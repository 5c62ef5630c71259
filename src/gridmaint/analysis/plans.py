"""Plans and their lines as records name them. `plan` and `branch` hold branches alone, as they always did."""

from collections.abc import Callable, Sequence
from typing import Any, TypedDict

from pydantic import Field

from gridmaint.base.arrays import Ints
from gridmaint.files.records import Part
from gridmaint.inputs.catalogue import Catalogue


def keys_of(branches: str) -> Callable[[dict[str, Any]], list[str]]:
    """The default of a list of assets in a record of format 1 or 2, which had only this list of branches."""
    return lambda fields: [str(branch) for branch in fields.get(branches, ())]


class NamedPlan(Part):
    plan: list[int]
    assets: list[str] = Field(default_factory=keys_of("plan"))


class NamedAction(Part):
    branch: int | None  # None for protection and groups
    asset: str = Field(default_factory=lambda fields: str(fields.get("branch")))
    action: str
    label: str


class PlanNames(TypedDict):
    plan: list[int]
    assets: list[str]


class ActionNames(TypedDict):
    branch: int | None
    asset: str
    action: str
    label: str


def plan_names(catalogue: Catalogue, actions: Sequence[int] | Ints) -> PlanNames:
    return {"plan": catalogue.branches(actions), "assets": catalogue.keys(actions)}


def action_names(catalogue: Catalogue, action: int) -> ActionNames:
    asset, name = catalogue.asset_of(action), catalogue.actions.name[action]
    return {"branch": asset.branch, "asset": asset.key, "action": name, "label": catalogue.label(action)}
