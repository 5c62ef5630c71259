"""A run's settings and keys, worked out once by the process that the user started.

Snakemake reads the Snakefile again in every cluster job. Those get this record, through the environment,
and so never see a config that was edited since, or another config.yaml.
"""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path

from gridmaint.base.errors import GridmaintError, blaming
from gridmaint.files.atomic import write_text
from gridmaint.settings.study import Config
from gridmaint.store.layout import Layout, short_hash

VARIABLE = "GRIDMAINT_RUN"
RECORDS = Path(".snakemake", "gridmaint")


@dataclass(frozen=True)
class Resolved:
    config: Config
    layouts: dict[str, Layout] = field(default_factory=dict)
    branches: dict[str, int] = field(default_factory=dict)

    @property
    def results(self) -> Path:
        return Path(self.config.results_dir).expanduser()

    def read_study(self, name: str) -> None:
        from gridmaint.inputs.read import read_inputs
        from gridmaint.steps.keys import layout_of

        with blaming(f"studies.{name}"):
            inputs = read_inputs(self.config.studies[name])
        self.layouts[name] = layout_of(inputs, self.results / name)
        self.branches[name] = len(inputs.catalogue.number)

    def hand_on(self, slot: int) -> None:
        """`slot` tells apart the modules of one workflow that each use gridmaint."""
        record = {
            "config": self.config.model_dump(mode="json", exclude_unset=True),
            "layouts": {name: asdict(each) | {"folder": ""} for name, each in self.layouts.items()},
            "branches": self.branches,
        }
        path = RECORDS / f"run-{short_hash(record)}.json"
        write_text(path, json.dumps(record))
        os.environ[f"{VARIABLE}_{slot}"] = str(path)

    @classmethod
    def handed_on(cls, slot: int) -> "Resolved":
        path = Path(os.environ.get(f"{VARIABLE}_{slot}", RECORDS / "run.json"))
        try:
            record = json.loads(path.read_bytes())
        except (OSError, ValueError):
            raise GridmaintError(
                f"{path}: this job cannot read the run's settings. Run from a folder that every node sees."
            ) from None
        resolved = cls(Config.model_validate(record["config"]), branches=record["branches"])
        for name, fields in record["layouts"].items():
            own = {"folder": resolved.results / name, "sample_keys": tuple(fields["sample_keys"])}
            resolved.layouts[name] = Layout(**fields | own)
        return resolved
