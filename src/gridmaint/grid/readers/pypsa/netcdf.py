"""The tables in what `export_to_netcdf` writes: an HDF5 file with a variable for each column."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import h5py
import pandas as pd

from gridmaint.base.errors import GridmaintError
from gridmaint.grid.readers.pypsa.components import Frames, check_values, refuse_scenarios

_SAVE_AGAIN = "Save the network with n.export_to_netcdf('network.nc')."
_BYTES_PER_VALUE = 8


@contextmanager
def netcdf_frames(path: Path) -> Iterator[Frames]:
    try:
        with h5py.File(path, "r", locking=False) as file:
            # A link or an external store could bring in any other file of the machine.
            own = (name for name in file if isinstance(file.get(name, getlink=True), h5py.HardLink))
            variables = {
                name: each
                for name in own
                if isinstance(each := file[name], h5py.Dataset) and not (each.external or each.is_virtual)
            }
            if "buses_i" not in variables:
                raise GridmaintError(f"is netCDF, but holds no buses of a PyPSA network. {_SAVE_AGAIN}")
            if any(name in variables for name in ("scenario", "scenario_weight")):
                raise refuse_scenarios()
            yield cache(lambda name: _frame(variables, name))
    except OSError as error:
        raise GridmaintError(f"is damaged, or is no netCDF-4 file. {_SAVE_AGAIN}") from error


def _frame(variables: dict[str, Any], name: str) -> pd.DataFrame | None:
    stem = name.replace("-", "_t_")
    index = variables.get("snapshots" if name == "snapshots" else f"{stem}_i")
    if index is None or not index.size:
        return None
    try:
        labels = [str(label) for label in _values(index)]
        if "-" in name:
            return pd.DataFrame(_values(variables[stem]), range(len(variables["snapshots"])), labels)
        columns = {
            column.removeprefix(f"{name}_"): _values(variable)
            for column, variable in variables.items()
            if re.match(rf"{name}_(?!t_|i$)", column) and variable.shape == index.shape
        }
        return pd.DataFrame(columns, labels)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise GridmaintError(f"its table {name} is damaged. {_SAVE_AGAIN}") from error


def _values(variable: Any) -> Any:
    """A compressed variable may be far larger than its file, so its size is checked before it is read."""
    size = variable.size * max(variable.dtype.itemsize // _BYTES_PER_VALUE, 1)
    check_values(variable.name.lstrip("/"), size)
    if h5py.check_string_dtype(variable.dtype):
        if variable.ndim == 2:  # a row of characters for each text
            return [b"".join(row).decode(errors="replace") for row in variable[()]]
        return variable.asstr("utf-8", "replace")[()]
    units = variable.attrs.get("units", "")
    if since := re.fullmatch(r"(\w+) since (.+)", units.decode() if isinstance(units, bytes) else str(units)):
        return (pd.Timestamp(since[2]) + pd.to_timedelta(variable[()], unit=since[1])).astype(str)
    return variable[()] * variable.attrs.get("scale_factor", 1) + variable.attrs.get("add_offset", 0)
