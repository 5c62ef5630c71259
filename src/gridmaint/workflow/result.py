"""A study's result, asked for by its own name, which no change of settings alters."""

import uuid
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from gridmaint.base.errors import GridmaintError, plain_errors
from gridmaint.files.atomic import write_text
from gridmaint.store.layout import PAGES, YEAR_TABLES
from gridmaint.store.receipt import is_published
from gridmaint.workflow.host import Host
from gridmaint.workflow.pipeline import Pipeline, Wildcards
from gridmaint.workflow.resolved import RECORDS


class NamedResults:
    def __init__(self, pipeline: Pipeline, host: Host) -> None:
        self._pipeline, self._host = pipeline, host
        self._tables_asked: dict[Path, str] = {}

    def inputs(self, wildcards: Wildcards) -> list[Any]:
        """Refuse a table that the study cannot have, where Snakemake would blame the file system."""
        layout = self._pipeline.claim(wildcards.study)
        path, settings = layout.folder / wildcards.file, self._pipeline.config.studies[wildcards.study]
        with plain_errors():
            if path.name == "programme.csv" and settings.horizon is None:
                raise GridmaintError(f"{path}: only a study with a `horizon` has one.")
            if path.name in YEAR_TABLES and not (is_published(layout) and path.exists()):
                self._ask_for_table(wildcards.study, path)
        with_report = path.name in PAGES or layout.receipt("report").exists()
        return behind(layout.receipt("report" if with_report else self._host.goal))

    def missing_tables(self) -> list[str]:
        """A message for each that was asked for, and that the finished plan turned out not to need."""
        return [
            f"{table}: the plan takes no branch out, so there is none. The results are in summary.json."
            for table, name in self._tables_asked.items()
            if is_published(self._pipeline.layout(name)) and not table.exists()
        ]

    def _ask_for_table(self, name: str, table: Path) -> None:
        if table in self._tables_asked:
            return
        from gridmaint.inputs.calendar import why_no_table
        from gridmaint.inputs.read import read_inputs

        catalogue = read_inputs(self._pipeline.config.studies[name]).catalogue
        if reason := why_no_table(catalogue, needs_dates=table.stem == "schedule"):
            raise GridmaintError(f"{table}: {reason}.")
        self._tables_asked[table] = name
        if faults := self.missing_tables():
            raise GridmaintError(faults[0])


def behind(receipt: Path) -> list[Any]:
    """Snakemake does not make a missing input of a file that exists, unless another input is newer."""
    return [ancient(str(receipt))] if receipt.exists() else [receipt, _start_mark()]


@cache
def _start_mark() -> str:
    write_text(RECORDS / "started", uuid.uuid4().hex)
    return str(RECORDS / "started")
