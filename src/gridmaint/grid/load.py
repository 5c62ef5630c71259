"""From a case's name or path to its tables, and from those to a Grid."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import listing
from gridmaint.files.text import read_bytes
from gridmaint.grid.build import build_grid
from gridmaint.grid.case import Case
from gridmaint.grid.model import Grid
from gridmaint.grid.readers.matpower.mat_file import read_mat
from gridmaint.grid.readers.matpower.tables import read_built_in, read_m
from gridmaint.grid.readers.pandapower.read import read_json
from gridmaint.grid.readers.psse.read import read_raw
from gridmaint.settings.grid import BUILT_IN_CASES, RATING_SETS, RatingSet

MAX_CASE_MB = 100

_READERS = {".m": read_m, ".mat": read_mat, ".raw": read_raw, ".json": read_json}


def load_grid(case: str | Path, rating_set: RatingSet = "A") -> Grid:
    """The grid of a built-in case, such as `ieee57`, or of a case file, with its ratings A, B or C."""
    return grid_of(load_case(case, rating_set))


def load_case(case: str | Path, rating_set: RatingSet = "A") -> Case:
    """All rows of a case's tables, whether in service or not."""
    if rating_set not in RATING_SETS:
        raise GridmaintError(f"{rating_set!r} is not a rating set; those are {listing(RATING_SETS)}.")
    if str(case) in BUILT_IN_CASES:
        with _naming(case):
            return replace(read_built_in(str(case), rating_set), source=str(case))
    path = Path(case).expanduser()
    if not path.suffix and len(path.parts) < 2 and not path.is_dir():
        raise GridmaintError(
            f"{str(case)!r} is not a built-in case; those are {listing(BUILT_IN_CASES)}. "
            "For a grid of your own, give its file's path with the ending, such as grids/mine.m."
        )
    data = read_bytes(path, MAX_CASE_MB)
    with _naming(case):
        if path.suffix.lower() not in _READERS:
            raise GridmaintError(
                "has no ending that names a grid format. Use .m or .mat for MATPOWER, .raw for PSS/E, "
                "or .json for pandapower; rename the file if it is one of these."
            )
        if not data.strip():
            raise GridmaintError("is empty. Save or copy the case again.")
        return replace(_READERS[path.suffix.lower()](data, rating_set), source=str(case))


def grid_of(case: Case) -> Grid:
    """The grid of a case from `load_case`."""
    with _naming(case.source):
        return build_grid(Path(case.source).stem, case)


def reader_versions(case: str | Path) -> dict[str, str]:
    """The installed version of each optional package that reads this case. None of them is imported."""
    if Path(case).suffix.lower() == ".json":
        from importlib import metadata

        with suppress(metadata.PackageNotFoundError):  # the reader says how to install it
            return {"pandapower": metadata.version("pandapower")}
    return {}


@contextmanager
def _naming(source: str | Path) -> Iterator[None]:
    try:
        yield
    except GridmaintError as error:
        raise GridmaintError(f"{source}: {error}") from error.__cause__
