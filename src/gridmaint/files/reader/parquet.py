"""Parquet, as Arrow, pandas, Polars or a database writes it."""

import datetime
import json
import math
import re
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from gridmaint.base.errors import GridmaintError
from gridmaint.files.cells import Cell, Formatted
from gridmaint.files.reader.columns import ArrowColumn
from gridmaint.files.reader.table import InputTable, TableLimits


def read_parquet(path: Path, data: bytes, limits: TableLimits) -> InputTable:
    """Columns are read one at a time, as the buffers of a thousand take five times their values."""

    def guarded(read: Any, *arguments: Any) -> Any:
        try:
            return read(*arguments)
        except (pa.ArrowException, OSError) as error:
            raise GridmaintError(
                f"{path}: is not a whole Parquet file of plain columns ({error}). Write or copy it again."
            ) from None

    def load(at: int) -> Any:
        table = file.read([names[at]], use_threads=False)
        place = table.schema.get_all_field_indices(names[at])[names[:at].count(names[at])]
        return _plain(table.column(place), table.field(place).metadata or {})

    file = guarded(pyarrow.parquet.ParquetFile, pa.BufferReader(data))
    names, rows = file.schema_arrow.names, np.arange(file.metadata.num_rows)
    limits.check(path, len(rows), len(names))
    columns = tuple(ArrowColumn(partial(guarded, load, at), _cell) for at in range(len(names)))
    return InputTable(str(path), tuple(map(_aliases, names)), columns, rows, rows + 1)


def _aliases(name: str) -> tuple[str, ...]:
    """pandas writes two rows of headers as `('North', 'MW')`, and makes up a name for an index."""
    if levels := re.fullmatch(r"\('?(.*?)'?, '?(.*?)'?\)", name):
        return tuple(filter(None, (" ".join(levels.groups()).strip(), levels[2], levels[1]))) or ("",)
    return ("" if name.startswith("__index_level_") else name.strip(),)


def _plain(column: Any, metadata: dict[bytes, bytes]) -> Any:
    """The same values, in a type that Arrow can compute with and Python can hold."""
    if isinstance(column.type, pa.BaseExtensionType):  # which it is only once pandas has been imported
        described = getattr(column.type, "__arrow_ext_serialize__", bytes)()
        metadata = {b"ARROW:extension:metadata": described}
        column = pa.chunked_array([chunk.storage for chunk in column.chunks], column.type.storage_type)
    if b'"freq"' in (described := metadata.get(b"ARROW:extension:metadata", b"")):
        return _period_starts(column, json.loads(described)["freq"])
    kind, types = column.type, pa.types
    if types.is_struct(kind) and kind.field(0).name == "left":  # an interval of pandas
        return _plain(column.flatten()[0], {})
    if types.is_dictionary(kind):
        return _plain(column.cast(kind.value_type), {})
    if (
        types.is_timestamp(kind) or types.is_duration(kind) or types.is_time64(kind)
    ):  # Python has no nanoseconds
        coarse = (
            pa.timestamp("us", kind.tz)
            if types.is_timestamp(kind)
            else pa.type_for_alias(str(kind).replace("ns", "us"))
        )
        return column.cast(coarse, safe=False)
    if types.is_nested(kind):
        return pa.chunked_array([[str(value) for value in column.to_pylist()]], pa.string())
    if types.is_floating(kind):
        return column.cast(pa.float64())
    return column.cast(pa.string()) if re.search("string|binary|null", str(kind)) else column


def _period_starts(ordinals: Any, frequency: str) -> Any:
    import pandas as pd

    # pandas 3 no longer knows the names under which pandas 1 stored these.
    renamed = {"H": "h", "T": "min", "S": "s", "A": "Y"}
    frequency = re.sub(r"(?<![A-Z-])[HTSA](?![A-Za-z])", lambda old: renamed[old[0]], frequency)
    periods = pd.PeriodIndex.from_ordinals(ordinals.fill_null(pd.NaT.value).to_numpy(), freq=frequency)
    return _plain(pa.chunked_array([pa.array(periods.start_time)]), {})


def _cell(value: Any) -> Cell:
    if isinstance(value, datetime.timedelta):
        return Formatted(value / datetime.timedelta(hours=1), "h")
    if isinstance(value, float | Decimal) and not math.isinf(value):
        return "" if math.isnan(value) else float(value)
    return str(value)
