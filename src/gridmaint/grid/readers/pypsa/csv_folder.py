"""The tables in what `export_to_csv_folder` writes, which a spreadsheet may have saved again."""

import csv
import io
import re
import unicodedata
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
_GROUPED = re.compile(r"(?<=;)-?[1-9]\d{0,2}\.\d{3}(?=;|$)", re.MULTILINE)
_DECIMAL_POINT = re.compile(r"(?<=;)-?(0\.\d+|\d+\.(\d\d?|\d{4,}))(?=;|$)", re.MULTILINE)
_ONE_HEADER = "is not one header with rows of its width. Delete any title or remark, or export it again."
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
    text = re.sub(r"\A(sep=.\n)?([\s,;]*\n)?", "", unicodedata.normalize("NFC", text))
    separator = max(_SEPARATORS, key=text.partition("\n")[0].count)
    if separator == ";" and (unclear := _GROUPED.search(text)) and not _DECIMAL_POINT.search(text):
        raise GridmaintError(
            f"the point in {unclear[0]} may mark thousands. Save it with no thousands marks."
        )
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
        raise GridmaintError(_ONE_HEADER) from error
    if not is_series:
        header = [re.sub(r"[\s-]+", "_", cell.lower()) for cell in header]
        if header[0] == "scenario":
            raise refuse_scenarios()
    named = (header.index(name) for name in ("name", "", "snapshot") if name in header)
    key = 0 if is_series else next((place for place in named if frame[place].notna().any()), 0)
    if "name" not in header and frame[0].str.lower().eq("name").any():
        raise GridmaintError(_ONE_HEADER)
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
    series = series.rename(index=lambda label: re.sub(r"^(\d+)[.,]0+$", r"\1", label))
    for labels in (snapshots.index, snapshots.get("snapshot", ()), map(str, range(len(snapshots)))):
        if sorted(wanted := list(map(str, labels))) == sorted(series.index) and series.index.is_unique:
            return series.loc[wanted]
    raise GridmaintError(
        f"its {len(series):,} rows are not labelled as the {len(snapshots):,} of snapshots.csv are. "
        "Give it one row for each snapshot, with the same first column."
    )
