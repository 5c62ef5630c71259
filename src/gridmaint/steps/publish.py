"""Put the results in place, then clear away what other settings left behind."""

import re
import shutil
from contextlib import suppress
from typing import get_args

from gridmaint.base.errors import GridmaintError
from gridmaint.files.atomic import PARTIAL_SUFFIX, write_text
from gridmaint.settings.study import Study
from gridmaint.steps import summarise
from gridmaint.store.layout import Layout, Stream
from gridmaint.store.summary import Summary


def run(layout: Layout, settings: Study) -> None:
    summarise.run(layout, settings)
    _remove_stale_report(layout)
    for path in (layout.plan_table, layout.summary):
        write_text(path, (layout.draft / path.name).read_bytes().decode())
    _prune(layout, Summary.read(layout.summary))


def _remove_stale_report(layout: Layout) -> None:
    """A run may ask for the summary alone, and a page of other results must never stand beside it."""
    with suppress(GridmaintError):
        if Summary.read(layout.summary).provenance.study_key == layout.study_key:
            return
    for path in layout.report_files:
        path.unlink(missing_ok=True)


def _prune(layout: Layout, summary: Summary) -> None:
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
    for path in list(layout.folder.glob(f"*/.*{PARTIAL_SUFFIX}")):
        # The paper's experiments may be drawing a further chunk of this sample right now.
        further = re.match(rf"\.((?:{'|'.join(layout.sample_keys)})-\d+-\d+\.parquet)", path.name)
        if not further or path.with_name(further[1]).exists():
            path.unlink(missing_ok=True)
    for pattern in ("model/case-*.npz", "model/catalogue-*.npz"):
        for path in set(layout.folder.glob(pattern)) - {*layout.models, layout.catalogue}:
            path.unlink()
    keys = {layout.study_key, *layout.sample_keys}
    keys.update(chunk.key for chunk in summary.provenance.files.stream("resimulation"))
    for path in list(layout.folder.glob("logs/*.log")):
        if (key := re.search(r"-([0-9a-f]{12})\b", path.name)) and key[1] not in keys:
            path.unlink(missing_ok=True)
    for path in layout.work.parent.iterdir():
        if path != layout.work and re.fullmatch(r"[0-9a-f]{12}", path.name):
            shutil.rmtree(path, ignore_errors=True)
