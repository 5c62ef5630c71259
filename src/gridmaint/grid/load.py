"""From a case's name or path to its tables, and from those to a Grid."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from gridmaint.base.errors import GridmaintError, blaming
from gridmaint.base.wording import listing
from gridmaint.files.text import read_bytes
from gridmaint.grid.build import build_grid
from gridmaint.grid.case import Case
from gridmaint.grid.model import Grid
from gridmaint.grid.readers.matpower.mat_file import read_mat
from gridmaint.grid.readers.matpower.tables import read_built_in, read_m
from gridmaint.grid.readers.pandapower.read import read_json
from gridmaint.grid.readers.psse.read import read_raw
from gridmaint.grid.sources import PYPSA_TABLE, case_files
from gridmaint.settings.grid import BUILT_IN_CASES, RATING_SETS, RatingSet

MAX_CASE_MB = 100

_READERS = {".m": read_m, ".mat": read_mat, ".raw": read_raw}
_SEVERAL_TABLES = (".nc", ".zip")


def load_grid(case: str | Path, rating_set: RatingSet = "A") -> Grid:
    """The grid of a built-in case, such as `ieee57`, or of a case file, with its ratings A, B or C."""
    return grid_of(load_case(case, rating_set))


def load_case(case: str | Path, rating_set: RatingSet = "A") -> Case:
    """All rows of a case's tables, whether in service or not."""
    if rating_set not in RATING_SETS:
        raise GridmaintError(f"{rating_set!r} is not a rating set; those are {listing(RATING_SETS)}.")
    if str(case) in BUILT_IN_CASES:
        with blaming(str(case)):
            return replace(read_built_in(str(case), rating_set), source=str(case))
    path = Path(case).expanduser()
    if not path.suffix and len(path.parts) < 2 and not path.is_dir():
        raise GridmaintError(
            f"{str(case)!r} is not a built-in case; those are {listing(BUILT_IN_CASES)}. "
            "For a grid of your own, give its file's path with the ending, such as grids/mine.m."
        )
    if path.is_dir() or path.suffix.lower() in _SEVERAL_TABLES:
        return replace(_read_model(case, path, rating_set), source=str(case))
    data = read_bytes(path, MAX_CASE_MB)
    with blaming(str(case)):
        if path.suffix.lower() not in (*_READERS, ".json"):
            raise GridmaintError(_advice_on_ending(path))
        if not data.strip():
            raise GridmaintError("is empty. Save or copy the case again.")
        if path.suffix.lower() == ".json":
            _check_one_rating("pandapower", rating_set)
            return replace(read_json(data), source=str(case))
        return replace(_READERS[path.suffix.lower()](data, rating_set), source=str(case))


def grid_of(case: Case) -> Grid:
    """The grid of a case from `load_case`."""
    path = Path(case.source).expanduser()
    is_folder = case.source not in BUILT_IN_CASES and path.is_dir()
    with blaming(case.source):
        return build_grid(path.resolve().name if is_folder else path.stem, case)


def reader_versions(case: str | Path) -> dict[str, str]:
    """The installed version of each optional package that reads this case. None of them is imported."""
    if any(file.suffix.lower() in (".json", ".xml", ".zip") for file in case_files(case)):
        from importlib import metadata

        with suppress(metadata.PackageNotFoundError):  # the reader says how to install it
            return {"pandapower": metadata.version("pandapower")}
    return {}


def _read_model(case: str | Path, path: Path, rating_set: RatingSet) -> Case:
    """PyPSA and CGMES, whose readers open their own files, and are slow to import."""
    files = [file for file in case_files(path.absolute()) if not file.is_dir()]
    if not files or not (path.is_dir() or path.is_file()):
        if not path.is_dir():
            read_bytes(path)  # says why it cannot be had
        raise GridmaintError(
            f"{case}: is a folder with no grid in it: neither PyPSA's buses.csv, nor CGMES files (.xml or "
            ".zip). Give such a folder, or the path of a case file."
        )
    with blaming(str(case)):
        if files[0].suffix.lower() in (".xml", ".zip"):
            from gridmaint.grid.readers.cgmes.read import read_cgmes

            own = len(files) if path.is_dir() else 1
            return read_cgmes(files[:own], files[own:], rating_set)
        from gridmaint.grid.readers.pypsa.read import read_csv_folder, read_netcdf

        _check_one_rating("PyPSA", rating_set)
        return read_csv_folder(files) if path.is_dir() else read_netcdf(path)


def _check_one_rating(program: str, rating_set: RatingSet) -> None:
    if rating_set != "A":
        raise GridmaintError(
            f"has no rating set {rating_set}: {program} gives a branch one rating. Leave `ratings.set` out."
        )


def _advice_on_ending(path: Path) -> str:
    if path.suffix.lower() == ".xml" or PYPSA_TABLE.fullmatch(path.name):
        return f"is no whole grid. If it is part of a CGMES or PyPSA model, give its folder: {path.parent}"
    return (
        "has no ending that names a grid format. Use .m or .mat for MATPOWER, .raw for PSS/E, .json for "
        "pandapower, .nc for PyPSA or .zip for CGMES; rename the file if it is one of these."
    )
