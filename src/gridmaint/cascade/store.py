"""Chunks of cascades as Parquet: one row for each path, and the draws that it covers in the metadata."""

import json
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from gridmaint.base.errors import GridmaintError
from gridmaint.cascade.paths import (
    DTYPES,
    FAULT,
    OVERLOAD,
    PER_ENTRY,
    PER_PATH,
    Paths,
    blank_paths,
    stress_of_failures,
)
from gridmaint.files.atomic import atomic_path, check_format_version

FORMAT_VERSION = 3
ROWS_PER_BATCH = 1 << 16
STORED_BYTES_PER_BATCH = 8 << 20  # so fewer rows, where cascades are long
_ADDED = {  # the columns that each format brought
    2: ("snapshot", "is_waiting", "shed_before_mw", "standing_branch"),
    3: (
        *("weather", "first_event", "event_standing", "unit_standing"),
        *("failed_cause", "failed_by", "tried_branch", "tried_outcome"),
    ),
}
_SCHEMA = pa.schema(
    [(name, DTYPES[name]) for name in PER_PATH]
    + [(name, pa.list_(pa.type_for_alias(DTYPES[name]))) for names in PER_ENTRY.values() for name in names]
)


@dataclass(frozen=True)
class Chunk:
    """A file that holds the replicates from `start` to `stop` of the sample named by `key`."""

    path: Path
    key: str
    start: int
    stop: int

    @property
    def identity(self) -> dict[str, Any]:
        # A study's streams share a key, so the folder is part of what a chunk is.
        return {"key": self.key, "stream": self.path.parent.name, "start": self.start, "stop": self.stop}


def write_chunk(chunk: Chunk, batches: Iterable[Paths]) -> None:
    """Write batches as they are drawn, so that memory does not grow with the chunk."""
    started, paths = time.process_time(), 0
    schema = _SCHEMA.with_metadata({"format_version": str(FORMAT_VERSION)})
    with (
        atomic_path(chunk.path) as scratch,
        scratch.open("wb") as file,
        pq.ParquetWriter(
            file, schema, compression="zstd", write_page_checksum=True, write_statistics=False
        ) as writer,
    ):
        for batch in batches:
            writer.write_batch(_to_arrow(batch))
            paths += len(batch.replicate)
        facts = chunk.identity | {"paths": paths, "seconds": time.process_time() - started}
        writer.add_key_value_metadata({"gridmaint": json.dumps(facts)})


def read_chunks(chunks: Iterable[Chunk], samples: int) -> Iterator[Paths]:
    """The paths of the first `samples` replicates, a batch at a time."""
    for chunk in chunks:
        with _opened(chunk) as (file, facts):
            paths, version = 0, int(file.metadata.metadata[b"format_version"])
            rows = facts["paths"] * STORED_BYTES_PER_BATCH // chunk.path.stat().st_size
            for batch in file.iter_batches(min(max(rows, 1), ROWS_PER_BATCH), use_threads=False):
                stored = _from_arrow(batch, version)
                paths += len(stored.replicate)
                yield (
                    stored
                    if chunk.stop <= samples
                    else stored.select(np.flatnonzero(stored.replicate < samples))
                )
            if paths != facts["paths"]:
                raise ValueError("rows are missing")


def sampling_seconds(chunk: Chunk) -> float:
    """The processor time that drawing and writing the chunk took."""
    with _opened(chunk) as (_, facts):
        return float(facts["seconds"])


@contextmanager
def _opened(chunk: Chunk) -> Iterator[tuple[Any, dict[str, Any]]]:
    recover = "Delete that file and run the study again: it alone will be drawn afresh."
    if not chunk.path.exists():
        raise GridmaintError(f"{chunk.path}: is missing. Run the study again: it alone will be drawn afresh.")
    try:
        with pq.ParquetFile(chunk.path, page_checksum_verification=True) as file:
            metadata = file.metadata.metadata or {}
            version = metadata.get(b"format_version", b"")
            check_format_version(chunk.path, int(version) if version.isdigit() else None, FORMAT_VERSION)
            facts = json.loads(metadata[b"gridmaint"])
            if {name: facts[name] for name in chunk.identity} != chunk.identity:
                raise GridmaintError(
                    f"{chunk.path}: holds other draws, or those of other settings. {recover}"
                )
            yield file, facts
    except (pa.ArrowException, OSError, KeyError, ValueError) as error:
        raise GridmaintError(f"{chunk.path}: is damaged or cut short. {recover}") from error


def _to_arrow(paths: Paths) -> Any:
    def column(name: str) -> Any:
        # Unlike pa.array, this does not import pandas, which takes longer than a small chunk does.
        values = np.ascontiguousarray(getattr(paths, name), dtype=DTYPES[name])
        data = np.packbits(values, bitorder="little") if values.dtype == bool else values
        return pa.Array.from_buffers(pa.type_for_alias(DTYPES[name]), len(values), [None, pa.py_buffer(data)])

    lists = [
        pa.ListArray.from_arrays(column(start), column(name))
        for start, names in PER_ENTRY.items()
        for name in names
    ]
    return pa.RecordBatch.from_arrays([*map(column, PER_PATH), *lists], schema=_SCHEMA)


def _from_arrow(batch: Any, version: int) -> Paths:
    lacking = [name for added, names in _ADDED.items() if added > version for name in names]
    fields = {name: _to_numpy(batch[name]) for name in PER_PATH if name not in lacking}
    for start, all_names in PER_ENTRY.items():
        if names := [name for name in all_names if name not in lacking]:
            offsets = _to_numpy(batch[names[0]].offsets)
            fields[start] = offsets - offsets[0]
            fields |= {name: _to_numpy(batch[name].flatten()) for name in names}
    return _completed(blank_paths(len(batch))._replace(**fields)) if lacking else Paths(**fields)


def _completed(paths: Paths) -> Paths:
    """Before format 3, every event was one branch's own fault, and only overloads followed it."""
    in_year = (paths.snapshot > 0) & ~paths.is_waiting
    paths.first_event[in_year] = paths.failed_branch[paths.failed_start[:-1][in_year]]
    cause = np.full_like(paths.failed_branch, FAULT)
    cause[stress_of_failures(paths)[0]] = OVERLOAD
    return paths._replace(
        failed_cause=cause,
        failed_by=np.zeros_like(cause),
        event_start=paths.standing_start,
        event_standing=paths.standing_branch,
    )


def _to_numpy(column: Any) -> Any:
    if column.type != pa.bool_():
        return np.from_dlpack(column)
    bits = np.unpackbits(np.frombuffer(column.buffers()[1], dtype=np.uint8), bitorder="little")
    return bits[column.offset : column.offset + len(column)].view(bool)
