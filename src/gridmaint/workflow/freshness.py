"""Making Snakemake redo a result whose name does not change with its settings.

Snakemake's own triggers cannot be relied on for this. They need records in its folder, which users
delete, and it skips them for a job that waits on a checkpoint: with every chunk already on disk, it
would stop after the first round and report success. So a result's own content decides. One that is
out of date is forced, as by --forcerun, and checked again when the run ends.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from gridmaint.base.errors import GridmaintError, plain_errors
from gridmaint.store.layout import Layout
from gridmaint.store.summary import Summary


class Freshness:
    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._forced: dict[Path, Callable[[], bool]] = {}

    def redo_unless(self, result: Path, is_fresh: Callable[[], bool]) -> list[Path]:
        """For use as an input function, which runs only if the result is wanted. It adds no input."""
        with plain_errors():
            if self._workflow.is_main_process and result.exists() and not is_fresh():
                self._workflow.dag.forcefiles.add(str(result))
                self._forced[result] = is_fresh
        return []

    def left_stale(self) -> list[Path]:
        """The results that were out of date and still are, as after --until."""
        return [result for result, is_fresh in self._forced.items() if not is_fresh()]


def summary_is_fresh(layout: Layout) -> bool:
    try:
        provenance = Summary.read(layout.summary).provenance
    except GridmaintError as error:
        if error.__cause__ is None:  # not damaged, but of a newer format: never write over that
            raise
        return False
    return provenance.study_key == layout.study_key and all(
        (layout.folder / path).exists() for path in provenance.files.paths()
    )


def has_stamp(path: Path, stamp: str) -> bool:
    return path.is_file() and path.read_bytes() == stamp.encode()
