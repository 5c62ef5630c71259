"""The proof that a study's results, whose own names never change, are those of a layout.

A step may draft any file. It is noted which step did, so that deleting the file runs that step again.
"""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gridmaint.files.atomic import check_format_version, file_hash, write_text
from gridmaint.files.records import FORMAT_VERSION
from gridmaint.store.layout import Layout

_UNREADABLE = (OSError, ValueError, KeyError, TypeError, AttributeError)


def drafts(layout: Layout) -> dict[str, int]:
    """The files that wait to be published, by their names within the results, and when each was written."""
    found = {}
    for path in layout.draft.rglob("[!.]*"):
        with suppress(FileNotFoundError):
            if path.is_file():
                found[path.relative_to(layout.draft).as_posix()] = path.stat().st_mtime_ns
    return found


@contextmanager
def noting_drafts(layout: Layout, output: Path) -> Iterator[None]:
    """Around the job that writes `output`. Taking in a parallel job's drafts as well does no harm."""
    before = drafts(layout)
    yield
    if names := sorted(name for name, _ in drafts(layout).items() - before.items()):
        note = {"output": output.relative_to(layout.folder).as_posix(), "drafts": names}
        write_text(layout.work / f"{output.name}.drafted", json.dumps(note))


def drafted_by_report(layout: Layout) -> set[str]:
    """One that failed halfway left no note, but may have left figures."""
    names = {name for name in drafts(layout) if name.startswith("figures/")}
    for path in layout.work.glob("report-*.drafted"):
        with suppress(*_UNREADABLE):
            names.update(json.loads(path.read_bytes())["drafts"])
    return names


def write_receipt(layout: Layout, results: str, published: Iterable[str], needed: Iterable[str]) -> None:
    """The results and all that they need, by their paths within the study's folder."""
    for earlier in list(layout.work.glob(f"published-{results}-*.stamp")):
        earlier.unlink()
    hashes = {name: file_hash(layout.folder / name) for name in published}
    write_text(layout.receipt(results), json.dumps({"results": hashes, "files": [*needed]}))


def withdraw_false_receipts(layout: Layout) -> None:
    """Have the results published again where one has changed, or a file behind them has been deleted."""
    undone = list(_outputs_that_lack_a_draft(layout))
    for results in ("summary", "report"):
        if layout.receipt(results).exists() and (undone or not _holds(layout, results)):
            layout.receipt(results).unlink()
            undone.append(layout.draft / layout.summary.name)  # it vouches for the same files
    for path in undone:
        path.unlink(missing_ok=True)
    if not is_published(layout):
        published_key(layout)  # refuses a newer format, before any work is done
    if not layout.catalogue.exists():  # no verdict can be read without it
        layout.round(0).unlink(missing_ok=True)


def is_published(layout: Layout) -> bool:
    return layout.receipt("summary").exists() or layout.receipt("report").exists()


def published_key(layout: Layout) -> str | None:
    """The study key of the results that stand in the folder, if any do."""
    with suppress(*_UNREADABLE):
        summary = json.loads(layout.summary.read_bytes())
        check_format_version(layout.summary, int(summary["format_version"]), FORMAT_VERSION)
        return summary["provenance"]["study_key"]
    return None


def _outputs_that_lack_a_draft(layout: Layout) -> Iterator[Path]:
    """Each note goes too, as the job will write its own."""
    for path in list(layout.work.glob("*.drafted")):
        with suppress(*_UNREADABLE):
            note = json.loads(path.read_bytes())
            if not all((layout.draft / name).exists() for name in note["drafts"]):
                yield layout.folder / note["output"]
                path.unlink()


def _holds(layout: Layout, results: str) -> bool:
    with suppress(*_UNREADABLE):
        receipt = json.loads(layout.receipt(results).read_bytes())
        return all((layout.folder / name).exists() for name in receipt["files"]) and all(
            file_hash(layout.folder / name) == digest for name, digest in receipt["results"].items()
        )
    return False
