"""A run's settings and keys, worked out once by the process that the user started.

Snakemake reads the Snakefile again in every cluster job. Those get this record, through the environment,
and so never see a config that was edited since, or another config.yaml.
"""

import json
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridmaint.base.errors import GridmaintError, blaming
from gridmaint.base.source import package_hash
from gridmaint.files.atomic import write_text
from gridmaint.inputs.named import named_files
from gridmaint.settings.study import Config, Study
from gridmaint.store.layout import Layout, short_hash

if TYPE_CHECKING:
    from gridmaint.inputs.read import Inputs

VARIABLE = "GRIDMAINT_RUN"
RECORDS = Path(".snakemake", "gridmaint")


@dataclass(frozen=True)
class Resolved:
    config: Config
    layouts: dict[str, Layout] = field(default_factory=dict)
    source: str = field(default_factory=package_hash)  # which every job must run
    # Of the studies on a grid that were read here. Their first jobs get these, and need not read again.
    inputs: dict[str, "Inputs"] = field(default_factory=dict, compare=False, repr=False)

    @property
    def results(self) -> Path:
        return Path(self.config.results_dir).expanduser()

    def read_study(self, name: str, before_reading: Callable[[], None] = lambda: None) -> None:
        """Reading a year's tables takes seconds, so the keys are kept for as long as nothing changes."""
        settings = self.config.studies[name]
        memo = RECORDS / f"keys-{_fingerprint(settings)}.json"
        with suppress(OSError, ValueError, KeyError, TypeError):
            self._add(name, json.loads(memo.read_bytes()))
            return
        before_reading()
        from gridmaint.inputs.read import read_inputs
        from gridmaint.steps.keys import layout_of

        with blaming(f"studies.{name}"):
            inputs = read_inputs(settings)
            self.layouts[name] = layout_of(inputs, self.results / name)
        if memo.stem.endswith(_fingerprint(settings)):  # no file was saved while it was being read
            write_text(memo, json.dumps(_plain(self.layouts[name])))
            if settings.case is not None:
                self.inputs[name] = inputs

    def hand_on(self, slot: int) -> None:
        """`slot` tells apart the modules of one workflow that each use gridmaint."""
        record = {
            "config": self.config.model_dump(mode="json", exclude_unset=True),
            "layouts": {name: _plain(layout) for name, layout in self.layouts.items()},
            "source": self.source,
        }
        if not (path := RECORDS / f"run-{short_hash(record)}.json").exists():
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
        resolved = cls(Config.model_validate(record["config"]), source=record["source"])
        for name, fields in record["layouts"].items():
            resolved._add(name, fields)
        return resolved

    def _add(self, name: str, fields: dict[str, Any]) -> None:
        own: dict[str, Any] = {"folder": self.results / name, "sample_keys": tuple(fields["sample_keys"])}
        self.layouts[name] = Layout(**fields | own)


def _plain(layout: Layout) -> dict[str, Any]:
    return asdict(layout) | {"folder": None}


def _fingerprint(settings: Study) -> str:
    """Of the settings, any file that one of them could name, our code, and every installed package."""
    given, packages = settings.model_dump(mode="json", exclude_unset=True), list[str]()
    for folder in sys.path:
        packages += sorted(path.name for path in Path(folder).glob("*.*-info"))
    # As text, since the order of the scenarios counts.
    return short_hash([json.dumps(given), named_files(settings), package_hash(), packages])
