"""Put the workflow in the wheel, so that `gridmaint run` needs no checkout."""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

WORKFLOW = ("Snakefile", "config.yaml", "profiles", "workflow")


class WorkflowHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # force-include in pyproject.toml would give an editable install a copy too, which would go stale.
        if version != "editable":
            build_data["force_include"].update({name: f"gridmaint/_workflow/{name}" for name in WORKFLOW})
