"""From a case's name or path to a Grid."""

import importlib
from pathlib import Path

from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import listing
from gridmaint.files.text import read_bytes
from gridmaint.grid.build import build_grid
from gridmaint.grid.model import Grid
from gridmaint.grid.readers.matpower import read_built_in
from gridmaint.settings.grid import BUILT_IN_CASES

MAX_CASE_MB = 100

# A reader's module is imported only when its format is met, because pandapower takes seconds to load.
_READERS = {
    ".m": ("matpower", "read_m"),
    ".mat": ("matpower", "read_mat"),
    ".raw": ("psse", "read_raw"),
    ".json": ("pandapower_json", "read_json"),
}


def load_grid(case: str | Path) -> Grid:
    """The grid of a built-in case, such as `ieee57`, or of a case file."""
    if str(case) in BUILT_IN_CASES:
        return build_grid(str(case), read_built_in(str(case)))
    path = Path(case).expanduser()
    if not path.suffix and len(path.parts) < 2 and not path.is_dir():
        raise GridmaintError(
            f"{str(case)!r} is not a built-in case; those are {listing(BUILT_IN_CASES)}. "
            "For a grid of your own, give its file's path with the ending, such as grids/mine.m."
        )
    data = read_bytes(path, MAX_CASE_MB)
    try:
        if path.suffix.lower() not in _READERS:
            raise GridmaintError(
                "has no ending that names a grid format. Use .m or .mat for MATPOWER, .raw for PSS/E, "
                "or .json for pandapower; rename the file if it is one of these."
            )
        if not data.strip():
            raise GridmaintError("is empty. Save or copy the case again.")
        module, function = _READERS[path.suffix.lower()]
        reader = getattr(importlib.import_module(f"gridmaint.grid.readers.{module}"), function)
        return build_grid(path.stem, reader(data))
    except GridmaintError as error:
        raise GridmaintError(f"{case}: {error}") from error.__cause__
