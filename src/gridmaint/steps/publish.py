"""Put the results in place, then clear away what other settings left behind."""

import json
import re
import shutil
from contextlib import suppress
from pathlib import Path
from typing import get_args

from gridmaint.files.atomic import PARTIAL_SUFFIX, replace_together, write_text
from gridmaint.settings.study import Study
from gridmaint.steps.order import Results
from gridmaint.store.layout import FIGURE_FORMATS, FIGURES, TABLES, Layout, Stream
from gridmaint.store.receipt import drafted_by_report, drafts, published_key, write_receipt
from gridmaint.store.summary import Summary

# What formats 1 and 2 published, which kept no list.
_UNLISTED = (
    *TABLES,
    "report.html",
    *(f"figures/{name}.{kind}" for name in FIGURES for kind in FIGURE_FORMATS),
)


def run(layout: Layout, settings: Study, results: Results) -> None:
    """Whatever the steps drafted is published, and whatever else was published before is deleted."""
    summary = Summary.read(layout.draft / layout.summary.name)
    of_report = drafted_by_report(layout) if results == "summary" else set()
    drafted, earlier = drafts(layout).keys() - of_report, _published(layout)
    # A run may ask for the summary alone, and a page of other results must never stand beside it.
    keeps_report = results == "summary" and published_key(layout) == layout.study_key
    kept = drafted | earlier if keeps_report else drafted
    _list_as_published(layout, earlier | kept)  # so that a run that is killed here leaves nothing unlisted
    sources: dict[Path, Path | None] = {layout.folder / name: None for name in sorted(earlier - kept)}
    sources |= {layout.folder / name: layout.draft / name for name in sorted(drafted)}
    replace_together(sources, seal=layout.summary)
    _list_as_published(layout, kept)
    _prune(layout, settings, summary)
    prices = (path.relative_to(layout.folder).as_posix() for path in _prices(layout, settings))
    write_receipt(layout, results, drafted, [*summary.provenance.files.paths(), *prices])


def _published(layout: Layout) -> set[str]:
    names = set(_UNLISTED)
    with suppress(OSError, ValueError, TypeError):
        listed = json.loads(layout.published.read_bytes())
        names |= {name for name in listed if not Path(name).is_absolute() and ".." not in Path(name).parts}
    return {name for name in names if (layout.folder / name).is_file()}


def _list_as_published(layout: Layout, names: set[str]) -> None:
    write_text(layout.published, json.dumps(sorted(names)))


def _prices(layout: Layout, settings: Study) -> list[Path]:
    if settings.year is None:
        return []
    from gridmaint.steps import windows

    return [layout.windows(windows.key(layout, settings), each) for each in windows.assets(layout)]


def _prune(layout: Layout, settings: Study, summary: Summary) -> None:
    """Leave one sample in each folder, so that reading a folder whole mixes nothing.

    This waits until the new results stand. Further chunks of the present sample are kept, and so is
    any file that gridmaint did not name.
    """
    for stream in get_args(Stream):
        listed = summary.provenance.files.stream(stream)
        found = {
            path: int(match[1])
            for path in (layout.folder / stream).glob("*.parquet")
            if (match := re.fullmatch(r"[0-9a-f]{12}-\d{10,}-(\d{10,})", path.stem))
        }
        current = layout.chunks(stream, max(found.values(), default=0), [chunk.key for chunk in listed])
        for path in found.keys() - current:
            path.unlink()
    for path in [path for depth in ("", "*/") for path in layout.folder.glob(f"{depth}.*{PARTIAL_SUFFIX}")]:
        # The paper's experiments may be drawing a further chunk of this sample right now.
        further = re.match(rf"\.((?:{'|'.join(layout.sample_keys)})-\d+-\d+\.parquet)", path.name)
        if not further or path.with_name(further[1]).exists():
            path.unlink(missing_ok=True)
    for pattern in ("model/case-*.npz", "model/catalogue-*.npz"):
        for path in set(layout.folder.glob(pattern)) - {*layout.models, layout.catalogue}:
            path.unlink()
    keys = {layout.study_key, *layout.sample_keys}
    keys.update(chunk.key for chunk in summary.provenance.files.stream("resimulation"))
    if settings.year is not None:
        from gridmaint.steps import windows

        keys.add(windows.key(layout, settings))
    for path in list(layout.folder.glob("windows/*.npz")):
        if (key := re.fullmatch(r"([0-9a-f]{12})-\d+", path.stem)) and key[1] not in keys:
            path.unlink()
    for path in list(layout.folder.glob("logs/*.log")):
        if (key := re.search(r"-([0-9a-f]{12})\b", path.name)) and key[1] not in keys:
            path.unlink(missing_ok=True)
    layout.unfinished.unlink(missing_ok=True)
    for path in layout.work.parent.iterdir():
        if path != layout.work and re.fullmatch(r"[0-9a-f]{12}", path.name):
            shutil.rmtree(path, ignore_errors=True)
