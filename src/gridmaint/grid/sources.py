"""The files that make up a case: one file, a folder, or an archive with its boundary set beside it."""

import hashlib
import re
from contextlib import suppress
from pathlib import Path

from gridmaint.files.atomic import file_hash
from gridmaint.settings.grid import BUILT_IN_CASES

# A folder may hold the user's own tables and results too, and those are no part of the case.
PYPSA_TABLE = re.compile(
    r"(buses|carriers|generators|line_types|lines|links|loads|network|processes|shunt_impedances|snapshots"
    r"|storage_units|stores|transformer_types|transformers)(-\w+)?\.csv",
    re.IGNORECASE,
)
_BOUNDARY = re.compile(r"boundary|(?<![a-z])(eq|tp)?bd(?![a-z])", re.IGNORECASE)


def case_files(case: str | Path) -> list[Path]:
    """Every file that reading a case may open. A path that holds none comes back as it is."""
    if str(case) in BUILT_IN_CASES:
        return []
    path = Path(case).expanduser()
    with suppress(OSError):  # the reader says what is wrong
        if path.is_dir():
            tables = [file for file in _files_in(path) if PYPSA_TABLE.fullmatch(file.name)]
            if any(file.name.lower() == "buses.csv" for file in tables):
                return tables
            inner = (each for each in sorted(path.iterdir()) if each.is_dir() and _BOUNDARY.search(each.name))
            return [file for folder in (path, *inner) for file in _files_in(folder, ".xml", ".zip")] or [path]
        if path.suffix.lower() == ".zip":
            beside = (file for file in _files_in(path.parent, ".xml", ".zip") if file != path)
            return [path, *(file for file in beside if _BOUNDARY.search(file.name))]
    return [path]


def case_hash(case: str | Path) -> str:
    """The SHA-256 of a case's file, or of the names and hashes of its several files."""
    files = case_files(case)
    if files == [Path(case).expanduser()]:
        return file_hash(files[0])
    return hashlib.sha256(repr([(file.name, file_hash(file)) for file in files]).encode()).hexdigest()


def _files_in(folder: Path, *endings: str) -> list[Path]:
    return sorted(
        file
        for file in folder.iterdir()
        if file.name.lower().endswith(endings or "") and not file.name.startswith(".") and file.is_file()
    )
