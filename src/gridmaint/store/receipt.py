"""The proof that a study's results, whose own names never change, are those of a layout."""

import json
from collections.abc import Iterable
from contextlib import suppress

from gridmaint.files.atomic import check_format_version, file_hash, write_text
from gridmaint.files.records import FORMAT_VERSION
from gridmaint.store.layout import Layout


def write_receipt(layout: Layout, results: str, files: Iterable[str]) -> None:
    """`files` are the results and all that they need, by their paths within the study's folder."""
    for earlier in list(layout.work.glob(f"published-{results}-*.stamp")):
        earlier.unlink()
    write_text(layout.receipt(results), json.dumps({"summary": file_hash(layout.summary), "files": [*files]}))


def withdraw_false_receipts(layout: Layout) -> None:
    """Have the results published again where one has changed, or a file behind them has been deleted."""
    for results in ("summary", "report"):
        if layout.receipt(results).exists() and not _holds(layout, results):
            layout.receipt(results).unlink()
            (layout.draft / layout.summary.name).unlink(missing_ok=True)  # it vouches for the same files
    if not is_published(layout):
        published_key(layout)  # refuses a newer format, before any work is done
    if not layout.catalogue.exists():  # no verdict can be read without it
        layout.round(0).unlink(missing_ok=True)


def is_published(layout: Layout) -> bool:
    return layout.receipt("summary").exists() or layout.receipt("report").exists()


def published_key(layout: Layout) -> str | None:
    """The study key of the results that stand in the folder, if any do."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        summary = json.loads(layout.summary.read_bytes())
        check_format_version(layout.summary, int(summary["format_version"]), FORMAT_VERSION)
        return summary["provenance"]["study_key"]
    return None


def _holds(layout: Layout, results: str) -> bool:
    with suppress(OSError, ValueError, KeyError, TypeError):
        receipt = json.loads(layout.receipt(results).read_bytes())
        is_whole = all((layout.folder / name).exists() for name in receipt["files"])
        return is_whole and receipt["summary"] == file_hash(layout.summary)
    return False
