"""The tables in what `export_to_csv_folder` writes, which a spreadsheet may have saved again."""

import csv
import io
import re
import warnings
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import pandas as pd

from gridmaint.base.errors import GridmaintError, blaming
from gridmaint.files.text import decode, read_bytes
from gridmaint.grid.readers.pypsa.components import Frames, refuse_scenarios

_SEPARATORS = ",;\t|"
_DECIMAL_COMMA = r"^\s*([-+]?\d*),(\d+(?:[eE][-+]?\d+)?)\s*$"
_NAMING = re.compile(r"name|bus\d*|type|carrier")


def csv_frames(files: Sequence[Path], max_mb: float) -> Frames:
    paths = {file.stem.lower(): file for file in files}

    @cache
    def frame(name: str) -> pd.DataFrame | None:
        if name not in paths:
            return None
        data = read_bytes(paths[name], max_mb)
        with blaming(paths[name].name):
            found = _parsed(decode(data), is_series="-" in name)
            return _in_order(found, frame("snapshots")) if "-" in name else found

    return frame


def _parsed(text: str, *, is_series: bool) -> pd.DataFrame:
    text = re.sub(r"\A(sep=.\n)?([\s,;]*\n)?", "", text)
    separator = max(_SEPARATORS, key=text.partition("\n")[0].count)
    try:
        header = [cell.strip() for cell in next(csv.reader(io.StringIO(text), delimiter=separator))]
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)  # a row with more cells than the header
            frame = pd.read_csv(
                io.StringIO(text), sep=separator, header=0, names=range(len(header)), index_col=False,
                dtype={0: str} if is_series else str, keep_default_na=False, na_values=[""],
                skipinitialspace=True, low_memory=False,
            ).dropna(how="all")  # fmt: skip
    except (StopIteration, ValueError, csv.Error, pd.errors.ParserWarning) as error:
        raise GridmaintError(
            "is not one header with rows of its width. Delete any title or remark, or export the network "
            "again."
        ) from error
    if not is_series:
        header = [re.sub(r"[\s-]+", "_", cell.lower()) for cell in header]
        if header[0] == "scenario":
            raise refuse_scenarios()
    key = header.index("name") if not is_series and "name" in header else 0
    for place, column in enumerate(header):
        if frame[place].dtype.kind not in "biuf":
            frame[place] = frame[place].str.strip()
            if separator == ";" and place != key and (is_series or not _NAMING.fullmatch(column)):
                frame[place] = frame[place].str.replace(_DECIMAL_COMMA, r"\1.\2", regex=True)
    kept = [place for place, column in enumerate(header) if column and place != key]
    frame = frame[kept].set_axis(frame[key].fillna("")).set_axis([header[place] for place in kept], axis=1)
    if (twice := frame.columns.duplicated()).any():
        raise GridmaintError(f"has the column {frame.columns[twice][0]!r} twice. Keep one.")
    return frame.assign(period=frame.index) if header[0] == "period" else frame


def _in_order(series: pd.DataFrame, snapshots: pd.DataFrame | None) -> pd.DataFrame:
    """A row is labelled by its snapshot's place or, before PyPSA 0.18, by its time."""
    if snapshots is None:
        if len(series) == 1:
            return series
        raise GridmaintError("has several rows, and there is no snapshots.csv. Export the network again.")
    for labels in (snapshots.index, snapshots.get("snapshot", ()), map(str, range(len(snapshots)))):
        if sorted(wanted := list(map(str, labels))) == sorted(series.index) and series.index.is_unique:
            return series.loc[wanted]
    raise GridmaintError(
        f"its {len(series):,} rows are not labelled as the {len(snapshots):,} of snapshots.csv are. "
        "Give it one row for each snapshot, with the same first column."
    )
