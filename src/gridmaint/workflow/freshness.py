"""Making Snakemake redo a result whose name does not change with its settings.

Snakemake notices changed inputs only through records in its own folder, which users delete, and
which another working directory does not share. So such a result also depends on a marker, which is
dated now if the result's own content says that it is out of date, and long ago if not.
"""

import os
import time
from pathlib import Path

from gridmaint.errors import GridmaintError
from gridmaint.files import write_text
from gridmaint.study.layout import Layout, short_hash
from gridmaint.study.records import Summary

_MARKERS = Path(".snakemake", "gridmaint")


def marker_path(result: Path) -> Path:
    return _MARKERS / short_hash(str(result))


def create_marker(result: Path) -> None:
    if not marker_path(result).exists():
        write_text(marker_path(result), "")


def set_marker(result: Path, is_fresh: bool) -> None:
    marker = marker_path(result)
    if not is_fresh:
        write_text(marker, str(time.time_ns()))  # Snakemake ignores a new date on unchanged content
    # A result written by another machine can be dated ahead of this one's clock.
    date = 0 if is_fresh else max(time.time(), result.stat().st_mtime + 0.01 if result.exists() else 0)
    os.utime(marker, (date, date))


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
