"""Put the results in place, then clear away what other settings left behind."""

import re
import shutil
from contextlib import ExitStack
from typing import get_args

from gridmaint.files.atomic import PARTIAL_SUFFIX, atomic_path, flush
from gridmaint.settings.study import Study
from gridmaint.steps.order import Results
from gridmaint.store.layout import FIGURE_FORMATS, FIGURES, TABLES, Layout, Stream
from gridmaint.store.receipt import published_key, write_receipt
from gridmaint.store.summary import Summary


def run(layout: Layout, settings: Study, results: Results) -> None:
    summary = Summary.read(layout.draft / layout.summary.name)
    figures = [f"figures/{name}.{kind}" for name in FIGURES for kind in FIGURE_FORMATS]
    report = [layout.page.name, *figures]
    drafted = [layout.summary.name, *TABLES, *(report if results == "report" else ())]
    drafted = [name for name in drafted if (layout.draft / name).exists()]
    # A run may ask for the summary alone, and a page of other results must never stand beside it.
    keeps_report = published_key(layout) == layout.study_key and results == "summary"
    stale = {*TABLES, *(() if keeps_report else report)} - {*drafted}
    with ExitStack() as renames:  # no file takes its place until all are on the disk; the summary goes last
        for name in drafted:
            scratch = renames.enter_context(atomic_path(layout.folder / name, is_flushed=True))
            flush(shutil.copyfile(layout.draft / name, scratch))
        for name in stale:
            (layout.folder / name).unlink(missing_ok=True)
    _prune(layout, settings, summary)
    write_receipt(layout, results, [*drafted, *summary.provenance.files.paths()])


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
    for path in layout.work.parent.iterdir():
        if path != layout.work and re.fullmatch(r"[0-9a-f]{12}", path.name):
            shutil.rmtree(path, ignore_errors=True)
